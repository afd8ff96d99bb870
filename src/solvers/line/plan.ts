// What both solvers in one variable know of a problem before they start.
import type { Cell } from "../../bases/mesh";
import type { Reader } from "../../bases/reader";
import { OndeletteError } from "../../errors";
import type { Expr } from "../../language/expression";
import { isLinear } from "../../language/terms";
import type { Chain } from "../../model/chain/chain";
import { Evaluator, NO_UNKNOWNS, PANEL_POINTS } from "../evaluation/evaluator";
import { plainPoints } from "../evaluation/points";
import type { Context } from "../evaluation/program";
import type { Task } from "../outcome";
import type { Sampler } from "../roots";
import { findBreaks, orderedBreaks } from "./breaks";
import { Equations } from "./equations";
import { featureMesh } from "./features";
import { Fence } from "./fence";
import { lenientPowers } from "./powers";
import { Gauge } from "./scales";

/** The equations and conditions leave a solution free. Another choice among surplus conditions may not. */
export class Underdetermined extends OndeletteError {
  constructor(message: string) {
    super("ill-posed", message);
  }
}

export class Plan {
  readonly evaluator: Evaluator;
  readonly gauge: Gauge;
  readonly fence: Fence;
  /** The equations as they are solved. */
  readonly residuals: readonly Expr[];
  /** The user's conditions, then the chain's ties. */
  readonly conditions: Equations;
  readonly linear: boolean;
  /** Jacobians factored so far. */
  newtonSteps = 0;

  constructor(
    readonly task: Task,
    readonly chain: Chain,
  ) {
    const { graph, equations, conditions, ties } = chain;
    const stated = [...conditions, ...ties].map(({ residual }) => residual);
    this.evaluator = new Evaluator(graph, true);
    this.gauge = new Gauge(chain);
    this.fence = new Fence(chain);
    this.residuals = equations.map(({ residual }) => residual).map(lenientPowers(graph));
    this.conditions = new Equations(chain, this.evaluator, stated);
    this.linear = isLinear([...this.residuals, ...stated]);
  }

  context(reader: Reader, degree = 12): Context {
    return { core: this.task.core, reader, panelPoints: PANEL_POINTS + degree - 12 };
  }

  readonly samplerOf = (roots: readonly Expr[]): Sampler => {
    const program = this.evaluator.program(roots);
    const context = this.context(NO_UNKNOWNS);
    return (points) => program.run(context, plainPoints(points.length, [[this.chain.axis.variable, points]]));
  };

  /** The breaks, with `more` of the caller's, and a mesh on them that shows the features of the data and of `also`. */
  survey(
    mostBreaks: number,
    more: readonly number[] = [],
    also: readonly Expr[] = [],
  ): { breaks: number[]; mesh: Cell[] } {
    const { graph, axis, equations } = this.chain;
    const breaks = orderedBreaks(axis, [...findBreaks(this.chain, this.samplerOf, mostBreaks), ...more]);
    const roots = [...equations.map(({ residual }) => residual), ...also];
    return { breaks, mesh: featureMesh(graph, roots, axis, breaks, this.samplerOf) };
  }

  dependentConditions(): Underdetermined {
    const texts = this.chain.conditions.map(({ text }) => `"${text}"`).join(", ");
    return new Underdetermined(
      `The conditions ${texts} do not determine the solution: one repeats or contradicts the others, so there is a family of solutions or none. Replace it with an independent one.`,
    );
  }

  /** Nodes in a cell for a first solve. High degree pays at tight tolerances, but a cell costs the cube of its unknowns. */
  degree(): number {
    const { tol } = this.task.settings;
    const { roots, stages } = this.chain;
    const preferred = tol >= 1e-5 || roots.length > 8 ? 8 : tol >= 1e-10 || roots.length > 3 ? 12 : 16;
    return Math.max(preferred, ...stages.map(({ depth }) => Math.ceil(depth) + 4));
  }
}
