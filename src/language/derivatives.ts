// Operators along a variable of integration, which the graph can only hold along an axis of the domain.
import { applyOperator } from "./calculus";
import { dependsOn, type Expr, nodesOf, type Operator, type Variable } from "./expression";
import type { Graph } from "./graph";
import { valueAt } from "./rewrite";

/** The axis that a variable of integration runs along in an expression, if that is plain. */
function axisOf(variable: Variable, body: Expr, axes: readonly Variable[]): Variable | undefined {
  if (axes.length === 1) return axes[0];
  const fields = nodesOf([body]).filter((node) => node.kind === "field");
  const used = axes.filter((_, i) => fields.some((field) => dependsOn(field.at[i], variable)));
  return used.length === 1 ? used[0] : axes.find((axis) => axis.name === variable.name);
}

/** `applyOperator` along any variable, as in `int(D(u(s), s, 0.5), s, 0, 1)`; undefined if no axis can stand for it. */
export function operatorAlong(
  graph: Graph,
  operator: Operator["operator"],
  body: Expr,
  variable: Variable,
  order: Expr,
  axes: readonly Variable[],
): Expr | undefined {
  const result = applyOperator(graph, operator, body, variable, order);
  if (variable.index < axes.length) return result;
  if (!nodesOf([result]).some((node) => node.kind === "operator" && node.axis === variable)) return result;
  const axis = axisOf(variable, body, axes);
  if (axis === undefined || dependsOn(body, axis)) return undefined;
  const kind = result.kind === "operator" && result.body === body ? result.operator : operator;
  return graph.operator(kind, valueAt(graph, body, variable, axis), axis, order, variable);
}
