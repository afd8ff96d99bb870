// `method: "auto"` in one variable: picks the solver, and checks what the solver was not told.
import { gaussRule } from "../../bases/legendre";
import { pointsIn } from "../../bases/mesh";
import type { OndeletteError } from "../../errors";
import { isLiteral, leavesOf } from "../../language/expression";
import { buildChain } from "../../model/chain/build";
import type { Chain } from "../../model/chain/chain";
import { rangeOver } from "../../model/chain/sample";
import { pointsAlong } from "../evaluation/points";
import { GaveUp, type Outcome, shown, type Task } from "../outcome";
import { solveAsBoundaryProblem } from "./boundary/solve";
import { deviatingArguments } from "./breaks";
import { choicesOfConditions, countError, violation, withConditions } from "./conditions";
import { type Iterate, iterateReader, outcomeOf, type Solved } from "./iterate";
import { solveByMarching } from "./marching/solve";
import { Plan, Underdetermined } from "./plan";
import { lenientPowers } from "./powers";

/** Whether the conditions all hold at the start and no equation looks ahead. */
function isCausal({ graph, axis, model, equations, conditions, ties }: Chain): boolean {
  if (model.scalars.length > 0) return false;
  const atStart = leavesOf([...conditions, ...ties].map(({ residual }) => residual)).every(
    (leaf) =>
      !leaf.hasUnknown || leaf.kind === "scalar" || (leaf.kind === "field" && isLiteral(leaf.at[0], axis.start)),
  );
  const slack = 8 * Number.EPSILON * Math.max(Math.abs(axis.start), Math.abs(axis.end));
  const looksAhead = deviatingArguments(
    graph,
    equations.map(({ residual }) => residual),
  ).some(({ at }) => (rangeOver(graph.sub(at, axis.variable), axis)?.[1] ?? 0) > slack);
  return atStart && !looksAhead;
}

/** Throws if the solution needed a real power of a number that is negative by more than its error. */
function checkPowers(plan: Plan, solved: Solved): void {
  const { graph, equations, axis } = plan.chain;
  if (equations.every(({ residual }, i) => residual === plan.residuals[i])) return;
  const context = plan.context(iterateReader(solved.iterate));
  const positions = pointsIn(solved.iterate.cells, gaussRule(5).nodes);
  const points = pointsAlong(axis.variable, positions);
  const strict = lenientPowers(graph, (base) => {
    const scales = base.free.every((index) => index === axis.variable.index)
      ? plan.evaluator.program([base]).run(context, points)[0]
      : [1];
    let largest = 0;
    for (const value of scales) largest = Math.max(largest, Math.abs(value) || 0);
    const least = graph.literal(-100 * Math.max(plan.task.settings.tol, 1e-14) * largest);
    return graph.call("select", graph.call("less", base, least), graph.literal(Number.NaN), graph.zero);
  });
  for (const { residual, text } of equations) {
    const point = plan.evaluator
      .program([strict(residual)])
      .run(context, points)[0]
      .findIndex(Number.isNaN);
    if (point < 0) continue;
    const place = `${axis.name} = ${shown(positions.anchor[point] + positions.offset[point], 3)}`;
    throw new GaveUp(
      `Near ${place}, "${text}" takes a root or a real power of a negative number, which is NaN. If the solution is meant to go negative, write that term with abs or max; otherwise give a [guess].`,
      outcomeOf(plan, solved.iterate, Number.POSITIVE_INFINITY, solved.method),
    );
  }
}

function checkSurplus(plan: Plan, whole: Chain, iterate: Iterate): void {
  for (const condition of whole.conditions) {
    const miss = plan.chain.conditions.includes(condition) ? undefined : violation(plan, iterate, condition);
    if (miss === undefined) continue;
    throw countError(
      whole,
      ` "${condition.text}" does not follow from the others: their solution misses it by ${shown(Math.abs(miss), 3)}.`,
    );
  }
}

export async function solveLine(task: Task): Promise<Outcome> {
  const whole = buildChain(task.model);
  let failure: OndeletteError | undefined;
  for (const conditions of choicesOfConditions(whole)) {
    const plan = new Plan(task, withConditions(whole, conditions));
    const surplus = conditions.length < whole.conditions.length;
    try {
      const solved = await (isCausal(plan.chain) ? solveByMarching(plan) : solveAsBoundaryProblem(plan));
      checkPowers(plan, solved);
      if (surplus) checkSurplus(plan, whole, solved.iterate);
      return outcomeOf(plan, solved.iterate, solved.estimate, solved.method);
    } catch (error) {
      if (surplus && error instanceof GaveUp)
        throw countError(whole, ` Without the surplus, the solve fails: ${error.message}`);
      if (!(error instanceof Underdetermined)) throw error;
      failure ??= error;
    }
  }
  throw failure ?? new Plan(task, whole).dependentConditions();
}
