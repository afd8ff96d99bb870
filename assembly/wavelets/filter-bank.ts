// One level of the two-channel filter bank (Mallat 1989) along one axis of an outer by n by inner array, with the
// alignment and the boundary modes of PyWavelets. Filters have an even number of taps.
import { addProduct, laneSums } from "../dense/simd";
import { addScaled } from "../dense/vector";
import { at, clear, get } from "../memory";

enum Mode {
  zero,
  symmetric,
  periodization,
}

/** Coefficients in each channel, for a signal of n points. */
export function dwtLength(n: i32, taps: i32, mode: i32): i32 {
  return (n + (mode === Mode.periodization ? 1 : taps - 1)) >> 1;
}

/** Points rebuilt from `count` coefficients in each channel: one more than there were, if that number was odd. */
export function idwtLength(count: i32, taps: i32, mode: i32): i32 {
  return 2 * count - (mode === Mode.periodization ? 0 : taps - 2);
}

/** Coefficient k is drawn from the points from 2 k - overhang on. */
function overhang(taps: i32, mode: i32): i32 {
  return mode === Mode.periodization ? (taps >> 1) - 1 : taps - 2;
}

function modulo(i: i32, period: i32): i32 {
  return ((i % period) + period) % period;
}

/** The point that place i of the extended signal repeats, or -1 for a zero. */
function extended(i: i32, n: i32, mode: i32): i32 {
  if (<u32>i < <u32>n) return i;
  if (mode === Mode.zero) return -1;
  // An odd signal is made even by repeating its last point.
  if (mode === Mode.periodization) return min(modulo(i, n + (n & 1)), n - 1);
  const place = modulo(i, 2 * n);
  return min(place, 2 * n - 1 - place);
}

function reversedPair(address: usize): v128 {
  const pair = v128.load(address);
  return v128.shuffle<f64>(pair, pair, 1, 0);
}

/**
 * Coefficients per call of the inner loops, so that V8 can move them to its fast tier during one long transform.
 * They are exported from the module only to keep the optimiser from inlining them.
 */
const RUN: i32 = 2048;

/** `count` coefficients, a multiple of four, whose windows lie inside a contiguous signal and start at `x`. */
export function analyseInside(
  count: i32,
  x: usize,
  taps: i32,
  low: usize,
  high: usize,
  smooth: usize,
  detail: usize,
): void {
  for (const end = at(smooth, count); smooth < end; x += 64, smooth += 32, detail += 32) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let d0 = s0;
    let d1 = s0;
    let d2 = s0;
    let d3 = s0;
    let window = x;
    let tap = at(0, taps);
    do {
      tap -= 16;
      const l = reversedPair(low + tap);
      const h = reversedPair(high + tap);
      const x0 = v128.load(window);
      const x1 = v128.load(window, 16);
      const x2 = v128.load(window, 32);
      const x3 = v128.load(window, 48);
      s0 = addProduct(s0, l, x0);
      d0 = addProduct(d0, h, x0);
      s1 = addProduct(s1, l, x1);
      d1 = addProduct(d1, h, x1);
      s2 = addProduct(s2, l, x2);
      d2 = addProduct(d2, h, x2);
      s3 = addProduct(s3, l, x3);
      d3 = addProduct(d3, h, x3);
      window += 16;
    } while (tap !== 0);
    v128.store(smooth, laneSums(s0, s1));
    v128.store(smooth, laneSums(s2, s3), 16);
    v128.store(detail, laneSums(d0, d1));
    v128.store(detail, laneSums(d2, d3), 16);
  }
}

/** analyseInside for two taps, where the filters stay in registers. */
export function analysePairs(count: i32, x: usize, low: usize, high: usize, smooth: usize, detail: usize): void {
  const l0 = v128.load64_splat(low);
  const l1 = v128.load64_splat(low, 8);
  const h0 = v128.load64_splat(high);
  const h1 = v128.load64_splat(high, 8);
  for (let j: usize = 0; j < at(0, count); j += 16) {
    const first = v128.load(x + 2 * j);
    const second = v128.load(x + 2 * j, 16);
    const even = v128.shuffle<f64>(first, second, 0, 2);
    const odd = v128.shuffle<f64>(first, second, 1, 3);
    v128.store(smooth + j, addProduct(f64x2.mul(l0, odd), l1, even));
    v128.store(detail + j, addProduct(f64x2.mul(h0, odd), h1, even));
  }
}

/** One filter's output for the window from place `start`, anywhere; each point is a row of `inner` numbers. */
function analyseAt(start: i32, n: i32, inner: i32, x: usize, taps: i32, filter: usize, mode: i32, out: usize): void {
  clear(out, inner);
  for (let j = 0; j < taps; j++) {
    const i = extended(start + j, n, mode);
    if (i >= 0) addScaled(inner, get(filter, taps - 1 - j), at(x, i * inner), out);
  }
}

/** Splits X along its middle axis into `smooth` and `detail`, each outer by dwtLength by inner. None may overlap. */
export function dwt(
  outer: i32,
  n: i32,
  inner: i32,
  x: usize,
  taps: i32,
  low: usize,
  high: usize,
  mode: i32,
  smooth: usize,
  detail: usize,
): void {
  const count = dwtLength(n, taps, mode);
  const before = overhang(taps, mode);
  for (let line = 0; line < outer; line++) {
    for (let k = 0; k < count; ) {
      const start = 2 * k - before;
      const inside = inner === 1 && start >= 0 ? min(RUN, ((n - taps - start) >> 1) + 1) & ~3 : 0;
      if (inside > 0 && taps === 2) {
        analysePairs(inside, at(x, start), low, high, at(smooth, k), at(detail, k));
      } else if (inside > 0) {
        analyseInside(inside, at(x, start), taps, low, high, at(smooth, k), at(detail, k));
      } else {
        analyseAt(start, n, inner, x, taps, low, mode, at(smooth, k * inner));
        analyseAt(start, n, inner, x, taps, high, mode, at(detail, k * inner));
      }
      k += max(inside, 1);
    }
    x = at(x, n * inner);
    smooth = at(smooth, count * inner);
    detail = at(detail, count * inner);
  }
}

/** `pairs` pairs of points, an even number; the last coefficients that the first pair draws on are at the addresses. */
export function rebuildInside(
  pairs: i32,
  smooth: usize,
  detail: usize,
  taps: i32,
  low: usize,
  high: usize,
  x: usize,
): void {
  for (const end = at(x, 2 * pairs); x < end; x += 32, smooth += 16, detail += 16) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let d0 = s0;
    let d1 = s0;
    for (let back: usize = 0; back < at(0, taps >> 1); back += 8) {
      const l = v128.load(low + 2 * back);
      const h = v128.load(high + 2 * back);
      s0 = addProduct(s0, l, v128.load64_splat(smooth - back));
      s1 = addProduct(s1, l, v128.load64_splat(smooth - back, 8));
      d0 = addProduct(d0, h, v128.load64_splat(detail - back));
      d1 = addProduct(d1, h, v128.load64_splat(detail - back, 8));
    }
    v128.store(x, f64x2.add(s0, d0));
    v128.store(x, f64x2.add(s1, d1), 16);
  }
}

/** Adds one channel's share of the point that lies `place` after the start of the first window. */
function rebuildAt(place: i32, count: i32, inner: i32, channel: usize, taps: i32, filter: usize, out: usize): void {
  // Only in periodization does the index leave the channel.
  for (let j = place & 1; j < taps; j += 2) {
    addScaled(inner, get(filter, j), at(channel, modulo((place - j) >> 1, count) * inner), out);
  }
}

/** Rebuilds X, outer by n by inner, from two channels of `count`, where n is at most idwtLength. None may overlap. */
export function idwt(
  outer: i32,
  count: i32,
  inner: i32,
  smooth: usize,
  detail: usize,
  taps: i32,
  low: usize,
  high: usize,
  mode: i32,
  n: i32,
  x: usize,
): void {
  const before = overhang(taps, mode);
  for (let line = 0; line < outer; line++) {
    for (let i = 0; i < n; ) {
      const place = i + before;
      const k = place >> 1;
      const regular = inner === 1 && (place & 1) === 0 && place >= taps - 2;
      const pairs = regular ? min(RUN, min(count - k, (n - i) >> 1)) & ~1 : 0;
      const out = at(x, i * inner);
      if (pairs > 0) {
        rebuildInside(pairs, at(smooth, k), at(detail, k), taps, low, high, out);
      } else {
        clear(out, inner);
        rebuildAt(place, count, inner, smooth, taps, low, out);
        rebuildAt(place, count, inner, detail, taps, high, out);
      }
      i += max(2 * pairs, 1);
    }
    x = at(x, n * inner);
    smooth = at(smooth, count * inner);
    detail = at(detail, count * inner);
  }
}
