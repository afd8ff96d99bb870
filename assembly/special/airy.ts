// Airy functions: Taylor steps of y'' = x y from a table that the same steps build, and beyond the table the
// asymptotic expansions (Abramowitz and Stegun 1964, 10.4.59 to 10.4.67).
import { at, get, set } from "../memory";

const SPACING: f64 = 0.5;
/** Anchors on each side of zero. The expansions reach rounding level before the last. */
const ANCHORS = 20;
const AI_AT_ZERO: f64 = 0.3550280538878172;
const AI_SLOPE_AT_ZERO: f64 = -0.2588194037928068;

/** For each anchor: Ai, Ai', Bi, Bi'. */
const TABLE = memory.data(32 * (2 * ANCHORS + 1), 8);

function entry(second: bool, anchor: i32): usize {
  return at(TABLE, 4 * (anchor + ANCHORS) + (second ? 2 : 0));
}

function taylor(second: bool, slope: bool, anchor: i32, h: f64): f64 {
  const x = SPACING * anchor;
  let older: f64 = 0;
  let old = get(entry(second, anchor), 0);
  let coefficient = get(entry(second, anchor), 1);
  const first = slope ? coefficient : old;
  let sum = slope ? 0 : coefficient * h;
  let power = h;
  for (let n: f64 = 2; n < 26; n++) {
    const next = (x * old + older) / (n * (n - 1));
    older = old;
    old = coefficient;
    coefficient = next;
    sum += next * power * (slope ? n : h);
    power *= h;
  }
  return first + sum;
}

function asymptotic(second: bool, slope: bool, x: f64): f64 {
  const root = sqrt(abs(x));
  const zeta = (2 * abs(x) * root) / 3;
  let even: f64 = 1;
  let odd: f64 = 0;
  let term: f64 = 1;
  for (let k = 1; abs(term) > 1e-17 && k < 40; k++) {
    term *= <f64>((6 * k - 5) * (6 * k - 1)) / (72 * zeta * k);
    if (x < 0 && k % 2 === 0) term = -term;
    const part = slope ? (term * (6 * k + 1)) / (1 - 6 * k) : term;
    if (k % 2 === 0) even += part;
    else odd += part;
  }
  const scale = (slope ? sqrt(root) : 1 / sqrt(root)) / sqrt(Math.PI);
  if (x > 0) {
    if (zeta > 800) return second ? Infinity : 0;
    return second
      ? scale * (even + odd) * Math.exp(zeta)
      : (slope ? -0.5 : 0.5) * scale * (even - odd) * Math.exp(-zeta);
  }
  // Beyond this the rounding of the phase is all there is to see.
  if (zeta > 1e12) return NaN;
  const c = (Math.cos(zeta) + Math.sin(zeta)) * Math.SQRT1_2;
  const s = (Math.sin(zeta) - Math.cos(zeta)) * Math.SQRT1_2;
  return second === slope ? scale * (c * even + s * odd) : (slope ? scale : -scale) * (s * even - c * odd);
}

function march(second: bool, from: i32, to: i32, value: f64, slope: f64): void {
  const step = to > from ? 1 : -1;
  set(entry(second, from), 0, value);
  set(entry(second, from), 1, slope);
  for (let anchor = from; anchor !== to; anchor += step) {
    set(entry(second, anchor + step), 0, taylor(second, false, anchor, SPACING * step));
    set(entry(second, anchor + step), 1, taylor(second, true, anchor, SPACING * step));
  }
}

/** Each function is followed in a direction in which it does not decay. */
function buildTable(): void {
  const end = SPACING * ANCHORS;
  const logSlope = asymptotic(false, true, end) / asymptotic(false, false, end);
  march(false, ANCHORS, 0, 1, logSlope);
  const scale = AI_AT_ZERO / get(entry(false, 0), 0);
  march(false, ANCHORS, 0, scale, scale * logSlope);
  march(false, 0, -ANCHORS, AI_AT_ZERO, AI_SLOPE_AT_ZERO);
  march(true, 0, ANCHORS, sqrt<f64>(3) * AI_AT_ZERO, -sqrt<f64>(3) * AI_SLOPE_AT_ZERO);
  march(true, 0, -ANCHORS, sqrt<f64>(3) * AI_AT_ZERO, -sqrt<f64>(3) * AI_SLOPE_AT_ZERO);
}

/** Ai, or Bi if `second`; its derivative if `slope`. */
export function airy(second: bool, slope: bool, x: f64): f64 {
  if (!(abs(x) <= SPACING * ANCHORS)) return asymptotic(second, slope, x);
  if (get(entry(false, 0), 0) === 0) buildTable();
  const anchor = <i32>nearest(x / SPACING);
  return taylor(second, slope, anchor, x - SPACING * anchor);
}
