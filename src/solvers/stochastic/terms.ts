// Separates integrands into data and random factors. The data, which may be singular, go into quadrature weights that
// all paths share; only the random factor is interpolated.
import { dependsOn, type Expr } from "../../language/expression";
import { productOf, productsOf } from "../../language/terms";
import type { Integrand } from "./calculus";
import type { Volterra } from "./volterra";

interface Product {
  /** In t alone. */
  readonly outer: Expr;
  /** In s, and perhaps t. */
  readonly kernel: Expr;
  readonly factor: Expr;
}

export type Term = Product & Omit<Integrand, "body">;

/** Whether the whole past must be summed afresh at each time. */
export function hasMemory({ t }: Volterra, { kernel, factor }: Product): boolean {
  return dependsOn(kernel, t) || dependsOn(factor, t);
}

function expand({ graph, s }: Volterra, body: Expr): Product[] {
  const isSum = (node: Expr): boolean => node.kind === "call" && (node.name === "add" || node.name === "sub");
  const roleOf = (node: Expr): keyof Product =>
    node.hasUnknown || node.free.length === 0 ? "factor" : dependsOn(node, s) ? "kernel" : "outer";
  return productsOf(graph, body, (node) => node.free.length > 0 && (node.hasUnknown || !isSum(node))).map((factors) => {
    const part = (role: keyof Product): Expr =>
      productOf(
        graph,
        factors.filter((node) => roleOf(node) === role),
      );
    return { outer: part("outer"), kernel: part("kernel"), factor: part("factor") };
  });
}

/** The terms of one state's integrands; those that differ only in the random factor are added up. */
export function termsOf(system: Volterra, integrands: readonly Integrand[]): Term[] {
  const terms = new Map<string, Term>();
  for (const { body, noise, frozen } of integrands) {
    for (const { outer, kernel, factor } of expand(system, body)) {
      const key = [outer.id, kernel.id, noise, frozen, dependsOn(factor, system.t)].join();
      const earlier = terms.get(key)?.factor ?? system.graph.zero;
      terms.set(key, { outer, kernel, factor: system.graph.add(earlier, factor), noise, frozen });
    }
  }
  return [...terms.values()];
}
