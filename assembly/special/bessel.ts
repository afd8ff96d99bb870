// The Bessel function of the first kind. Formulas: Abramowitz and Stegun 1964, 9.1.10, 9.1.27, 9.1.87 and 9.2.5.
import { cosPi, isOdd, sinPi } from "./circular";
import { GAMMA_LIMIT, gamma, logGamma } from "./gamma";

/** Hankel's expansion reaches rounding level from here on, for orders up to the square root of the argument. */
const HANKEL_FROM: f64 = 22;
/** The recurrences take one step for each unit of the order. */
const LARGEST_ORDER: f64 = 1e6;
const NEGLIGIBLE: f64 = 1e-17;
const RESCALE: f64 = 1e-150;

function leadingTerm(order: f64, x: f64): f64 {
  if (order > GAMMA_LIMIT - 1) return Math.exp(order * Math.log(0.5 * x) - logGamma(order + 1));
  if (order < 1 - GAMMA_LIMIT)
    return (Math.exp(order * Math.log(0.5 * x) + logGamma(-order)) * sinPi(-order)) / Math.PI;
  // order + 1 would be rounded, which Gamma magnifies.
  return order === 0 ? 1 : Math.pow(0.5 * x, order) / (abs(order) < 0.5 ? gamma(order + 1) : order * gamma(order));
}

function series(order: f64, x: f64): f64 {
  let term: f64 = 1;
  let sum: f64 = 1;
  // Near a negative integer order, the terms rise again at k = -order.
  for (let k: f64 = 1; k < 1 - order || abs(term) > NEGLIGIBLE * abs(sum); k++) {
    term *= (-0.25 * x * x) / (k * (order + k));
    sum += term;
  }
  return sum * leadingTerm(order, x);
}

function hankel(order: f64, x: f64): f64 {
  let even: f64 = 1;
  let odd: f64 = 0;
  let term: f64 = 1;
  for (let k: f64 = 1; abs(term) > NEGLIGIBLE && k < 2 * x; k += 2) {
    term *= ((order - k + 0.5) * (order + k - 0.5)) / (2 * k * x);
    odd += term;
    term *= -((order - k - 0.5) * (order + k + 0.5)) / (2 * (k + 1) * x);
    even += term;
  }
  // The phase is added by the angle formulas, since subtracting it from a large x would round.
  const c = cosPi(0.5 * order) - sinPi(0.5 * order);
  const s = cosPi(0.5 * order) + sinPi(0.5 * order);
  return (Math.cos(x) * (even * c + odd * s) + Math.sin(x) * (even * s - odd * c)) / sqrt(Math.PI * x);
}

/** From the values at `from` and one step before it, to the value at `order`; `step` is 1 or -1. */
function recur(order: f64, x: f64, from: f64, step: f64, value: f64, before: f64): f64 {
  let current = value;
  let previous = before;
  for (let n = nearest((order - from) * step); n > 0 && isFinite(current); n--) {
    const next = ((2 * (order - n * step)) / x) * current - previous;
    previous = current;
    current = next;
  }
  return current;
}

/** Miller's backward recurrence, normalised by Neumann's series for (x/2)^fraction. */
function miller(order: f64, x: f64): f64 {
  const whole = floor(order);
  const fraction = order - whole;
  const turning = max(x, order);
  let current: f64 = 1;
  let above: f64 = 0;
  let wanted: f64 = 0;
  let sum: f64 = 0;
  for (let n = ceil(turning + 12 * Math.cbrt(turning) + 8); n > 0; n--) {
    if (n === whole) wanted = current;
    if (!isOdd(n)) sum = (fraction + n) * current + (sum * (fraction + 0.5 * n)) / (0.5 * n + 1);
    const below = ((2 * (fraction + n)) / x) * current - above;
    above = current;
    current = below;
    if (abs(current) * RESCALE > 1) {
      current *= RESCALE;
      above *= RESCALE;
      wanted *= RESCALE;
      sum *= RESCALE;
    }
  }
  const scale = leadingTerm(fraction, x) / (current + sum);
  return whole > 0 ? wanted * scale : recur(order, x, fraction, -1, current * scale, above * scale);
}

export function besselJ(order: f64, x: f64): f64 {
  if (!(abs(order) <= LARGEST_ORDER) || isNaN(x)) return NaN;
  const whole = floor(order);
  if (order === whole && (order < 0 || x < 0)) {
    const value = besselJ(abs(order), abs(x));
    return isOdd(order) && order * x < 0 ? -value : value;
  }
  if (x < 0) return NaN;
  if (x === Infinity) return 0;
  if (0.25 * x * x <= abs(order) + 1) return series(order, x);
  if (x < HANKEL_FROM || order > x) return miller(order, x);
  if (order * order <= x) return hankel(order, x);
  const fraction = order - whole;
  const step = Math.sign(order);
  return recur(order, x, fraction, step, hankel(fraction, x), hankel(fraction - step, x));
}
