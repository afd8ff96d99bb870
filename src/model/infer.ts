// Finds the unknowns of a problem that does not list them.
import { OndeletteError } from "../errors";
import { baseOfForeignDerivative } from "../language/advice";
import { CONSTANTS, isBuiltinFunction, isOperatorName } from "../language/builtins";
import type { Scope } from "../language/scope";
import { brief, plural } from "../language/source";
import { partsOf, type Syntax } from "../language/syntax";
import { boundBy } from "./kernels";

/** How strongly a use marks an undeclared name as an unknown. */
enum Evidence {
  bare,
  called,
  calledElsewhere,
  conditioned,
  differentiated,
}

interface Use {
  evidence: Evidence;
  readonly spelling: string;
}

export interface Tree {
  readonly syntax: Syntax;
  readonly text: string;
  /** Variables of integration that are bound where the tree is used. */
  readonly dummies?: readonly string[];
}

function usesIn(trees: readonly Tree[], scope: Scope): Map<string, Use> {
  const uses = new Map<string, Use>();
  let bound: string[] = [];
  const visit = (node: Syntax, evidence: Evidence, text: string): void => {
    if (node.kind === "name") {
      const { name } = node;
      if (scope.declares(name) || bound.includes(name)) return;
      // A built-in name of one letter, such as I or e, may be an unknown too.
      const builtin = CONSTANTS.has(name) || isBuiltinFunction(name);
      if (
        builtin &&
        evidence !== Evidence.differentiated &&
        (name.length > 1 || (name === "e" && evidence === Evidence.bare))
      )
        return;
      const typed = text.slice(node.start, node.end);
      const use = uses.get(name) ?? { evidence, spelling: /^[Α-ω]$/.test(typed) ? typed : name };
      use.evidence = Math.max(use.evidence, evidence);
      uses.set(name, use);
    } else if (node.kind === "derivative") visit(node.body, Evidence.differentiated, text);
    else if (node.kind !== "call") for (const part of partsOf(node)) visit(part, Evidence.bare, text);
    else {
      const { callee, args } = node;
      const name = callee.kind === "name" ? callee.name : "";
      const over = boundBy(node);
      const operator =
        isOperatorName(name) && (name === "diff" || args.length === 3 || args.length > scope.variables.length);
      if (!operator && (name.length === 1 || !isBuiltinFunction(name))) {
        const running = args.every((arg, i) => arg.kind === "name" && arg.name === scope.variables[i]);
        visit(callee, Math.max(evidence, running ? Evidence.called : Evidence.calledElsewhere), text);
      }
      args.forEach((arg, i) => {
        const binds = over !== undefined && i < 2;
        if (binds) bound.push(over);
        visit(arg, operator && i === 0 ? Evidence.differentiated : Evidence.bare, text);
        if (binds) bound.pop();
      });
    }
  };
  for (const { syntax, text, dummies = [] } of trees) {
    bound = [...dummies];
    visit(syntax, Evidence.bare, text);
  }
  return uses;
}

/**
 * The undeclared names of the equations and definitions, strongest evidence first, until there is one for each
 * equation; in order of appearance. A misspelt name is thus left over, and is reported where it stands.
 */
export function inferUnknowns(
  equations: readonly Tree[],
  conditions: readonly Tree[],
  count: number,
  scope: Scope,
): string[] {
  const uses = usesIn(equations, scope);
  const conditioned = usesIn(conditions, scope);
  const rank = (name: string, { evidence }: Use): number => {
    const inConditions = conditioned.get(name)?.evidence;
    if (inConditions === undefined) return evidence;
    return inConditions === Evidence.bare ? evidence + 0.5 : Math.max(evidence + 0.5, Evidence.conditioned);
  };
  const candidates = [...uses].filter(
    ([name, { evidence }]) =>
      evidence === Evidence.differentiated || !uses.has(baseOfForeignDerivative(name) ?? "") || conditioned.has(name),
  );
  const ranked = candidates.map(([name, use]) => ({ spelling: use.spelling, rank: rank(name, use) }));
  const ranks = ranked.map((one) => one.rank).sort((a, b) => b - a);
  const least = Math.min(ranks[Math.min(count, ranks.length) - 1], Evidence.differentiated);
  const found = ranked.filter((one) => one.rank >= least).map((one) => one.spelling);
  if (found.length === count || (found.length > 0 && found.length < count)) return found;
  const seen =
    found.length === 0 ? "every name is declared as something else" : `${brief(found.join(", "))} could each be one`;
  throw new OndeletteError(
    found.length === 0 ? "ill-posed" : "syntax",
    `The unknowns of ${plural(count, "equation")} cannot be told: ${seen}. List them, as in unknowns = ["u"], and put other names in [parameters] or [define].`,
  );
}
