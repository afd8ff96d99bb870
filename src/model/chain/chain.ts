// A problem in one variable as chains of integrals. The highest derivative of each unknown is a root; every lower
// derivative, of whole or real order, is a stage that is an integral of its parent. Solvers expand the roots in a basis
// and integrate, so they never differentiate a series.
import type { Expr } from "../../language/expression";
import type { Graph } from "../../language/graph";
import type { Axis, Model, Statement } from "../model";

/** A root, or `initial + I^order parent`. */
export interface Stage {
  /** An earlier stage; -1 for a root. */
  readonly parent: number;
  /** The place of its root in `Chain.roots`. */
  readonly root: number;
  /** In (0, 1], and 0 for a root. If `variableOrder` is set, a typical value of that. */
  readonly order: number;
  /** An expression in the variable with values in [0, 1]. Such a stage has no children. */
  readonly variableOrder?: Expr;
  /** The sum of the orders from the root down to here. */
  readonly depth: number;
  /** The scalar that is its value at the start; without one it starts at zero. */
  readonly initial?: number;
  /** What a message calls it. */
  readonly label: string;
}

export interface Derivative {
  readonly order: number;
  /** The stage that holds it. */
  readonly which: number;
}

/**
 * In its expressions no operator is left, a field's `unknown` is the index of a stage, and a stage taken at the start
 * has become its initial scalar. An argument before the start reads the history.
 */
export interface Chain {
  readonly model: Model;
  readonly graph: Graph;
  readonly axis: Axis;
  readonly stages: readonly Stage[];
  /** The stages that are roots: first one for each unknown of the model, then those of auxiliary unknowns. */
  readonly roots: readonly number[];
  /** The model's own scalars, then the initial values. */
  readonly scalarCount: number;
  /** One for each root. */
  readonly equations: readonly Statement[];
  /** Those that the user gave, `periodic` included. */
  readonly conditions: readonly Statement[];
  /** Conditions that tie auxiliary unknowns to their definitions. With `conditions`, one is needed for each scalar. */
  readonly ties: readonly Statement[];
  /** For each unknown of the model, its Caputo derivatives that are stages; the first has order 0. */
  readonly derivatives: readonly (readonly Derivative[])[];
  /** For each root, the expression in the variable that its unknown starts from, and the stages of that unknown. */
  readonly starts: readonly { readonly guess: Expr | undefined; readonly derivatives: readonly Derivative[] }[];
}

/** Whether a stage needs the whole past of its parent, and not just its own value at the last cell edge. */
export function hasMemory(stage: Stage): boolean {
  return stage.parent >= 0 && (stage.order < 1 || stage.variableOrder !== undefined);
}
