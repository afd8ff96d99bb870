// Refinable functions, phi(x) = sum of a_m phi(2x - m). They have no formula and are too rough for quadrature, so their
// derivatives and integrals come exactly from the mask a (Latto, Resnikoff and Tenenbaum 1991; Beylkin 1992).
import type { Core } from "../core/core";
import { slidingAxis, stencil } from "./nodal";

/** A sequence of odd length whose middle entry has index 0. */
export type Centred = readonly number[];

function entryOf(sequence: Centred, index: number): number {
  return sequence[index + (sequence.length >> 1)] ?? 0;
}

function between(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

/** The solution of consistent equations, more than the unknowns. Each row ends with its right-hand side. */
function solveConsistent(core: Core, rows: readonly number[][]): number[] {
  const [m, n] = [rows.length, rows[0].length - 1];
  return core.scoped(() => {
    const a = core.upload(rows.flatMap((row) => row.map((value) => value / Math.hypot(...row.slice(0, n)))));
    core.kernels.qrFactor(m, n + 1, a.address, n + 1, core.scratch(n + 1).address, core.scratch(m + n + 1).address);
    core.kernels.solveUpper(n, 1, a.address, n + 1, 1, false, a.at(n), n + 1);
    return between(0, n - 1).map((i) => a.data[i * (n + 1) + n]);
  });
}

/** The mask of Deslauriers and Dubuc (1989), of an even order. It is the autocorrelation of Daubechies' filter of that length. */
export function interpolatingMask(order: number): Centred {
  const [, midpoint] = stencil(slidingAxis(Float64Array.from(between(1, order)), order), (order + 1) / 2);
  return between(1 - order, order - 1).map((m) => (m % 2 ? midpoint[(m + order - 1) / 2] : +(m === 0)));
}

/** The mask of the integral of phi(y) phi(y - x), from a mask that sums to 2. */
export function autocorrelation(mask: readonly number[]): Centred {
  return between(1 - mask.length, mask.length - 1).map((m) =>
    mask.reduce((sum, a, i) => sum + (a * (mask[i + m] ?? 0)) / 2, 0),
  );
}

/**
 * The weights w_l for which the sum of w_l c_l is a derivative at 0 of the sum of c_l phi(x - l), for a symmetric mask.
 * For an autocorrelation, they are the connection coefficients of the function that it came from.
 */
export function connection(core: Core, mask: Centred, derivative: number): Centred {
  const reach = Math.max(1, (mask.length >> 1) - 1);
  const places = between(-reach, reach);
  if (mask.length === 3) return derivative === 0 ? [0, 1, 0] : [-0.5, 0, 0.5];
  const rows = places.map((l) => [...places.map((m) => 2 ** derivative * entryOf(mask, 2 * l - m) - +(l === m)), 0]);
  const weights = solveConsistent(core, [...rows, [...places.map((l) => l ** derivative), Math.max(1, derivative)]]);
  // Rounding here is amplified by the number of nodes to the power of the derivative, so make the symmetry exact.
  const even = weights.map((w, i) => (w + (-1) ** derivative * weights[2 * reach - i]) / 2);
  if (derivative > 0) even[reach] -= even.reduce((sum, w) => sum + w);
  return even;
}

/**
 * The integrals over [0, 1] of the products of the mth derivative of phi(x - k) and the nth of phi(x - l), for an
 * interpolating mask and the k and l that reach that interval; row-major. Derivatives are 0 or 1 (Dahmen and Micchelli 1993).
 */
export function cellIntegrals(core: Core, mask: Centred, m: number, n: number): number[] {
  const order = (mask.length + 1) / 2;
  const shifts = between(2 - order, order - 1);
  const pairs = shifts.flatMap((k) => shifts.map((l) => [k, l]));
  const halves = ([k, l]: number[], [i, j]: number[]): number =>
    [0, 1].reduce((sum, e) => sum + entryOf(mask, i + e - 2 * k) * entryOf(mask, j + e - 2 * l), 0);
  const rows = pairs.map((pair) => [
    ...pairs.map((other) => 2 ** (m + n - 1) * halves(pair, other) - +(pair === other)),
    0,
  ]);
  for (const r of between(0, 2)) {
    for (const s of between(0, 2)) {
      rows.push([
        ...pairs.map(([k, l]) => k ** r * l ** s),
        r < m || s < n ? 0 : (r ** m * s ** n) / (r + s - m - n + 1),
      ]);
    }
  }
  return solveConsistent(core, rows);
}

/** Weights at 0, 1, 2, ... that integrate polynomials against a function whose mask starts at 0, from its moments. */
export function momentRule(core: Core, mask: readonly number[], count: number): number[] {
  const moments = [1];
  for (let n = 1; n < count; n++) {
    let [sum, binomial] = [0, 1];
    for (let k = 0; k < n; binomial *= (n - k) / ++k)
      sum += binomial * moments[k] * mask.reduce((all, a, i) => all + a * i ** (n - k), 0);
    moments.push(sum / (2 * (2 ** n - 1)));
  }
  const rows = moments.map((moment, n) => [...between(0, count - 1).map((i) => i ** n), moment]);
  return solveConsistent(core, [...rows, rows[0]]);
}
