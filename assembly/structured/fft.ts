// The complex FFT for lengths that are powers of two, in place, with real and imaginary parts in separate arrays.
// Decimation in frequency leaves the spectrum in bit-reversed order and decimation in time takes it so, which lets a
// convolution skip the reordering (Gentleman and Sande 1966).
import { at, get, set } from "../memory";

/** Transforms longer than this are halved recursively, so that the later stages run in the first-level cache. */
const IN_CACHE: i32 = 1024;

/** Writes cos and sin of (pi / 2) j / count for j < count. */
export function quarterCircle(count: i32, cosines: usize, sines: usize): void {
  const step = Math.PI / 2 / count;
  set(cosines, 0, 1);
  set(sines, 0, 0);
  for (let j = 1; 2 * j <= count; j++) {
    const cosine = Math.cos(step * j);
    const sine = Math.sin(step * j);
    set(cosines, j, cosine);
    set(sines, j, sine);
    set(cosines, count - j, sine);
    set(sines, count - j, cosine);
  }
}

/**
 * Fills `table`, of 2 n doubles, for transforms of length n or less. The stage that pairs entries h apart finds the
 * cosines of pi j / h from entry 2 h, and the sines from entry 3 h.
 */
export function fftTable(n: i32, table: usize): void {
  if (n < 4) return;
  const quarter = n >> 2;
  const cosines = at(table, n);
  const sines = at(cosines, 2 * quarter);
  quarterCircle(quarter, cosines, sines);
  for (let j = 0; j < quarter; j++) {
    set(cosines, quarter + j, -get(sines, j));
    set(sines, quarter + j, get(cosines, j));
  }
  for (let j = n - 1; j >= 4; j--) set(table, j, get(table, 2 * j));
}

function neighbourStage(n: i32, x: usize): void {
  for (let i = 0; i + 1 < n; i += 2) {
    const first = get(x, i);
    const second = get(x, i + 1);
    set(x, i, first + second);
    set(x, i + 1, first - second);
  }
}

function forwardStage(n: i32, half: i32, re: usize, im: usize, table: usize): void {
  const gap = at(0, half);
  const cosines = table + 2 * gap;
  for (const end = at(re, n); re < end; re += 2 * gap, im += 2 * gap) {
    for (let j: usize = 0; j < gap; j += 16) {
      const ar = v128.load(re + j);
      const ai = v128.load(im + j);
      const br = v128.load(re + gap + j);
      const bi = v128.load(im + gap + j);
      const c = v128.load(cosines + j);
      const s = v128.load(cosines + gap + j);
      const dr = f64x2.sub(ar, br);
      const di = f64x2.sub(ai, bi);
      v128.store(re + j, f64x2.add(ar, br));
      v128.store(im + j, f64x2.add(ai, bi));
      v128.store(re + gap + j, f64x2.add(f64x2.mul(dr, c), f64x2.mul(di, s)));
      v128.store(im + gap + j, f64x2.sub(f64x2.mul(di, c), f64x2.mul(dr, s)));
    }
  }
}

function backwardStage(n: i32, half: i32, re: usize, im: usize, table: usize): void {
  const gap = at(0, half);
  const cosines = table + 2 * gap;
  for (const end = at(re, n); re < end; re += 2 * gap, im += 2 * gap) {
    for (let j: usize = 0; j < gap; j += 16) {
      const ar = v128.load(re + j);
      const ai = v128.load(im + j);
      const br = v128.load(re + gap + j);
      const bi = v128.load(im + gap + j);
      const c = v128.load(cosines + j);
      const s = v128.load(cosines + gap + j);
      const tr = f64x2.sub(f64x2.mul(br, c), f64x2.mul(bi, s));
      const ti = f64x2.add(f64x2.mul(bi, c), f64x2.mul(br, s));
      v128.store(re + j, f64x2.add(ar, tr));
      v128.store(im + j, f64x2.add(ai, ti));
      v128.store(re + gap + j, f64x2.sub(ar, tr));
      v128.store(im + gap + j, f64x2.sub(ai, ti));
    }
  }
}

/** The forward transform, leaving the spectrum in bit-reversed order. */
export function fftToScrambled(n: i32, re: usize, im: usize, table: usize): void {
  if (n > IN_CACHE) {
    const half = n >> 1;
    forwardStage(n, half, re, im, table);
    fftToScrambled(half, re, im, table);
    fftToScrambled(half, at(re, half), at(im, half), table);
    return;
  }
  for (let half = n >> 1; half > 1; half >>= 1) forwardStage(n, half, re, im, table);
  neighbourStage(n, re);
  neighbourStage(n, im);
}

/** n times the inverse of fftToScrambled. */
export function fftFromScrambled(n: i32, re: usize, im: usize, table: usize): void {
  if (n > IN_CACHE) {
    const half = n >> 1;
    fftFromScrambled(half, re, im, table);
    fftFromScrambled(half, at(re, half), at(im, half), table);
    backwardStage(n, half, re, im, table);
    return;
  }
  neighbourStage(n, re);
  neighbourStage(n, im);
  for (let half = 2; half < n; half <<= 1) backwardStage(n, half, re, im, table);
}

function reverseBits(n: i32, x: usize): void {
  for (let i = 1, j = 0; i < n; i++) {
    let bit = n >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j |= bit;
    if (i < j) {
      const kept = get(x, i);
      set(x, i, get(x, j));
      set(x, j, kept);
    }
  }
}

/** X_k = sum of x_j exp(-2 pi i j k / n). Exchanging `re` and `im` gives n times the inverse. */
export function fft(n: i32, re: usize, im: usize, table: usize): void {
  fftToScrambled(n, re, im, table);
  reverseBits(n, re);
  reverseBits(n, im);
}
