// The facts of one solve, as plain data: printed by --json, and the source of the summary.
import type { Solution } from "../solution/solution";
import { describeProblem } from "../studies/describe";
import { measureTrueError } from "../studies/true-error";
import { chosenMode, type Solved } from "./solved";

export interface Report {
  /** Raised when a key changes its meaning or goes; new keys may appear without it. */
  readonly version: 1;
  readonly title?: string;
  readonly kind: string;
  readonly variables: readonly string[];
  readonly unknowns: readonly string[];
  readonly errorEstimate: number;
  readonly trueError?: number;
  readonly constants?: Readonly<Record<string, number>>;
  readonly eigenvalues?: readonly number[];
  readonly eigenvaluesImag?: readonly number[];
  readonly values: Readonly<Record<string, number>>;
  readonly notes: readonly string[];
  readonly stats: Solution["stats"];
}

export interface Questions {
  readonly at?: readonly string[];
  readonly mode?: number;
  /** Whether to compare with [exact], which can cost more than the solve. */
  readonly trueError: boolean;
}

export function reportOf(solved: Solved, { at = [], mode, trueError }: Questions): Report {
  const { problem, model, solution } = solved;
  const chosen = chosenMode(solved, mode);
  const valuesOf = (texts: readonly string[]): Record<string, number> =>
    Object.fromEntries(texts.map((text) => [text, chosen.evaluate(text)]));
  const constants = model.scalars.filter((_, index) => index !== model.eigenvalue);
  const isEigen = model.eigenvalue !== undefined;
  return {
    version: 1,
    title: typeof problem.title === "string" ? problem.title : undefined,
    kind: describeProblem(model),
    variables: model.axes.map(({ name }) => name),
    unknowns: model.unknowns,
    errorEstimate: solution.errorEstimate,
    trueError: trueError ? measureTrueError(problem, model, chosen)?.relative : undefined,
    constants: constants.length > 0 ? valuesOf(constants) : undefined,
    eigenvalues: isEigen ? [...solution.eigenvalues] : undefined,
    eigenvaluesImag: isEigen ? [...solution.eigenvaluesImag] : undefined,
    values: valuesOf(at),
    notes: solution.notes,
    stats: solution.stats,
  };
}
