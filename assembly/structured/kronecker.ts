// One factor of a Kronecker product acts along one axis of a row-major array. Seen from that axis, an array of any
// dimension is outer by n by inner: the products of the extents before it, its own, and of those after it.
import { luSolve, luSolveMany } from "../dense/lu";
import { matmul, matmulStrided, transpose } from "../dense/product";
import { at } from "../memory";

/** Lines of the last axis that are transposed and solved together. */
const LINES: i32 = 64;

/** Y = alpha (A along the axis) X + beta Y, for A m by n. Y is outer by m by inner, and must not overlap X. */
export function axisApply(
  outer: i32,
  m: i32,
  n: i32,
  inner: i32,
  alpha: f64,
  a: usize,
  stride: i32,
  x: usize,
  beta: f64,
  y: usize,
): void {
  if (inner === 1) {
    matmulStrided(outer, m, n, alpha, x, n, 1, a, 1, stride, beta, y, m);
    return;
  }
  for (let i = 0; i < outer; i++) {
    matmul(m, inner, n, alpha, a, stride, at(x, i * n * inner), inner, beta, at(y, i * m * inner), inner);
  }
}

/** Doubles of scratch that axisSolve needs. */
export function axisSolveWorkSize(n: i32): i32 {
  return LINES * n;
}

/** Overwrites X with (A^-1 along the axis) X, from the output of luFactor. */
export function axisSolve(
  outer: i32,
  n: i32,
  inner: i32,
  lu: usize,
  stride: i32,
  pivots: usize,
  x: usize,
  work: usize,
): void {
  if (inner !== 1) {
    for (let i = 0; i < outer; i++) luSolveMany(n, inner, lu, stride, pivots, at(x, i * n * inner), inner);
    return;
  }
  for (let first = 0; first < outer; first += LINES) {
    const count = min(LINES, outer - first);
    const lines = at(x, first * n);
    if (count === 1) {
      luSolve(n, lu, stride, pivots, lines);
    } else {
      transpose(count, n, lines, n, work, count);
      luSolveMany(n, count, lu, stride, pivots, work, count);
      transpose(n, count, work, count, lines, n);
    }
  }
}
