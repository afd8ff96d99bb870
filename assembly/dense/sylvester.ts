// Sylvester equations on real Schur forms, one diagonal block at a time (Bartels and Stewart 1972).
import { at, clear, get, getInt, set, setInt } from "../memory";
import { matmul } from "./product";
import { blockEndingAt } from "./schur";
import { addScaled, dot, maxAbs, swap } from "./vector";

/** Up to four equations, as rows of five with the right-hand side last. */
const SYSTEM: usize = memory.data(20 * 8, 16);
/** Which unknown each column of SYSTEM stands for. */
const UNKNOWNS: usize = memory.data(4 * 4, 16);

/** Moves the largest entry left to (k, k). */
function pivotCompletely(size: i32, k: i32): void {
  let best = 6 * k;
  for (let i = k; i < size; i++) {
    for (let j = k; j < size; j++) if (abs(get(SYSTEM, 5 * i + j)) > abs(get(SYSTEM, best))) best = 5 * i + j;
  }
  const column = best % 5;
  swap(5, at(SYSTEM, 5 * k), at(SYSTEM, best - column));
  for (let i = 0; i < size; i++) swap(1, at(SYSTEM, 5 * i + k), at(SYSTEM, 5 * i + column));
  const unknown = getInt(UNKNOWNS, column);
  setInt(UNKNOWNS, column, getInt(UNKNOWNS, k));
  setInt(UNKNOWNS, k, unknown);
}

/**
 * Overwrites the p by q block X with the solution Y of (S + shift) Y + Y T^T = X, for p and q of 1 or 2.
 * A pivot below `floor` is raised to it. Where a pivot is at most `tiePivot` and what it divides at most `tieValue`,
 * both are rounding noise and the unknown is set to 0. Returns the smallest pivot.
 */
export function solveBlock(
  p: i32,
  q: i32,
  s: usize,
  sStride: i32,
  shift: f64,
  t: usize,
  tStride: i32,
  x: usize,
  xStride: i32,
  floor: f64,
  tiePivot: f64,
  tieValue: f64,
): f64 {
  const size = p * q;
  clear(SYSTEM, 5 * size);
  for (let i = 0; i < p; i++) {
    for (let j = 0; j < q; j++) {
      const row = at(SYSTEM, 5 * (i * q + j));
      for (let l = 0; l < p; l++) set(row, l * q + j, get(s, i * sStride + l) + (l === i ? shift : 0));
      for (let l = 0; l < q; l++) set(row, i * q + l, get(row, i * q + l) + get(t, j * tStride + l));
      set(row, 4, get(x, i * xStride + j));
      setInt(UNKNOWNS, i * q + j, i * xStride + j);
    }
  }
  let smallest: f64 = Infinity;
  for (let k = 0; k < size; k++) {
    if (k + 1 < size) pivotCompletely(size, k);
    const pivot = at(SYSTEM, 6 * k);
    smallest = min(smallest, abs(get(pivot, 0)));
    if (abs(get(pivot, 0)) < floor) set(pivot, 0, floor);
    for (let i = 1; k + i < size; i++) addScaled(5 - k, -get(pivot, 5 * i) / get(pivot, 0), pivot, at(pivot, 5 * i));
  }
  for (let k = size - 1; k >= 0; k--) {
    let value = get(SYSTEM, 5 * k + 4);
    for (let j = k + 1; j < size; j++) value -= get(SYSTEM, 5 * k + j) * get(x, getInt(UNKNOWNS, j));
    const pivot = get(SYSTEM, 6 * k);
    set(x, getInt(UNKNOWNS, k), abs(pivot) <= tiePivot && abs(value) <= tieValue ? 0 : value / pivot);
  }
  return smallest;
}

/** Solves for the p rows of X that belong to the diagonal block `s`. Returns the smallest pivot. */
function solveRows(p: i32, s: usize, sStride: i32, shift: f64, n: i32, t: usize, x: usize): f64 {
  let smallest: f64 = Infinity;
  for (let end = n; end > 0; ) {
    const q = blockEndingAt(n, t, end - 1);
    const first = end - q;
    for (let i = 0; i < p; i++) {
      const row = at(x, i * n);
      for (let j = first; j < end; j++) set(row, j, get(row, j) - dot(n - end, at(t, j * n + end), at(row, end)));
    }
    const block = at(t, first * n + first);
    if (p * q === 1) {
      const pivot = get(s, 0) + shift + get(block, 0);
      set(x, first, get(x, first) / pivot);
      smallest = min(smallest, abs(pivot));
    } else {
      smallest = min(smallest, solveBlock(p, q, s, sStride, shift, block, n, at(x, first), n, 0, -1, -1));
    }
    end = first;
  }
  return smallest;
}

/**
 * Overwrites the m by n matrix C with the solution of S X + X T^T + shift X = C, for Schur forms S and T.
 * Returns the smallest pivot over the largest entry of the data: near the machine epsilon, the equation is singular.
 */
export function solveSylvester(m: i32, n: i32, s: usize, t: usize, shift: f64, c: usize): f64 {
  let smallest: f64 = Infinity;
  for (let end = m; end > 0; ) {
    const p = blockEndingAt(m, s, end - 1);
    const first = end - p;
    const rows = at(c, first * n);
    matmul(p, n, m - end, -1, at(s, first * m + end), m, at(c, end * n), n, 1, rows, n);
    smallest = min(smallest, solveRows(p, at(s, first * m + first), m, shift, n, t, rows));
    end = first;
  }
  return smallest > 0 ? smallest / max(abs(shift), max(maxAbs(m * m, s), maxAbs(n * n, t))) : 0;
}
