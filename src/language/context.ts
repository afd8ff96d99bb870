import type { ErrorCode, OndeletteError } from "../errors";
import type { Expr, Operator, Variable } from "./expression";
import type { Graph } from "./graph";
import type { Named, Scope } from "./scope";
import type { Source, Span } from "./source";
import type { NameSyntax, Syntax } from "./syntax";

/** The resolver of one text, as the built-in forms see it. */
export interface Context {
  readonly graph: Graph;
  readonly scope: Scope;
  readonly source: Source;
  /** The running point: the variables of the domain, or the variables of integration that hide them. */
  readonly point: readonly Variable[];
  resolve(node: Syntax): Expr;
  /** Resolves an integrand, in which `name` is the variable of integration. */
  within(name: string, variable: Variable, body: Syntax): Expr;
  /** The variable of integration with this name, if one is in reach. */
  local(name: string): Variable | undefined;
  named(binding: Named): Expr;
  choose(test: Syntax, yes: Expr, no: Expr): Expr;
  operator(span: Span, operator: Operator["operator"], body: Expr, variable: Variable, order: Expr): Expr;
  fail(span: Span, message: string, code?: ErrorCode): OndeletteError;
  unknownName(node: NameSyntax, called: boolean): OndeletteError;
}
