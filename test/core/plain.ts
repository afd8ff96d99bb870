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

export function tabulate(rows, cols, entry) {
  return Float64Array.from({ length: rows * cols }, (_, index) => entry(Math.floor(index / cols), index % cols));
}

export function kroneckerProduct(a, b) {
  const [rows, cols] = [a.rows * b.rows, a.cols * b.cols];
  const entry = (i, j) =>
    a.data[Math.floor(i / b.rows) * a.cols + Math.floor(j / b.cols)] * b.data[(i % b.rows) * b.cols + (j % b.cols)];
  return { rows, cols, data: tabulate(rows, cols, entry) };
}

/** The integral of order alpha of Haar function l at x, times Gamma(alpha + 1), from the textbook formula. */
export function haarPower(l, alpha, x) {
  const power = (start) => (x > start ? (x - start) ** alpha : 0);
  if (l === 0) return power(0);
  const count = 2 ** Math.floor(Math.log2(l));
  return power((l - count) / count) - 2 * power((l - count + 0.5) / count) + power((l - count + 1) / count);
}
