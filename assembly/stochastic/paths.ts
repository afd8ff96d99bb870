// Paths with exactly the covariance of (fractional) Brownian motion, at steps + 1 equally spaced times, from 0.
import { at, clear, get, set } from "../memory";
import { fftFromScrambled, fftTable, fftToScrambled } from "../structured/fft";
import { normals, openStream } from "./random";

/**
 * A Wiener path as a series of integrated Haar wavelets (Levy and Ciesielski), drawn from coarse to fine: doubling the
 * steps refines the same path. `work` has room for steps + 1 numbers.
 */
export function wienerPath(seed: f64, noise: i32, index: i32, steps: i32, step: f64, work: usize, path: usize): void {
  openStream(seed, noise, index);
  normals(steps, work);
  let gap = steps & -steps;
  let used = 0;
  set(path, 0, 0);
  for (let i = gap; i <= steps; i += gap) set(path, i, get(path, i - gap) + sqrt(gap * step) * get(work, used++));
  for (gap >>= 1; gap > 0; gap >>= 1) {
    const deviation = sqrt(0.5 * gap * step);
    for (let i = gap; i < steps; i += 2 * gap) {
      set(path, i, 0.5 * (get(path, i - gap) + get(path, i + gap)) + deviation * get(work, used++));
    }
  }
}

/** The covariance of unit increments `lag` apart, in a form that does not cancel at long lags. */
function incrementCovariance(lag: f64, hurst: f64): f64 {
  if (lag === 0) return 1;
  const after = Math.expm1(2 * hurst * Math.log1p(1 / lag));
  const before = Math.expm1(2 * hurst * Math.log1p(-1 / lag));
  return 0.5 * Math.pow(lag, 2 * hurst) * (after + before);
}

/**
 * Embeds the increments' covariance in a circulant of order `size`, a power of two at least twice the steps (Davies and
 * Harte 1987). `plan`, of 5 size numbers, gets the FFT's table, the roots of the eigenvalues, and room to work.
 */
export function embeddingPlan(size: i32, hurst: f64, step: f64, plan: usize): void {
  const roots = at(plan, 2 * size);
  fftTable(size, plan);
  for (let i = 0; i < size; i++) set(roots, i, incrementCovariance(min(i, size - i), hurst));
  clear(at(roots, size), size);
  fftToScrambled(size, roots, at(roots, size), plan);
  // No eigenvalue is negative but by rounding (Craigmile 2003; Dietrich and Newsam 1997).
  const scale = Math.pow(step, hurst);
  for (let i = 0; i < size; i++) set(roots, i, scale * sqrt(max(0, get(roots, i)) / size));
}

function accumulate(steps: i32, increments: usize, path: usize): void {
  let sum: f64 = 0;
  set(path, 0, 0);
  for (let i = 0; i < steps; i++) {
    sum += get(increments, i);
    set(path, i + 1, sum);
  }
}

/** Paths 2 pair and 2 pair + 1, one after the other: the real and imaginary parts of one transform. */
export function fractionalPair(
  seed: f64,
  noise: i32,
  pair: i32,
  steps: i32,
  size: i32,
  plan: usize,
  paths: usize,
): void {
  const roots = at(plan, 2 * size);
  const re = at(roots, size);
  const im = at(re, size);
  openStream(seed, noise, pair);
  normals(2 * size, re);
  for (let i = 0; i < size; i += 2) {
    v128.store(at(re, i), f64x2.mul(v128.load(at(re, i)), v128.load(at(roots, i))));
    v128.store(at(im, i), f64x2.mul(v128.load(at(im, i)), v128.load(at(roots, i))));
  }
  fftFromScrambled(size, re, im, plan);
  accumulate(steps, re, paths);
  accumulate(steps, im, at(paths, steps + 1));
}
