// Triangular solves with many right-hand sides. Halving the triangle turns nearly all the work into matrix products.
// Entry (i, j) of the triangle is t[i rowStep + j columnStep], so exchanging the steps transposes it.
import { at, get, set } from "../memory";
import { matmulStrided } from "./product";
import { addScaled } from "./vector";

/** Triangles up to this order are solved row by row. */
const SMALLEST: i32 = 4;

/** About half of n, and a multiple of four so that the products meet whole tiles. */
export function splitPoint(n: i32): i32 {
  return n > 16 ? ((n >> 1) + 7) & ~7 : ((n >> 1) + 3) & ~3;
}

function divide(n: i32, x: usize, divisor: f64): void {
  let i = 0;
  for (; i + 1 < n; i += 2) v128.store(at(x, i), f64x2.div(v128.load(at(x, i)), f64x2.splat(divisor)));
  if (i < n) set(x, i, get(x, i) / divisor);
}

/** Overwrites the n by `columns` matrix B with L^-1 B. With `unit`, the diagonal is taken as ones. */
export function solveLower(
  n: i32,
  columns: i32,
  t: usize,
  rowStep: i32,
  columnStep: i32,
  unit: bool,
  b: usize,
  bStride: i32,
): void {
  if (n <= SMALLEST) {
    for (let i = 0; i < n; i++) {
      const row = at(b, i * bStride);
      for (let j = 0; j < i; j++) addScaled(columns, -get(t, i * rowStep + j * columnStep), at(b, j * bStride), row);
      if (!unit) divide(columns, row, get(t, i * (rowStep + columnStep)));
    }
    return;
  }
  const half = splitPoint(n);
  const rest = at(b, half * bStride);
  solveLower(half, columns, t, rowStep, columnStep, unit, b, bStride);
  matmulStrided(
    n - half,
    columns,
    half,
    -1,
    at(t, half * rowStep),
    rowStep,
    columnStep,
    b,
    bStride,
    1,
    1,
    rest,
    bStride,
  );
  solveLower(n - half, columns, at(t, half * (rowStep + columnStep)), rowStep, columnStep, unit, rest, bStride);
}

/** Overwrites the n by `columns` matrix B with U^-1 B. With `unit`, the diagonal is taken as ones. */
export function solveUpper(
  n: i32,
  columns: i32,
  t: usize,
  rowStep: i32,
  columnStep: i32,
  unit: bool,
  b: usize,
  bStride: i32,
): void {
  if (n <= SMALLEST) {
    for (let i = n - 1; i >= 0; i--) {
      const row = at(b, i * bStride);
      for (let j = i + 1; j < n; j++) {
        addScaled(columns, -get(t, i * rowStep + j * columnStep), at(b, j * bStride), row);
      }
      if (!unit) divide(columns, row, get(t, i * (rowStep + columnStep)));
    }
    return;
  }
  const half = splitPoint(n);
  const rest = at(b, half * bStride);
  const corner = at(t, half * columnStep);
  solveUpper(n - half, columns, at(corner, half * rowStep), rowStep, columnStep, unit, rest, bStride);
  matmulStrided(half, columns, n - half, -1, corner, rowStep, columnStep, rest, bStride, 1, 1, b, bStride);
  solveUpper(half, columns, t, rowStep, columnStep, unit, b, bStride);
}
