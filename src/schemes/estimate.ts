// The error of a scheme, from other solves of the same problem.
import { readerOf } from "../bases/expansion";
import { plainPositions, valuesOf } from "../bases/mesh";
import type { Reader } from "../bases/reader";
import { OndeletteError } from "../errors";
import type { Model } from "../model/model";
import { GaveUp, type Outcome, shown, type Task } from "../solvers/outcome";
import { largest } from "./parts/matrix";
import { evenEdges } from "./parts/mesh";
import { columnsOf, type Engine, type Refinement, type Result } from "./parts/run";

/** Not powers of two: nested grids can move a jump in the data to the same wrong place, and agree. */
const [FINER, COARSER] = [2.2, 0.45];
/** Up to this many unknowns a finer solve is cheap. */
const SMALL = 1100;
/** For each number of variables: points spread along an axis, and points that crowd towards each of its ends. */
const PROBES = [
  [257, 24],
  [41, 5],
  [13, 2],
];

function probesOf({ axes }: Model, extra: readonly number[] = []): Float64Array[] {
  const [spread, crowded] = PROBES[Math.min(axes.length, PROBES.length) - 1];
  const fractions = [0, 1];
  for (let i = 0; i < spread; i++) fractions.push((i + ((i * 0.618034 + 0.3) % 1)) / spread);
  for (let i = 1; i <= crowded; i++) fractions.push(0.55 ** i / spread, 1 - 0.55 ** i / spread);
  return columnsOf(
    axes.map(({ start, end }) => [...fractions.map((s) => Math.min(end, start + (end - start) * s)), ...extra]),
  );
}

/** The unknowns at the probes, then each constant; or else each eigenvalue. */
function samplesOf(model: Model, { expansion, spectrum }: Result, probes: readonly Float64Array[]): Float64Array[] {
  if (spectrum) return Array.from(spectrum.real, (real, i) => Float64Array.of(real, Math.abs(spectrum.imag[i])));
  const [reader, at] = [readerOf(expansion), probes.map(plainPositions)];
  const orders = probes.map(() => 0);
  return [
    ...model.unknowns.map((_, unknown) => reader.sample(unknown, orders, at)),
    ...model.scalars.map((_, index) => Float64Array.of(reader.scalar(index))),
  ];
}

/** In the measure of `tol`, relative to the smaller of the two. What is zero to rounding against the rest is left out. */
function gap({ settings }: Task, ours: readonly Float64Array[], others: readonly Float64Array[]): number {
  const floor = 1e-11 * largest(ours.map(largest));
  const gaps = ours.map((values, k) => {
    if (!others[k]) return Number.NaN;
    const sizes = [largest(values), largest(others[k])];
    const excess = largest(values.map((value, i) => value - others[k][i])) - settings.atol;
    return excess <= 0 || largest(sizes) <= floor ? 0 : excess / (Math.min(...sizes) || largest(sizes));
  });
  return largest(gaps);
}

/** Runs a solve that may fail without harm. */
async function attempt<T>({ core }: Task, work: () => Promise<T>, fatal = "aborted"): Promise<T | undefined> {
  try {
    return await core.scopedAsync(work);
  } catch (error) {
    if (error instanceof OndeletteError && error.code !== "aborted" && error.code !== fatal) return undefined;
    throw error;
  }
}

/** In one variable the adaptive solver is fast, and finds the jumps and pulses that every fixed grid may miss. */
async function againstAuto(task: Task, result: Result): Promise<number | undefined> {
  const { model, settings, auto } = task;
  if (!auto || model.axes.length > 1 || result.spectrum) return undefined;
  const ours = readerOf(result.expansion);
  // The scheme's solution picks the branch, but its mesh is of no use.
  const reader: Reader = { ...ours, edges: () => plainPositions(evenEdges(model.axes[0], 2)) };
  let estimate: number | undefined;
  for (const tol of [1e-7, 1e-12]) {
    const plain = { tol, atol: 0, method: "auto", estimate: true, modes: settings.modes };
    const solveFrom = (start?: Task["start"]): Promise<Outcome> => auto({ ...task, settings: plain, start });
    const gapTo = (reference?: Outcome): number => {
      if (!reference) return Number.POSITIVE_INFINITY;
      const edges = valuesOf(readerOf(reference.expansion).edges(0));
      const stride = Math.ceil(edges.length / 200);
      const middles = Array.from(edges.slice(1), (edge, i) => (edge + edges[i]) / 2).filter((_, i) => i % stride === 0);
      const probes = probesOf(model, middles);
      return gap(task, samplesOf(model, result, probes), samplesOf(model, reference, probes)) + reference.errorEstimate;
    };
    let found = gapTo(
      await attempt(task, () => solveFrom(task.start), estimate === undefined ? "ill-posed" : "aborted"),
    );
    if (found > 0.01 && estimate === undefined)
      found = Math.min(found, gapTo(await attempt(task, () => solveFrom({ reader }))));
    if (Number.isFinite(found)) estimate = found;
    if (!(found < 100 * tol)) break;
  }
  return estimate;
}

/** The error due to space or to time, from the differences between three resolutions and the rate at which they fall. */
async function byRefinement(task: Task, engine: Engine, result: Result, part: keyof Refinement): Promise<number> {
  const probes = probesOf(task.model);
  const ours = samplesOf(task.model, result, probes);
  const sizes = new Set([result.unknowns]);
  const samplesAt = async (scale: number): Promise<Float64Array[] | undefined> => {
    const settings = {
      ...task.settings,
      iterations: part === "space" && !result.grid?.[1] ? undefined : task.settings.iterations,
    };
    const other = await attempt(task, () => engine({ ...task, settings }, { space: 1, time: 1, [part]: scale }));
    if (!other || sizes.has(other.unknowns)) return undefined;
    sizes.add(other.unknowns);
    return samplesOf(task.model, other, probes);
  };
  const coarse = await samplesAt(COARSER);
  const below = coarse ? gap(task, ours, coarse) : Number.NaN;
  const fromFiner = async (): Promise<number> => {
    const fine = await samplesAt(FINER);
    const above = fine ? gap(task, ours, fine) : Number.NaN;
    if (above >= 1 && !(above < below)) return Number.POSITIVE_INFINITY;
    return above / (1 - Math.min(0.85, Math.max(0.25, above / below || 0.5)));
  };
  const fromCoarser = async (): Promise<number> => {
    const coarsest = coarse && (await samplesAt(COARSER ** 2));
    const lowest = coarsest ? gap(task, coarse, coarsest) : Number.NaN;
    const rate = Math.min(0.85, Math.max(0.3, below / lowest || 0.5));
    return (below * rate) / (1 - rate);
  };
  // A coarser solve that is far off, or unstable, says little about this one.
  const finerFirst = result.unknowns <= SMALL || !(below < 0.1);
  const first = await (finerFirst ? fromFiner() : fromCoarser());
  if (Number.isFinite(first) || !finerFirst) return first;
  return Number.isNaN(first) || below < 0.1 ? fromCoarser() : first;
}

/** Runs an engine at the resolution asked for, and estimates its error in each of the given parts. */
export async function estimated(task: Task, engine: Engine, parts: readonly (keyof Refinement)[]): Promise<Outcome> {
  const { method, estimate } = task.settings;
  const result = await task.core.scopedAsync(() => engine(task, { space: 1, time: 1 }));
  if (!estimate) return { ...result, method, errorEstimate: Number.NaN };
  let errorEstimate = await againstAuto(task, result);
  if (errorEstimate === undefined) {
    errorEstimate = 8 * Number.EPSILON;
    for (const part of parts) errorEstimate += await byRefinement(task, engine, result, part);
  }
  const outcome = { ...result, method, errorEstimate };
  if (errorEstimate < 10) return outcome;
  const cause = Number.isNaN(errorEstimate)
    ? "no other resolution could be solved, so the result cannot be checked"
    : `the result has no correct digit${Number.isFinite(errorEstimate) ? ` (its error is ${shown(errorEstimate, 2)} times its size)` : ", and does not settle under refinement"}`;
  throw new GaveUp(
    `With ${method}, ${cause}. The scheme may be unstable or far too coarse here, or the problem may have no solution. Change the resolution, or use auto.`,
    outcome,
  );
}
