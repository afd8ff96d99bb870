// Enclosures of the elementary functions, from Taylor series in interval arithmetic with Lagrange's remainder as the
// innermost factor. The standard library promises no error bound, so none of it is used.
import { Op } from "../newton/opcodes";
import {
  difference,
  high,
  low,
  magnitude,
  negate,
  outward,
  point,
  product,
  quotient,
  root,
  sum,
  wholePower,
} from "./arithmetic";

const TERMS = 18;
/** A normal number above exp(-700). */
const TINY: f64 = 1e-300;

function expAt(x: f64): v128 {
  if (x < -700) return f64x2(0, TINY);
  if (!(x <= 700)) return point(NaN);
  const k = nearest(x / Math.LN2);
  const r = difference(point(x), product(point(k), outward(point(Math.LN2))));
  // |r| < 1/2, so this holds exp between 0 and r.
  let series = f64x2(0.5, 2);
  for (let n = TERMS; n > 0; n--) series = sum(point(1), quotient(product(r, series), point(n)));
  return product(series, point(reinterpret<f64>((<i64>k + 1023) << 52)));
}

function logAt(x: f64): v128 {
  if (!(x >= TINY && x <= 1 / TINY)) return point(NaN);
  const k = (reinterpret<i64>(x * Math.SQRT2) >> 52) - 1023;
  const m = point(x / reinterpret<f64>((k + 1023) << 52));
  const y = quotient(difference(m, point(1)), sum(m, point(1)));
  // log m = 2 atanh y with |y| < 1/5, so this holds the rest of the series.
  let series = f64x2(0, 1);
  for (let n = TERMS; n >= 0; n--) series = sum(quotient(point(1), point(2 * n + 1)), product(product(y, y), series));
  return sum(product(product(point(2), y), series), product(point(<f64>k), outward(point(Math.LN2))));
}

function exp(x: v128): v128 {
  return f64x2(low(expAt(low(x))), high(expAt(high(x))));
}

function log(x: v128): v128 {
  return f64x2(low(logAt(low(x))), high(logAt(high(x))));
}

function clamp(x: v128, limit: f64): v128 {
  return f64x2.min(f64x2.max(x, point(-limit)), point(limit));
}

/** The sine at one point of x, widened by the distance to the others, since its slope is at most 1. */
function sin(x: v128): v128 {
  const centre = 0.5 * low(x) + 0.5 * high(x);
  const r = difference(point(centre), product(point(nearest(centre / (2 * Math.PI))), outward(point(2 * Math.PI))));
  let series = f64x2(-1, 1);
  for (let n = TERMS; n > 0; n--) {
    series = difference(point(1), quotient(product(product(r, r), series), point(2 * n * (2 * n + 1))));
  }
  const distance = high(magnitude(difference(x, point(centre))));
  return clamp(sum(product(r, series), f64x2(-distance, distance)), 1);
}

function cos(x: v128): v128 {
  return sin(sum(x, outward(point(0.5 * Math.PI))));
}

function tanh(x: v128): v128 {
  const inside = difference(point(1), quotient(point(2), sum(exp(product(point(2), clamp(x, 20))), point(1))));
  // Beyond 20 it moves by less than this.
  return clamp(sum(inside, f64x2(-1e-16, 1e-16)), 1);
}

function pow(x: v128, y: v128): v128 {
  const exponent = low(y);
  if (exponent === high(y) && exponent === floor(exponent) && abs(exponent) < 1e9) return wholePower(x, <i32>exponent);
  if (!(low(x) >= 0 && low(x) < TINY && low(y) > 0)) return exp(product(y, log(x)));
  return f64x2(0, high(exp(product(y, log(point(max(high(x), TINY)))))));
}

function enclose(op: i32, x: v128, y: v128): v128 {
  switch (op) {
    case Op.add:
      return sum(x, y);
    case Op.sub:
      return difference(x, y);
    case Op.mul:
      return product(x, y);
    case Op.div:
      return quotient(x, y);
    case Op.neg:
      return negate(x);
    case Op.abs:
      return magnitude(x);
    case Op.sqrt:
      return root(x);
    case Op.min:
      return f64x2.min(x, y);
    case Op.max:
      return f64x2.max(x, y);
    case Op.floor:
      return f64x2.floor(x);
    case Op.sign:
      return f64x2(Math.sign(low(x)), Math.sign(high(x)));
    case Op.less:
      return f64x2(high(x) < low(y) ? 1 : 0, low(x) < high(y) ? 1 : 0);
    case Op.lessEqual:
      return f64x2(high(x) <= low(y) ? 1 : 0, low(x) <= high(y) ? 1 : 0);
    case Op.pow:
      return pow(x, y);
    case Op.exp:
      return exp(x);
    case Op.log:
      return log(x);
    case Op.sin:
      return sin(x);
    case Op.cos:
      return cos(x);
    case Op.tan:
      return quotient(sin(x), cos(x));
    case Op.sinh:
      return product(point(0.5), difference(exp(x), exp(negate(x))));
    case Op.cosh:
      return product(point(0.5), sum(exp(x), exp(negate(x))));
    case Op.tanh:
      return tanh(x);
    default:
      return point(NaN);
  }
}

function isBounded(x: v128): bool {
  return isFinite(low(x)) && isFinite(high(x));
}

let lastHigh: f64 = 0;

/**
 * The lower end of an enclosure of a function of the tape over one or two intervals; `intervalHigh` then gives the
 * upper end. Both are NaN where there is no finite enclosure.
 */
export function intervalLow(op: i32, xLow: f64, xHigh: f64, yLow: f64, yHigh: f64): f64 {
  const x = f64x2(xLow, xHigh);
  const y = f64x2(yLow, yHigh);
  const result = enclose(op, x, y);
  const valid = isBounded(x) && isBounded(y) && isBounded(result);
  lastHigh = valid ? high(result) : NaN;
  return valid ? low(result) : NaN;
}

export function intervalHigh(): f64 {
  return lastHigh;
}
