import { loadCore, withCore } from "./core/load";
import { OndeletteError } from "./errors";
import { buildModel } from "./model/build";
import type { Problem } from "./model/problem";
import { type SolveOptions, settingsFrom } from "./options";
import { checkAutoOptions, runScheme } from "./schemes/registry";
import { startFrom } from "./solution/guess";
import { createSolution, type Solution } from "./solution/solution";
import { solveLineModes } from "./solvers/eigen/solve";
import { needsWeakForm } from "./solvers/galerkin/roles";
import { solveGalerkin } from "./solvers/galerkin/solve";
import { solveLine } from "./solvers/line/solve";
import { Monitor } from "./solvers/monitor";
import { GaveUp, type Outcome, type Task } from "./solvers/outcome";
import { solvePath } from "./solvers/stochastic/path";
import { solveOnBox } from "./solvers/tensor/solve";

function dispatch(task: Task, targeted: boolean): Promise<Outcome> {
  const { model, settings } = task;
  if (settings.method !== "auto") return runScheme({ ...task, auto: (other) => dispatch(other, false) }, targeted);
  checkAutoOptions(task);
  if (model.noises.length > 0) return solvePath(task);
  if (needsWeakForm(model)) return solveGalerkin(task);
  if (model.axes.length === 1) return model.eigenvalue === undefined ? solveLine(task) : solveLineModes(task);
  return solveOnBox(task);
}

/** Solves a problem, to within `options.tol`, or throws an `OndeletteError` that says why not. */
export async function solve(problem: Problem, options?: SolveOptions): Promise<Solution> {
  await loadCore();
  const started = performance.now();
  const model = buildModel(problem);
  const settings = settingsFrom(problem.solver, options);
  const monitor = new Monitor(settings.signal, settings.onProgress);
  monitor.throwIfAborted();
  const start = settings.guess && startFrom(settings.guess, model);
  const targeted = (options?.tol ?? problem.solver?.tol) !== undefined;
  try {
    const outcome = await withCore((core) => dispatch({ model, settings, core, monitor, start }, targeted));
    return createSolution(model, outcome, performance.now() - started);
  } catch (error) {
    if (error instanceof GaveUp && error.attempt)
      error.best = createSolution(model, error.attempt, performance.now() - started);
    throw error;
  }
}
