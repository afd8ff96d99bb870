// What the Mittag-Leffler function needs that depends on (a, b) alone. It is computed on demand and kept for the
// last few pairs; no value depends on what was kept.
import { at, get, getInt, set } from "../memory";
import { gamma } from "./gamma";

export const TERMS = 96;
const NODES = 320;
/** The trapezoidal rule's step along a line Re sqrt(s) = c. */
export const STEP: f64 = 1.0 / 24;
/** The distance between the two lines: a pole cannot be near both. */
export const LINE_GAP: f64 = 0.75;

// A slot, in doubles: a, b, four 32-bit counts of what is filled, then the tables.
const COUNTS = 2;
const TAYLOR = 4;
const ALGEBRAIC = TAYLOR + TERMS;
const LINES = ALGEBRAIC + 2 * TERMS;
const SLOT = LINES + 2 * 4 * NODES;
const SLOTS = 8;
const CACHE = memory.data(8 * SLOT * SLOTS, 16);
let oldest = 0;

export function slotFor(a: f64, b: f64): usize {
  for (let i = 0; i < SLOTS; i++) {
    const kept = at(CACHE, i * SLOT);
    if (get(kept, 0) === a && get(kept, 1) === b) return kept;
  }
  const slot = at(CACHE, oldest * SLOT);
  oldest = (oldest + 1) % SLOTS;
  set(slot, 0, a);
  set(slot, 1, b);
  memory.fill(at(slot, COUNTS), 0, 16);
  return slot;
}

function filled(slot: usize, table: i32): i32 {
  return getInt(at(slot, COUNTS), table);
}

function markFilled(slot: usize, table: i32, count: i32): void {
  store<i32>(at(slot, COUNTS) + 4 * table, count);
}

/** 1 / Gamma(a j + b). */
export function taylorCoefficient(slot: usize, j: i32): f64 {
  for (let i = filled(slot, 0); i <= j; i++) {
    set(slot, TAYLOR + i, 1 / gamma(get(slot, 0) * i + get(slot, 1)));
    markFilled(slot, 0, i + 1);
  }
  return get(slot, TAYLOR + j);
}

/** The address of 1 / Gamma(b - a j), followed by a bound on it that does not vanish by accident. */
export function algebraicCoefficient(slot: usize, j: i32): usize {
  const a = get(slot, 0);
  const b = get(slot, 1);
  for (let i = filled(slot, 1); i <= j; i++) {
    const x = b - a * i;
    const value = 1 / gamma(x);
    const terminates = a === floor(a) && b === floor(b);
    set(slot, ALGEBRAIC + 2 * i, value);
    set(slot, ALGEBRAIC + 2 * i + 1, x > 0.5 || terminates ? abs(value) : gamma(1 - x) / Math.PI);
    markFilled(slot, 1, i + 1);
  }
  return at(slot, ALGEBRAIC + 2 * j);
}

/** The two lines pass either side of the saddle of e^s s^(a - b), where the integrand cancels least. */
export function linePosition(a: f64, b: f64, line: i32): f64 {
  return max(0.5, sqrt(max(0, b - a)) - 0.5 * LINE_GAP) + LINE_GAP * line;
}

/** Enough nodes for the weight to fall below rounding, or 0 if there is no room for them. */
export function nodeCount(a: f64, b: f64): i32 {
  const count = sqrt(46 + 3 * max(0, min(a, 4) - b)) / STEP;
  return count < NODES ? <i32>count : 0;
}

/** For each node w = sqrt(s) of the upper half of a line: the complex numbers s^a and w e^s s^(a - b). */
export function lineNodes(slot: usize, line: i32): usize {
  const nodes = at(slot, LINES + 4 * NODES * line);
  if (filled(slot, 2 + line) > 0) return nodes;
  const a = get(slot, 0);
  const b = get(slot, 1);
  const c = linePosition(a, b, line);
  const count = nodeCount(a, b);
  for (let i = 0; i < count; i++) {
    const y = (0.5 + i) * STEP;
    const modulus = c * c + y * y;
    const angle = 2 * Math.atan2(y, c);
    const power = Math.pow(modulus, a);
    const half = Math.pow(modulus, 0.5 * (a - b + 0.5));
    const weight = half * Math.exp(c * c - y * y) * half;
    const phase = 2 * c * y + (a - b + 0.5) * angle;
    set(nodes, 4 * i, power * Math.cos(a * angle));
    set(nodes, 4 * i + 1, power * Math.sin(a * angle));
    set(nodes, 4 * i + 2, weight * Math.cos(phase));
    set(nodes, 4 * i + 3, weight * Math.sin(phase));
  }
  markFilled(slot, 2 + line, count);
  return nodes;
}
