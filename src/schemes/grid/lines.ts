// One variable of a tensor-product scheme, with its conditions built in as homogeneous ones.
import { scaledPower } from "../../bases/integrated";
import { gaussRule } from "../../bases/legendre";
import { type NodalAxis, slidingAxis, stencil } from "../../bases/nodal";
import type { Core } from "../../core/core";
import { OndeletteError } from "../../errors";
import type { Axis } from "../../model/model";
import type { Settings } from "../../options";
import { checkDense, dividedOrNot, entryOf, type Matrix, product, tabulate, zeros } from "../parts/matrix";
import { evenEdges, spread } from "../parts/mesh";
import type { TrialMaker } from "../parts/run";
import type { Analysis } from "../parts/trial";
import { type End, isValueAt } from "./box";

/** Its state is the values at the points, or with `inCoefficients` the coefficients, in the units of the values. */
export interface Line {
  readonly points: Float64Array;
  readonly cells: number;
  readonly inCoefficients?: boolean;
  /** From the state to a Caputo derivative at the points. `mixed` says that another variable is differentiated too. */
  derivative(order: number, mixed: boolean): Matrix;
  /** Where the result is best stored. */
  readonly output: NodalAxis;
  /** From the state to the values at the nodes of such an axis. */
  valuesAt(axis: NodalAxis): Matrix;
  readonly analysis?: Analysis;
}

export type LineMaker = (core: Core, axis: Axis, order: number, ends: readonly End[]) => Line;

export function interpolation(core: Core, axis: NodalAxis, at: Float64Array, derivative = 0): Matrix {
  const matrix = zeros(core, at.length, axis.nodes.length);
  at.forEach((x, i) => {
    const [first, weights] = stencil(axis, x, derivative);
    matrix.entries.data.set(weights, i * matrix.cols + first);
  });
  return matrix;
}

const TRACE = 1e-6;

export interface SplineStyle {
  /** Stores the result at the points and the ends, with this many in an interpolation; by default, cell by cell. */
  readonly window?: number;
  readonly inCoefficients?: boolean;
  /** For operational matrices, which may integrate a function to zero. */
  readonly regularised?: boolean;
}

/** The integrals of a trial space, and the polynomials below its order, reduced by the conditions. */
export function splineLines(make: TrialMaker, { window, inCoefficients, regularised }: SplineStyle = {}): LineMaker {
  return (core, axis, order, ends) => {
    const trial = make(core, axis, order);
    const { points, size, edges, analysis } = trial;
    checkDense(size);
    const [free, top, length] = [Math.ceil(order), order + (trial.raised ?? 0), axis.end - axis.start];
    const width = trial.terms + free;
    const cellwise = window === undefined && trial.terms > 1 && trial.known === "exactly" && Number.isInteger(top);
    const output = cellwise
      ? { edges, width, nodes: spread(edges, gaussRule(width).nodes) }
      : slidingAxis(Float64Array.from([axis.start, ...points, axis.end]), window);
    const shared = { points, cells: edges.length - 1, output, analysis, inCoefficients };
    if (ends.length < free) {
      // Nothing fixes the constant of integration, so the values are differentiated instead.
      const own = slidingAxis(points, Math.min(width + 3, 8));
      return {
        ...shared,
        derivative: (k) => interpolation(core, own, points, k),
        valuesAt: ({ nodes }) => interpolation(core, own, nodes),
      };
    }
    const rows = (k: number, at: Float64Array): Matrix => {
      const integrals = trial.rows(top - k, at);
      const powers = Array.from({ length: free }, (_, n) => scaledPower(n < k ? -1 : n - k));
      return tabulate(core, at.length, size + free, (i, j) =>
        j < size ? entryOf(integrals, i, j) : powers[j - size](at[i] - axis.start) * length ** (top - j + size),
      );
    };
    const atEnd = (k: number, side: number): Float64Array =>
      rows(k, Float64Array.of(side ? axis.end : axis.start)).entries.data.slice();
    const conditions = ends.map(({ terms }) =>
      terms
        .map(({ order: k, side, weight }) => atEnd(k, side).map((entry) => weight * entry))
        .reduce((a, b) => a.map((entry, j) => entry + b[j])),
    );
    const unit = (i: number, j: number): number => (i === j ? 1 : 0);
    const values = inCoefficients ? undefined : rows(0, points);
    // Where a function of the space vanishes at every point, a trace of its derivative makes that mode very stiff.
    const basisWith = (trace: number): Matrix | undefined => {
      const highest = trace === 0 ? undefined : rows(order, points);
      const share = trace * (Math.round(order) % 4 === 2 ? -1 : 1) * (length / size) ** order;
      const square = tabulate(core, size + free, size + free, (i, j) => {
        if (i >= size) return conditions[i - size][j];
        return values
          ? entryOf(values, i, j) + (highest ? share * entryOf(highest, i, j) : 0)
          : unit(i, j) * length ** top;
      });
      return dividedOrNot(core, square, tabulate(core, size + free, size, unit));
    };
    // That happens with operational matrices, and with periodic splines of odd order on an even number of cells.
    const mayVanish = trial.terms === 1 || trial.known === "in cells";
    const basis = basisWith(regularised ? TRACE : 0) ?? (mayVanish ? basisWith(TRACE) : undefined);
    if (!basis && inCoefficients) {
      throw new OndeletteError(
        "unsupported",
        `This scheme needs conditions in ${axis.name} that fix the constants of integration, which slopes alone or periodic ends do not. Use haar or legendre.`,
      );
    }
    if (!basis) {
      throw new OndeletteError(
        "no-convergence",
        `Along ${axis.name}, values at these points and the conditions do not fix a function of the family in double precision. Use fewer terms, or Gauss points.`,
      );
    }
    const plate = order === 4 && trial.terms === 1 ? ends.filter((end) => isValueAt(end, 0) || isValueAt(end, 1)) : [];
    return {
      ...shared,
      // Kim et al. (2020) take the mixed term of a plate from quadratic splines.
      derivative: (k, mixed) =>
        mixed && k === 2 && plate.length === 2
          ? splineLines(make)(core, axis, 2, plate).derivative(2, false)
          : product(core, rows(k, points), basis),
      valuesAt({ nodes }) {
        if (trial.known === "exactly") return product(core, rows(0, nodes), basis);
        const inner = rows(0, points).entries.data.slice();
        const stacked = core.upload(Float64Array.from([...atEnd(0, 0), ...inner, ...atEnd(0, 1)]));
        return product(core, { rows: size + 2, cols: size + free, entries: stacked }, basis);
      },
    };
  };
}

/**
 * Central differences on equal cells, for orders up to 2. A given value removes its node, and any other condition gives
 * a ghost node. `slopeRule` is the difference quotient for a slope at the start.
 */
export function differenceLine(
  core: Core,
  axis: Axis,
  ends: readonly End[],
  cells: number,
  slopeRule: Settings["slopeRule"],
): Line {
  checkDense(cells);
  const [nodes, h] = [evenEdges(axis, cells), (axis.end - axis.start) / cells];
  const periodic = ends.some(({ terms }) => terms.some(({ side }) => side !== terms[0].side));
  // The outward slope is `-ratio` times the value, times h.
  const ratios = [0, 1].map((side) => {
    const terms = ends.find((end) => end.terms[0].side === side)?.terms;
    const weight = (order: number): number => terms?.find((term) => term.order === order)?.weight ?? 0;
    return terms ? ((2 * side - 1) * h * weight(0)) / weight(1) : Number.NaN;
  });
  const fixed = ratios.map((ratio) => !periodic && Math.abs(ratio) === Number.POSITIVE_INFINITY);
  const [first, last] = [
    fixed[0] || (slopeRule === "forward" && !periodic) ? 1 : 0,
    fixed[1] || periodic ? cells - 1 : cells,
  ];
  /** The weight of unknown node j in node i, which may be a ghost. */
  const share = (i: number, j: number): number => {
    if (i >= first && i <= last) return i === j ? 1 : 0;
    if (periodic) return share((i + cells) % cells, j);
    const [side, edge, inward] = i < first ? [0, 0, 1] : [1, cells, -1];
    const [ratio, at] = [ratios[side], (k: number): number => share(edge + k * inward, j)];
    if (fixed[side]) return 0;
    if (i === edge) return at(1) / (1 + ratio);
    if (Number.isNaN(ratio)) return 3 * at(0) - 3 * at(1) + at(2);
    return side === 0 && slopeRule === "backward" ? at(0) * (1 - ratio) : at(1) - 2 * ratio * at(0);
  };
  const size = last - first + 1;
  return {
    points: nodes.slice(first, last + 1),
    cells,
    output: slidingAxis(nodes),
    derivative: (order) =>
      tabulate(core, size, size, (row, column) => {
        const [left, middle, right] = [-1, 0, 1].map((k) => share(first + row + k, first + column));
        return order === 1 ? (right - left) / (2 * h) : (left - 2 * middle + right) / (h * h);
      }),
    valuesAt: () => tabulate(core, cells + 1, size, (i, column) => share(i, first + column)),
  };
}
