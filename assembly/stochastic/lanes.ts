// Paths are solved side by side. An array of rows has one entry, its lane, for each path; rows are `lanes` long.
import { at, get, set } from "../memory";

/** Newton's method squares the error, so a correction this small is the last one needed. */
const SETTLED: f64 = 1e-7;
/** So is one after which, at the rate seen, the next would be this small. */
const NEGLIGIBLE: f64 = 1e-13;

/** Two lanes if `both`, and otherwise one, twice over. */
function loadLanes(address: usize, both: bool): v128 {
  return both ? v128.load(address) : v128.load64_splat(address);
}

function storeLanes(address: usize, both: bool, value: v128): void {
  if (both) v128.store(address, value);
  else v128.store64_lane(address, value, 0);
}

/** Fills each of `count` rows with one of the values. */
export function spreadOverLanes(count: i32, lanes: i32, values: usize, rows: usize): void {
  for (let row = 0; row < count; row++) {
    const value = f64x2.splat(get(values, row));
    for (let lane = 0; lane < lanes; lane += 2) storeLanes(at(rows, row * lanes + lane), lane + 1 < lanes, value);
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
  const zero = f64x2.splat(0);
  let unsettled = -1;
  for (let lane = (active - 1) & ~1; lane >= 0; lane -= 2) {
    const both = lane + 1 < active;
    // Zero times a correction is zero only if that is finite.
    let vanished = zero;
    for (let i = 0; i < n; i++)
      vanished = f64x2.add(vanished, f64x2.mul(zero, loadLanes(at(corrections, i * width + lane), both)));
    const usable = f64x2.eq(vanished, zero);
    let largest = zero;
    if (noise > 0)
      for (let i = 0; i < rows; i++)
        largest = f64x2.pmax(largest, f64x2.abs(loadLanes(at(values, i * lanes + lane), both)));
    const allowance = f64x2.mul(f64x2.splat(noise), largest);
    let settled = usable;
    for (let i = 0; i < n; i++) {
      const place = i * lanes + lane;
      const previous = loadLanes(at(steps, place), both);
      const correction = loadLanes(at(corrections, i * width + lane), both);
      const half = f64x2.mul(f64x2.splat(0.5), previous);
      const value = f64x2.sub(loadLanes(at(values, place), both), v128.bitselect(correction, f64x2.neg(half), usable));
      storeLanes(at(values, place), both, value);
      storeLanes(at(steps, place), both, v128.bitselect(correction, half, usable));
      const step = f64x2.abs(correction);
      const size = f64x2.abs(value);
      const small = f64x2.le(step, f64x2.add(f64x2.mul(f64x2.splat(SETTLED), size), allowance));
      const cube = f64x2.mul(f64x2.mul(step, step), step);
      const converging = f64x2.lt(
        cube,
        f64x2.mul(f64x2.mul(f64x2.splat(NEGLIGIBLE), size), f64x2.mul(previous, previous)),
      );
      settled = v128.and(settled, v128.or(small, converging));
    }
    const mask = i64x2.bitmask(settled);
    if (mask !== 3) unsettled = lane + (mask & 1);
  }
  return unsettled;
}
