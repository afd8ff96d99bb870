// The symmetric eigenproblem: reduce to a tridiagonal matrix, then implicit QR steps with the shift of Wilkinson (1968).
import { at, get, set } from "../memory";
import { scaleToUnit, setIdentity } from "./balance";
import { hessenbergStep } from "./householder";
import { rotate, setScaled, swap } from "./vector";

/** Zero, beside a matrix scaled to 1. Its square must not underflow, or a bulge would vanish on its way down. */
const TINY: f64 = 1e-150;

/** One step on rows `low` to `high` of the matrix with diagonal d, where e[k] couples k and k + 1. */
function step(n: i32, d: usize, e: usize, z: usize, low: i32, high: i32): void {
  const half = 0.5 * (get(d, high - 1) - get(d, high));
  const last = get(e, high - 1);
  const shift = get(d, high) - last * (last / (half + copysign(Math.hypot(half, last), half)));
  let x = get(d, low) - shift;
  let bulge = get(e, low);
  for (let k = low; k < high && bulge !== 0; k++) {
    const length = Math.hypot(x, bulge);
    const c = x / length;
    const s = bulge / length;
    if (k > low) set(e, k - 1, length);
    const mixed = (get(d, k + 1) - get(d, k)) * s + 2 * c * get(e, k);
    set(d, k, get(d, k) + s * mixed);
    set(d, k + 1, get(d, k + 1) - s * mixed);
    x = c * mixed - get(e, k);
    set(e, k, x);
    if (k + 1 < high) {
      bulge = s * get(e, k + 1);
      set(e, k + 1, c * get(e, k + 1));
    }
    if (z !== 0) rotate(n, c, s, at(z, k * n), at(z, (k + 1) * n), 1);
  }
}

function isCoupled(d: usize, e: usize, k: i32): bool {
  return abs(get(e, k)) > max(TINY, 0.5 * f64.EPSILON * (abs(get(d, k)) + abs(get(d, k + 1))));
}

function sortPairs(n: i32, values: usize, vectors: usize): void {
  for (let i = 0; i < n; i++) {
    let least = i;
    for (let j = i + 1; j < n; j++) if (get(values, j) < get(values, least)) least = j;
    swap(1, at(values, i), at(values, least));
    if (vectors !== 0) swap(n, at(vectors, i * n), at(vectors, least * n));
  }
}

/**
 * The eigenvalues, in increasing order, of the symmetric matrix given by the lower triangle of A, which is destroyed.
 * Unless `vectors` is 0, its rows are the orthonormal eigenvectors. `work` holds 2 n doubles.
 * Returns 0, or 1 if an entry is not finite or the iteration fails.
 */
export function symmetricEigen(n: i32, a: usize, values: usize, vectors: usize, work: usize): i32 {
  for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) set(a, j * n + i, get(a, i * n + j));
  const scale = scaleToUnit(n * n, a);
  if (isNaN(scale)) return 1;
  if (vectors !== 0) setIdentity(n, vectors);
  for (let k = 1; k + 1 < n; k++) hessenbergStep(n, k, a, vectors, work);
  for (let i = 0; i < n; i++) set(values, i, get(a, i * n + i));
  for (let i = 1; i < n; i++) set(work, i - 1, get(a, i * n + i - 1));
  for (let high = n - 1, steps = 0; high > 0; ) {
    let low = high;
    while (low > 0 && isCoupled(values, work, low - 1)) low--;
    if (low > 0) set(work, low - 1, 0);
    if (low === high) high--;
    else if (++steps > 30 * n) return 1;
    else step(n, values, work, vectors, low, high);
  }
  setScaled(n, scale, values, values);
  sortPairs(n, values, vectors);
  return 0;
}
