// Initial value problems: marches at rising accuracy until two of them agree.
import { plainPositions } from "../../../bases/mesh";
import type { Piecewise } from "../../../bases/piecewise";
import { OndeletteError } from "../../../errors";
import { isLinear } from "../../../language/terms";
import { pointsAlong } from "../../evaluation/points";
import { GaveUp, shown } from "../../outcome";
import { areIndependent } from "../conditions";
import { Equations } from "../equations";
import { guessesOf } from "../guess";
import { difference, type Iterate, outcomeOf, type Solved } from "../iterate";
import { type Plan, Underdetermined } from "../plan";
import { Sampled } from "../sampled";
import { type StartValues, solveStart, startReader } from "../start";
import { watchlistOf } from "./events";
import { GrowthCheck } from "./growth";
import { type Course, March } from "./march";

const MOST_BREAKS = 2000;
/** Local errors cannot be driven below this. */
const TIGHTEST = 2e-16;
/** A fall and a rise by this factor make a trough. */
const TROUGH = 1e-4;

function initialValues(plan: Plan, equations: Equations): StartValues {
  const { stages, scalarCount, roots, axis, conditions, ties } = plan.chain;
  const guessed = new Float64Array(scalarCount + roots.length);
  const guesses = guessesOf(plan);
  stages.forEach(({ parent, root, initial }, s) => {
    const index = parent < 0 ? scalarCount + root : initial;
    const value = index === undefined ? 0 : guesses.stage(s, plainPositions([axis.start]))?.[0];
    if (index !== undefined && Number.isFinite(value)) guessed[index] = value as number;
  });
  // A condition on a highest derivative or an algebraic unknown reaches the initial values only through the equations.
  const mode = { fit: false, equations: plan.conditions.remote.length > 0 ? equations : undefined };
  const first = solveStart(plan, guessed, mode);
  if (first.verdict === "converged") return guessed;
  const shifted = guessed.map((value, index) => (Number.isFinite(value) && value) || 1 + 0.1 * index);
  const second = solveStart(plan, shifted, mode);
  if (second.verdict === "converged") return shifted;
  if (second.faulty !== undefined) {
    const faulty = [...conditions, ...ties][second.faulty];
    throw (
      plan.fence.blame(faulty) ??
      new OndeletteError("ill-posed", `The condition "${faulty.text}" is not finite (NaN or infinite).`)
    );
  }
  if (second.verdict === "singular" && (isLinear(conditions.map(({ residual }) => residual)) || !areIndependent(plan)))
    throw plan.dependentConditions();
  throw new GaveUp(
    "Newton's method finds no initial values that meet the conditions. If there are some, give a [guess].",
  );
}

/** At a singular start, as in x y' = y from y(0) = 0, the initial values may leave a family of solutions. */
function checkUniqueStart(plan: Plan, equations: Equations, start: StartValues): void {
  const { core } = plan.task;
  const { stages, axis } = plan.chain;
  // A variable order, or one near zero, has no such powers that doubles could tell from a constant.
  const plain = stages.every(({ parent, order, variableOrder }) => !variableOrder && (parent < 0 || order >= 0.2));
  if (!plain || !equations.data || equations.remote.length > 0) return;
  const elapsed = 1e-60 * plan.gauge.span;
  const at = { anchor: Float64Array.of(axis.start), offset: Float64Array.of(elapsed) };
  const context = plan.context(startReader(plan, () => start));
  const free = core.scoped(() => {
    const sampled = new Sampled(core, equations, 1);
    sampled.moveTo(context, pointsAlong(axis.variable, at));
    sampled.inputs.data.set(stages.map((_, s) => context.reader.sample(s, [0], [at])[0]));
    sampled.run();
    return new GrowthCheck(core, stages, sampled).admitsFreePower(elapsed);
  });
  if (!free) return;
  throw new Underdetermined(
    `The equations are singular at ${axis.name} = ${shown(axis.start)}, and these initial values leave no solution or a family of solutions: a power of the distance from there can be added. Replace one of them by a condition at another point.`,
  );
}

async function marchToAgreement(course: Course): Promise<Solved> {
  const { plan } = course;
  const { core, settings } = plan.task;
  const march = (p: number, target: number, earlier?: Iterate): Promise<Iterate> =>
    core.scopedAsync(() => new March(course, p, Math.max(target, TIGHTEST), earlier?.magnitudes).run());

  const degree = plan.degree();
  let target = 0.2 * Math.min(settings.tol, 1e-3);
  let coarse = await march(degree, target);
  target /= 8;
  for (let pass = 0; ; pass++) {
    // Successive marches differ in degree as well, so that they share no nodes and no errors.
    const fine = await march(degree + (pass % 2 === 0 ? 4 : 2), target, coarse);
    const estimate = difference(plan, coarse, fine);
    if (estimate <= settings.tol) return { iterate: fine, estimate, method: "marching" };
    if (pass > 0 && (target <= TIGHTEST || pass > 5)) {
      throw new GaveUp(
        `The error cannot be brought below ${shown(estimate, 2)}, and tol is ${settings.tol}: the problem amplifies rounding errors too much (it is unstable, chaotic or ill-conditioned). Loosen tol, or shorten the interval.`,
        outcomeOf(plan, fine, estimate, "marching"),
      );
    }
    target *= Math.min(0.1, ((pass === 0 ? 1 : 0.1) * settings.tol) / estimate || 0);
    coarse = fine;
  }
}

/** Whether a function all but dies out and then recovers, as a population may. It then magnifies what was lost meanwhile. */
function hasTrough({ coefficients, terms, cells }: Piecewise): boolean {
  return coefficients.some((series) => {
    let [peak, floor] = [0, Number.POSITIVE_INFINITY];
    return cells.some((_, c) => {
      const size = Math.abs(series[c * terms]) + Math.abs(series[c * terms + 1]);
      peak = Math.max(peak, size);
      if (size < TROUGH * peak) floor = Math.min(floor, size);
      return floor < TROUGH * size;
    });
  });
}

export async function solveByMarching(plan: Plan): Promise<Solved> {
  const watchlist = watchlistOf(plan.chain);
  const equations = new Equations(plan.chain, plan.evaluator, plan.residuals, watchlist.nodes);
  const start = initialValues(plan, equations);
  checkUniqueStart(plan, equations, start);
  const { breaks, mesh } = plan.survey(MOST_BREAKS);
  const features = mesh.length > 2 * (breaks.length - 1) ? mesh : undefined;
  const course: Course = { plan, equations, watchlist, start, breaks, features, relative: false };

  try {
    return await marchToAgreement(course);
  } catch (failure) {
    const attempt = failure instanceof GaveUp ? failure.attempt?.expansion : undefined;
    if (attempt?.kind !== "line" || !hasTrough(attempt)) throw failure;
    return marchToAgreement({ ...course, relative: true }).catch((error) => {
      throw error instanceof OndeletteError && error.code !== "aborted" ? failure : error;
    });
  }
}
