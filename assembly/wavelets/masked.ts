// A periodic filter at a list of places, from which masked transforms and stencils are made.
import { at, get, getInt, set } from "../memory";

/** A filter is too short to repay the unrolling of the general `dot`. */
function shortDot(taps: i32, filter: usize, x: usize): f64 {
  let pair = f64x2.splat(0);
  for (let i = 0; i + 1 < taps; i += 2)
    pair = f64x2.add(pair, f64x2.mul(v128.load(at(filter, i)), v128.load(at(x, i))));
  const last = taps & 1 ? get(filter, taps - 1) * get(x, taps - 1) : 0;
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1) + last;
}

function wrappedDot(taps: i32, filter: usize, x: usize, first: i32, period: i32): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < taps; i++) sum += get(filter, i) * get(x, (first + i) & (period - 1));
  return sum;
}

/**
 * For each k of `places`, y[k] = keep y[k] + scale times the sum over i of filter[i] x[(q >> up) + i], where
 * q = down k + offset, and x has a period that is a power of 2. With `up` 1, an odd q takes a second filter, stored
 * after the first. With `keep` 0, y is not read.
 */
export function filterAt(
  count: i32,
  places: usize,
  taps: i32,
  filters: usize,
  down: i32,
  up: i32,
  offset: i32,
  scale: f64,
  x: usize,
  period: i32,
  keep: f64,
  y: usize,
): void {
  for (let j = 0; j < count; j++) {
    const k = getInt(places, j);
    const q = down * k + offset;
    const first = q >> up;
    const filter = at(filters, (q & up) * taps);
    const sum =
      first >= 0 && first + taps <= period
        ? shortDot(taps, filter, at(x, first))
        : wrappedDot(taps, filter, x, first, period);
    set(y, k, keep === 0 ? scale * sum : keep * get(y, k) + scale * sum);
  }
}
