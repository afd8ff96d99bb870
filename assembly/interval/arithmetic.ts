// Interval arithmetic without rounding modes. An interval is the two lanes (low, high) of a vector. WebAssembly rounds
// + - * / and sqrt correctly to nearest, so stepping past the neighbours of a result encloses the exact one (Rump,
// Zimmermann, Boldo and Melquiond 2009). NaN means "no enclosure", and every operation passes it on.

/** 2^-53 + 2^-105 */
const RELATIVE_STEP = reinterpret<f64>(0x3ca0000000000001);

export function low(x: v128): f64 {
  return f64x2.extract_lane(x, 0);
}

export function high(x: v128): f64 {
  return f64x2.extract_lane(x, 1);
}

export function point(x: f64): v128 {
  return f64x2.splat(x);
}

export function outward(x: v128): v128 {
  const step = f64x2.add(f64x2.mul(point(RELATIVE_STEP), f64x2.abs(x)), point(f64.MIN_NORMAL_VALUE));
  return f64x2.add(x, f64x2.mul(step, f64x2(-1, 1)));
}

export function negate(x: v128): v128 {
  return f64x2(-high(x), -low(x));
}

export function sum(x: v128, y: v128): v128 {
  const rounded = f64x2.add(x, y);
  // A sum that rounds to zero is zero, which keeps sqrt(1 - t) defined up to t = 1.
  return v128.bitselect(rounded, outward(rounded), f64x2.eq(rounded, point(0)));
}

export function difference(x: v128, y: v128): v128 {
  return sum(x, negate(y));
}

/** Encloses the four corner products or quotients of x and y, and keeps a sign that is certain. */
function corners(first: v128, second: v128, x: v128, y: v128): v128 {
  const least = f64x2.min(first, second);
  const most = f64x2.max(first, second);
  const wide = outward(f64x2(min(low(least), high(least)), max(low(most), high(most))));
  const notNegative = (low(x) >= 0 && low(y) >= 0) || (high(x) <= 0 && high(y) <= 0);
  const notPositive = (low(x) >= 0 && high(y) <= 0) || (high(x) <= 0 && low(y) >= 0);
  return f64x2(notNegative ? max(low(wide), 0) : low(wide), notPositive ? min(high(wide), 0) : high(wide));
}

export function product(x: v128, y: v128): v128 {
  return corners(f64x2.mul(x, point(low(y))), f64x2.mul(x, point(high(y))), x, y);
}

export function quotient(x: v128, y: v128): v128 {
  if (!(low(y) > 0 || high(y) < 0)) return point(NaN);
  return corners(f64x2.div(x, point(low(y))), f64x2.div(x, point(high(y))), x, y);
}

export function magnitude(x: v128): v128 {
  return f64x2(max(0, max(low(x), -high(x))), max(-low(x), high(x)));
}

export function root(x: v128): v128 {
  return f64x2.max(outward(f64x2.sqrt(x)), point(0));
}

export function wholePower(x: v128, exponent: i32): v128 {
  let result = point(1);
  let square = exponent % 2 === 0 ? magnitude(x) : x;
  for (let rest = abs(exponent); rest > 0; rest >>= 1) {
    if (rest & 1) result = product(result, square);
    square = product(magnitude(square), magnitude(square));
  }
  return exponent < 0 ? quotient(point(1), result) : result;
}
