import { at, get, getInt, set, setInt } from "../memory";
import { addScaled, dot, swap } from "./vector";

/**
 * P A = L U in place, with row pivoting; step k swapped rows k and pivots[k].
 * Returns 0, or 1 + the first column whose pivot is zero or NaN.
 */
export function luFactor(n: i32, a: usize, stride: i32, pivots: usize): i32 {
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (abs(get(a, i * stride + k)) > abs(get(a, best * stride + k))) best = i;
    setInt(pivots, k, best);
    const pivot = get(a, best * stride + k);
    if (!(abs(pivot) > 0)) return k + 1;
    if (best !== k) swap(n, at(a, k * stride), at(a, best * stride));
    for (let i = k + 1; i < n; i++) {
      const factor = get(a, i * stride + k) / pivot;
      set(a, i * stride + k, factor);
      if (factor !== 0) addScaled(n - k - 1, -factor, at(a, k * stride + k + 1), at(a, i * stride + k + 1));
    }
  }
  return 0;
}

/** Overwrites the vector b with the solution of A x = b, from the output of luFactor. */
export function luSolve(n: i32, lu: usize, stride: i32, pivots: usize, b: usize): void {
  for (let k = 0; k < n; k++) swap(1, at(b, k), at(b, getInt(pivots, k)));
  for (let i = 1; i < n; i++) set(b, i, get(b, i) - dot(i, at(lu, i * stride), b));
  for (let i = n - 1; i >= 0; i--) {
    const row = at(lu, i * stride);
    set(b, i, (get(b, i) - dot(n - i - 1, at(row, i + 1), at(b, i + 1))) / get(row, i));
  }
}
