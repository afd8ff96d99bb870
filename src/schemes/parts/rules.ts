// The rules of the literature that stand in for exact integration. Each takes a trial space and returns another.
import { scaledPower, snapped } from "../../bases/integrated";
import { gaussRule, legendreValues } from "../../bases/legendre";
import type { Core } from "../../core/core";
import { gamma } from "../../core/functions";
import { divided, entryOf, identity, type Matrix, product, tabulate, transposed, zeros } from "./matrix";
import { spread } from "./mesh";
import type { Trial } from "./trial";

/** The first column of the block-pulse matrix of `I^order` (Kilicman and Al Zhour 2007), for `count` steps. */
export function blockPulseColumn(order: number, count: number, step: number): Float64Array {
  const [p, scale] = [order + 1, step ** order / gamma(order + 2)];
  return new Float64Array(count).map((_, j) => {
    if (j < 8) return scale * (j === 0 ? 1 : (j + 1) ** p - 2 * j ** p + (j - 1) ** p);
    // The second difference cancels, so it is summed from the binomial series.
    let sum = 0;
    for (let k = 2, term = (p * (p - 1)) / (j * j); k < 24; k += 2) {
      sum += term;
      term *= ((p - k) * (p - k - 1)) / ((k + 1) * (k + 2) * j * j);
    }
    return scale * j ** p * sum;
  });
}

/** For a space of cardinal functions at equally spaced points. Away from the points, integrals stay exact. */
export function withBlockPulses(core: Core, trial: Trial): Trial {
  const { size, points, edges } = trial;
  const column = (order: number): Float64Array =>
    blockPulseColumn(snapped(order), size, (edges[edges.length - 1] - edges[0]) / size);
  return {
    ...trial,
    column,
    known: "at points",
    rows(order, at) {
      if (at !== points || order < 0) return trial.rows(order, at);
      const weights = column(order);
      return tabulate(core, size, size, (i, j) => (j > i ? 0 : weights[i - j]));
    },
  };
}

/** The midpoint rule on the kernel, which is what CAS wavelets make of a Green's function (Ismail and Jang 2025). */
export function withMidpointKernels(core: Core, haar: Trial): Trial {
  const { size, points, edges } = haar;
  return {
    ...haar,
    column: undefined,
    known: "at points",
    rows(order, at) {
      // A kernel that jumps or is infinite on the diagonal is integrated over each cell.
      if (snapped(order) <= 1) return haar.rows(order, at);
      const kernel = scaledPower(order - 1);
      return tabulate(core, at.length, size, (i, j) => (edges[j + 1] - edges[j]) * kernel(at[i] - points[j]));
    },
  };
}

/** Gauss points that integrate a product of two of the functions, with room for a nonlinear term. */
function quadratureOf({ edges, terms }: Trial): { at: Float64Array; weight: (i: number) => number } {
  const { nodes, weights } = gaussRule(2 * terms + 4);
  return { at: spread(edges, nodes), weight: (i) => weights[i % nodes.length] };
}

function weighted(core: Core, values: Matrix, weight: (point: number) => number): Matrix {
  return tabulate(core, values.cols, values.rows, (j, i) => weight(i) * entryOf(values, i, j));
}

/**
 * Operational matrices: every integral is put back into the space, by projection or else by interpolation at the
 * points. A projected series is poor at the ends, so there the last integration is exact.
 */
export function withOperationalMatrices(core: Core, trial: Trial, interpolated = false): Trial {
  const { at: nodes, weight } = quadratureOf(trial);
  const samples = interpolated ? trial.points : nodes;
  const values = trial.rows(0, samples);
  const tests = interpolated ? identity(core, trial.size) : weighted(core, values, weight);
  const back = divided(core, product(core, tests, values), tests);
  const matrixOf = (order: number): Matrix => {
    if (order === 0) return identity(core, trial.size);
    if (order === 1 || !Number.isInteger(order)) return product(core, back, trial.rows(order, samples));
    return product(core, matrixOf(1), matrixOf(order - 1));
  };
  return {
    ...trial,
    column: undefined,
    known: "in cells",
    rows(rough, at) {
      const order = snapped(rough);
      if (order <= 0) return trial.rows(order, at);
      const exact = at.length === 1 && at !== trial.points ? Math.min(order, Number.isInteger(order) ? 1 : order) : 0;
      return product(core, trial.rows(exact, at), matrixOf(order - exact));
    },
  };
}

/** The tau method: the residual, times the distance from the start, is orthogonal to the space. */
export function withProjectedResidual(core: Core, trial: Trial): Trial {
  const { at, weight } = quadratureOf(trial);
  const test = weighted(core, trial.rows(0, at), (i) => weight(i) * (at[i] - trial.edges[0]));
  return { ...trial, points: at, test, column: undefined };
}

/**
 * Barnwal and Sriwastav (2023), for Legendre cells and a whole order: integrals drop their top degree, and each cell
 * starts from the value and the derivatives of the last cell's solution polynomial.
 */
export function withRestarts(core: Core, projected: Trial, top: number): Trial {
  const { size, terms, edges } = projected;
  // Row j of series[k] is the Legendre series of the k-fold integral of function j.
  const series = [identity(core, size), ...Array.from({ length: top }, () => zeros(core, size, size))];
  const atEnd = series.map((_, k) => legendreValues(1, new Float64Array(terms), top - k));
  for (let j = 0; j < size; j++) {
    const starts = series.map(() => 0);
    for (let c = 0; c + 1 < edges.length; c++) {
      const half = (edges[c + 1] - edges[c]) / 2;
      const cell = series.map(({ entries }) => entries.data.subarray(j * size + c * terms).subarray(0, terms));
      for (let k = 1; k <= top; k++) {
        const below = (n: number): number => (half * (cell[k - 1][n] ?? 0)) / (2 * n + 1);
        for (let n = 0; n < terms; n++) cell[k][n] = (n === 0 ? starts[k] + below(0) : below(n - 1)) - below(n + 1);
      }
      for (let k = 1; k <= top; k++)
        starts[k] = cell[top].reduce((sum, entry, n) => sum + entry * atEnd[k][n], 0) / half ** (top - k);
    }
  }
  return {
    ...projected,
    rows: (order, at) =>
      series[order] && at.length > 1
        ? product(core, projected.rows(0, at), transposed(core, series[order]))
        : projected.rows(order, at),
  };
}
