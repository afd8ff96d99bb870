// The algebraic shape of an expression: its terms, their factors, their sizes, and whether it is linear.
import { affineForm } from "./affine";
import { type Expr, nodesOf } from "./expression";
import type { Graph } from "./graph";
import { type Rewriter, rewriter } from "./rewrite";

/** Past this many terms, multiplying out costs more than it can save. */
const MOST_TERMS = 24;

/**
 * The expression as a sum of products, multiplied out only through the nodes that `open` accepts.
 * A divisor appears as a factor 1/b.
 */
export function productsOf(graph: Graph, node: Expr, open: (node: Expr) => boolean): Expr[][] {
  if (node.kind !== "call" || !open(node)) return [[node]];
  const [a, b] = node.args;
  const expand = (operand: Expr): Expr[][] => productsOf(graph, operand, open);
  const times = (products: Expr[][], factor: Expr): Expr[][] => products.map((factors) => [...factors, factor]);
  let products = [[node as Expr]];
  if (node.name === "neg") products = times(expand(a), graph.literal(-1));
  else if (node.name === "add") products = [...expand(a), ...expand(b)];
  else if (node.name === "sub") products = [...expand(a), ...times(expand(b), graph.literal(-1))];
  else if (node.name === "mul") {
    const rights = expand(b);
    products = expand(a).flatMap((left) => rights.map((right) => [...left, ...right]));
  } else if (node.name === "div") {
    const divisors = expand(b);
    const inverses = (divisors.length === 1 ? divisors[0] : [b]).map((divisor) => graph.div(graph.one, divisor));
    products = expand(a).map((factors) => [...factors, ...inverses]);
  }
  return products.length <= MOST_TERMS ? products : [[node]];
}

export function productOf(graph: Graph, factors: readonly Expr[]): Expr {
  return factors.reduce((product, factor) => graph.mul(product, factor), graph.one);
}

/** The size of an expression before its terms cancel: its rounding error is about this times the machine epsilon. */
export function termSizes(graph: Graph): Rewriter {
  return rewriter(graph, (node, size) => {
    // An affine term is computed from anchors, with no cancellation.
    if (node.kind !== "call" || affineForm(node)) return graph.call("abs", node);
    const [a, b, c] = node.args;
    if (node.name === "add" || node.name === "sub") return graph.add(size(a), size(b));
    if (node.name === "neg" || node.name === "abs") return size(a);
    if (node.name === "mul") return graph.mul(size(a), size(b));
    if (node.name === "div") return graph.div(size(a), graph.call("abs", b));
    if (node.name === "select") return graph.call("select", a, size(b), size(c));
    if (node.name === "pow" && b.kind === "literal" && b.value === 2) return graph.mul(graph.call("abs", a), size(a));
    return graph.call("abs", node);
  });
}

/** Whether the expressions are affine in the nodes that `isUnknown` picks, by default every unknown function and scalar. */
export function isLinear(
  roots: readonly Expr[],
  isUnknown: (node: Expr) => boolean = ({ kind }) => kind === "field" || kind === "scalar",
): boolean {
  const varying = new Set<Expr>();
  const varies = (node: Expr): boolean => varying.has(node);
  for (const node of nodesOf(roots, ({ hasUnknown }) => hasUnknown)) {
    if (!node.hasUnknown) continue;
    let carriers: readonly Expr[] = [];
    let fixed: readonly Expr[] = [];
    if (node.kind === "field") fixed = node.at;
    else if (node.kind === "operator") [carriers, fixed] = [[node.body], [node.order, node.at]];
    else if (node.kind === "integral") [carriers, fixed] = [[node.body], [node.from, node.to]];
    else if (node.kind === "call") {
      const [a, ...rest] = node.args;
      if (node.name === "add" || node.name === "sub" || node.name === "neg") carriers = node.args;
      else if (node.name === "div" || (node.name === "mul" && varies(a))) [carriers, fixed] = [[a], rest];
      else if (node.name === "select" || node.name === "mul") [carriers, fixed] = [rest, [a]];
      else fixed = node.args;
    }
    if (fixed.some(varies)) return false;
    if (isUnknown(node) || carriers.some(varies)) varying.add(node);
  }
  return true;
}
