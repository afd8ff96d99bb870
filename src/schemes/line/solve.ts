// A problem in one variable, in any trial space.
import { readerOf } from "../../bases/expansion";
import { plainPositions } from "../../bases/mesh";
import type { Vector } from "../../core/core";
import { OndeletteError } from "../../errors";
import { buildChain } from "../../model/chain/build";
import type { Chain } from "../../model/chain/chain";
import type { NewtonVerdict } from "../../solvers/newton";
import { type Start, shown, type Task } from "../../solvers/outcome";
import { entryOf, tabulate } from "../parts/matrix";
import { evenEdges } from "../parts/mesh";
import { failureOf, iterate, type Result, type TrialMaker } from "../parts/run";
import { haarTrial } from "../parts/trial";
import { Collocation } from "./collocation";
import { isCausal, march } from "./march";
import { Stages } from "./stages";
import { guessed, leastChange, solveScalars } from "./start";

/** The cells of the march that starts a global iteration on an initial value problem. */
const PILOT_CELLS = 2048;
const LEAST_HOMOTOPY_STEP = 1 / 256;

function checkCounts({ conditions, ties, scalarCount }: Chain): void {
  const needed = scalarCount - ties.length;
  if (conditions.length === needed) return;
  const cure =
    conditions.length < needed ? "Add what is missing" : "A named scheme takes no redundant ones: remove the rest";
  throw new OndeletteError(
    "ill-posed",
    `The equations need ${needed} condition${needed === 1 ? "" : "s"}, and the problem has ${conditions.length}. ${cure}.`,
  );
}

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

/** Solves F(x) = (1 - s) F(x0) for s rising from 0 to 1. */
async function homotopy(task: Task, system: Collocation, x: Vector, out: Vector): Promise<[NewtonVerdict, number]> {
  system.residual(x, out);
  const atStart = out.data.slice();
  let [reached, step, total] = [0, 0.25, 0];
  for (let tries = 0; reached < 1 && step >= LEAST_HOMOTOPY_STEP && tries < 40; tries++) {
    const [next, kept] = [Math.min(1, reached + step), x.data.slice()];
    system.shift = atStart.map((value) => (1 - next) * value);
    const [verdict, steps] = await iterate(task, system, x);
    total += steps;
    if (verdict === "converged") [reached, step] = [next, 2 * step];
    else {
      x.data.set(kept);
      step /= 4;
    }
  }
  system.shift = undefined;
  return [reached === 1 ? "converged" : "diverged", total];
}

async function collocated(task: Task, stages: Stages, start: Start | undefined): Promise<Result> {
  const { core, settings } = task;
  const { chain, trials } = stages;
  const system = new Collocation(core, stages, settings.linearization === "picard");
  const first = guessed(task, stages, system.linear ? undefined : start);
  const [x, out] = [core.upload(first), core.scratch(stages.size)];
  if (!start && !system.linear) meetConditions(task, stages, system, x, out);
  const plain = x.data.slice();
  let [verdict, newtonSteps] = await iterate(task, system, x);
  const persistent = !system.linear && settings.iterations === undefined && settings.linearization !== "picard";
  if (persistent && verdict !== "converged" && (start || !isCausal(chain))) {
    // At a start of zero, equations such as y y' = 1 are singular, and those with log(y) are not finite.
    if (verdict !== "diverged") {
      trials.forEach(({ size }, root) => {
        const index = stages.powersOf(stages.valueStage(root))[0]?.index;
        if (index !== undefined) plain[index] += 1;
        for (let j = 0; j < size; j++) plain[stages.offsets[root] + j] += index === undefined ? 1 : 0.1;
      });
    }
    x.data.set(plain);
    const [second, steps] = await homotopy(task, system, x, out);
    [verdict, newtonSteps] = [
      verdict === "not-finite" && second !== "converged" ? verdict : second,
      newtonSteps + steps,
    ];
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

export async function solveOnLine(task: Task, make: TrialMaker, separate: boolean): Promise<Result> {
  const { core, model, settings } = task;
  const chain = buildChain(model, separate);
  checkCounts(chain);
  const stages = new Stages(core, chain, make);
  const marchable = isCausal(chain) && settings.iterations === undefined && settings.linearization !== "picard";
  const triangular = stages.trials.every(
    ({ terms, column, known, raised, test }) => column || (terms === 1 && known === "exactly" && !raised && !test),
  );
  const direct =
    marchable && triangular && !stages.trials.some(({ raised }) => raised) && (await marched(task, stages));
  if (direct) return direct;
  try {
    return await collocated(task, stages, task.start);
  } catch (error) {
    // Over a long interval no global iteration finds the solution from a constant; a march does.
    if (!(error instanceof OndeletteError) || !["no-convergence", "ill-posed"].includes(error.code) || !marchable)
      throw error;
    const pilot = await marched(
      task,
      new Stages(core, chain, (_, axis) => haarTrial(core, evenEdges(axis, PILOT_CELLS))),
    );
    if (!pilot) throw error;
    return collocated(task, stages, { reader: readerOf(pilot.expansion) });
  }
}
