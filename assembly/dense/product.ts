import { at, clear, get, set } from "../memory";
import { addScaled, dot } from "./vector";

/** C = alpha A B + beta C, row-major with the given row strides: A is m by k, B is k by n. With beta 0, C is not read. */
export function matmul(
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  a: usize,
  aStride: i32,
  b: usize,
  bStride: i32,
  beta: f64,
  c: usize,
  cStride: i32,
): void {
  for (let i = 0; i < m; i++) {
    const row = at(c, i * cStride);
    if (beta === 0) clear(row, n);
    else if (beta !== 1) for (let j = 0; j < n; j++) set(row, j, beta * get(row, j));
    for (let l = 0; l < k; l++) addScaled(n, alpha * get(a, i * aStride + l), at(b, l * bStride), row);
  }
}

/** y = alpha A x + beta y for an m by n matrix. With beta 0, y is not read. */
export function matvec(m: i32, n: i32, alpha: f64, a: usize, stride: i32, x: usize, beta: f64, y: usize): void {
  for (let i = 0; i < m; i++) {
    const product = alpha * dot(n, at(a, i * stride), x);
    set(y, i, beta === 0 ? product : product + beta * get(y, i));
  }
}
