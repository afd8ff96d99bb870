// Equations and conditions, each checked against the rest of the problem.
import { OndeletteError } from "../errors";
import { type Expr, type Field, nodesOf } from "../language/expression";
import { canonicalName } from "../language/names";
import { parseStatements } from "../language/parser";
import type { Scope } from "../language/scope";
import { brief, errorAt, excerpt, plural, type Source } from "../language/source";
import { partsOf, type StatementSyntax } from "../language/syntax";
import type { Condition, Model, Statement } from "./model";
import type { Reader } from "./reader";
import { slackOf } from "./region";

export interface Parsed {
  readonly source: Source;
  readonly syntax: StatementSyntax;
}

type Setting = Pick<Model, "axes" | "unknowns" | "histories" | "periodic">;

export function parseAll(sources: readonly Source[], scope: Scope): Parsed[] {
  const all: Parsed[] = [];
  for (const source of sources) for (const syntax of parseStatements(source, scope)) all.push({ source, syntax });
  return all;
}

function checkInside({ source, syntax }: Parsed, field: Field, setting: Setting): void {
  field.at.forEach((at, i) => {
    if (at.kind !== "literal" || setting.periodic.includes(i)) return;
    const axis = setting.axes[i];
    const early = at.value < axis.start - slackOf(axis) && setting.histories[field.unknown] === undefined;
    if (!early && !(at.value > axis.end + slackOf(axis))) return;
    const message = `${brief(setting.unknowns[field.unknown])} is taken at ${axis.name} = ${at.value}, outside the domain [${axis.start}, ${axis.end}]. Move the point, or widen the domain.`;
    throw errorAt(source, syntax, message, "ill-posed");
  });
}

function readStatement(reader: Reader, parsed: Parsed, setting: Setting, seen?: Set<number>): Condition {
  const { source, syntax } = parsed;
  const residual: Expr = reader.residual(source, syntax);
  for (const node of reader.check(source, syntax, residual, syntax.onBoundary)) {
    if (node.kind !== "field") continue;
    seen?.add(node.unknown);
    checkInside(parsed, node, setting);
  }
  if (!residual.hasUnknown) {
    const message = `No unknown is left in this statement, so it says nothing about ${brief(setting.unknowns.join(", "))}. Correct it or remove it.`;
    throw errorAt(source, syntax, message, "ill-posed");
  }
  return { residual, text: source.text.slice(syntax.start, syntax.end), onBoundary: syntax.onBoundary };
}

export function readEquations(reader: Reader, all: readonly Parsed[], setting: Setting): Statement[] {
  const { unknowns } = setting;
  const seen = new Set<number>();
  const equations = all.map((parsed) => {
    if (parsed.syntax.onBoundary)
      throw errorAt(parsed.source, parsed.syntax, 'What holds "on boundary" belongs in conditions.');
    const { residual, text } = readStatement(reader, parsed, setting, seen);
    return { residual, text };
  });
  if (equations.length !== unknowns.length) {
    const counts = `${plural(equations.length, "equation")} for ${plural(unknowns.length, "unknown")} (${brief(unknowns.join(", "))})`;
    const advice =
      equations.length > unknowns.length
        ? "Values at points belong in conditions."
        : "Unknown numbers belong in constants.";
    throw new OndeletteError("ill-posed", `The problem has ${counts}, and needs one for each. ${advice}`);
  }
  const absent = unknowns.find((_, index) => !seen.has(index));
  if (absent !== undefined) {
    throw new OndeletteError(
      "ill-posed",
      `The unknown ${brief(absent)} is in no equation, so nothing determines it. Use it or remove it.`,
    );
  }
  return equations;
}

export function readConditions(reader: Reader, all: readonly Parsed[], setting: Setting): Condition[] {
  return all.map((parsed) => {
    const condition = readStatement(reader, parsed, setting);
    const [axis, ...others] = setting.axes;
    if (others.length > 0 || condition.onBoundary || condition.residual.free.length === 0) return condition;
    const example = `${brief(setting.unknowns[0])}(${axis.start}) = 1`;
    const message = `A condition holds at a point, so it cannot depend on ${axis.name}. Name the point, as in ${example}; values before the start belong in [history].`;
    throw errorAt(parsed.source, parsed.syntax, message, "ill-posed");
  });
}

/** Papers write a fourth derivative as `y^(4)`. That is a power here, which the count of conditions gives away. */
export function checkPowersAreMeant(equations: readonly Parsed[], model: Model): void {
  const order = model.conditions.length - model.scalars.length;
  if (model.axes.length > 1 || equations.length > 1 || order < 2) return;
  const { source, syntax } = equations[0];
  if (!source.text.includes(`(${order})`)) return;
  const explained = (node: Expr): boolean =>
    node.kind === "operator" || (node.kind === "field" && node.orders[0] >= order);
  if (nodesOf([model.equations[0].residual]).some(explained)) return;
  const parts = new Set(syntax.right ? [syntax.left, syntax.right] : [syntax.left]);
  for (const node of parts) {
    for (const part of partsOf(node)) parts.add(part);
    if (node.kind !== "power" || node.base.kind !== "name" || node.base.name !== canonicalName(model.unknowns[0]))
      continue;
    if (!source.text.slice(node.exponent.start, node.exponent.end).includes(`(${order})`)) continue;
    const name = excerpt(source, node.base);
    const message = `This is a power, but the ${order} conditions suggest a derivative. Write ${name}${"'".repeat(Math.min(order, 24))} for that, or ${name}^${order} for the power.`;
    throw errorAt(source, node, message);
  }
}
