// Charts of how a solution was reached: its error, its mesh and its wavelet coefficients.
import { OndeletteError } from "../errors";
import type { Axis } from "../model/model";
import { contentsOf } from "../solution/contents";
import type { Solution } from "../solution/solution";
import { pointAlong } from "../studies/grid";
import { exactTexts } from "../studies/true-error";
import { type Chart, extentOf } from "./figure";
import { detailsOf } from "./multiresolution";
import { edgesAlong, heldByDefault, ticksAlong, valuesOn } from "./sampling";
import { axisSpec, captionOf, freeAxes, mapChart, planeOf, type ViewOptions } from "./solution-charts";
import { labelOf } from "./symbols";

const MOST_UNKNOWNS = 4;
/** Decades below the largest error that are shown: an error changes sign, and so dips without end. */
const ERROR_DECADES = 4;
const STRETCHES = 120;
const DETAIL_DECADES = 12;
const DETAIL_COLUMNS = 512;
const CUBIC = 4;

/** The functions that [exact] gives, each with its text. */
export function exactFunctions(solution: Solution): [string, string][] {
  const { model } = contentsOf(solution);
  return exactTexts(model.problem, model).filter(([name]) => model.unknowns.includes(name));
}

/** The largest error in each short stretch: on a logarithmic axis, its changes of sign would paint the chart solid. */
function peaksOf(x: Float64Array, errors: Float64Array): { x: number[]; y: number[] } {
  const floor = extentOf([errors])[1] * 10 ** -ERROR_DECADES;
  const peaks = new Map<number, number>();
  errors.forEach((error, i) => {
    const stretch = Math.round((STRETCHES * (x[i] - x[0])) / (x[x.length - 1] - x[0]));
    const best = peaks.get(stretch);
    if (best === undefined || error > errors[best] || Number.isNaN(errors[best])) peaks.set(stretch, i);
  });
  const kept = [...peaks.values()];
  return { x: kept.map((i) => x[i]), y: kept.map((i) => Math.max(errors[i], floor)) };
}

/** The absolute error against [exact], or else against a better solution. */
export function errorCharts(solution: Solution, view: ViewOptions, reference?: Solution): Chart[] {
  const { model } = contentsOf(solution);
  const truths = reference ? model.unknowns.map((name) => [name, name]) : exactFunctions(solution);
  if (truths.length === 0)
    throw new OndeletteError("ill-posed", "The error needs [exact], or a better solution as the option reference.");
  const free = freeAxes(solution, view.at);
  const along = free.length === 1 ? free : planeOf(free);
  const held = { ...view.at, ...heldByDefault(free.filter((axis) => !along.includes(axis))) };
  const errorOn = ([name, text]: string[], grid: [Axis, ArrayLike<number>][]): Float64Array => {
    const truth = valuesOn(solution, text, grid, held, reference);
    return valuesOn(solution, name, grid, held).map((value, i) => Math.abs(value - truth[i]));
  };
  const title = captionOf(reference ? "Difference from a tighter solve" : "Error against the exact solution", held);
  const some = truths.slice(0, MOST_UNKNOWNS);
  if (along.length === 2) {
    return some.map((truth) => ({
      ...mapChart(along, view.samples ?? 240, { label: `error of ${labelOf(truth[0])}` }, (grid) =>
        errorOn(truth, grid),
      ),
      title,
    }));
  }
  // A path driven by noise is known only at its steps.
  const x = model.noises.length > 0 ? edgesAlong(solution, along[0]) : ticksAlong(solution, along[0]);
  const lines = some.map((truth) => {
    const peaks = peaksOf(x, errorOn(truth, [[along[0], x]]));
    return { label: some.length > 1 ? labelOf(truth[0]) : undefined, ...peaks };
  });
  const log = lines.some(({ y }) => y.some((error) => error > 0));
  return [{ title, x: axisSpec(along[0]), y: { label: "absolute error", log }, lines }];
}

/** For each variable, the width of the cells along it. */
export function meshCharts(solution: Solution): Chart[] {
  return contentsOf(solution).model.axes.map((axis) => {
    const edges = edgesAlong(solution, axis);
    const cells = edges.length - 1;
    const { anchor, offset } = contentsOf(solution).reader().edges(contentsOf(solution).model.axes.indexOf(axis));
    // Taken apart like this, a width survives that is below the spacing of doubles at its edge.
    const widths = edges.subarray(1).map((_, c) => anchor[c + 1] - anchor[c] + (offset[c + 1] - offset[c]));
    const x = Float64Array.from({ length: 2 * cells }, (_, i) => edges[(i + 1) >> 1]);
    const y = x.map((_, i) => widths[i >> 1]);
    const style = cells <= 100 ? "dotted-line" : undefined;
    return {
      title: `Mesh: ${cells} ${cells === 1 ? "cell" : "cells"} along ${labelOf(axis.name)}`,
      x: axisSpec(axis),
      y: { label: "cell width", log: true },
      lines: [{ x, y, colour: 2, style }],
    };
  });
}

/** The size of each wavelet's coefficients, at its place and level, along the first variable that is not held. */
export function coefficientCharts(solution: Solution, view: ViewOptions): Chart[] {
  const { model } = contentsOf(solution);
  const [axis, ...rest] = freeAxes(solution, view.at);
  const held = { ...view.at, ...heldByDefault(rest) };
  const edges = edgesAlong(solution, axis).map((edge) => (edge - axis.start) / (axis.end - axis.start));
  const haar = solution.stats.method.startsWith("haar") || model.noises.length > 0;
  return [view.expressions ?? model.unknowns.slice(0, MOST_UNKNOWNS)].flat().map((expression) => {
    const sample = (fractions: Float64Array): Float64Array =>
      valuesOn(solution, expression, [[axis, fractions.map((fraction) => pointAlong(axis, fraction))]], held);
    const details = detailsOf(sample, edges, haar ? 1 : CUBIC);
    const rows = 1 + details.reduce((deepest, { level }) => Math.max(deepest, level), 0);
    const [least, largest] = extentOf([details.map(({ size }) => size)]);
    const values = new Float64Array(rows * DETAIL_COLUMNS).fill(Number.NaN);
    for (const { level, index, size } of details) {
      // However narrow its wavelet, a coefficient is drawn wide enough to see.
      const half = Math.max(2, DETAIL_COLUMNS / 2 ** (level + 1));
      const middle = Math.min(DETAIL_COLUMNS - half, Math.max(half, ((index + 0.5) * DETAIL_COLUMNS) / 2 ** level));
      const first = level * DETAIL_COLUMNS + Math.round(middle - half);
      for (let i = first; i < first + 2 * half; i++) if (!(values[i] >= size)) values[i] = size;
    }
    const range: [number, number] =
      largest > 0 ? [Math.max(least, largest * 10 ** -DETAIL_DECADES), largest] : [1e-16, 1];
    return {
      title: captionOf(`${haar ? "Haar" : "Cubic multiwavelet"} coefficients of ${labelOf(expression)}`, held),
      x: axisSpec(axis),
      y: { label: "level", range: [-0.5, rows - 0.5], whole: true },
      map: { columns: DETAIL_COLUMNS, rows, values, scale: { label: "size", log: true, range }, smooth: false },
    };
  });
}
