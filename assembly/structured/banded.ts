// Banded matrices, stored by rows: entry (i, j) is band[i stride + lower + j - i], so the diagonal is column `lower`.
// Places that fall outside the matrix are never read.
import { addScaled, dot, swap } from "../dense/vector";
import { at, clear, get, getInt, set, setInt } from "../memory";

/** y = A x */
export function bandApply(n: i32, lower: i32, upper: i32, band: usize, stride: i32, x: usize, y: usize): void {
  for (let i = 0; i < n; i++) {
    const first = max(0, i - lower);
    set(y, i, dot(min(n, i + upper + 1) - first, at(band, i * stride + lower + first - i), at(x, first)));
  }
}

/** Eliminates `count` rows under the pivot, over the `width` columns to its right. A column's entries are `down` apart. */
function eliminateBand(count: i32, width: i32, pivot: usize, down: i32): void {
  for (let i = 1; i <= count; i++) {
    const row = at(pivot, i * down);
    const factor = get(row, 0) / get(pivot, 0);
    set(row, 0, factor);
    if (factor !== 0) addScaled(width, -factor, at(pivot, 1), at(row, 1));
  }
}

/**
 * LU with row pivoting, in place. Pivoting widens the upper band by `lower`, so stride >= 2 lower + upper + 1; the
 * extra places need not be cleared. Returns 0, or 1 + the first column whose pivot is zero or NaN.
 */
export function bandFactor(n: i32, lower: i32, upper: i32, band: usize, stride: i32, pivots: usize): i32 {
  const down = stride - 1;
  for (let i = 0; i < n; i++) clear(at(band, i * stride + lower + upper + 1), lower);
  let lastColumn = 0;
  for (let k = 0; k < n; k++) {
    const diagonal = at(band, k * stride + lower);
    const below = min(lower, n - 1 - k);
    let best = 0;
    for (let i = 1; i <= below; i++) if (abs(get(diagonal, i * down)) > abs(get(diagonal, best * down))) best = i;
    setInt(pivots, k, k + best);
    if (!(abs(get(diagonal, best * down)) > 0)) return k + 1;
    lastColumn = max(lastColumn, min(n - 1, k + best + upper));
    if (best !== 0) swap(lastColumn - k + 1, diagonal, at(diagonal, best * down));
    eliminateBand(below, lastColumn - k, diagonal, down);
  }
  return 0;
}

/** Overwrites the vector b with the solution of A x = b, from the output of bandFactor. */
export function bandSolve(n: i32, lower: i32, upper: i32, band: usize, stride: i32, pivots: usize, b: usize): void {
  for (let k = 0; k < n; k++) {
    const diagonal = at(band, k * stride + lower);
    const value = get(b, getInt(pivots, k));
    set(b, getInt(pivots, k), get(b, k));
    set(b, k, value);
    for (let i = min(lower, n - 1 - k); i > 0; i--)
      set(b, k + i, get(b, k + i) - value * get(diagonal, i * (stride - 1)));
  }
  for (let k = n - 1; k >= 0; k--) {
    const diagonal = at(band, k * stride + lower);
    set(b, k, (get(b, k) - dot(min(lower + upper, n - 1 - k), at(diagonal, 1), at(b, k + 1))) / get(diagonal, 0));
  }
}

/** Overwrites the vector b with the solution of A^T x = b, from the output of bandFactor. */
export function bandSolveTransposed(
  n: i32,
  lower: i32,
  upper: i32,
  band: usize,
  stride: i32,
  pivots: usize,
  b: usize,
): void {
  for (let k = 0; k < n; k++) {
    const diagonal = at(band, k * stride + lower);
    set(b, k, get(b, k) / get(diagonal, 0));
    addScaled(min(lower + upper, n - 1 - k), -get(b, k), at(diagonal, 1), at(b, k + 1));
  }
  for (let k = n - 1; k >= 0; k--) {
    const diagonal = at(band, k * stride + lower);
    let value = get(b, k);
    for (let i = min(lower, n - 1 - k); i > 0; i--) value -= get(b, k + i) * get(diagonal, i * (stride - 1));
    set(b, k, get(b, getInt(pivots, k)));
    set(b, getInt(pivots, k), value);
  }
}
