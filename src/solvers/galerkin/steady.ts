// Solves a steady problem on each mesh that the adaptive loop asks for, by Newton's method and by continuation.
import { gaussRule } from "../../bases/legendre";
import { plainPositions } from "../../bases/mesh";
import { OndeletteError } from "../../errors";
import { partialIn } from "../../language/calculus";
import type { Expr } from "../../language/expression";
import { brief } from "../../language/source";
import { isLinear } from "../../language/terms";
import { watch } from "../krylov";
import { Newton, type NewtonVerdict } from "../newton";
import { GaveUp, type Outcome, shown, type Task } from "../outcome";
import { Accuracy } from "./accuracy";
import { type Adaptive, type Indicator, refine } from "./adapt";
import { Assembly } from "./assembly";
import { dataAt, mean, probe } from "./data";
import { Discrete, expansionOf, type Series, type Source, sourceOf } from "./discrete";
import type { Piece, Variational } from "./problem";
import type { Box } from "./region";
import { total } from "./roles";
import { projection, transform } from "./shapes";
import { termSize } from "./sizes";
import { Exhausted, type Spent, System } from "./system";
import { replaced, unknownLeaves } from "./weak-form";

/** What one continuation may spend, in operations: about ten seconds. */
const CONTINUATION_WORK = 1e11;
/** Continuation keeps the mesh this accurate, so that it follows a solution of the equations and not of the mesh. */
const LOOSE = 1e-2;

export function mapped(pieces: readonly Piece[], change: (expr: Expr) => Expr): Piece[] {
  return pieces.map(({ terms, sites }) => ({
    terms: terms.map((term) => ({ ...term, expr: change(term.expr) })),
    sites,
  }));
}

/** The user's start, or zero. */
export function guessOf({ core, model, start }: Task, problem: Variational): Source {
  return (cell, field, size) => {
    const at = cell.from.map(() => gaussRule(size).nodes);
    const values = start
      ? start.reader.sample(
          field,
          at.map(() => 0),
          problem.region.points(cell, at).map(plainPositions),
        )
      : dataAt(core, problem, [model.guesses[field] ?? problem.graph.zero], cell, at)[0];
    return transform(
      core,
      at.map(() => projection(size, size)),
      values,
    );
  };
}

export class Steady implements Adaptive<Series> {
  private readonly accuracy: Accuracy;
  private readonly spent: Spent = { work: 0, steps: 0 };
  private readonly linear: boolean;
  private verdict: NewtonVerdict = "converged";
  private lastMultipliers: readonly number[] = [];

  constructor(
    private readonly task: Task,
    private readonly problem: Variational,
  ) {
    this.accuracy = new Accuracy(task.core, problem, task.settings);
    this.linear = isLinear(problem.pieces.flatMap(({ terms }) => terms.map(({ expr }) => expr)));
  }

  async solve(degree: number, previous: Series | undefined): Promise<Series> {
    const { model, start } = this.task;
    const guessed = start !== undefined || model.guesses.some(Boolean);
    const direct =
      previous || guessed || this.linear
        ? await this.newton(this.problem.pieces, degree, previous, previous ? 12 : 40)
        : undefined;
    if (!direct && this.linear) throw this.failure();
    const series = direct ?? (await this.continuation(degree));
    this.checkMultipliers(series, false);
    return series;
  }

  indicators(series: Series): Map<Box, Indicator[]> {
    return this.accuracy.indicators(series);
  }

  distance(coarse: Series, fine: Series): number {
    return this.accuracy.distance(coarse, fine);
  }

  async accept(series: Series): Promise<void> {
    this.checkMultipliers(series, true);
    await this.checkSpares(series);
  }

  outcome(series: Series, errorEstimate: number): Outcome {
    const [expansion, notes] = [expansionOf(this.problem, series), this.accuracy.notes()];
    return {
      expansion,
      errorEstimate,
      method: "galerkin",
      unknowns: series.unknowns,
      cells: series.cells.size,
      newtonSteps: this.spent.steps,
      notes,
      unmeasured: this.accuracy.singularPoints(),
    };
  }

  private watched<T>(steps: Generator<void, T>): Promise<T> {
    return watch(steps, this.task.monitor, "Moving to a finer mesh");
  }

  private failure(): OndeletteError {
    return this.verdict === "not-finite"
      ? new OndeletteError(
          "ill-posed",
          "The equations are not finite somewhere in the region. Check their data, or give a [guess] at which they are.",
        )
      : new OndeletteError(
          "ill-posed",
          "The problem is singular: it has no solution, or a family of them. Check that the conditions fix every unknown, and that no coefficient is at an eigenvalue.",
        );
  }

  private newton(
    pieces: readonly Piece[],
    degree: number,
    from: Series | undefined,
    iterations: number,
  ): Promise<Series | undefined> {
    const { core, model, monitor, settings, start } = this.task;
    return core.scopedAsync(async () => {
      const system = await this.watched(System.of(core, this.problem, degree, this.spent));
      system.use(pieces);
      system.linear = this.linear || iterations === 1;
      const scalars = from?.scalars ?? model.scalarGuesses.map((guess, k) => start?.reader.scalar(k) ?? guess ?? 0);
      const x = core.upload(
        await this.watched(
          system.discrete.vectorOf(from ? sourceOf(core, from) : guessOf(this.task, this.problem), scalars),
        ),
      );
      const tolerance = pieces === this.problem.pieces ? Math.max(1e-3 * settings.tol, 1e-14) : 1e-4;
      const limits = {
        tolerance,
        noise: 1e-7,
        iterations: Math.max(2, iterations),
        leastDamping: iterations > 12 ? 1e-3 : 0.05,
      };
      this.verdict = await new Newton(core, system).runWatched(x, limits, monitor);
      return this.verdict === "converged" ? this.watched(system.discrete.seriesOf(x.data.slice())) : undefined;
    });
  }

  /** The equations with a share of their nonlinear part, about a constant state. For a flow that scales the Reynolds number. */
  private blend(share: number, tilt: number): readonly Piece[] {
    const { problem } = this;
    const { graph, model, region, roles } = problem;
    if (share === 1) return problem.pieces;
    const levels = model.unknowns.map((_, f) => {
      const given = problem.fixed.filter(({ leaf }) => leaf === problem.leaf(f) && !roles.velocity.includes(f));
      return mean(given.flatMap(({ value, site }) => probe(this.task.core, problem, value, [site])));
    });
    const base = (z: Expr): number => {
      if (z.kind !== "field") return z.kind === "scalar" ? (model.scalarGuesses[z.index] ?? tilt) : 0;
      const order = total(z.orders);
      return order === 0
        ? levels[z.unknown] || tilt
        : order === 1
          ? (tilt * (levels[z.unknown] || 1)) / region.lengths[0]
          : 0;
    };
    return mapped(problem.pieces, (expr) => {
      const state = new Map(unknownLeaves([expr]).map((z) => [z, graph.literal(base(z))]));
      const slopes = [...state].map(([z, at]) =>
        graph.mul(replaced(graph, partialIn(graph, z)(expr), state), graph.sub(z, at)),
      );
      return graph.add(
        graph.scale(share, expr),
        graph.scale(1 - share, graph.sum([replaced(graph, expr, state), ...slopes])),
      );
    });
  }

  private async continuation(degree: number): Promise<Series> {
    const { region, roles } = this.problem;
    // Terms such as sqrt(u), or a diffusivity that vanishes with the gradient, need a state that is not zero.
    let tilt = 0;
    let series = await this.newton(this.blend(0, tilt), degree, undefined, 1);
    series ??= await this.newton(this.blend(0, ++tilt), degree, undefined, 1);
    if (!series) throw this.failure();
    const limit = this.spent.work + CONTINUATION_WORK;
    let reached = 0;
    try {
      for (let step = 1; step > Math.max(1e-12, 0.005 * reached) && this.spent.work < limit; ) {
        const share = Math.min(1, reached + step);
        const next: Series | undefined = await this.newton(this.blend(share, tilt), degree, series, 10);
        if (next && share === 1) return next;
        step = (share - reached) * (next ? 2 : 0.25);
        if (!next) continue;
        [series, reached] = [next, share];
        if (roles.pressure !== undefined) this.checkMultipliers(next, false);
        refine(region, this.accuracy.indicators(next), LOOSE);
      }
    } catch (error) {
      if (!(error instanceof Exhausted)) throw error;
    }
    const part = `${shown(100 * reached, 2)}%`;
    throw new GaveUp(
      roles.pressure === undefined
        ? `Newton's method failed, and continuation from the linearised problem stopped at ${part} of the nonlinear terms. There may be no solution: weaken those terms, or give a [guess].`
        : `Newton's method failed, and continuation from Stokes flow stopped at ${part} of this Reynolds number. The steady flow may not exist, or be too fine to resolve: raise the viscosity, or start from a nearby solution with the option guess.`,
      this.outcome(series, Number.NaN),
    );
  }

  /** A source that had to be added to an equation means that it has no solution. Early on, only one that has settled counts. */
  private checkMultipliers(series: Series, final: boolean): void {
    const { model, multipliers, equations, roles, region } = this.problem;
    if (multipliers.length === 0) return;
    const values = series.scalars.slice(model.scalars.length);
    const scales = this.accuracy.scales(series);
    multipliers.forEach(({ field, text, floats }, k) => {
      const share = Math.abs(values[k]) / termSize(this.task.core, this.problem, equations[field], scales);
      const settled = Math.abs(values[k] - this.lastMultipliers[k]) < 1e-6 * Math.abs(values[k]);
      if (!(share > Math.max(10 * this.task.settings.tol, 1e-10)) || !(final || (settled && floats))) return;
      const amount = shown(Math.abs(values[k]) * region.measure(this.problem.pieces[0].sites), 3);
      let message = `This condition contradicts the others, which determine the solution without it. Remove it: ${brief(text)}`;
      if (floats && field === roles.pressure) {
        message = `The velocity on the boundary has a net flux of ${amount}, but an incompressible flow has none. Balance inflow and outflow, or leave an outlet open with a condition such as nu*u_x = p.`;
      } else if (floats) {
        message = `The sources of ${model.unknowns[field]} and its flux through the boundary differ by ${amount}, so there is no steady solution. Balance them, or give its value on part of the boundary.`;
      }
      throw new OndeletteError("ill-posed", message);
    });
    this.lastMultipliers = values;
  }

  private async checkSpares(series: Series): Promise<void> {
    const { problem } = this;
    const { core, settings } = this.task;
    if (problem.spares.length === 0) return;
    const scales = this.accuracy.scales(series);
    await core.scopedAsync(async () => {
      const discrete = await this.watched(Discrete.of(core, problem, Math.max(...series.sizes) - 1));
      const x = core.upload(await this.watched(discrete.vectorOf(sourceOf(core, series), series.scalars)));
      for (const { residual, text, sites } of problem.spares) {
        const [misfit, extent] = [problem.graph.call("abs", residual), problem.graph.one].map((expr) =>
          new Assembly(discrete, [{ terms: [{ test: 0, orders: problem.none, expr }], sites }]).integral(x),
        );
        const slack = unknownLeaves([residual]).some((z) => z.kind === "field" && total(z.orders) > 0) ? 300 : 5;
        if (
          misfit / extent <=
          Math.min(0.03, slack * Math.max(settings.tol, 1e-12)) * termSize(core, problem, residual, scales, sites)
        )
          continue;
        throw new OndeletteError(
          "ill-posed",
          `There are more conditions than the equations can take, and this one does not hold with the others. Remove one: ${brief(text)}`,
        );
      }
    });
  }
}
