import { OndeletteError } from "../errors";
import { CONSTANTS } from "./builtins";
import type { Expr, Variable } from "./expression";
import { canonicalName, isName, type Vocabulary } from "./names";
import { brief, type Source } from "./source";
import type { Syntax } from "./syntax";

/** A parameter or a definition. It is resolved when first used, so that they may use each other in any order. */
export interface Named {
  readonly kind: "parameter" | "definition";
  readonly source: Source;
  syntax?: Syntax;
  value?: Expr;
  /** The variables of integration that a definition is written in. It then has a value only inside an integral. */
  dummies?: readonly string[];
}

export type Binding = Named | { readonly kind: "variable" | "unknown" | "constant" | "noise"; readonly index: number };

const DESCRIPTIONS: Record<Binding["kind"], string> = {
  variable: "a variable",
  unknown: "an unknown",
  constant: "an unknown constant",
  noise: "a noise",
  parameter: "a parameter",
  definition: "a name in [define]",
};

export function describeBinding({ kind }: Binding): string {
  return DESCRIPTIONS[kind];
}

/** The names that one problem declares. */
export class Scope implements Vocabulary {
  readonly bindings = new Map<string, Binding>();
  readonly variables: string[] = [];
  /** The nodes of `variables`. */
  readonly axes: Variable[] = [];

  declare(spelling: string, binding: Binding): void {
    if (!isName(spelling)) {
      const message = `"${brief(spelling)}" cannot be ${describeBinding(binding)}. A name is a letter followed by letters, digits or _, with no arguments.`;
      throw new OndeletteError("syntax", message);
    }
    const name = canonicalName(spelling);
    const earlier = this.bindings.get(name);
    if (earlier) {
      const message = `${brief(spelling)} is declared twice: as ${describeBinding(earlier)} and as ${describeBinding(binding)}. Rename or remove one.`;
      throw new OndeletteError("syntax", message);
    }
    this.bindings.set(name, binding);
  }

  declareAxis(variable: Variable): void {
    this.declare(variable.name, { kind: "variable", index: variable.index });
    this.variables.push(canonicalName(variable.name));
    this.axes.push(variable);
  }

  declares(name: string): boolean {
    return this.bindings.has(name);
  }

  /** An undeclared e is left open: it may yet be inferred as an unknown. */
  isValue(name: string): boolean {
    const kind = this.bindings.get(name)?.kind;
    return kind === undefined
      ? CONSTANTS.has(name) && name !== "e"
      : kind === "variable" || kind === "parameter" || kind === "constant";
  }
}
