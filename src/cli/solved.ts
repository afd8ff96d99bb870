import { OndeletteError } from "../errors";
import type { Model } from "../model/model";
import type { Problem } from "../model/problem";
import type { PlotOptions } from "../plot/index";
import type { Solution } from "../solution/solution";

/** A problem and its answer: what summaries and output files are made from. */
export interface Solved {
  readonly problem: Problem;
  readonly model: Model;
  readonly solution: Solution;
  /** How many points of each variable a table should have, if the user said. */
  readonly points?: number;
  /** What a picture should show, if the user said. */
  readonly view?: PlotOptions;
}

/** A function to tabulate or draw. */
export interface Series {
  readonly label: string;
  /** The name of the unknown, for `solution.evaluate`. */
  readonly name: string;
  readonly solution: Solution;
}

/** Every unknown function; for an eigenproblem, those of every mode. */
export function seriesOf({ model, solution }: Solved): Series[] {
  if (model.eigenvalue === undefined) return model.unknowns.map((name) => ({ label: name, name, solution }));
  return [...solution.eigenvalues].flatMap((_, i) => {
    const mode = solution.mode(i);
    return model.unknowns.map((name) => ({ label: `${name} mode ${i}`, name, solution: mode }));
  });
}

/** What expressions are evaluated in: the solution, or one mode of an eigenproblem, by default the first. */
export function chosenMode(
  { model, solution }: Pick<Solved, "model" | "solution">,
  mode: number | undefined,
): Solution {
  if (model.eigenvalue !== undefined) return solution.mode(mode ?? 0);
  if (mode === undefined) return solution;
  throw new OndeletteError("syntax", "Only an eigenproblem has modes. Leave the mode out.");
}
