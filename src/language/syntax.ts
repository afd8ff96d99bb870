// A text as it was written: a tree with positions, whose names mean nothing yet.
import type { Span } from "./source";

export interface NameSyntax extends Span {
  readonly kind: "name";
  readonly name: string;
}

/** A function applied to arguments, or an unknown, a definition or an operator taken at a point. */
export interface CallSyntax extends Span {
  readonly kind: "call";
  readonly callee: Syntax;
  readonly args: readonly Syntax[];
}

/** Stands in `along` for a prime, which names no variable. */
export const PRIME = "'";
/** Stands in `along` for the outward normal, unless a variable has this name. */
export const NORMAL = "n";

export interface DerivativeSyntax extends Span {
  readonly kind: "derivative";
  readonly body: Syntax;
  /** One entry for each differentiation. */
  readonly along: readonly string[];
}

/** Operands of one precedence. `signs[i]` stands before `operands[i]`; a list, so that a long sum is not a deep tree. */
export interface ChainSyntax extends Span {
  readonly kind: "sum" | "product" | "comparison" | "and" | "or";
  readonly operands: readonly Syntax[];
  readonly signs: readonly string[];
}

export type Syntax =
  | NameSyntax
  | CallSyntax
  | DerivativeSyntax
  | ChainSyntax
  | (Span & { readonly kind: "number"; readonly value: number })
  | (Span & { readonly kind: "negation" | "group"; readonly body: Syntax })
  | (Span & { readonly kind: "power"; readonly base: Syntax; readonly exponent: Syntax });

export interface StatementSyntax extends Span {
  readonly left: Syntax;
  /** Undefined where `= 0` is left out. */
  readonly right: Syntax | undefined;
  readonly onBoundary: boolean;
}

export function partsOf(node: Syntax): readonly Syntax[] {
  if ("operands" in node) return node.operands;
  if ("body" in node) return [node.body];
  if (node.kind === "call") return [node.callee, ...node.args];
  return node.kind === "power" ? [node.base, node.exponent] : [];
}

export function ungrouped(node: Syntax): Syntax {
  return node.kind === "group" ? ungrouped(node.body) : node;
}

/** A sentence, with its leading space, for a text that seems to hold a decimal comma; otherwise empty. */
export function decimalCommaAdvice(text: string): string {
  const found = /(?<![\w.])(\d{1,20}),(\d{1,20})(?![\d.]|,\d)/.exec(text);
  return found ? ` If ${found[0]} is one number, write it with a decimal point: ${found[1]}.${found[2]}.` : "";
}
