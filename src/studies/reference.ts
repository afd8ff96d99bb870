// A solution that is good enough to stand in for the exact one.
import { OndeletteError } from "../errors";
import type { Problem } from "../model/problem";
import type { SolveOptions } from "../options";
import { contentsOf } from "../solution/contents";
import type { Solution } from "../solution/solution";
import { solve } from "../solve";
import { failureOf } from "./outputs";

/** How much better than a solution its reference must be, and how much longer it may take. */
const BETTER = 100;
const LONGER = 20;
const LEAST_MILLISECONDS = 3000;
const TIGHTEST = 1e-13;

/** Solves by the automatic method, whatever the problem's [solver] says, at the first tolerance that it can meet. */
export async function tightSolve(
  problem: Problem,
  tolerances: readonly number[],
  options: SolveOptions,
): Promise<Solution> {
  let failure: OndeletteError | undefined;
  for (const tol of tolerances) {
    try {
      return await solve({ ...problem, solver: undefined }, { ...options, tol });
    } catch (error) {
      failure = failureOf(error);
      if (failure.code !== "no-convergence" && failure.code !== "limit") break;
    }
  }
  const message = `There is no [exact], and the automatic solve that would replace it failed. ${failure?.message}`;
  throw new OndeletteError(failure?.code ?? "no-convergence", message, { cause: failure });
}

/** For a chart of the error where there is no [exact]. Undefined if it is not needed, or not to be had soon. */
export async function referenceFor(solution: Solution, signal?: AbortSignal): Promise<Solution | undefined> {
  const { model } = contentsOf(solution);
  const { errorEstimate, stats } = solution;
  if (model.problem.exact !== undefined || model.eigenvalue !== undefined || model.noises.length > 0) return undefined;
  const tol = Math.min(1e-4, (Number.isNaN(errorEstimate) ? 1e-6 : errorEstimate) / BETTER);
  const patience = AbortSignal.timeout(Math.ceil(Math.max(LEAST_MILLISECONDS, LONGER * stats.time || 0)));
  try {
    return await tightSolve(model.problem, [Math.max(tol, TIGHTEST)], { guess: solution, signal: signal ?? patience });
  } catch (error) {
    if (error instanceof OndeletteError && !signal?.aborted) return undefined;
    throw error;
  }
}
