// Spectra in closed form or as roots found by bisection, and how a computed one is judged against them.
import type { Solution, SolveOptions } from "../../../src/index";
import type { Manufactured, Units } from "./problem";
import type { Random } from "./random";
import { literal } from "./shapes";

export type Complex = readonly [real: number, imag: number];
/** The weights of the value and of the outward slope (or flux) in a condition. */
export type End = readonly [value: number, slope: number];

export const first = <Item>(count: number, item: (i: number) => Item): Item[] =>
  Array.from({ length: count }, (_, i) => item(i));
export const real = (values: number[]): Complex[] => values.map((value) => [value, 0]);

/** Where a test that is false at `low` and true at `high` turns. */
function bisect(isPast: (x: number) => boolean, low: number, high: number): number {
  for (let [a, b] = [low, high]; ; ) {
    const middle = (a + b) / 2;
    if (middle === a || middle === b || b - a < 1e-18) return middle;
    [a, b] = isPast(middle) ? [a, middle] : [middle, b];
  }
}

/** The first sign changes of f, which must lie more than a step apart. */
export function roots(f: (x: number) => number, from: number, step: number, count: number): number[] {
  const found: number[] = [];
  for (let x = from; found.length < count; x += step) {
    const sign = f(x) > 0;
    if (f(x + step) > 0 !== sign) found.push(bisect((y) => f(y) > 0 !== sign, x, x + step));
  }
  return found;
}

export interface Layer {
  readonly width: number;
  readonly stiffness: number;
  readonly potential: number;
  readonly mass: number;
}

/** Of -(stiffness u')' + potential u = lambda mass u, by Pruefer's angle, which counts zeros and so misses none. */
export function layeredSpectrum(layers: Layer[], left: End, right: End, count: number): number[] {
  const { PI, atan2, floor, sin, cos } = Math;
  const angle = (lambda: number): number => {
    let [turns, u, flux] = [0, left[1], left[0]];
    for (const { width, stiffness, potential, mass } of layers) {
      const square = (lambda * mass - potential) / stiffness;
      const k = Math.sqrt(Math.abs(square)) || 1e-150;
      if (square > 0) {
        const phase = atan2(u, flux / (stiffness * k)) + k * width;
        const [whole, rest] = [floor(phase / PI), phase % PI];
        [turns, u, flux] = [turns + whole, sin(rest), stiffness * k * cos(rest)];
        continue;
      }
      const ratio = Math.tanh(k * width);
      [u, flux] = [u + (flux * ratio) / (stiffness * k), flux + u * ratio * stiffness * k];
      if (u < 0) [turns, u, flux] = [turns + 1, -u, -flux];
    }
    return turns * PI + atan2(u, flux);
  };
  return first(count, (n) => {
    const value = bisect((lambda) => angle(lambda) > n * PI + atan2(right[1], -right[0]), -1e12, 1e12);
    return Math.abs(value) < 1e-12 ? 0 : value;
  });
}

/** Of -u'' = lambda u on the unit interval. */
export function stringSpectrum(left: End, right: End, count: number): number[] {
  return layeredSpectrum([{ width: 1, stiffness: 1, potential: 0, mass: 1 }], left, right, count);
}

export function ringSpectrum(count: number): number[] {
  return first(count, (i) => (2 * Math.PI * Math.ceil(i / 2)) ** 2);
}

/** Fixed, free, elastic, or of the sign that holds a mode in a layer at the end. */
export function drawEnd(random: Random, deepest = 300): End {
  return random.pick<End>(
    [1, 0],
    [1, 0],
    [0, 1],
    [random.magnitude(0.1, 1e3), 1],
    [-random.magnitude(0.3, deepest), 1],
  );
}

/** The positive zeros of a Bessel function, from the sign of Miller's backward recurrence. */
export function besselZeros(order: number, count: number): number[] {
  const multiple = (x: number): number => {
    let [above, here] = [0, 1e-200];
    for (let n = Math.ceil(1.5 * x) + 40; n > 0; n--) [above, here] = [here, ((2 * (order + n)) / x) * here - above];
    return here;
  };
  return roots(multiple, 0.5, 1, count);
}

/** One variable in the units drawn for it, for operators that are written on the unit interval. */
export class Side {
  readonly interval: [number, number];
  readonly length: number;
  /** The coordinate that runs from 0 to 1. */
  readonly z: string;

  constructor(
    readonly name: string,
    { length, shift }: Pick<Units, "length" | "shift">,
  ) {
    const start = Number((shift * length).toPrecision(6));
    this.interval = [start, Number((start + length).toPrecision(12))];
    this.length = this.interval[1] - start;
    const shifted = start === 0 ? name : `(${name} - ${literal(start)})`;
    this.z = this.length === 1 ? shifted : `(${shifted}/${this.length})`;
  }

  at(z: number): string {
    return literal(z === 1 ? this.interval[1] : this.interval[0] + z * this.length);
  }

  /** A derivative of order k in this variable, as one in z. */
  scaled(text: string, k: number): string {
    return k === 0 || this.length === 1 ? text : `(${this.length ** k}*${text})`;
  }
}

/** Asks for the lowest, or for those near a number within the first third of the known spectrum. */
export function drawRequest(random: Random, spectrum: Complex[], most: number, near: boolean): SolveOptions {
  const modes = Math.min(most, random.pick(1, 2, 3, 4, 6, 6, 6, 9, 14, 20));
  if (!near) return { modes };
  const sorted = spectrum.toSorted((a, b) => a[0] - b[0]);
  const index = Math.floor(random.between(0, 0.3) * sorted.length);
  const [here, next] = [sorted[index][0], sorted[index + 1][0]];
  return {
    modes,
    near: random.pick(
      here,
      Number(here.toPrecision(3)),
      here + random.between(0, 1) * (next - here),
      Math.min(0, here),
    ),
  };
}

/**
 * The largest relative error of an eigenvalue. Each must match a true one of its own, and their real parts, or their
 * distances from `near`, must be the least: so one that is missed, repeated or spurious counts, and a tie does not.
 */
export function spectrumError(spectrum: Complex[], { modes = 6, near }: SolveOptions): Manufactured["error"] {
  const gap = (a: Complex, b: Complex): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
  const key = (value: Complex): number => (near === undefined ? value[0] : gap(value, [near, 0]));
  const neighbour = Math.min(...spectrum.map((value) => Math.hypot(...value) || Number.POSITIVE_INFINITY));
  const keys = spectrum.map(key).sort((a, b) => a - b);
  return ({ eigenvalues, eigenvaluesImag }: Solution) => {
    if (eigenvalues.length !== modes) return 1;
    const found = first(modes, (i): Complex => [eigenvalues[i], eigenvaluesImag[i]]);
    const left = [...spectrum];
    const errors = found
      .toSorted((a, b) => key(a) - key(b))
      .map((value, i) => {
        const [match] = left.sort((a, b) => gap(a, value) - gap(b, value)).splice(0, 1);
        return Math.max(gap(match, value), Math.abs(key(value) - keys[i])) / (Math.hypot(...match) || neighbour);
      });
    const rising = found.every((value, i) => i === 0 || value[0] >= found[i - 1][0] - 1e-6 * Math.hypot(...value));
    return rising ? Math.max(...errors) : 1;
  };
}
