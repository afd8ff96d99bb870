// The real Schur form, by the double-shift QR algorithm (Francis 1961). Matrices are n by n and contiguous.
// src/core/eigen.ts runs the stages in turn, so that it can pause between them.
// The Schur vectors are kept as the rows of Z, so that updating them runs along memory.
import { at, get, set } from "../memory";
import { isolateEigenvalues, scaleToUnit, setIdentity } from "./balance";
import { addProduct, storeLanes } from "./simd";
import { rotate, setScaled } from "./vector";

/** Zero, beside a matrix scaled to 1. */
const TINY: f64 = 1e-280;
/** Sweeps without a deflation after which the shifts are changed, to break a cycle. */
const PATIENCE: i32 = 10;
/** A complex pair whose block is diagonal to this relative accuracy is a double real eigenvalue split by rounding. */
const DOUBLE_ROOT: f64 = 64 * f64.EPSILON;

/** How many reflections are gathered before they are applied to the rows above them. */
const BATCH: i32 = 16;
/** tau, v1 and v2 of each. */
const POSTPONED: usize = memory.data(3 * BATCH * 8, 16);

/** Whether entry (k, k - 1) may be set to zero, by the test of Ahues and Tisseur (1997). */
function isNegligible(n: i32, h: usize, k: i32, stalled: bool): bool {
  const corner = at(h, (k - 1) * n + k - 1);
  const below = abs(get(corner, n));
  if (below <= TINY) return true;
  let nearby = abs(get(corner, 0)) + abs(get(corner, n + 1));
  if (nearby === 0) nearby = (k > 1 ? abs(get(corner, -1)) : 0) + (k + 1 < n ? abs(get(corner, 2 * n + 1)) : 0);
  // The strict test can stall on a cluster, where it is enough to be small beside the whole matrix.
  if (stalled) return below <= f64.EPSILON * max(nearby, 1);
  if (below > f64.EPSILON * nearby) return false;
  const gap = abs(get(corner, 0) - get(corner, n + 1));
  return below * abs(get(corner, 1)) <= max(TINY, f64.EPSILON * abs(get(corner, n + 1)) * gap);
}

/** Applies I - tau v v^T, with v = (1, v1, v2), to `count` triples. Without `three`, v2 is 0 and they are pairs. */
function reflectTriples(count: i32, tau: f64, v1: f64, v2: f64, three: bool, x: usize, gap: i32, step: i32): void {
  const y = at(x, gap);
  const z = at(y, gap);
  const t1 = tau * v1;
  const t2 = tau * v2;
  let i = 0;
  for (; three && step === 1 && i + 1 < count; i += 2) {
    const p = v128.load(at(x, i));
    const q = v128.load(at(y, i));
    const r = v128.load(at(z, i));
    const sum = f64x2.add(f64x2.add(p, f64x2.mul(f64x2.splat(v1), q)), f64x2.mul(f64x2.splat(v2), r));
    v128.store(at(x, i), f64x2.sub(p, f64x2.mul(f64x2.splat(tau), sum)));
    v128.store(at(y, i), f64x2.sub(q, f64x2.mul(f64x2.splat(t1), sum)));
    v128.store(at(z, i), f64x2.sub(r, f64x2.mul(f64x2.splat(t2), sum)));
  }
  for (let j = i * step; i < count; i++, j += step) {
    const p = get(x, j);
    const q = get(y, j);
    const r = three ? get(z, j) : 0;
    const sum = p + v1 * q + v2 * r;
    set(x, j, p - tau * sum);
    set(y, j, q - t1 * sum);
    if (three) set(z, j, r - t2 * sum);
  }
}

/**
 * Applies the postponed reflections, of columns `first` on, to rows `top` to `first`. Two rows at a time pass through
 * all of them: one reflection down whole columns would miss the cache on every row.
 */
function catchUp(n: i32, h: usize, top: i32, first: i32, count: i32): void {
  for (let i = top; i < first; i += 2) {
    let upper = at(h, i * n + first);
    let lower = i + 1 < first ? at(upper, n) : upper;
    let p = f64x2(get(upper, 0), get(lower, 0));
    let q = f64x2(get(upper, 1), get(lower, 1));
    for (let kept = POSTPONED; kept < at(POSTPONED, 3 * count); kept += 24, upper += 8, lower += 8) {
      const r = f64x2(get(upper, 2), get(lower, 2));
      const tau = v128.load64_splat(kept);
      const v1 = v128.load64_splat(kept, 8);
      const v2 = v128.load64_splat(kept, 16);
      const sum = addProduct(addProduct(p, v2, r), v1, q);
      storeLanes(upper, lower, f64x2.sub(p, f64x2.mul(tau, sum)));
      p = f64x2.sub(q, f64x2.mul(f64x2.mul(tau, v1), sum));
      q = f64x2.sub(r, f64x2.mul(f64x2.mul(tau, v2), sum));
    }
    storeLanes(upper, lower, p);
    storeLanes(upper + 8, lower + 8, q);
  }
}

/** One sweep over rows `low` to `high`, with the shifts shift +- i spread. Without Z, only that window is updated. */
function sweep(n: i32, h: usize, z: usize, low: i32, high: i32, shift: f64, spread: f64): void {
  const corner = at(h, low * n + low);
  const offset = get(corner, 0) - shift;
  const size = abs(offset) + spread + abs(get(corner, n));
  const below = get(corner, n) / size;
  // The first column of (H - s1)(H - s2), scaled.
  let p = below * get(corner, 1) + offset * (offset / size) + spread * (spread / size);
  let q = below * (offset + get(corner, n + 1) - shift);
  let r = below * get(corner, 2 * n + 1);
  const top = z !== 0 ? 0 : low;
  const end = z !== 0 ? n : high + 1;
  let first = low;
  for (let k = low; k < high; k++) {
    const three = k + 1 < high;
    if (k - first === BATCH || (!three && k > first)) {
      catchUp(n, h, top, first, k - first);
      first = k;
    }
    const kept = at(POSTPONED, 3 * (k - first));
    set(kept, 0, 0);
    const bulge = at(h, k * n + k - 1);
    if (k > low) {
      p = get(bulge, 0);
      q = get(bulge, n);
      r = three ? get(bulge, 2 * n) : 0;
      set(bulge, n, 0);
      if (three) set(bulge, 2 * n, 0);
    }
    if (abs(q) + abs(r) <= TINY) continue;
    const scale = abs(p) + abs(q) + abs(r);
    p /= scale;
    q /= scale;
    r /= scale;
    const result = -copysign(sqrt(p * p + q * q + r * r), p);
    if (k > low) set(bulge, 0, result * scale);
    const tau = (result - p) / result;
    const v1 = q / (p - result);
    const v2 = r / (p - result);
    reflectTriples(end - k, tau, v1, v2, three, at(h, k * n + k), n, 1);
    const from = three ? first : top;
    reflectTriples(min(k + 3, high) + 1 - from, tau, v1, v2, three, at(h, from * n + k), 1, n);
    set(kept, 0, tau);
    set(kept, 1, v1);
    set(kept, 2, v2);
    if (z !== 0) reflectTriples(n, tau, v1, v2, three, at(z, k * n), n, 1);
  }
}

/** Sweeps with the eigenvalues of the last 2 by 2 block as shifts; if they are real, with the nearer one twice. */
function shiftedSweep(n: i32, h: usize, z: usize, low: i32, high: i32, sweeps: i32): void {
  const corner = at(h, (high - 1) * n + high - 1);
  if (sweeps % PATIENCE === 0) {
    // Wilkinson's exceptional shifts, taken from either end in turn.
    const from = sweeps % (2 * PATIENCE) === 0 ? at(h, low * n + low) : at(corner, -n - 1);
    const size = abs(get(from, n)) + abs(get(from, 2 * n + 1));
    sweep(n, h, z, low, high, get(from, 2 * n + 2) + 0.75 * size, 0.66 * size);
    return;
  }
  const last = get(corner, n + 1);
  const half = 0.5 * (get(corner, 0) - last);
  const scale = abs(half) + abs(get(corner, 1)) + abs(get(corner, n));
  const discriminant = (half / scale) * (half / scale) + (get(corner, 1) / scale) * (get(corner, n) / scale);
  const root = scale * sqrt(abs(discriminant));
  if (discriminant < 0) sweep(n, h, z, low, high, last + half, root);
  else sweep(n, h, z, low, high, last + (half - copysign(root, half)), 0);
}

/** The similarity that turns coordinate k towards the direction (x, y) in the plane of k and k + 1. */
function rotateBlock(n: i32, h: usize, z: usize, k: i32, x: f64, y: f64): void {
  const length = Math.hypot(x, y);
  if (length === 0) return;
  rotate(n - k, x / length, y / length, at(h, k * n + k), at(h, (k + 1) * n + k), 1);
  rotate(k + 2, x / length, y / length, at(h, k), at(h, k + 1), n);
  if (z !== 0) rotate(n, x / length, y / length, at(z, k * n), at(z, (k + 1) * n), 1);
}

/** Makes the 2 by 2 block at k triangular if its eigenvalues are real, and otherwise makes its diagonal equal. */
function standardise(n: i32, h: usize, z: usize, k: i32): void {
  const block = at(h, k * n + k);
  // Rounding in the first rotation can leave a nearly real pair real; the second round then splits it.
  for (let round = 0; round < 2 && get(block, n) !== 0; round++) {
    const a = get(block, 0);
    const b = get(block, 1);
    const c = get(block, n);
    const d = get(block, n + 1);
    const half = 0.5 * (a - d);
    const scale = abs(half) + abs(b) + abs(c);
    const discriminant = (half / scale) * (half / scale) + (b / scale) * (c / scale);
    if (discriminant >= 0) {
      const step = half + copysign(scale * sqrt(discriminant), half);
      rotateBlock(n, h, z, k, step, c);
      set(block, 0, d + step);
      set(block, n + 1, step === 0 ? d : d - (b / step) * c);
      set(block, n, 0);
    } else if (scale <= DOUBLE_ROOT * abs(a)) {
      set(block, n, 0);
    } else if (half !== 0) {
      const sum = b + c;
      rotateBlock(n, h, z, k, sum + copysign(Math.hypot(sum, 2 * half), sum), -2 * half);
      set(block, 0, d + half);
      set(block, n + 1, d + half);
    }
  }
}

/** Sweeps until the eigenvalues that end in row `high` split off. Returns the rows then left above them, or -1 on failure. */
export function deflate(n: i32, h: usize, z: usize, high: i32): i32 {
  for (let sweeps = 0; sweeps <= 30 * max(n, PATIENCE); ) {
    let low = high;
    while (low > 0 && !isNegligible(n, h, low, sweeps > 6 * PATIENCE)) low--;
    if (low > 0) set(h, low * n + low - 1, 0);
    if (low >= high - 1) {
      if (low < high) standardise(n, h, z, low);
      return low;
    }
    shiftedSweep(n, h, z, low, high, ++sweeps);
  }
  return -1;
}

/** The order, 1 or 2, of the diagonal block of a Schur form that ends in row `last`. */
export function blockEndingAt(n: i32, t: usize, last: i32): i32 {
  return last > 0 && get(t, last * n + last - 1) !== 0 ? 2 : 1;
}

/** Scales A to 1 and starts Z, unless it is 0. Returns the scale, or NaN if an entry is not finite. */
export function beginSchur(n: i32, a: usize, z: usize): f64 {
  const scale = scaleToUnit(n * n, a);
  if (isNaN(scale)) return scale;
  if (z !== 0) setIdentity(n, z);
  isolateEigenvalues(n, a, z);
  return scale;
}

/** Undoes the scaling, and reads the eigenvalues off the diagonal, a pair's positive imaginary part first. */
export function endSchur(n: i32, a: usize, scale: f64, real: usize, imaginary: usize): void {
  setScaled(n * n, scale, a, a);
  for (let i = 0; i < n; i++) {
    set(real, i, get(a, i * n + i));
    set(imaginary, i, 0);
    if (blockEndingAt(n, a, i) === 2) {
      const part = sqrt(abs(get(a, i * n + i - 1))) * sqrt(abs(get(a, (i - 1) * n + i)));
      set(imaginary, i - 1, part);
      set(imaginary, i, -part);
    }
  }
}
