// Exact transformations that prepare a square matrix for the QR algorithm (Parlett and Reinsch 1969).
import { at, clear, get, set } from "../memory";
import { maxAbs, norm, setScaled, swap } from "./vector";

/** The power of two at or just below a positive number, kept where its reciprocal is finite. */
function powerOfTwo(x: f64): f64 {
  return reinterpret<f64>(reinterpret<u64>(min(max(x, 1e-300), 1e300)) & 0x7ff0000000000000);
}

/** Divides by a power of two so that the largest entry is about 1. Returns it, or NaN if an entry is not finite. */
export function scaleToUnit(count: i32, a: usize): f64 {
  const largest = maxAbs(count, a);
  if (!isFinite(largest)) return NaN;
  const scale = powerOfTwo(largest);
  setScaled(count, 1 / scale, a, a);
  return scale;
}

export function setIdentity(n: i32, z: usize): void {
  clear(z, n * n);
  for (let i = 0; i < n; i++) set(z, i * n + i, 1);
}

/**
 * Overwrites A with D^-1 A D, whose rows and columns have like norms, and multiplies `scales` by the diagonal of D.
 * The norms count the diagonal, which keeps the eigenvectors accurate (James, Langou and Lowery 2014).
 */
export function balance(n: i32, a: usize, scales: usize): void {
  for (let changed = true; changed; ) {
    changed = false;
    for (let i = 0; i < n; i++) {
      const column = norm(n, at(a, i), n);
      const row = norm(n, at(a, i * n), 1);
      if (!(column > 0 && row > 0)) continue;
      const factor = powerOfTwo(sqrt((2 * row) / column));
      const total = get(scales, i) * factor;
      if (!(column * factor + row / factor < 0.95 * (column + row) && total > 1e-120 && total < 1e120)) continue;
      for (let j = 0; j < n; j++) {
        if (j === i) continue;
        set(a, j * n + i, get(a, j * n + i) * factor);
        set(a, i * n + j, get(a, i * n + j) / factor);
      }
      set(scales, i, total);
      changed = true;
    }
  }
}

function isAlone(line: usize, step: i32, index: i32, low: i32, high: i32): bool {
  for (let j = low; j <= high; j++) if (j !== index && get(line, j * step) !== 0) return false;
  return true;
}

function exchange(n: i32, a: usize, z: usize, i: i32, j: i32): void {
  swap(n, at(a, i * n), at(a, j * n));
  for (let row = 0; row < n; row++) swap(1, at(a, row * n + i), at(a, row * n + j));
  if (z !== 0) swap(n, at(z, i * n), at(z, j * n));
}

/** Permutes A as near to upper triangular as it goes, and the rows of Z alike, so that plain eigenvalues stay exact. */
export function isolateEigenvalues(n: i32, a: usize, z: usize): void {
  let high = n - 1;
  for (let i = high; i >= 0; i--) {
    if (!isAlone(at(a, i * n), 1, i, 0, high)) continue;
    exchange(n, a, z, i, high);
    i = high--;
  }
  let low = 0;
  for (let j = low; j <= high; j++) {
    if (!isAlone(at(a, j), n, j, low, high)) continue;
    exchange(n, a, z, j, low);
    j = low++;
  }
}
