// A problem in one variable, in any trial space.
import { readerOf } from "../../bases/expansion";
import { plainPositions } from "../../bases/mesh";
import type { Vector } from "../../core/core";
import { OndeletteError } from "../../errors";
import { buildChain } from "../../model/chain/build";
import type { Chain } from "../../model/chain/chain";
import { choicesOfConditions, withConditions } from "../../solvers/line/conditions";
import { GaveUp, shown, type Task } from "../../solvers/outcome";
import { entryOf, tabulate } from "../parts/matrix";
import { failureOf, iterate, type Result, solveByAuto, type TrialMaker } from "../parts/run";
import { Collocation } from "./collocation";
import { isCausal, march } from "./march";
import { Stages } from "./stages";
import { guessed, leastChange, removeDrift, solveScalars } from "./start";

/** What is asked of the adaptive solver, for a start and to judge a surplus condition. */
const [PILOT_TOL, JUDGE_TOL] = [1e-4, 1e-7];

/** Moves the initial values that have no guess so that the polynomial start meets the conditions. */
function meetConditions(task: Task, stages: Stages, system: Collocation, x: Vector, out: Vector): void {
  const { starts, equations, scalarCount } = stages.chain;
  // A fixed count of steps starts from a constant, as the sources do.
  const degree = task.settings.iterations === undefined ? Number.POSITIVE_INFINITY : 0;
  const free = starts
    .flatMap(({ guess }, root) => (guess ? [] : stages.powersOf(stages.valueStage(root))))
    .filter(({ exponent }) => exponent <= degree);
  if (free.length === 0 || stages.trials[0].starts) return;
  system.residual(x, out);
  const jacobian = system.jacobian(equations.length);
  const first = stages.scalarsAt;
  const part = tabulate(task.core, scalarCount, free.length, (i, j) => entryOf(jacobian, first + i, free[j].index));
  leastChange(task, part, out.data.slice(first)).forEach((change, j) => {
    if (Number.isFinite(change)) x.data[free[j].index] -= change;
  });
}

async function marched(task: Task, stages: Stages): Promise<Result | undefined> {
  const x = guessed(task, stages, undefined);
  if (!solveScalars(task, stages, x)) return undefined;
  const { values, newtonSteps } = await march(task, stages, x);
  const expansion = stages.expansion(x, (stage) => values.get(stage) as Float64Array);
  const coefficients = stages.chain.model.unknowns.map((_, root) =>
    stages.trials[root].analysis.coefficients(x.slice(stages.offsets[root], stages.offsets[root + 1])),
  );
  return { ...sizeOf(stages), expansion, coefficients, newtonSteps };
}

function sizeOf({ size, trials: [{ edges, points }] }: Stages): Pick<Result, "unknowns" | "cells" | "grid"> {
  return { unknowns: size, cells: edges.length - 1, grid: [points] };
}

async function collocated(task: Task, stages: Stages): Promise<Result> {
  const { core, settings, start } = task;
  const { chain, trials } = stages;
  const system = new Collocation(core, stages, settings.linearization === "picard");
  const first = guessed(task, stages, system.linear ? undefined : start);
  const [x, out] = [core.upload(first), core.scratch(stages.size)];
  if (!start && !system.linear) meetConditions(task, stages, system, x, out);
  let [verdict, newtonSteps] = await iterate(task, system, x);
  const persistent = !system.linear && settings.iterations === undefined && settings.linearization !== "picard";
  if (persistent && verdict !== "converged" && system.trespass === undefined) {
    // The adaptive solver has every remedy for a poor start, and if there is no solution it can say why.
    const pilot = await core.scopedAsync(() => solveByAuto(task, PILOT_TOL, start));
    const from = { reader: readerOf(pilot.expansion) };
    const restart = guessed(task, stages, from);
    removeDrift(task, stages, restart, from);
    x.data.set(restart);
    const [second, steps] = await iterate(task, system, x);
    if (second !== "converged") {
      throw new GaveUp(
        `The problem has a solution, but Newton's method finds none of the equations of ${settings.method} near it. Raise the resolution, or use auto.`,
      );
    }
    [verdict, newtonSteps] = [second, newtonSteps + steps];
  }
  if (verdict === "not-finite" && system.trespass !== undefined) {
    throw new OndeletteError(
      "ill-posed",
      `An unknown is needed at ${chain.axis.name} = ${shown(system.trespass)}, outside the domain. Give a history for what lies before it, or widen it.`,
    );
  }
  if (verdict !== "converged") throw failureOf(verdict, task, system.linear);

  const solved = x.data.slice();
  const sampled = (stage: number, at: Float64Array): Float64Array =>
    core.scoped(() => stages.valuesOf(stages.table(stage, 0, at), solved));
  const expansion = stages.expansion(solved, sampled);
  const coefficients = chain.model.unknowns.map((_, root) => {
    const { analysis, raised } = trials[root];
    const values =
      raised === undefined
        ? sampled(chain.roots[root], analysis.points)
        : readerOf(expansion).sample(root, [0], [plainPositions(analysis.points)]);
    return analysis.coefficients(values);
  });
  return { ...sizeOf(stages), expansion, coefficients, newtonSteps };
}

async function solveChain(task: Task, chain: Chain, make: TrialMaker): Promise<Result> {
  const { core, settings } = task;
  const stages = new Stages(core, chain, make);
  const marchable = isCausal(chain) && settings.iterations === undefined && settings.linearization !== "picard";
  const triangular = stages.trials.every(
    ({ terms, column, known, raised, test }) => column || (terms === 1 && known === "exactly" && !raised && !test),
  );
  const direct =
    marchable && triangular && !stages.trials.some(({ raised }) => raised) && (await marched(task, stages));
  return direct || collocated(task, stages);
}

export async function solveOnLine(task: Task, make: TrialMaker, separate: boolean): Promise<Result> {
  const { core, model, start } = task;
  const whole = buildChain(model, separate);
  let failure: GaveUp | undefined;
  for (const conditions of choicesOfConditions(whole)) {
    if (conditions.length === whole.conditions.length) return solveChain(task, whole, make);
    // A scheme meets a surplus condition only as well as its resolution allows, so the adaptive solver is the judge.
    if (!failure) await core.scopedAsync(() => solveByAuto(task, JUDGE_TOL, start));
    try {
      return await core.scopedAsync(() => solveChain(task, withConditions(whole, conditions), make));
    } catch (error) {
      if (!(error instanceof GaveUp)) throw error;
      failure ??= error;
    }
  }
  throw failure ?? new OndeletteError("ill-posed", "The conditions repeat each other. Make them independent.");
}
