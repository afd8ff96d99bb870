// Operations along one axis of an array, seen as outer by n by inner, for solvers in several variables.
import { luFactor, luSolve } from "../dense/lu";
import { addScaled } from "../dense/vector";
import { at, clear, copy, get, getInt, set } from "../memory";

function wrapped(column: i32, cols: i32): i32 {
  return column < cols ? column : column - cols;
}

/** Four neighbouring entries of one row of the result. */
function stripFour(cols: i32, inner: i32, width: i32, partner: i32, first: i32, a: usize, x: usize, y: usize): void {
  const own = at(x, first * inner);
  let low = v128.load(own);
  let high = v128.load(own, 16);
  if (partner > 0) {
    const other = at(x, wrapped(first + partner, cols) * inner);
    low = f64x2.sub(low, v128.load(other));
    high = f64x2.sub(high, v128.load(other, 16));
  }
  low = f64x2.mul(low, v128.load64_splat(a));
  high = f64x2.mul(high, v128.load64_splat(a));
  for (let k = 1; k < width; k++) {
    if (k === partner) continue;
    const source = at(x, wrapped(first + k, cols) * inner);
    const entry = v128.load64_splat(at(a, k));
    low = f64x2.add(low, f64x2.mul(entry, v128.load(source)));
    high = f64x2.add(high, f64x2.mul(entry, v128.load(source, 16)));
  }
  v128.store(y, low);
  v128.store(y, high, 16);
}

function stripOne(cols: i32, inner: i32, width: i32, partner: i32, first: i32, a: usize, x: usize): f64 {
  const other = partner > 0 ? get(x, wrapped(first + partner, cols) * inner) : 0;
  const leading = get(a, 0) * (get(x, first * inner) - other);
  let k = 1;
  let sum = leading;
  if (inner === 1 && first + width <= cols) {
    const end = partner > 0 ? partner : width;
    let pair = f64x2.splat(0);
    for (; k + 1 < end; k += 2) pair = f64x2.add(pair, f64x2.mul(v128.load(at(a, k)), v128.load(at(x, first + k))));
    sum += f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
  }
  for (; k < width; k++) if (k !== partner) sum += get(a, k) * get(x, wrapped(first + k, cols) * inner);
  return sum;
}

/**
 * Y = (A along the axis) X, where row i of A has `width` entries from column `firsts[i]` on, wrapping around.
 * A `partner` above 0 names the entry that is minus the first in every row: their two values are subtracted before
 * they are multiplied, so that derivatives on a very narrow cell lose nothing to cancellation.
 */
export function stripApply(
  outer: i32,
  rows: i32,
  cols: i32,
  inner: i32,
  width: i32,
  partner: i32,
  firsts: usize,
  entries: usize,
  x: usize,
  y: usize,
): void {
  for (let o = 0; o < outer; o++) {
    const source = at(x, o * cols * inner);
    for (let i = 0; i < rows; i++) {
      const first = getInt(firsts, i);
      const a = at(entries, i * width);
      const target = at(y, (o * rows + i) * inner);
      let j = 0;
      for (; j + 3 < inner; j += 4) stripFour(cols, inner, width, partner, first, a, at(source, j), at(target, j));
      for (; j < inner; j++) set(target, j, stripOne(cols, inner, width, partner, first, a, at(source, j)));
    }
  }
}

/** Repeats X, which is outer by inner, n times along a new middle axis. */
export function spread(outer: i32, n: i32, inner: i32, x: usize, y: usize): void {
  for (let o = 0; o < outer; o++) {
    if (inner === 1) for (let i = 0; i < n; i++) set(y, o * n + i, get(x, o));
    else for (let i = 0; i < n; i++) copy(at(y, (o * n + i) * inner), at(x, o * inner), inner);
  }
}

/** y += a x, entry by entry. */
export function addProducts(n: i32, a: usize, x: usize, y: usize): void {
  let i = 0;
  for (; i + 1 < n; i += 2) {
    v128.store(at(y, i), f64x2.add(v128.load(at(y, i)), f64x2.mul(v128.load(at(a, i)), v128.load(at(x, i)))));
  }
  if (i < n) set(y, i, get(y, i) + get(a, i) * get(x, i));
}

/** For every mode, factors the n by n sum over the terms of symbols[term][mode] blocks[term]. False if one is singular. */
export function modesFactor(
  modes: i32,
  n: i32,
  terms: i32,
  symbols: usize,
  blocks: usize,
  factors: usize,
  pivots: usize,
): bool {
  for (let mode = 0; mode < modes; mode++) {
    const matrix = at(factors, mode * n * n);
    clear(matrix, n * n);
    for (let t = 0; t < terms; t++) addScaled(n * n, get(symbols, t * modes + mode), at(blocks, t * n * n), matrix);
    if (n === 1 ? !(abs(get(matrix, 0)) > 0) : luFactor(n, matrix, n, pivots + <usize>(4 * mode * n)) !== 0)
      return false;
  }
  return true;
}

/** Solves with what modesFactor made. X is n by modes, and `work` holds n numbers. */
export function modesSolve(modes: i32, n: i32, factors: usize, pivots: usize, x: usize, work: usize): void {
  for (let mode = 0; mode < modes; mode++) {
    if (n === 1) {
      set(x, mode, get(x, mode) / get(factors, mode));
      continue;
    }
    for (let i = 0; i < n; i++) set(work, i, get(x, i * modes + mode));
    luSolve(n, at(factors, mode * n * n), n, pivots + <usize>(4 * mode * n), work);
    for (let i = 0; i < n; i++) set(x, i * modes + mode, get(work, i));
  }
}
