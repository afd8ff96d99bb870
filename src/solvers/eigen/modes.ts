// The order of modes, their scale, and the error of their eigenvalues.
import { legendreSum } from "../../bases/legendre";
import type { Chain } from "../../model/chain/chain";
import type { Iterate } from "../line/iterate";

export interface Value {
  readonly real: number;
  readonly imag: number;
}

export interface Mode extends Value {
  readonly iterate: Iterate;
}

/** Real parts this close, against the imaginary ones, are equal. */
const TIE = 1e-7;
/** An eigenvalue this small next to the others is a zero. */
const ZERO = 1e-10;

export function gapBetween(a: Value, b: Value): number {
  return Math.hypot(a.real - b.real, a.imag - b.imag);
}

/** By real part, and then away from the real axis. The sort must be stable, to keep pairs together. */
export function byRealPart(a: Value, b: Value): number {
  const tied = Math.abs(a.real - b.real) <= TIE * Math.max(Math.abs(a.imag), Math.abs(b.imag));
  return tied ? Math.abs(a.imag) - Math.abs(b.imag) : a.real - b.real;
}

/** The first `count`, and one more if that completes a pair. */
export function firstWhole<T extends Value>(values: readonly T[], count: number): T[] {
  return values.slice(0, values[count - 1]?.imag > 0 ? count + 1 : count);
}

/** The largest relative difference between two lists of eigenvalues. A zero is measured against one of `others`. */
export function eigenvalueGap(coarse: readonly Value[], fine: readonly Value[], others: readonly number[]): number {
  if (coarse.length !== fine.length) return 1;
  const sizes = others.toSorted((a, b) => a - b);
  const zero = ZERO * sizes[Math.min(4, sizes.length - 1)];
  const neighbour = sizes.find((size) => size > zero) ?? 1;
  return Math.max(
    ...fine.map((value, i) => {
      const size = Math.hypot(value.real, value.imag);
      return gapBetween(value, coarse[i]) / (size > zero ? size : neighbour);
    }),
  );
}

/** The stages that are the model's unknowns. */
function valueStages({ derivatives }: Chain): number[] {
  return derivatives.map(([{ which }]) => which);
}

/** The greatest magnitude near z, by parabolas through ever closer points. */
function climbed(valueAt: (z: number) => number, start: number, step: number): number {
  let [z, best] = [start, valueAt(start)];
  for (let h = step; h > 1e-5 * step; h /= 12) {
    const middle = Math.max(-1 + h, Math.min(1 - h, z));
    const [left, centre, right] = [valueAt(middle - h), valueAt(middle), valueAt(middle + h)];
    const next = Math.max(-1, Math.min(1, middle + (h * (left - right)) / (2 * (left - 2 * centre + right))));
    const value = valueAt(next);
    if (Math.abs(value) > Math.abs(best)) [z, best] = [next, value];
  }
  return best;
}

/** The value of largest magnitude. Of peaks that are equal to rounding it takes the first, so that signs are repeatable. */
function peakOf(series: readonly Float64Array[], terms: number): number {
  let peak = 0;
  const samples = new Float64Array(terms + 1);
  const nodes = samples.map((_, i) => -Math.cos((Math.PI * i) / terms));
  for (const coefficients of series) {
    for (let first = 0; first < coefficients.length; first += terms) {
      let bound = 0;
      for (let n = 0; n < terms; n++) bound += Math.abs(coefficients[first + n]);
      if (bound <= Math.abs(peak)) continue;
      const valueAt = (z: number): number => legendreSum(coefficients, first, terms, z);
      for (let i = 0; i <= terms; i++) samples[i] = Math.abs(valueAt(nodes[i]));
      for (let i = 0; i <= terms; i++) {
        if (samples[i] < 0.7 * Math.abs(peak) || samples[i] < samples[i - 1] || samples[i] < samples[i + 1]) continue;
        const value = climbed(valueAt, nodes[i], 0.5 / terms);
        if (Math.abs(value) > Math.abs(peak) * (1 + 1e-12)) peak = value;
      }
    }
  }
  return peak;
}

function mixed(a: number, first: Iterate, b = 0, second = first): Iterate {
  return {
    ...first,
    coefficients: first.coefficients.map((series, s) =>
      series.map((value, i) => a * value + b * second.coefficients[s][i]),
    ),
    scalars: first.scalars.map((value, i) => a * value + b * second.scalars[i]),
    magnitudes: first.magnitudes.map((value, s) => Math.abs(a) * value + Math.abs(b) * second.magnitudes[s]),
  };
}

/**
 * Scales each mode so that its value of largest magnitude is +1. A complex mode is first turned to the phase at which
 * its two parts have the same peak: they then both have that scale, and are still the parts of one eigenfunction.
 */
export function normalised(chain: Chain, modes: readonly Mode[]): Mode[] {
  const peak = ({ coefficients, terms }: Iterate): number =>
    peakOf(
      valueStages(chain).map((s) => coefficients[s]),
      terms,
    );
  const iterates = modes.map(({ iterate }) => iterate);
  modes.forEach(({ imag }, i) => {
    if (!(imag > 0) || i + 1 === modes.length) return;
    const [re, im] = [iterates[i], iterates[i + 1]];
    const turned = (phase: number): Iterate => mixed(Math.cos(phase), re, Math.sin(phase), im);
    const excess = (phase: number): number =>
      Math.log(Math.abs(peak(turned(phase)) / peak(turned(phase + Math.PI / 2))));
    // Regula falsi, in the Illinois form. A quarter turn exchanges the parts, so it brackets a root.
    let [old, phase, oldExcess] = [0, Math.PI / 2, excess(0)];
    for (let step = 0, now = -oldExcess; step < 40 && Math.abs(now) > 1e-12; step++) {
      const next = phase - (now * (phase - old)) / (now - oldExcess);
      const found = excess(next);
      [old, oldExcess] = found * now < 0 ? [phase, now] : [old, oldExcess / 2];
      [phase, now] = [next, found];
    }
    if (peak(turned(phase)) * peak(turned(phase + Math.PI / 2)) < 0) phase += Math.PI / 2;
    [iterates[i], iterates[i + 1]] = [turned(phase), turned(phase + Math.PI / 2)];
  });
  return modes.map((mode, i) => ({ ...mode, iterate: mixed(1 / peak(iterates[i]), iterates[i]) }));
}

/** How often the largest unknown of a mode changes sign, leaving out its negligible tails. */
export function signChanges(chain: Chain, { coefficients, magnitudes, terms }: Iterate): number {
  const stage = valueStages(chain).reduce((a, b) => (magnitudes[b] > magnitudes[a] ? b : a));
  let [changes, sign] = [0, 0];
  for (let first = 0; first < coefficients[stage].length; first += terms) {
    for (let i = 0.5; i < terms; i++) {
      const value = legendreSum(coefficients[stage], first, terms, (2 * i) / terms - 1);
      if (Math.abs(value) < 1e-3 * magnitudes[stage] || Math.sign(value) === sign) continue;
      if (sign !== 0) changes++;
      sign = Math.sign(value);
    }
  }
  return changes;
}
