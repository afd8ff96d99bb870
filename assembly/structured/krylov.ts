// The vector work of conjugate gradients and GMRES. The operator and the preconditioner stay with the caller.
import { matvec, matvecTransposed } from "../dense/product";
import { addScaled, dot, rotate, setScaled } from "../dense/vector";
import { at, get, set } from "../memory";

/** y = x + factor y */
export function scaleAndAdd(n: i32, factor: f64, x: usize, y: usize): void {
  const factors = f64x2.splat(factor);
  let i = 0;
  for (; i + 1 < n; i += 2) {
    v128.store(at(y, i), f64x2.add(v128.load(at(x, i)), f64x2.mul(factors, v128.load(at(y, i)))));
  }
  if (i < n) set(y, i, get(x, i) + factor * get(y, i));
}

/** z = x y, entry by entry; z may be either of them. */
export function multiplyEntries(n: i32, x: usize, y: usize, z: usize): void {
  let i = 0;
  for (; i + 1 < n; i += 2) v128.store(at(z, i), f64x2.mul(v128.load(at(x, i)), v128.load(at(y, i))));
  if (i < n) set(z, i, get(x, i) * get(y, i));
}

/**
 * Step k of GMRES. Row k + 1 of `basis` is made orthonormal to the rows before it, and the k + 2 entries of `column`
 * become a column of the triangular factor, by the Givens rotations kept in `rotations` (2 to a step), which also turn
 * `rhs`. `work` holds k + 1 doubles. Returns the norm of the residual.
 */
export function arnoldiStep(
  n: i32,
  k: i32,
  basis: usize,
  column: usize,
  rotations: usize,
  rhs: usize,
  work: usize,
): f64 {
  const next = at(basis, (k + 1) * n);
  for (let i = 0; i <= k; i++) set(column, i, 0);
  let length = sqrt(dot(n, next, next));
  // Classical Gram-Schmidt, repeated if it cancelled much (Daniel, Gragg, Kaufman and Stewart 1976).
  for (let pass = 0; pass < 2; pass++) {
    matvec(k + 1, n, 1, basis, n, next, 0, work);
    matvecTransposed(k + 1, n, -1, basis, n, work, 1, next);
    addScaled(k + 1, 1, work, column);
    const before = length;
    length = sqrt(dot(n, next, next));
    if (length > 0.3 * before) break;
  }
  if (length > 0) setScaled(n, 1 / length, next, next);
  for (let i = 0; i < k; i++) {
    rotate(1, get(rotations, 2 * i), get(rotations, 2 * i + 1), at(column, i), at(column, i + 1), 1);
  }
  const diagonal = Math.hypot(get(column, k), length);
  const cosine = get(column, k) / diagonal;
  const sine = length / diagonal;
  set(rotations, 2 * k, cosine);
  set(rotations, 2 * k + 1, sine);
  set(column, k, diagonal);
  set(rhs, k + 1, -sine * get(rhs, k));
  set(rhs, k, cosine * get(rhs, k));
  return abs(get(rhs, k + 1));
}

/** The combination of the first `count` rows of `basis` that makes the residual least. It overwrites `rhs`. */
export function arnoldiCombine(
  n: i32,
  count: i32,
  basis: usize,
  columns: usize,
  stride: i32,
  rhs: usize,
  out: usize,
): void {
  for (let k = count - 1; k >= 0; k--) {
    set(rhs, k, get(rhs, k) / get(columns, k * stride + k));
    addScaled(k, -get(rhs, k), at(columns, k * stride), rhs);
  }
  matvecTransposed(count, n, 1, basis, n, rhs, 0, out);
}
