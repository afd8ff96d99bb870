// `method: "auto"` for a linear eigenproblem in one variable: trusts the eigenvalues only if a finer solve agrees.
import { type Cell, halves } from "../../bases/mesh";
import { OndeletteError } from "../../errors";
import { buildChain } from "../../model/chain/build";
import type { Chain } from "../../model/chain/chain";
import { conditionPoints, isLocalProblem } from "../line/boundary/system";
import { areIndependent, choicesOfConditions, countError, violation } from "../line/conditions";
import { Equations } from "../line/equations";
import { outcomeOf } from "../line/iterate";
import { Plan, Underdetermined } from "../line/plan";
import { GaveUp, type Outcome, shown, type Task } from "../outcome";
import { withDrift, withoutDrift } from "./drift";
import { eigenvalueGap, gapBetween, normalised } from "./modes";
import type { Eigenproblem } from "./operator";
import { buildPencil } from "./pencil";
import { type Found, ModeSearch } from "./search";

const MOST_BREAKS = 40;
const TIGHTEST = 2e-14;
/** Two solves may agree to the last digit by chance. */
const ROUNDING = 16 * Number.EPSILON;

/** The mesh that shows the data, with room for as many half waves as there are modes. */
function firstMesh({ plan, local }: Eigenproblem, p: number): Cell[] {
  const widest = (plan.gauge.span * p) / ((local ? 5 : 3) * (plan.task.settings.modes + 2));
  const split = (cell: Cell): Cell[] => (cell.width > widest ? halves(cell).flatMap(split) : [cell]);
  return plan.survey(MOST_BREAKS, conditionPoints(plan)).mesh.flatMap(split);
}

function spectrumOutcome({ plan }: Eigenproblem, found: Found, estimate: number): Outcome {
  const { modes: wanted, near } = plan.task.settings;
  const modes = normalised(plan.chain, found.modes);
  if (modes.length > wanted) {
    // The last pair was kept whole for its scale; its second member was not asked for.
    const ranks = modes.map((mode, i) =>
      mode.imag >= 0 ? -1 : near === undefined ? i : gapBetween(mode, { real: near, imag: 0 }),
    );
    modes.splice(ranks.lastIndexOf(Math.max(...ranks)), 1);
  }
  const outcomes = modes.map(({ iterate }) => outcomeOf(plan, iterate, estimate, "boundary"));
  const expansions = outcomes.map(({ expansion }, i) => ({
    ...expansion,
    scalars: [...modes[i].iterate.scalars.slice(0, plan.chain.model.scalars.length), modes[i].real],
  }));
  const fewer = `The problem has only ${modes.length === 1 ? "one eigenvalue" : `${modes.length} eigenvalues`} that can be told from infinity.`;
  const rough = found.modeError
    ? [
        `The eigenvalues meet tol, but a singularity or rounding leaves an error in the modes of up to ${shown(found.modeError, 1)}.`,
      ]
    : [];
  return {
    ...outcomes[0],
    expansion: expansions[0],
    method: "eigen",
    newtonSteps: 0,
    notes: [...(outcomes[0].notes ?? []), ...(modes.length < wanted ? [fewer] : []), ...rough],
    spectrum: {
      real: Float64Array.from(modes, ({ real }) => real),
      imag: Float64Array.from(modes, ({ imag }) => imag),
      modes: expansions,
    },
  };
}

async function certified(problem: Eigenproblem): Promise<{ found: Found; estimate: number }> {
  const { plan, local } = problem;
  const { tol, near } = plan.task.settings;
  const p = plan.degree() + (local && plan.chain.roots.length <= 2 ? 4 : 0);
  const search = new ModeSearch(problem, p);
  let target = Math.max(TIGHTEST, 0.2 * Math.min(tol, 1e-4));
  let coarse = await (near === undefined
    ? search.lowest(firstMesh(problem, p), target)
    : search.resolve(firstMesh(problem, p), target));
  for (let stalls = 0, best = Number.POSITIVE_INFINITY; ; ) {
    const cells = search.refiner.deepened(coarse.cells, search.measure(coarse.modes, target), p);
    const fine = await search.solveOn(cells, p + 4);
    const sizes = fine.sizes.length < search.selection.count ? [...fine.sizes, search.selection.unit] : fine.sizes;
    const estimate = ROUNDING + eigenvalueGap(coarse.modes, fine.modes, sizes);
    if (estimate <= tol && fine.converged) return { found: { ...fine, modeError: coarse.modeError }, estimate };
    stalls = estimate < best / 2 ? 0 : stalls + 1;
    best = Math.min(best, estimate);
    if (stalls > 1 && best > 0.05) throw search.unsettledError();
    if (stalls > 1) {
      throw new GaveUp(
        `The error of the eigenvalues cannot be brought below ${shown(best, 2)}, and tol is ${tol}: rounding errors are amplified too much (an eigenvalue is defective or very sensitive, or they span too many orders of magnitude). Loosen tol, or ask for fewer modes.`,
        spectrumOutcome(problem, fine, estimate),
      );
    }
    target = Math.max(TIGHTEST, target * Math.max(1e-3, Math.min(0.1, (0.3 * tol) / estimate)));
    // Eigenvalues far worse than their modes are sensitive to parts where the modes are small.
    const settled = estimate > 1e3 * tol || search.measure(coarse.modes, target).worst <= 1;
    coarse = await search.resolve(settled ? cells.flatMap(halves) : coarse.cells, target);
  }
}

function checkSurplus(plan: Plan, whole: Chain, { modes }: Found): void {
  for (const condition of whole.conditions) {
    if (plan.chain.conditions.includes(condition)) continue;
    if (modes.some(({ iterate }) => violation(plan, iterate, condition) !== undefined))
      throw countError(whole, ` "${condition.text}" does not follow from the others.`);
  }
}

async function findModes(task: Task, chain: Chain): Promise<{ problem: Eigenproblem; found: Found; estimate: number }> {
  const pencil = buildPencil(chain);
  const whole = pencil.chain;
  let failure: OndeletteError | undefined;
  for (const conditions of choicesOfConditions(whole)) {
    const plan = new Plan(task, { ...whole, conditions });
    const surplus = conditions.length < whole.conditions.length;
    try {
      if (!areIndependent(plan)) throw plan.dependentConditions();
      if (pencil.initial) {
        throw new OndeletteError(
          "ill-posed",
          `The problem has no spectrum: it is an initial value problem or a Volterra equation, whose solution is zero for every ${pencil.name}. Move a condition to another point, or let an integral span the interval.`,
        );
      }
      const equations = new Equations(plan.chain, plan.evaluator, plan.residuals);
      const integral = whole.stages.length === whole.roots.length;
      const problem = { pencil, plan, equations, integral, local: isLocalProblem(plan, equations) };
      const { found, estimate } = await certified(problem);
      if (surplus) checkSurplus(plan, whole, found);
      return { problem, found, estimate };
    } catch (error) {
      if (surplus && error instanceof OndeletteError && ["ill-posed", "no-convergence"].includes(error.code))
        failure ??= error.message.startsWith("Too many") ? error : countError(whole);
      else if (error instanceof Underdetermined) failure ??= error;
      else throw error;
    }
  }
  throw failure ?? new Plan(task, whole).dependentConditions();
}

export async function solveLineModes(task: Task): Promise<Outcome> {
  const chain = buildChain(task.model);
  const steady = withoutDrift(chain);
  if (steady) {
    const { problem, found, estimate } = await findModes(task, steady.chain).catch((error) => {
      // The modes of its best attempt are not the user's.
      throw error instanceof GaveUp ? new GaveUp(error.message) : error;
    });
    const modes = found.modes.flatMap((mode) => {
      const iterate = withDrift(chain, steady.rate, mode.iterate);
      return iterate ? [{ ...mode, iterate }] : [];
    });
    if (modes.length === found.modes.length) return spectrumOutcome(problem, { ...found, modes }, estimate);
  }
  const { problem, found, estimate } = await findModes(task, chain);
  return spectrumOutcome(problem, found, estimate);
}
