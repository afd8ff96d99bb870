// Eigenvectors of a real matrix, by substituting backwards in its Schur form.
import { at, clear, get, set } from "../memory";
import { scaleToUnit } from "./balance";
import { matmul } from "./product";
import { blockEndingAt } from "./schur";
import { solveBlock } from "./sylvester";
import { dot, maxAbs, norm, rotate, setScaled } from "./vector";

/** Minus the eigenvalue, as a 2 by 2 real matrix. */
const EIGENVALUE: usize = memory.data(4 * 8, 16);
/** A block of the eigenvector, with real and imaginary parts side by side. */
const BLOCK: usize = memory.data(4 * 8, 16);
/** Eigenvalues that differ by more than this fraction are never taken as one double eigenvalue. */
const DISTINCT: f64 = 1e-8;
/** A vector is scaled down when it grows past this, and no pivot is smaller than its reciprocal. */
const LARGE: f64 = 1e60;

/**
 * The eigenvector of T, scaled to about 1, for the block of order q at `first`: its real part in the row `x`, and for
 * q = 2 its imaginary part in the next. `noise` is the size of T's rounding errors.
 */
function substitute(n: i32, t: usize, first: i32, q: i32, noise: f64, x: usize): void {
  const block = at(t, first * n + first);
  let imaginary: f64 = 0;
  clear(x, q * n);
  set(x, first, 1);
  if (q === 2) {
    const above = sqrt(abs(get(block, 1)));
    const below = sqrt(abs(get(block, n)));
    imaginary = above * below;
    set(x, first, copysign(above, get(block, 1)) / max(above, below));
    set(x, n + first + 1, below / max(above, below));
  }
  set(EIGENVALUE, 0, -get(block, 0));
  set(EIGENVALUE, 1, imaginary);
  set(EIGENVALUE, 2, -imaginary);
  set(EIGENVALUE, 3, -get(block, 0));
  const magnitude = abs(get(block, 0)) + imaginary;
  const floor = max(f64.EPSILON * magnitude, 1 / LARGE);
  // At a double eigenvalue with two eigenvectors, noise over noise could make the second vector parallel to the first.
  const tie = max(floor, min(noise, DISTINCT * magnitude));
  let largest: f64 = 1;
  for (let end = first; end > 0; ) {
    const p = blockEndingAt(n, t, end - 1);
    const top = end - p;
    for (let i = 0; i < p; i++) {
      for (let j = 0; j < q; j++)
        set(BLOCK, i * q + j, -dot(first + q - end, at(t, (top + i) * n + end), at(x, j * n + end)));
    }
    solveBlock(p, q, at(t, top * n + top), n, 0, EIGENVALUE, 2, BLOCK, q, floor, tie, noise * largest);
    for (let i = 0; i < p; i++) for (let j = 0; j < q; j++) set(x, j * n + top + i, get(BLOCK, i * q + j));
    largest = max(largest, maxAbs(p * q, BLOCK));
    if (largest > LARGE) {
      setScaled(q * n, 1 / largest, x, x);
      largest = 1;
    }
    end = top;
  }
}

/** Undoes the balancing, then gives the vector length 1 and makes its largest component real and positive. */
function normalise(n: i32, q: i32, scales: usize, x: usize): void {
  for (let j = 0; j < q; j++) for (let i = 0; i < n; i++) set(x, j * n + i, get(x, j * n + i) * get(scales, i));
  setScaled(q * n, 1 / norm(q * n, x, 1), x, x);
  let best = 0;
  let largest: f64 = 0;
  for (let i = 0; i < n; i++) {
    const size = get(x, i) * get(x, i) + (q === 2 ? get(x, n + i) * get(x, n + i) : 0);
    if (size > largest) {
      largest = size;
      best = i;
    }
  }
  if (q === 2) {
    rotate(n, get(x, best) / sqrt(largest), get(x, n + best) / sqrt(largest), x, at(x, n), 1);
    set(x, n + best, 0);
  } else if (get(x, best) < 0) setScaled(n, -1, x, x);
}

/**
 * From the Schur form T, which is destroyed, and its vectors Z, of a matrix balanced by `scales`. Row i of `vectors` is
 * eigenvector i; for a pair, rows i and i + 1 are the real and imaginary parts of the first one's. `x` is n by n scratch.
 */
export function eigenvectors(
  n: i32,
  a: usize,
  z: usize,
  imaginary: usize,
  scales: usize,
  x: usize,
  vectors: usize,
): void {
  scaleToUnit(n * n, a);
  const noise = 16 * f64.EPSILON * norm(n * n, a, 1);
  for (let i = 0; i < n; i++) {
    if (get(imaginary, i) >= 0) substitute(n, a, i, get(imaginary, i) > 0 ? 2 : 1, noise, at(x, i * n));
  }
  matmul(n, n, n, 1, x, n, z, n, 0, vectors, n);
  for (let i = 0; i < n; i++) {
    if (get(imaginary, i) >= 0) normalise(n, get(imaginary, i) > 0 ? 2 : 1, scales, at(vectors, i * n));
  }
}
