import type { LineExpansion } from "./bases/line-expansion";
import { equalCells } from "./bases/mesh";
import { loadCore, withCore } from "./core/load";
import { OndeletteError } from "./errors";
import { buildModel } from "./model/build";
import type { Model } from "./model/model";
import type { Problem } from "./model/problem";
import { CHECKS, checkedOptions, type SolveOptions, wholeNumber } from "./options";
import { createSolution, type Solution } from "./solution/solution";
import { Monitor } from "./solvers/monitor";
import type { Outcome } from "./solvers/outcome";
import { EnclosingGraph } from "./solvers/proof/enclosing-graph";
import { type Certificate, prove } from "./solvers/proof/prove";
import { type QuadraticSystem, quadraticSystem } from "./solvers/proof/quadratic";

/** How fine a proof to try. */
export interface VerifyOptions extends Pick<SolveOptions, "signal" | "onProgress"> {
  /** The proof uses 2^(level + 1) equal cells. By default, the first of the levels 8 to 12 that succeeds. */
  level?: number;
}

/** A proof, or why there is none. Bounds are absolute, on the Euclidean norm over all unknowns. */
export type Verification =
  | {
      /** There is a proof. */
      readonly proved: true;
      /** The true solution exists, and is within this of `solution` everywhere. */
      readonly bound: number;
      /** A smaller bound that holds at the edges of the cells. */
      readonly edgeBound: number;
      /** A bound on the L2 norm, over the domain, of the derivative's error. */
      readonly derivativeBound: number;
      /** The level at which the proof succeeded. */
      readonly level: number;
      /** The piecewise linear function that the bounds are about. */
      readonly solution: Solution;
    }
  | {
      /** There is none, which does not mean that there is no solution. */
      readonly proved: false;
      /** What stood in the way, and what may help. */
      readonly reason: string;
    };

const DEFAULT_LEVELS = [8, 9, 10, 11, 12];
/** The time is quadratic in the cells: minutes at this level. */
const HIGHEST_LEVEL = 16;

function outcomeOf(model: Model, { components }: QuadraticSystem, { edges, bound }: Certificate): Outcome {
  const cells = edges[0].length - 1;
  const derivatives = model.unknowns.map((_, k) =>
    components.flatMap(({ unknown, orders }, which) => (unknown === k ? [{ order: orders[0], which }] : [])),
  );
  const expansion: LineExpansion = {
    kind: "line",
    cells: equalCells(model.axes[0].start, model.axes[0].end, cells),
    terms: 2,
    coefficients: edges.map((values) =>
      Float64Array.from(
        { length: 2 * cells },
        (_, i) => (values[(i >> 1) + 1] + (i % 2 ? -1 : 1) * values[i >> 1]) / 2,
      ),
    ),
    derivatives,
    scalars: [],
  };
  const sizes = derivatives.map(([{ which }]) =>
    edges[which].reduce((most, value) => Math.max(most, Math.abs(value)), 0),
  );
  const errorEstimate = bound / Math.min(...sizes);
  return {
    expansion,
    errorEstimate,
    method: "haar-radii-polynomial",
    unknowns: cells * edges.length,
    cells,
    newtonSteps: 0,
  };
}

/**
 * Proves that a quadratic initial value problem has a solution on its whole interval, and bounds its distance from a
 * computed one, rounding errors included. Only bad input throws.
 */
export async function verify(problem: Problem, options?: VerifyOptions): Promise<Verification> {
  await loadCore();
  const started = performance.now();
  const model = buildModel(problem);
  const checks = { level: wholeNumber(0, HIGHEST_LEVEL), signal: CHECKS.signal, onProgress: CHECKS.onProgress };
  const {
    level: chosen,
    signal,
    onProgress,
  } = checkedOptions<VerifyOptions>(checks, { level: problem.solver?.level }, options);
  const monitor = new Monitor(signal, onProgress);
  monitor.throwIfAborted();
  try {
    const graph = new EnclosingGraph();
    const system = quadraticSystem(buildModel(problem, graph), graph);
    let reason = "";
    for (const level of chosen === undefined ? DEFAULT_LEVELS : [chosen]) {
      const result = await withCore((core) => prove(core, system, model.axes[0], 2 ** (level + 1), monitor));
      if (typeof result !== "string") {
        const { bound, edgeBound, derivativeBound } = result;
        const solution = createSolution(model, outcomeOf(model, system, result), performance.now() - started);
        return { proved: true, bound, edgeBound, derivativeBound, level, solution };
      }
      reason = `${result} Try a level above ${level}, or a shorter interval.`;
    }
    return { proved: false, reason };
  } catch (error) {
    if (error instanceof OndeletteError && error.code !== "aborted") return { proved: false, reason: error.message };
    throw error;
  }
}
