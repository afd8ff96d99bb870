import { get } from "../memory";
import { isOdd, sinPi } from "./circular";

/** Stirling's series is at rounding level from here on, and the factorials below it are exact. */
const STIRLING_FROM: f64 = 24;
/** Gamma overflows a little beyond this. */
export const GAMMA_LIMIT: f64 = 171;

/** The Chebyshev interpolant of (1 / Gamma(1 + t) - 1) / t on |t| <= 1/2, highest power first. */
const RECIPROCAL = memory.data<f64>([
  5.1041498417163275e-9, 4.939580133523849e-9, -2.056750434568255e-7, 1.1335045480626792e-6, -1.250484796492716e-6,
  -2.01349556850396e-5, 0.0001280502813722699, -0.00021524166229467653, -0.0011651675917944975, 0.007218943245911072,
  -0.00962197152787899, -0.04219773455552084, 0.1665386113822915, -0.042002635034095515, -0.6558780715202539,
  0.5772156649015329,
]);
const RECIPROCAL_TERMS = 16;

/** B(2j) / (2j)! for j from 1. */
const BERNOULLI = memory.data<f64>([
  1.0 / 12,
  -1.0 / 720,
  1.0 / 30240,
  -1.0 / 1209600,
  1.0 / 47900160,
  -691.0 / 1307674368000,
  1.0 / 74724249600,
  -3617.0 / 10670622842880000,
]);
const BERNOULLI_TERMS = 8;

function stirlingCorrection(x: f64): f64 {
  const r = 1 / (x * x);
  return (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r / 1188)))) / x;
}

function stirling(x: f64): f64 {
  if (x > GAMMA_LIMIT + 1) return Infinity;
  const half = Math.pow(x, 0.5 * (x - 0.5));
  return sqrt(2 * Math.PI) * Math.exp(stirlingCorrection(x)) * (half * Math.exp(-x)) * half;
}

/** Infinite at the poles, so that its reciprocal is zero there. */
export function gamma(x: f64): f64 {
  if (x >= STIRLING_FROM) return stirling(x);
  const whole = nearest(x);
  if (x <= 0 && x === whole) return Infinity;
  if (x < -STIRLING_FROM) return -Math.PI / (x * sinPi(x)) / stirling(-x);
  const t = x - whole;
  let fit: f64 = 0;
  for (let i = 0; i < RECIPROCAL_TERMS; i++) fit = fit * t + get(RECIPROCAL, i);
  let numerator: f64 = 1;
  let denominator = 1 + t * fit;
  for (let k: f64 = 1; k < whole; k++) numerator *= t + k;
  for (let k = whole; k < 1; k++) denominator *= t + k;
  return numerator / denominator;
}

/** For x > 0. */
export function logGamma(x: f64): f64 {
  if (x < STIRLING_FROM) return Math.log(gamma(x));
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + stirlingCorrection(x);
}

/** The sum of (x + j)^-(n + 1) over j >= 0 for x > 0, by Euler and Maclaurin; for n = 0, minus the digamma function. */
function hurwitz(n: f64, x: f64): f64 {
  const steps = max(0, ceil(12 + 2 * n - x));
  const far = x + steps;
  const power = Math.pow(far, -n);
  let factor = ((n + 1) * power) / (far * far);
  let sum: f64 = 0;
  for (let j = 0; j < BERNOULLI_TERMS; j++) {
    sum += get(BERNOULLI, j) * factor;
    factor *= ((n + 2 * j + 2) * (n + 2 * j + 3)) / (far * far);
  }
  sum += (0.5 * power) / far;
  for (let j = steps - 1; j >= 0; j--) sum += n === 0 ? 1 / (x + j) : Math.pow(x + j, -n - 1);
  return sum + (n === 0 ? -Math.log(far) : power / n);
}

/** Derivative n of the digamma function. */
export function polygamma(n: f64, x: f64): f64 {
  if (!(n >= 0 && n < GAMMA_LIMIT) || n !== floor(n) || (x <= 0 && x === floor(x))) return NaN;
  const sign: f64 = isOdd(n) ? 1 : -1;
  // Left of zero the sum splits into its positive terms and a difference of two sums for its negative ones.
  const sum = x > 0 ? hurwitz(n, x) : hurwitz(n, x - floor(x)) + sign * (hurwitz(n, ceil(x) - x) - hurwitz(n, 1 - x));
  return sign * gamma(n + 1) * sum;
}
