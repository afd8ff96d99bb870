import { OndeletteError } from "../errors";
import { canonicalName } from "../language/names";
import { brief } from "../language/source";
import { didYouMean } from "../language/suggest";
import type { Problem } from "./problem";

/** A parameter's name as the problem spells it. */
export function parameterNamed({ parameters = {} }: Problem, name: string): string {
  const names = Object.keys(parameters);
  const found = names.find((one) => canonicalName(one) === canonicalName(name));
  if (found !== undefined) return found;
  const known = names.length === 0 ? " It has no [parameters]." : ` Its parameters are ${brief(names.join(", "))}.`;
  throw new OndeletteError("syntax", `The problem has no parameter ${brief(name)}.${didYouMean(name, names) || known}`);
}

/** The problem with other values for some parameters. */
export function withParameters(problem: Problem, values: readonly (readonly [string, string | number])[]): Problem {
  if (values.length === 0) return problem;
  const changed = Object.fromEntries(values.map(([name, value]) => [parameterNamed(problem, name), value]));
  return { ...problem, parameters: { ...problem.parameters, ...changed } };
}

/** Nothing checks a title's type, since no solver reads it. */
export function titleOf({ title }: Problem): string | undefined {
  return typeof title === "string" ? title : undefined;
}
