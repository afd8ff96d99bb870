import type { Expr } from "./expression";
import type { Graph } from "./graph";

/** Up to this length a chain is computed from left to right, as written. */
const LONGEST_RUN = 16;

/** A sum or a product of operands, each after its sign. A long one is halved, which keeps the graph shallow. */
export function foldChain(graph: Graph, operands: readonly Expr[], signs: readonly string[]): Expr {
  const isSum = signs[0] === "+";
  const join = (a: Expr, sign: string, b: Expr): Expr =>
    graph.call(sign === "+" ? "add" : sign === "-" ? "sub" : sign === "*" ? "mul" : "div", a, b);
  const fold = (from: number, to: number): Expr => {
    if (to - from > LONGEST_RUN) {
      const middle = (from + to) >> 1;
      return join(fold(from, middle), signs[0], fold(middle, to));
    }
    let result =
      signs[from] === signs[0] ? operands[from] : join(isSum ? graph.zero : graph.one, signs[from], operands[from]);
    for (let i = from + 1; i < to; i++) result = join(result, signs[i], operands[i]);
    return result;
  };
  return fold(0, operands.length);
}
