// Plain twins of the kernels, and data to try them on.
import { expect } from "vitest";

/** Reproducible numbers in (-1, 1), from the generator of Park and Miller (1988). */
export function noise(length, seed = 1) {
  let state = (seed * 7919 + 12345) % 2147483647;
  return Float64Array.from({ length }, () => {
    state = (state * 48271) % 2147483647;
    return (2 * state) / 2147483647 - 1;
  });
}

export function product(m, n, k, a, b) {
  const c = new Float64Array(m * n);
  for (let i = 0; i < m; i++) {
    for (let l = 0; l < k; l++) for (let j = 0; j < n; j++) c[i * n + j] += a[i * k + l] * b[l * n + j];
  }
  return c;
}

export function transposed(m, n, a) {
  return Float64Array.from({ length: m * n }, (_, index) => a[(index % m) * n + Math.floor(index / m)]);
}

export function identity(n) {
  return Float64Array.from({ length: n * n }, (_, index) => (index % (n + 1) === 0 ? 1 : 0));
}

/** Expects equal lengths and entries within `tolerance`. NaN fails. */
export function expectClose(actual, expected, tolerance, label?) {
  expect(actual.length, label).toBe(expected.length);
  let largest = 0;
  for (let i = 0; i < actual.length; i++) largest = Math.max(largest, Math.abs(actual[i] - expected[i]));
  expect(largest, label).toBeLessThanOrEqual(tolerance);
}
