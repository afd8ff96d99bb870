// Multiquadrics as trial spaces. Both are turned into Legendre series, so they are integrated like any other family.
import { fixed, hypotenuse, stableSpan } from "../bases/exact-span";
import { gaussRule, legendreValues, modalMatrix } from "../bases/legendre";
import type { Core } from "../core/core";
import type { Axis } from "../model/model";
import { checkDense, divided, entryOf, fromRows, type Matrix, product, tabulate, transposed } from "./parts/matrix";
import { badOption, evenEdges, fractionsOf, spread } from "./parts/mesh";
import { cellAnalysis, spanningTrial, type Trial } from "./parts/trial";

/**
 * Saeed (2015), section 10.1: the solution is a sum of `count` multiquadrics at Chebyshev points. Wide ones are
 * dependent to hundreds of digits, so their span is found first in long arithmetic.
 */
export function multiquadricTrial(core: Core, axis: Axis, order: number, count: number, shape: number): Trial {
  const [free, edges, centres] = [Math.ceil(order), evenEdges(axis, 1), fractionsOf("chebyshev", count)];
  if (count <= Math.max(free, 1) || count > 48)
    throw badOption(`terms must lie between ${Math.max(free, 1) + 1} and 48 for this problem.`);
  const widths = centres.map((s, j) => shape * Math.min(s - (centres[j - 1] ?? -1), (centres[j + 1] ?? 2) - s));
  // The poles at the centre plus or minus i times the width bound the ellipse in which a series converges.
  const decay = Math.min(...centres.map((s, j) => Math.acosh(Math.hypot(s, widths[j]) + Math.hypot(1 - s, widths[j]))));
  const terms = count + Math.ceil(36 / decay);
  if (terms > 400) throw badOption("These multiquadrics are too narrow to be resolved. Raise shape, or lower terms.");
  const span = stableSpan(
    Array.from(centres, (centre, j) => (s: bigint) => hypotenuse(s - fixed(centre), fixed(widths[j]))),
    terms,
  );
  // Graded by degree, so that a smooth solution has small coefficients where the derivatives are large.
  const [head, tail] = [0, count].map((first) =>
    tabulate(core, first ? terms - count : count, count, (n, j) => span[j * terms + first + n]),
  );
  const graded = product(core, tail, divided(core, head));
  const series = tabulate(core, terms, count, (n, j) => (n < count ? Number(n === j) : entryOf(graded, n - count, j)));
  const derivatives = (k: number, at: readonly number[]): Matrix => {
    const scale = (2 / (axis.end - axis.start)) ** k;
    return product(
      core,
      fromRows(
        core,
        at.map((s) => legendreValues(2 * s - 1, new Float64Array(terms), k).map((value) => scale * value)),
      ),
      series,
    );
  };
  const slope = tabulate(core, terms, terms, (n, j) =>
    j > n && (j - n) % 2 === 1 ? (4 * n + 2) / (axis.end - axis.start) : 0,
  );
  let map = series;
  for (let k = 0; k < free; k++) map = product(core, slope, map);
  const starts = Array.from({ length: free }, (_, k) => derivatives(k, [0]).entries.data.slice());
  const family = {
    values: (s: number) =>
      Array.from(centres, (centre, j) => Math.hypot(s - centre, widths[j]) * (axis.end - axis.start)),
  };
  return {
    ...spanningTrial(core, { edges, terms }, spread(edges, fractionsOf("chebyshev", count - free, count)), map),
    raised: free - order,
    starts: free > 0 ? fromRows(core, starts) : undefined,
    analysis: cellAnalysis(core, family, edges, centres),
  };
}

/** Enough for widths near the spacing; for narrower ones the series is a smoothed multiquadric, and as consistent. */
const TERMS = 10;

/**
 * Sarboland and Aminataei (2015): the quasi-interpolant L_W2 on the inner nodes of an even number of cells. A coarse
 * sum of multiquadrics matches the second differences, and Wu and Schaback's operator takes what is left.
 */
export function quasiInterpolationTrial(core: Core, axis: Axis, cells: number, shape: number): Trial {
  if (cells % 2 === 1 || cells < 6)
    throw badOption("cells must be even and at least 6 for multiquadric quasi-interpolation.");
  checkDense(TERMS * cells);
  const [edges, rule, last, coarse] = [evenEdges(axis, cells), gaussRule(TERMS), cells - 2, cells / 2 - 2];
  // Lengths are in cells, from the first inner node.
  const at = spread(
    edges.map((_, i) => i - 1),
    rule.nodes,
  );
  const kink = (x: number, i: number): number => (i === 0 ? x : i === last ? last - x : Math.hypot(x - i, shape));
  const slope = (x: number, i: number): number => (i < 0 ? -0.5 : i === last ? 0.5 : (kink(x, i + 1) - kink(x, i)) / 2);
  const local = tabulate(core, at.length, last + 1, (q, i) => slope(at[q], i) - slope(at[q], i - 1));
  const wide = (x: number, j: number): number => Math.hypot(x - 2 * j - 2, 2 * shape);
  const curvatures = tabulate(core, coarse, coarse, (i, j) => (4 * shape * shape) / wide(2 * i + 2, j) ** 3);
  const differences = tabulate(core, coarse, last + 1, (j, i) => ([1, 0, -2, 0, 1][i - 2 * j] ?? 0) / 4);
  const taken = product(core, local, tabulate(core, last + 1, coarse, wide));
  const rest = tabulate(core, at.length, coarse, (q, j) => wide(at[q], j) - entryOf(taken, q, j));
  const added = product(core, rest, divided(core, curvatures, differences));
  const samples = tabulate(core, last + 1, at.length, (i, q) => entryOf(local, q, i) + entryOf(added, q, i));
  const toModal = transposed(core, { rows: TERMS, cols: TERMS, entries: core.upload(modalMatrix(rule)) });
  const { entries } = product(core, { ...samples, rows: (last + 1) * cells, cols: TERMS }, toModal);
  return spanningTrial(core, { edges, terms: TERMS }, edges.slice(1, -1), transposed(core, { ...samples, entries }));
}
