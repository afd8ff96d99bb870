// The core's outward-rounded arithmetic, on pairs of numbers. It keeps no state, so the shared core serves.
import { sharedCore } from "./load";
import { Op } from "./opcodes";

/** The exact value lies between the two ends. Both are NaN where no finite enclosure is known. */
export type Interval = readonly [low: number, high: number];

/** A number stands for exactly itself. */
type Operand = Interval | number;

export function enclose(op: Op, x: Operand, y: Operand = 0): Interval {
  const { kernels } = sharedCore();
  const a = typeof x === "number" ? [x, x] : x;
  const b = typeof y === "number" ? [y, y] : y;
  return [kernels.intervalLow(op, a[0], a[1], b[0], b[1]), kernels.intervalHigh()];
}

export function sum(first: Operand, ...rest: Operand[]): Interval {
  return rest.reduce<Interval>((total, term) => enclose(Op.add, total, term), asInterval(first));
}

export function product(first: Operand, ...rest: Operand[]): Interval {
  return rest.reduce<Interval>((total, factor) => enclose(Op.mul, total, factor), asInterval(first));
}

export function difference(x: Operand, y: Operand): Interval {
  return enclose(Op.sub, x, y);
}

export function quotient(x: Operand, y: Operand): Interval {
  return enclose(Op.div, x, y);
}

export function square(x: Operand): Interval {
  return enclose(Op.pow, x, 2);
}

export function root(x: Operand): Interval {
  return enclose(Op.sqrt, x);
}

export function asInterval(x: Operand): Interval {
  return typeof x === "number" ? [x, x] : x;
}

/** Holds every number that rounds to x. */
export function around(x: number): Interval {
  return enclose(Op.mul, x === 0 ? [-Number.MIN_VALUE, Number.MIN_VALUE] : x, 1);
}

export function hull(x: Interval, y: Interval): Interval {
  return [Math.min(x[0], y[0]), Math.max(x[1], y[1])];
}

export function midpoint([low, high]: Interval): number {
  return low === high ? low : 0.5 * low + 0.5 * high;
}

export function magnitude([low, high]: Interval): number {
  return Math.max(-low, high);
}

/** An upper bound on the distance from `midpoint`. */
export function radius(x: Interval): number {
  return magnitude(difference(x, midpoint(x)));
}

/** An upper bound on the Euclidean norm of a vector, or the Frobenius norm of a matrix. */
export function norm(entries: Iterable<Operand>): number {
  let total: Interval = [0, 0];
  for (const entry of entries) total = sum(total, square(entry));
  return root(total[1])[1];
}
