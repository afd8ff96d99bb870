import { type Expr, leavesOf } from "./expression";
import type { Graph } from "./graph";

/** An expression as `slope` times a leaf, plus `rest`; neither holds the leaf. */
export interface Isolated {
  readonly slope: Expr;
  readonly rest: Expr;
}

/** Splits an expression that is affine in one of its leaves by its very form; undefined for any other. */
export function isolate(graph: Graph, root: Expr, leaf: Expr): Isolated | undefined {
  const done = new Map<Expr, Isolated | undefined>([[leaf, { slope: graph.one, rest: graph.zero }]]);
  const combine = (node: Expr): Isolated | undefined => {
    if (node.kind !== "call" || !leavesOf([node]).includes(leaf)) return { slope: graph.zero, rest: node };
    const parts = node.args.map(split);
    if (!parts.every((part) => part !== undefined)) return undefined;
    const [a, b] = parts;
    const rest = graph.call(node.name, ...parts.map((part) => part.rest));
    if (node.name === "add" || node.name === "sub" || node.name === "neg") {
      return { slope: graph.call(node.name, ...parts.map((part) => part.slope)), rest };
    }
    if (node.name === "mul" && a.slope === graph.zero) return { slope: graph.mul(a.rest, b.slope), rest };
    if (node.name !== "mul" && node.name !== "div") return undefined;
    return b.slope === graph.zero ? { slope: graph.call(node.name, a.slope, b.rest), rest } : undefined;
  };
  const split = (node: Expr): Isolated | undefined => {
    if (!done.has(node)) done.set(node, combine(node));
    return done.get(node);
  };
  return split(root);
}
