// The pointwise parts of expressions, compiled once for all meshes.
import { partialIn } from "../../language/calculus";
import { compileTape } from "../../language/compile";
import { type Expr, nodesOf } from "../../language/expression";
import type { Model } from "../../model/model";
import type { Formula } from "./nodes";

interface Compiled extends Formula {
  readonly inputs: readonly Expr[];
}

const compiled = [new WeakMap<Expr, Compiled>(), new WeakMap<Expr, Compiled>()];

/**
 * With `whole`, data are inputs as they stand. Otherwise the expression is data itself, and its inputs are the parts in
 * fewer variables, which are much cheaper to compute on their own.
 */
export function formulaOf({ graph, eigenvalue }: Model, root: Expr, whole: boolean): Compiled {
  const known = compiled[Number(whole)].get(root);
  if (known) return known;
  const inside = (node: Expr): boolean =>
    node.kind === "call" && (whole ? node.hasUnknown : node.free.length === root.free.length);
  const inputsOf = (roots: Expr[]): Expr[] =>
    nodesOf(roots, inside).filter((node) => node.kind !== "literal" && !inside(node));
  const changing = inputsOf([root]).filter(
    (input) => input.hasUnknown && !(input.kind === "scalar" && input.index === eigenvalue),
  );
  const derived = changing.map((input) => partialIn(graph, input)(root));
  const partials = derived.filter(({ kind }) => kind !== "literal");
  const inputs = inputsOf([root, ...partials]);
  const slopes = inputs.map((input) => {
    const slope: Expr | undefined = derived[changing.indexOf(input)];
    return slope && (slope.kind === "literal" ? slope.value : { output: partials.indexOf(slope) });
  });
  const formula = { inputs, slopes, code: compileTape([root], inputs), gradient: compileTape(partials, inputs) };
  compiled[Number(whole)].set(root, formula);
  return formula;
}
