// Derivative k of E(a, b; z), which is k! / (2 pi i) times the integral of e^s s^(a - b) / (s^a - z)^(k + 1) around
// the negative axis. Three methods: the Taylor series; the residues plus the algebraic asymptotic series; the residues
// plus the trapezoidal rule on a parabola (Weideman and Trefethen 2007; Garrappa 2015), here one of two fixed
// parabolas so that the nodes can be kept. Each method also sums the sizes of its terms, and the one that cancels
// least is believed.
import { get, set } from "../memory";
import { cosPi, sinPi } from "./circular";
import { GAMMA_LIMIT, gamma, logGamma } from "./gamma";
import {
  algebraicCoefficient,
  LINE_GAP,
  lineNodes,
  linePosition,
  nodeCount,
  STEP,
  slotFor,
  TERMS,
  taylorCoefficient,
} from "./mittag-leffler-tables";

const HIGHEST_DERIVATIVE = 8;
const NEGLIGIBLE: f64 = 2e-17;
/** A sum whose terms are within this factor of it is accepted without trying another method. */
const MILD_CANCELLATION: f64 = 4;
/** Poles are counted one by one, and there are about a of them. */
const LARGEST_A: f64 = 1e4;
const POLYNOMIAL = memory.data(8 * (HIGHEST_DERIVATIVE + 1), 8);

/** The sum of the sizes of the terms behind the last result; infinite if the method did not apply. */
let size: f64 = 0;

function failed(): f64 {
  size = Infinity;
  return NaN;
}

function factorial(k: i32): f64 {
  let product: f64 = 1;
  for (let i = 2; i <= k; i++) product *= i;
  return product;
}

function taylor(slot: usize, a: f64, b: f64, z: f64, k: i32): f64 {
  let falling = factorial(k);
  let power: f64 = 1;
  let sum: f64 = 0;
  let total: f64 = 0;
  for (let j = k; j < TERMS; j++) {
    const x = a * j + b;
    const term =
      x < GAMMA_LIMIT || j === k
        ? falling * (power * taylorCoefficient(slot, j))
        : falling * copysign(Math.exp(Math.log(abs(z)) * (j - k) - logGamma(x)), power);
    sum += term;
    total += abs(term);
    if (!isFinite(total)) break;
    if (x > 1 && j > k && abs(term) <= NEGLIGIBLE * total) {
      size = total;
      return sum;
    }
    power *= z;
    if (k > 0) falling = (falling * (j + 1)) / (j + 1 - k);
  }
  return failed();
}

/** The coefficients of P, where z^k times derivative k of e^s s^(1 - b) / a, with s^a = z, is e^s s^(1 - b) P(s). */
function residuePolynomial(a: f64, b: f64, k: i32): void {
  set(POLYNOMIAL, 0, 1 / a);
  for (let n = 0; n < k; n++) {
    set(POLYNOMIAL, n + 1, 0);
    for (let i = n + 1; i >= 0; i--) {
      set(POLYNOMIAL, i, ((1 - b + i) / a - n) * get(POLYNOMIAL, i) + (i > 0 ? get(POLYNOMIAL, i - 1) / a : 0));
    }
  }
}

/** The residues at the poles s = radius e^(i pi m / a) that have Re sqrt(s) >= beyond. */
function residues(a: f64, b: f64, z: f64, k: i32, radius: f64, beyond: f64): f64 {
  residuePolynomial(a, b, k);
  let sum: f64 = 0;
  size = 0;
  for (let m: f64 = z < 0 ? 1 : 0; m <= a; m += 2) {
    const turn = m / a;
    if (beyond > 0 && sqrt(radius) * cosPi(0.5 * turn) < beyond) break;
    const half = Math.exp(0.5 * radius * cosPi(turn));
    if (half === 0) break;
    if (half === Infinity && m === 0) return Infinity;
    const phase = radius * sinPi(turn);
    const cos = Math.cos(phase);
    const sin = Math.sin(phase);
    // A pole on either half of the real axis has no conjugate.
    let amplitude = (m === 0 || m === a ? half : 2 * half) * Math.pow(radius, 1 - b) * Math.pow(z, -k);
    let part: f64 = 0;
    for (let i = 0; i <= k; i++) {
      const term = amplitude * get(POLYNOMIAL, i);
      part += term * (cos * cosPi((1 - b + i) * turn) - sin * sinPi((1 - b + i) * turn));
      size += abs(term) * half;
      amplitude *= radius;
    }
    sum += part * half;
  }
  return sum;
}

function asymptotic(slot: usize, a: f64, b: f64, z: f64, k: i32, radius: f64): f64 {
  // Otherwise the terms grow at first, and a small one proves nothing.
  if (radius < b - a) return failed();
  let sum = residues(a, b, z, k, radius, 0);
  if (!isFinite(sum)) return sum;
  let factor = (-factorial(k) * Math.pow(-z, -k)) / z;
  for (let j = 1; j < TERMS; j++) {
    const coefficient = algebraicCoefficient(slot, j);
    const bound = abs(factor) * get(coefficient, 1);
    if (bound <= NEGLIGIBLE * size) return sum;
    if (a * j - b > radius) break;
    // The coefficient overflows, but this far down the slope the term is below exp(-GAMMA_LIMIT).
    if (a * j - b > GAMMA_LIMIT - 1) return sum;
    sum += factor * get(coefficient, 0);
    size += abs(factor * get(coefficient, 0));
    factor *= <f64>(j + k) / (z * j);
  }
  return failed();
}

/** The distance from the line Re sqrt(s) = c to the nearest pole. */
function clearance(a: f64, z: f64, radius: f64, c: f64): f64 {
  let least = LINE_GAP;
  for (let m: f64 = z < 0 ? 1 : 0; m < a; m += 2) least = min(least, abs(sqrt(radius) * cosPi((0.5 * m) / a) - c));
  return least;
}

/** Adds the sizes of its terms to `size`. */
function trapezoid(nodes: usize, count: i32, z: f64, k: i32): f64 {
  const inverse = 1 / max(1, abs(z));
  let sum: f64 = 0;
  let total: f64 = 0;
  for (let i = count - 1; i >= 0; i--) {
    const dx = (get(nodes, 4 * i) - z) * inverse;
    const dy = get(nodes, 4 * i + 1) * inverse;
    const scale = inverse / (dx * dx + dy * dy);
    let re = get(nodes, 4 * i + 2);
    let im = get(nodes, 4 * i + 3);
    for (let n = 0; n <= k; n++) {
      const next = (re * dx + im * dy) * scale;
      im = (im * dx - re * dy) * scale;
      re = next;
    }
    sum += re;
    total += abs(re);
  }
  const weight = (2 * STEP * factorial(k)) / Math.PI;
  size += weight * total;
  return weight * sum;
}

function contour(slot: usize, a: f64, b: f64, z: f64, k: i32, radius: f64): f64 {
  const near = clearance(a, z, radius, linePosition(a, b, 0));
  const far = clearance(a, z, radius, linePosition(a, b, 1));
  const count = nodeCount(a, b);
  if (count === 0 || max(near, far) < 0.45 * LINE_GAP) return failed();
  const line = far > near ? 1 : 0;
  const poles = residues(a, b, z, k, radius, linePosition(a, b, line));
  return poles + trapezoid(lineNodes(slot, line), count, z, k);
}

export function mittagLeffler(a: f64, b: f64, z: f64, derivative: f64): f64 {
  const k = <i32>derivative;
  if (!(a > 0 && a <= LARGEST_A && abs(b) < GAMMA_LIMIT) || isNaN(z)) return NaN;
  if (k !== derivative || k < 0 || k > HIGHEST_DERIVATIVE) return NaN;
  if (z === 0) return factorial(k) / gamma(a * k + b);
  const radius = Math.pow(abs(z), 1 / a);
  if (z > 0 && radius === Infinity) return Infinity;
  const slot = slotFor(a, b);
  // The terms of the series peak where a j + b reaches the radius.
  const series = radius < a * TERMS + max(0, b) ? taylor(slot, a, b, z, k) : failed();
  const seriesSize = size;
  if (seriesSize <= MILD_CANCELLATION * abs(series)) return series;
  let value = asymptotic(slot, a, b, z, k, radius);
  if (abs(value) === Infinity) return value;
  if (size === Infinity) value = contour(slot, a, b, z, k, radius);
  if (!(seriesSize < size)) return value;
  // With nothing to compare it with, the series is believed only if it kept most of its digits.
  return size < Infinity || seriesSize < 1e3 * abs(series) ? series : NaN;
}
