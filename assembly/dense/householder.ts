// Reflections I - tau v v^T with v[0] = 1 (Householder 1958), and the QR and Hessenberg reductions made of them.
import { at, get, set } from "../memory";
import { matvecTransposed } from "./product";
import { addScaled, dot, norm } from "./vector";

/** Below this a vector has lost digits to underflow, and would give a reflection that is not orthogonal. */
const NEGLIGIBLE: f64 = 1e-290;

/** Finds the reflection that zeroes all but the first of n entries, `step` apart. Leaves v in their place; returns tau. */
export function makeReflection(n: i32, x: usize, step: i32): f64 {
  const first = get(x, 0);
  const rest = norm(n - 1, at(x, step), step);
  if (rest < NEGLIGIBLE) return 0;
  const result = -copysign(Math.hypot(first, rest), first);
  for (let i = 1; i < n; i++) set(x, i * step, get(x, i * step) / (first - result));
  set(x, 0, result);
  return (result - first) / result;
}

/** Copies out the v that makeReflection left. */
function gather(n: i32, x: usize, step: i32, v: usize): void {
  set(v, 0, 1);
  for (let i = 1; i < n; i++) set(v, i, get(x, i * step));
}

function reflectLeft(m: i32, n: i32, tau: f64, v: usize, a: usize, stride: i32, work: usize): void {
  if (tau === 0) return;
  matvecTransposed(m, n, tau, a, stride, v, 0, work);
  for (let i = 0; i < m; i++) addScaled(n, -get(v, i), work, at(a, i * stride));
}

function reflectRight(m: i32, n: i32, tau: f64, v: usize, a: usize, stride: i32): void {
  if (tau === 0) return;
  for (let i = 0; i < m; i++) addScaled(n, -tau * dot(n, at(a, i * stride), v), v, at(a, i * stride));
}

/**
 * A = Q R in place for an m by n matrix: R on and above the diagonal, and Q as min(m, n) reflections below it and in
 * `taus`. `work` holds m + n doubles.
 */
export function qrFactor(m: i32, n: i32, a: usize, stride: i32, taus: usize, work: usize): void {
  for (let k = 0; k < min(m, n); k++) {
    const corner = at(a, k * stride + k);
    set(taus, k, makeReflection(m - k, corner, stride));
    gather(m - k, corner, stride, work);
    reflectLeft(m - k, n - k - 1, get(taus, k), work, at(corner, 1), stride, at(work, m));
  }
}

/** Overwrites the m by `columns` matrix B with Q B, or Q^T B, from qrFactor's output. `work` holds m + columns doubles. */
export function qrApply(
  m: i32,
  n: i32,
  qr: usize,
  stride: i32,
  taus: usize,
  transposed: bool,
  columns: i32,
  b: usize,
  bStride: i32,
  work: usize,
): void {
  const count = min(m, n);
  for (let i = 0; i < count; i++) {
    const k = transposed ? i : count - 1 - i;
    gather(m - k, at(qr, k * stride + k), stride, work);
    reflectLeft(m - k, columns, get(taus, k), work, at(b, k * bStride), bStride, at(work, m));
  }
}

/**
 * Step k, from 1 to n - 2, of overwriting A with the Hessenberg matrix Q^T A Q, and Z, unless it is 0, with Q^T Z.
 * `work` holds 2 n doubles.
 */
export function hessenbergStep(n: i32, k: i32, a: usize, z: usize, work: usize): void {
  const column = at(a, k * n + k - 1);
  const tau = makeReflection(n - k, column, n);
  gather(n - k, column, n, work);
  for (let i = 1; i < n - k; i++) set(column, i * n, 0);
  reflectLeft(n - k, n - k, tau, work, at(column, 1), n, at(work, n));
  reflectRight(n, n - k, tau, work, at(a, k), n);
  if (z !== 0) reflectLeft(n - k, n, tau, work, at(z, k * n), n, at(work, n));
}
