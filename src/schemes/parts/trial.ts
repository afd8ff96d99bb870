// A trial space: the functions in which the highest derivative is expanded, where they are collocated, and how they
// are integrated. Every family is held as combinations of piecewise Legendre polynomials, so one exact integral serves.
import type { Family } from "../../bases/families";
import { type Pieces, rowWriter } from "../../bases/integrated";
import type { Core } from "../../core/core";
import { applied, divided, fromRows, type Matrix, product, tabulate, zeros } from "./matrix";
import { fractionsOf, isEven, spread } from "./mesh";

/** Finds a function's coefficients in a family from its values at some points. */
export interface Analysis {
  readonly points: Float64Array;
  coefficients(values: Float64Array): Float64Array;
}

export interface Trial extends Pieces {
  readonly size: number;
  readonly points: Float64Array;
  /** `I^order` of each function, a row for each point. A rule may treat the array `points` itself in its own way. */
  rows(order: number, at: Float64Array): Matrix;
  /** The Legendre coefficients of a combination of the functions. */
  series(coefficients: Float64Array): Float64Array;
  /** If `rows(order, points)` is lower triangular and Toeplitz, its first column. */
  column?(order: number): Float64Array;
  /** Whether the result is the exact integral of the series, or is known only in each cell or at the points. */
  readonly known: "exactly" | "in cells" | "at points";
  readonly analysis: Analysis;
  /** Where the solution itself is expanded: how far the order of these functions lies above that of the equation. */
  readonly raised?: number;
  /** If the initial values are not free: row k is the derivative of order k, at the start, of each function. */
  readonly starts?: Matrix;
  /** If the residual is projected and not collocated: takes its values at the points to `size` equations. */
  readonly test?: Matrix;
}

function legendreRows(core: Core, pieces: Pieces, order: number, at: Float64Array): Matrix {
  const matrix = zeros(core, at.length, (pieces.edges.length - 1) * pieces.terms);
  core.scoped(() => {
    const write = rowWriter(core, pieces);
    at.forEach((x, i) => {
      write(order, x, matrix.entries.part(i * matrix.cols, matrix.cols));
    });
  });
  return matrix;
}

/** In a family with the same functions on every cell, each divided by the root of the cell's share of the interval. */
export function cellAnalysis(core: Core, family: Family, edges: Float64Array, fractions: Float64Array): Analysis {
  const [count, cells] = [fractions.length, edges.length - 1];
  return {
    points: spread(edges, fractions),
    coefficients: (values) =>
      core.scoped(() => {
        const shapes = fromRows(
          core,
          Array.from(fractions, (s) => family.values(s, count)),
        );
        const columns = tabulate(core, count, cells, (i, c) => values[c * count + i]).entries;
        // Ill-conditioned families are solved all the same: the series that results still has the right values.
        const [lu, pivots] = [shapes.entries.address, core.integers(count).address];
        core.kernels.luFactor(count, lu, count, pivots);
        core.kernels.luSolveMany(count, cells, lu, count, pivots, columns.address, cells);
        return values.map((_, i) => {
          const c = Math.floor(i / count);
          return (
            columns.data[(i % count) * cells + c] * Math.sqrt((edges[c + 1] - edges[c]) / (edges[cells] - edges[0]))
          );
        });
      }),
  };
}

/** The same functions on every cell, integrated exactly. Column j of `local` is the Legendre series of function j. */
export function cellTrial(
  core: Core,
  edges: Float64Array,
  fractions: Float64Array,
  analysis: Analysis,
  local?: Matrix,
): Trial {
  const [cells, each] = [edges.length - 1, fractions.length];
  const [terms, count] = [local?.rows ?? each, local?.cols ?? each];
  const [points, size, even] = [spread(edges, fractions), cells * count, isEven(edges)];
  const anywhere = (order: number, at: Float64Array): Matrix => {
    const { entries } = legendreRows(core, { edges, terms }, order, at);
    const combined = local && product(core, { rows: at.length * cells, cols: terms, entries }, local);
    return { rows: at.length, cols: size, entries: combined?.entries ?? entries };
  };
  return {
    edges,
    terms,
    size,
    points,
    analysis,
    known: "exactly",
    rows(order, at) {
      if (at !== points || !even) return anywhere(order, at);
      // On equal cells the rows of each cell are those of the last one, shifted.
      const [last, matrix] = [anywhere(order, points.subarray(-each)).entries, zeros(core, points.length, size)];
      for (let i = 0; i < points.length; i++) {
        const end = ((i % each) + 1) * size;
        matrix.entries.data.set(last.data.subarray(end - (Math.floor(i / each) + 1) * count, end), i * size);
      }
      return matrix;
    },
    series: (coefficients) =>
      local
        ? Float64Array.from(
            Array.from({ length: cells }).flatMap((_, c) => [
              ...applied(core, local, coefficients.subarray(c * count, (c + 1) * count)),
            ]),
          )
        : coefficients,
    column:
      even && terms === 1
        ? (order) => core.scoped(() => anywhere(order, points.subarray(-1)).entries.data.slice().reverse())
        : undefined,
  };
}

/** Functions that reach across cells, integrated exactly. Column j of `map` is the series of function j. */
export function spanningTrial(core: Core, pieces: Pieces, points: Float64Array, map: Matrix): Trial {
  const rows = (order: number, at: Float64Array): Matrix => product(core, legendreRows(core, pieces, order, at), map);
  let inverse: Matrix | undefined;
  const coefficients = (values: Float64Array): Float64Array => {
    inverse ??= divided(core, rows(0, points));
    return applied(core, inverse, values);
  };
  const series = (combination: Float64Array): Float64Array => applied(core, map, combination);
  return { ...pieces, size: map.cols, points, rows, series, known: "exactly", analysis: { points, coefficients } };
}

/**
 * Cell indicators, which span what the Haar functions do. Coefficients are those of the unnormalised Haar series,
 * with the two halves of a wavelet weighted to mean zero on unequal cells (Saeed 2015); or, where the count is not a
 * power of two, the cell values.
 */
export function haarTrial(core: Core, edges: Float64Array): Trial {
  const [middle, cells] = [fractionsOf("uniform", 1), edges.length - 1];
  const coefficients = (values: Float64Array): Float64Array => {
    const [result, means] = [values.slice(), values.slice()];
    if (cells & (cells - 1)) return result;
    for (let count = cells >> 1, width = 2; count > 0; count >>= 1, width *= 2) {
      for (let k = 0; k < count; k++) {
        const [start, half, end] = [edges[k * width], edges[(k + 0.5) * width], edges[(k + 1) * width]];
        result[count + k] = ((means[2 * k] - means[2 * k + 1]) * (end - half)) / (end - start);
        means[k] = means[2 * k] - result[count + k];
      }
    }
    return result.fill(means[0], 0, 1);
  };
  return cellTrial(core, edges, middle, { points: spread(edges, middle), coefficients });
}

/** Mohammad, Trounev and Alshbool (2021): 1, then s^2 - 1/2 on every dyadic interval, with 2 functions for each cell. */
export function eulerTrial(core: Core, edges: Float64Array): Trial {
  const cells = edges.length - 1;
  const map = tabulate(core, 3 * cells, 2 * cells, (row, j) => {
    const [c, n] = [Math.floor(row / 3), row % 3];
    if (j === 0) return n === 0 ? 1 : 0;
    const intervals = 2 ** Math.floor(Math.log2(j));
    const half = intervals / (2 * cells);
    const centre = (2 * c + 1) * half - (j - intervals);
    if (centre < 0 || centre > 1) return 0;
    return [centre ** 2 + half ** 2 / 3 - 0.5, 2 * centre * half, (2 / 3) * half ** 2][n];
  });
  return spanningTrial(core, { edges, terms: 3 }, spread(edges, fractionsOf("uniform", 2)), map);
}
