import { at, get, set } from "../memory";

/** y += factor x */
export function addScaled(n: i32, factor: f64, x: usize, y: usize): void {
  const factors = f64x2.splat(factor);
  let i = 0;
  for (; i + 1 < n; i += 2) {
    v128.store(at(y, i), f64x2.add(v128.load(at(y, i)), f64x2.mul(factors, v128.load(at(x, i)))));
  }
  if (i < n) set(y, i, get(y, i) + factor * get(x, i));
}

/** y = factor x; the two may be the same array. */
export function setScaled(n: i32, factor: f64, x: usize, y: usize): void {
  const factors = f64x2.splat(factor);
  let i = 0;
  for (; i + 1 < n; i += 2) v128.store(at(y, i), f64x2.mul(factors, v128.load(at(x, i))));
  if (i < n) set(y, i, factor * get(x, i));
}

export function dot(n: i32, x: usize, y: usize): f64 {
  let even = f64x2.splat(0);
  let odd = f64x2.splat(0);
  let i = 0;
  for (; i + 3 < n; i += 4) {
    even = f64x2.add(even, f64x2.mul(v128.load(at(x, i)), v128.load(at(y, i))));
    odd = f64x2.add(odd, f64x2.mul(v128.load(at(x, i), 16), v128.load(at(y, i), 16)));
  }
  even = f64x2.add(even, odd);
  let sum = f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1);
  for (; i < n; i++) sum += get(x, i) * get(y, i);
  return sum;
}

/** The largest magnitude, or NaN if there is one. */
export function maxAbs(n: i32, x: usize): f64 {
  // WebAssembly's max is slow because it passes NaN on, so take the plain one and look for NaN apart.
  let pair = f64x2.splat(0);
  let unordered = pair;
  for (let i = 0; i + 1 < n; i += 2) {
    const sizes = f64x2.abs(v128.load(at(x, i)));
    pair = f64x2.pmax(pair, sizes);
    unordered = v128.or(unordered, f64x2.ne(sizes, sizes));
  }
  if (v128.any_true(unordered)) return NaN;
  return max(max(f64x2.extract_lane(pair, 0), f64x2.extract_lane(pair, 1)), n > 0 ? abs(get(x, n - 1)) : 0);
}

/** y = |x|, entry by entry; the two may be the same array. */
export function setAbsolute(n: i32, x: usize, y: usize): void {
  let i = 0;
  for (; i + 1 < n; i += 2) v128.store(at(y, i), f64x2.abs(v128.load(at(x, i))));
  if (i < n) set(y, i, abs(get(x, i)));
}

export function swap(n: i32, x: usize, y: usize): void {
  let i = 0;
  for (; i + 1 < n; i += 2) {
    const kept = v128.load(at(x, i));
    v128.store(at(x, i), v128.load(at(y, i)));
    v128.store(at(y, i), kept);
  }
  if (i < n) {
    const kept = get(x, i);
    set(x, i, get(y, i));
    set(y, i, kept);
  }
}

/** The Euclidean norm of n entries `step` apart, without overflow or underflow on the way. */
export function norm(n: i32, x: usize, step: i32): f64 {
  let largest: f64 = 0;
  for (let i = 0; i < n; i++) largest = max(largest, abs(get(x, i * step)));
  if (largest === 0 || !isFinite(largest)) return largest;
  let sum: f64 = 0;
  for (let i = 0; i < n; i++) {
    const ratio = get(x, i * step) / largest;
    sum += ratio * ratio;
  }
  return largest * sqrt(sum);
}

/** (x, y) = (c x + s y, c y - s x) for n pairs, `step` apart. */
export function rotate(n: i32, c: f64, s: f64, x: usize, y: usize, step: i32): void {
  let i = 0;
  for (; step === 1 && i + 1 < n; i += 2) {
    const u = v128.load(at(x, i));
    const v = v128.load(at(y, i));
    v128.store(at(x, i), f64x2.add(f64x2.mul(f64x2.splat(c), u), f64x2.mul(f64x2.splat(s), v)));
    v128.store(at(y, i), f64x2.sub(f64x2.mul(f64x2.splat(c), v), f64x2.mul(f64x2.splat(s), u)));
  }
  for (; i < n; i++) {
    const u = get(x, i * step);
    const v = get(y, i * step);
    set(x, i * step, c * u + s * v);
    set(y, i * step, c * v - s * u);
  }
}
