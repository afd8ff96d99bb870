import { OndeletteError } from "../errors";
import type { Model } from "../model/model";
import type { Problem } from "../model/problem";
import type { PlotOptions } from "../plot/index";
import type { Solution } from "../solution/solution";
import { evenlySpaced, gridPoints } from "../studies/grid";

/** As text, so many numbers are about 200 MB. */
const MOST_CELLS = 10_000_000;

type Column = [label: string, values: Float64Array];

/** A problem and its answer: what summaries and output files are made from. */
export interface Solved {
  readonly problem: Problem;
  readonly model: Model;
  readonly solution: Solution;
  /** How many points of each variable a table should have, if the user said. */
  readonly samples?: number;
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

/** The variables and the series at so many equally spaced points of each variable, less those outside the patches. */
export function columnsOf(solved: Solved, samples: number): Column[] {
  const { model } = solved;
  const series = seriesOf(solved);
  if (samples ** model.axes.length * (model.axes.length + series.length) > MOST_CELLS)
    throw new OndeletteError("limit", `The limit of a table is ${MOST_CELLS} numbers. Ask for fewer samples.`);
  const at = gridPoints(
    model,
    model.axes.map((axis) => evenlySpaced(axis, samples)),
  );
  return [
    ...model.axes.map(({ name }): Column => [name, at[name]]),
    ...series.map(({ label, name, solution }): Column => [label, solution.evaluate(name, at)]),
  ];
}

/** The labels, and then a row for each point. */
export function* rowsOf(columns: readonly Column[]): Generator<(string | number)[]> {
  yield columns.map(([label]) => label);
  for (let row = 0; row < columns[0][1].length; row++) yield columns.map(([, values]) => values[row]);
}
