import { OndeletteError } from "../errors";
import { childrenOf, dependsOn, type Expr, type Variable } from "./expression";
import type { Graph } from "./graph";

/** The same node over other children, given in the order of `childrenOf`. */
export function withChildren(graph: Graph, node: Expr, children: readonly Expr[]): Expr {
  if (childrenOf(node).every((child, i) => child === children[i])) return node;
  switch (node.kind) {
    case "call":
      return graph.call(node.name, ...children);
    case "field":
      return graph.field(node.unknown, node.orders, children);
    case "operator":
      return graph.operator(node.operator, children[0], node.axis, children[1], children[2]);
    case "integral":
      return graph.integral(children[0], node.variable, children[1], children[2], node.against);
    case "noise":
      return graph.noise(node.index, children[0]);
    default:
      return node;
  }
}

export type Rewriter = (node: Expr) => Expr;

/** A memoised rewrite from the top down: where `rule` returns nothing, the node is rebuilt over rewritten children. */
export function rewriter(graph: Graph, rule: (node: Expr, rewrite: Rewriter) => Expr | undefined): Rewriter {
  const done = new Map<Expr, Expr>();
  const rewrite: Rewriter = (node) => {
    let result = done.get(node);
    if (result === undefined) {
      result = rule(node, rewrite) ?? withChildren(graph, node, childrenOf(node).map(rewrite));
      done.set(node, result);
    }
    return result;
  };
  return rewrite;
}

/** Replaces free variables, all at once. */
export function substitute(graph: Graph, root: Expr, values: ReadonlyMap<Variable, Expr>): Expr {
  const changes = [...values].filter(([variable, value]) => variable !== value);
  return rewriter(graph, (node, rewrite) => {
    if (!changes.some(([variable]) => dependsOn(node, variable))) return node;
    if (node.kind === "variable") return values.get(node);
    if (node.kind !== "operator" && node.kind !== "integral") return undefined;
    const bound = node.kind === "operator" ? node.axis : node.variable;
    const inner = changes.filter(([variable]) => variable !== bound && dependsOn(node.body, variable));
    if (!inner.some(([, value]) => dependsOn(value, bound))) {
      const body = substitute(graph, node.body, new Map(inner));
      return withChildren(graph, node, [body, ...childrenOf(node).slice(1).map(rewrite)]);
    }
    if (node.kind === "operator") {
      throw new OndeletteError(
        "unsupported",
        `An operator along ${bound.name} cannot be taken where another variable depends on ${bound.name}. Write it with int.`,
      );
    }
    const renamed = graph.newVariable(bound.name);
    const body = substitute(graph, node.body, new Map([...inner, [bound, renamed]]));
    return graph.integral(body, renamed, rewrite(node.from), rewrite(node.to), node.against);
  })(root);
}

/** The expression where one variable has the given value. */
export function valueAt(graph: Graph, root: Expr, variable: Variable, value: Expr): Expr {
  return substitute(graph, root, new Map([[variable, value]]));
}
