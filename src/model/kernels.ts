// Finds the definitions that are written in a variable of integration, as a kernel K = "exp(x*s)" is.
import { FORMS } from "../language/builtins";
import { LIMITS } from "../language/limits";
import type { Named, Scope } from "../language/scope";
import { partsOf, type Syntax } from "../language/syntax";

/** The variable of integration, if the node is an integral. */
export function boundBy(node: Syntax): string | undefined {
  if (node.kind !== "call" || node.callee.kind !== "name" || !FORMS.has(node.callee.name)) return undefined;
  return node.args.length > 3 && node.args[1].kind === "name" ? node.args[1].name : undefined;
}

/** Sets `dummies` of each definition that has any. `trees` are all the problem's expressions. */
export function markKernels(named: readonly Named[], trees: readonly Syntax[], scope: Scope): void {
  const parts = new Set(trees);
  for (const node of parts) for (const part of partsOf(node)) parts.add(part);
  const dummies = new Set([...parts].map(boundBy).filter((name) => name !== undefined && !scope.declares(name)));
  const loose = (node: Syntax): readonly string[] => {
    if (node.kind === "name") {
      const binding = scope.bindings.get(node.name);
      return binding?.kind === "definition" ? (binding.dummies ?? []) : dummies.has(node.name) ? [node.name] : [];
    }
    return [...new Set(partsOf(node).flatMap(loose))].filter((name) => name !== boundBy(node));
  };
  // Definitions use each other in any order, so a chain of them takes a round for each link.
  for (let changed = dummies.size > 0, round = 0; changed && round < LIMITS.nesting; round++) {
    changed = false;
    for (const one of named) {
      const found = one.kind === "definition" && one.syntax ? loose(one.syntax) : [];
      if (found.length > (one.dummies?.length ?? 0)) [one.dummies, changed] = [found, true];
    }
  }
}
