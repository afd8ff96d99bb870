// The unnormalised Haar series on n equal cells, n a power of two. Function 0 is 1. Function 2^j + k is +1 on the first
// half and -1 on the second half of interval k of the 2^j at level j.
import { copy, get, set } from "../memory";

/** The coefficients of the series with the given cell values. `work` holds n doubles; the other two may be the same. */
export function haarAnalyse(n: i32, values: usize, coefficients: usize, work: usize): void {
  copy(work, values, n);
  for (let count = n >> 1; count > 0; count >>= 1) {
    for (let k = 0; k < count; k++) {
      const left = 0.5 * get(work, 2 * k);
      const right = 0.5 * get(work, 2 * k + 1);
      set(work, k, left + right);
      set(coefficients, count + k, left - right);
    }
  }
  set(coefficients, 0, get(work, 0));
}

/** The cell values of the series with the given coefficients. The two must not overlap. */
export function haarSynthesise(n: i32, coefficients: usize, values: usize): void {
  set(values, 0, get(coefficients, 0));
  for (let count = 1; count < n; count <<= 1) {
    for (let k = count - 1; k >= 0; k--) {
      const mean = get(values, k);
      const detail = get(coefficients, count + k);
      set(values, 2 * k, mean + detail);
      set(values, 2 * k + 1, mean - detail);
    }
  }
}
