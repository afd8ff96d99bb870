// Exact Riemann-Liouville integrals of piecewise constant functions, of any order alpha >= 0.
// Order 0 is the function itself, continuous from the right, and from the left at the end of the last cell.
import { at, get, set } from "../memory";
import { gamma } from "../special/gamma";
import { toeplitzApply, toeplitzPlan, toeplitzPlanSize } from "../structured/toeplitz";
import { haarSynthesise } from "../wavelets/haar";

/** Gamma(alpha + 1) times the integral, at x, of the function that is 1 from `left` to `right`. */
function pulseIntegral(alpha: f64, left: f64, right: f64, x: f64, isLast: bool): f64 {
  if (x < left) return 0;
  if (alpha === 0) return x < right || (isLast && x === right) ? 1 : 0;
  const power = Math.pow(x - left, alpha);
  if (x <= right) return power;
  const width = right - left;
  if (x - right < width) return power - Math.pow(x - right, alpha);
  // Far from the cell the two powers nearly cancel.
  return -power * Math.expm1(alpha * Math.log1p(-width / (x - left)));
}

/** Entry (l, i) is the integral of Haar function l of n on [0, 1], at points[i]. */
export function haarIntegralMatrix(n: i32, alpha: f64, count: i32, points: usize, matrix: usize, stride: i32): void {
  const scale = alpha === 0 ? 1 : 1 / gamma(alpha + 1);
  for (let i = 0; i < count; i++) set(matrix, i, scale * pulseIntegral(alpha, 0, 1, get(points, i), true));
  for (let l = 1; l < n; l++) {
    const intervals = 1 << (31 - clz(l));
    const left = <f64>(l - intervals) / intervals;
    const middle = left + 0.5 / intervals;
    const right = left + 1.0 / intervals;
    for (let i = 0; i < count; i++) {
      const x = get(points, i);
      const difference =
        pulseIntegral(alpha, left, middle, x, false) - pulseIntegral(alpha, middle, right, x, right === 1);
      set(matrix, l * stride + i, scale * difference);
    }
  }
}

/** The integral of a Haar series on [0, 1] at any points, in O(n) each. `work` holds n doubles. */
export function haarIntegralAt(
  n: i32,
  coefficients: usize,
  alpha: f64,
  count: i32,
  points: usize,
  results: usize,
  work: usize,
): void {
  const scale = alpha === 0 ? 1 : 1 / gamma(alpha + 1);
  const width = 1.0 / n;
  haarSynthesise(n, coefficients, work);
  for (let i = 0; i < count; i++) {
    const x = get(points, i);
    let sum: f64 = 0;
    for (let k = 0; k < n && !(x < k * width); k++) {
      sum += get(work, k) * pulseIntegral(alpha, k * width, (k + 1) * width, x, k === n - 1);
    }
    set(results, i, scale * sum);
  }
}

/** Doubles in the plan for n cells. */
export function haarIntegralPlanSize(n: i32): i32 {
  return toeplitzPlanSize(n, n) + n;
}

/**
 * On n equal cells of [0, 1], the map from cell values to the integral at the midpoints is lower triangular Toeplitz.
 * This plans it, for any n; toeplitzApply(n, n, plan, ...) takes the plan too.
 */
export function haarIntegralPlan(n: i32, alpha: f64, plan: usize): void {
  const scale = alpha === 0 ? 1 : 1 / gamma(alpha + 1);
  const column = at(plan, toeplitzPlanSize(n, n));
  for (let i = 0; i < n; i++) set(column, i, scale * pulseIntegral(alpha, 0, 1.0 / n, (i + 0.5) / n, false));
  toeplitzPlan(n, n, column, 0, plan);
}

/** The planned integral of a Haar series at the midpoints, in O(n log n). The two arrays must not overlap. */
export function haarIntegral(n: i32, plan: usize, coefficients: usize, results: usize): void {
  haarSynthesise(n, coefficients, results);
  toeplitzApply(n, n, plan, results, results);
}
