// Paths are solved side by side. An array of rows has one entry, its lane, for each path; rows are `lanes` long.
import { at, get, set } from "../memory";

/** Newton's method squares the error, so a correction this small is the last one needed. */
const SETTLED: f64 = 1e-7;
/** So is one after which, at the rate seen, the next would be this small. */
const NEGLIGIBLE: f64 = 1e-13;

/** Fills each of `count` rows with one of the values. */
export function spreadOverLanes(count: i32, lanes: i32, values: usize, rows: usize): void {
  for (let row = 0; row < count; row++) {
    const value = get(values, row);
    for (let lane = 0; lane < lanes; lane++) set(rows, row * lanes + lane, value);
  }
}

/** Solves one lane's n by n + 1 system in place, into its last column. Says whether the determinant is positive. */
function eliminate(n: i32, lanes: i32, system: usize): bool {
  const width = (n + 1) * lanes;
  let positive = true;
  for (let k = 0; k < n; k++) {
    const row = at(system, k * width);
    let best = row;
    for (let i = k + 1; i < n; i++) {
      if (abs(get(system, i * width + k * lanes)) > abs(get(best, k * lanes))) best = at(system, i * width);
    }
    const pivot = get(best, k * lanes);
    if (pivot < 0 !== (best !== row)) positive = !positive;
    for (let j = k * lanes; j < width; j += lanes) {
      const value = get(best, j);
      set(best, j, get(row, j));
      set(row, j, value / pivot);
    }
    for (let i = 0; i < n; i++) {
      if (i === k) continue;
      const other = at(system, i * width);
      const factor = get(other, k * lanes);
      for (let j = (k + 1) * lanes; j < width; j += lanes) set(other, j, get(other, j) - factor * get(row, j));
    }
  }
  return positive;
}

function pair(array: usize, index: i32): v128 {
  return v128.load(at(array, index));
}

function cross(a: v128, b: v128, c: v128, d: v128): v128 {
  return f64x2.sub(f64x2.mul(a, d), f64x2.mul(b, c));
}

function reciprocalIfPositive(x: v128): v128 {
  return v128.bitselect(f64x2.div(f64x2.splat(1), x), f64x2.splat(NaN), f64x2.gt(x, f64x2.splat(0)));
}

/** One or two equations in two lanes at once, by Cramer's rule. */
function solveSmall(n: i32, lanes: i32, system: usize): void {
  const a = pair(system, 0);
  const b = pair(system, lanes);
  if (n === 1) {
    v128.store(at(system, lanes), f64x2.mul(b, reciprocalIfPositive(a)));
    return;
  }
  const first = pair(system, 2 * lanes);
  const c = pair(system, 3 * lanes);
  const d = pair(system, 4 * lanes);
  const second = pair(system, 5 * lanes);
  const scale = reciprocalIfPositive(cross(a, b, c, d));
  v128.store(at(system, 2 * lanes), f64x2.mul(scale, cross(first, b, second, d)));
  v128.store(at(system, 5 * lanes), f64x2.mul(scale, cross(a, first, c, second)));
}

/** Leaves each lane's correction in the last column, and NaN where the determinant is not positive. */
function solveLanes(n: i32, lanes: i32, active: i32, system: usize): void {
  let lane = 0;
  if (n <= 2) for (; lane + 1 < active; lane += 2) solveSmall(n, lanes, at(system, lane));
  for (; lane < active; lane++) if (!eliminate(n, lanes, at(system, lane))) set(system, n * lanes + lane, NaN);
}

/**
 * One Newton step in each active lane. `system` holds each equation's n partial derivatives and then its residual, and
 * `steps` the previous corrections. The Jacobian of a short step is near the identity; where its determinant has changed
 * sign, or a value is NaN, the lane takes back half of its previous correction.
 * Returns the first lane that has not settled to within `noise` times the largest of its first `rows` values, or -1.
 */
export function newtonInLanes(
  n: i32,
  lanes: i32,
  active: i32,
  system: usize,
  values: usize,
  steps: usize,
  rows: i32,
  noise: f64,
): i32 {
  solveLanes(n, lanes, active, system);
  const corrections = at(system, n * lanes);
  const width = (n + 1) * lanes;
  let unsettled = -1;
  for (let lane = active - 1; lane >= 0; lane--) {
    let usable = true;
    for (let i = 0; i < n; i++) if (!isFinite(get(corrections, i * width + lane))) usable = false;
    let allowance: f64 = 0;
    if (noise > 0)
      for (let i = 0; i < rows; i++) allowance = max(allowance, noise * abs(get(values, i * lanes + lane)));
    for (let i = 0; i < n; i++) {
      const place = i * lanes + lane;
      const previous = get(steps, place);
      const step = usable ? get(corrections, i * width + lane) : 0.5 * previous;
      const value = get(values, place) - (usable ? step : -step);
      set(values, place, value);
      set(steps, place, step);
      const small = abs(step) <= SETTLED * abs(value) + allowance;
      const converging = abs(step * step * step) < NEGLIGIBLE * abs(value) * previous * previous;
      if (!usable || !(small || converging)) unsettled = lane;
    }
  }
  return unsettled;
}
