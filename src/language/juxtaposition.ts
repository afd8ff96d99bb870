// A product may be written without its sign, except where that has a second reading.
import { isBuiltinFunction } from "./builtins";
import type { Vocabulary } from "./names";
import { errorAt, excerpt, type Source, type Span } from "./source";
import { type Syntax, ungrouped } from "./syntax";

function unsigned(node: Syntax): Syntax {
  return node.kind === "negation" ? node.body : node;
}

function baseOf(node: Syntax): Syntax {
  return node.kind === "power" ? node.base : node;
}

/** Refuses `sin x` and `sin^2(x)`. A name of one letter may yet be inferred as an unknown, like I in an epidemic. */
function checkNotFunction(source: Source, vocabulary: Vocabulary, left: Syntax, right: Syntax): void {
  const callee = baseOf(left);
  if (callee.kind !== "name" || callee.name.length === 1) return;
  if (!isBuiltinFunction(callee.name) || vocabulary.declares(callee.name)) return;
  if (callee.name === "if") throw errorAt(source, left, "Write a choice as if(x < 0.5, a, b).");
  const call = `${excerpt(source, callee)}(${excerpt(source, ungrouped(right))})`;
  const power = left.kind === "power" ? `^${excerpt(source, left.exponent).normalize("NFKC")}` : "";
  const inverse = /^\^\(?[-−]/.test(power) ? `, or a${callee.name} for the inverse function` : "";
  throw errorAt(source, left, `A function needs its argument in brackets next to it. Write ${call}${power}${inverse}.`);
}

/** Refuses a paper's `D^alpha y` and `D_t^alpha y`, which do not say whose derivative is meant. */
function checkNotOperator(source: Source, vocabulary: Vocabulary, left: Syntax, right: Syntax): void {
  if (left.kind !== "power") return;
  const operator = left.base.kind === "derivative" ? left.base.body : left.base;
  if (operator.kind !== "name" || operator.name !== "D" || vocabulary.declares("D")) return;
  const variable = left.base.kind === "derivative" ? left.base.along[0] : vocabulary.variables.at(-1);
  const args = `${excerpt(source, ungrouped(right))}, ${variable}, ${excerpt(source, ungrouped(left.exponent))}`;
  throw errorAt(
    source,
    left,
    `Write this derivative as D(${args}) for Caputo's, or DRL(${args}) for Riemann-Liouville's.`,
  );
}

/** Checks the factor `right`, which follows `before` with no sign between; `divides` if a `/` precedes them both. */
export function checkJuxtaposition(
  source: Source,
  vocabulary: Vocabulary,
  before: Syntax,
  right: Syntax,
  divides: boolean,
): void {
  const left = unsigned(before);
  const show = (node: Span): string => excerpt(source, node);
  const refuse = (advice: string): never => {
    const span = { start: left.start, end: right.end };
    throw errorAt(source, span, `${show(span)} can be read in two ways here. ${advice}`);
  };
  checkNotFunction(source, vocabulary, left, right);
  checkNotOperator(source, vocabulary, left, right);
  if (divides) refuse(`Write /(${show(left)}*${show(right)}) or /${show(left)}*${show(right)}.`);
  const opening = baseOf(right);
  if (opening.kind !== "group") {
    if (left.kind !== "power" || left.end !== right.start || !/[\w.α-ω]/.test(source.text[left.end - 1])) return;
    const [base, exponent, factor] = [left.base, left.exponent, right].map(show);
    refuse(`Write ${base}^(${exponent}*${factor}) or ${base}^${exponent}*${factor}.`);
  } else if (left.kind !== "number" && ["number", "name"].includes(unsigned(opening.body).kind)) {
    refuse(
      `Write ${show(left)}*${show(right)} for a product. Only unknowns, names from [define] and their derivatives ` +
        "can be taken at a point, as in u''(0) or D(u, x, 4)(0).",
    );
  }
}
