// The wavelet families of the literature, each as its functions on the unit cell.

import { gamma } from "../core/functions";
import { fixed, stableSpan, times } from "./exact-span";
import { gaussRule, modalMatrix } from "./legendre";

export interface Family {
  /** The first `count` functions at s in [0, 1], normalised as their source has them. */
  values(s: number, count: number): number[];
  /** Legendre series that span those functions; absent if they span all polynomials of degree below `count`. */
  span?(count: number): Float64Array;
}

/** p_0 = 1, and each further polynomial from the two before it. */
function recurrence(count: number, next: (n: number, last: number, before: number) => number): number[] {
  const values = [1];
  for (let n = 0; n + 1 < count; n++) values.push(next(n, values[n], values[n - 1] ?? 0));
  return values;
}

/** The recurrence of the orthonormal Jacobi polynomials: the diagonal of their matrix, and the entry after it. */
export function jacobiRecurrence(n: number, a: number, b: number): [diagonal: number, beside: number] {
  const sum = 2 * n + a + b;
  const diagonal = n === 0 ? (b - a) / (sum + 2) : (b * b - a * a) / (sum * (sum + 2));
  const ratio = n === 0 ? 1 : (n + 1 + a + b) / (sum + 1);
  return [diagonal, (2 / (sum + 2)) * Math.sqrt(((n + 1) * (n + 1 + a) * (n + 1 + b) * ratio) / (sum + 3))];
}

/** Orthonormal for the weight (1 - z)^a (1 + z)^b, where z = 2s - 1. */
export function jacobi(a: number, b = a): Family {
  return {
    values(s, count) {
      const mass = (2 ** (a + b) * gamma(a + 1) * gamma(b + 1)) / gamma(a + b + 2);
      return recurrence(count, (n, last, before) => {
        const [diagonal, beside] = jacobiRecurrence(n, a, b);
        return ((2 * s - 1 - diagonal) * last - (n > 0 ? jacobiRecurrence(n - 1, a, b)[1] * before : 0)) / beside;
      }).map((value) => value / Math.sqrt(mass));
    },
  };
}

export const HERMITE: Family = {
  values: (s, count) =>
    recurrence(
      count,
      (n, last, before) => (2 * s - 1) * Math.sqrt(2 / (n + 1)) * last - Math.sqrt(n / (n + 1)) * before,
    ).map((value) => (value * Math.SQRT2) / Math.PI ** 0.25),
};

function horner(coefficients: readonly number[], s: number): number {
  return coefficients.reduceRight((sum, coefficient) => sum * s + coefficient, 0);
}

/** Polynomials by their coefficients of 1, s, s^2, ...; with `normalised`, each is scaled to a mean square of 1. */
export function polynomialFamily(first: (count: number) => readonly (readonly number[])[], normalised = false): Family {
  return {
    values: (s, count) =>
      first(count).map((polynomial) => {
        const { nodes, weights } = gaussRule(polynomial.length);
        const square = nodes.reduce((sum, node, q) => sum + weights[q] * horner(polynomial, node) ** 2, 0);
        return horner(polynomial, s) / (normalised ? Math.sqrt(square) : 1);
      }),
    span(count) {
      const polynomials = first(count);
      const exact = polynomials.map((polynomial) => {
        const scale = 2 ** Math.round(Math.log2(Math.max(...polynomial.map(Math.abs)) || 1));
        return (s: bigint) => polynomial.reduceRight((sum, entry) => times(sum, s) + fixed(entry / scale), 0n);
      });
      return stableSpan(exact, Math.max(...polynomials.map(({ length }) => length)));
    },
  };
}

/** B_m is m times the primitive of B_(m-1) that has mean zero. */
export const BERNOULLI: Family = {
  values: polynomialFamily((count) => {
    const all = [[1]];
    for (let m = 1; m < count; m++) {
      const raised = all[m - 1].map((coefficient, k) => (m * coefficient) / (k + 1));
      all.push([-raised.reduce((mean, coefficient, k) => mean + coefficient / (k + 2), 0), ...raised]);
    }
    return all;
  }, true).values,
};

/** Yadav and Verma (2025): 1, s, s^2, then T_l = s^2 T_(l-1) + s T_(l-2) + T_(l-3). The span never holds s^3. */
export const TRIBONACCI = polynomialFamily((count) => {
  const all = [[1], [0, 1], [0, 0, 1]];
  for (let l = 3; l < count; l++)
    all.push([0, 0, ...all[l - 1]].map((entry, k) => entry + (all[l - 2][k - 1] ?? 0) + (all[l - 3][k] ?? 0)));
  return all.slice(0, count);
}, true);

/** The constant, then the cosines, then the sines; `count` is odd. */
export const SINE_COSINE: Family = {
  values(s, count) {
    const angles = Array.from({ length: count >> 1 }, (_, j) => 2 * Math.PI * (j + 1) * s);
    return [1, ...[...angles.map(Math.cos), ...angles.map(Math.sin)].map((value) => Math.SQRT2 * value)];
  },
  span(count) {
    // The Legendre coefficients of frequency w reach rounding level about 20 degrees after w.
    const terms = count === 1 ? 1 : 2 * count + 18;
    const rule = gaussRule(terms);
    const [toModal, samples] = [modalMatrix(rule), Array.from(rule.nodes, (s) => SINE_COSINE.values(s, count))];
    return Float64Array.from({ length: count * terms }, (_, i) =>
      samples.reduce((sum, sample, q) => sum + toModal[(i % terms) * terms + q] * sample[Math.floor(i / terms)], 0),
    );
  },
};
