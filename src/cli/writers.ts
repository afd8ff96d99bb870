// The formats of --out, by file extension.
import { extname } from "node:path";
import type { Model } from "../model/model";
import { evenlySpaced, gridPoints, type Points } from "../studies/grid";
import { toCsv } from "./csv";
import { InputError } from "./failure";
import { type Solved, seriesOf } from "./solved";

export type Writer = (solved: Solved) => string | Uint8Array | Promise<string | Uint8Array>;

/** Points of each variable in a table, for one, two, and more variables. */
const DEFAULT_POINTS = [201, 51, 21];
const MOST_ROWS = 2_000_000;

/** How many points of each variable a table gets. */
export function pointsPerAxis(model: Model, asked: number | undefined): number {
  const count = asked ?? DEFAULT_POINTS[Math.min(model.axes.length, DEFAULT_POINTS.length) - 1];
  if (count ** model.axes.length <= MOST_ROWS) return count;
  throw new InputError(
    `A table holds ${MOST_ROWS} rows at most. Give a smaller --points, which counts along each variable.`,
  );
}

/** The equally spaced points of a table, less those outside the patches. */
export function tablePoints({ model, points }: Solved): Points {
  const count = pointsPerAxis(model, points);
  return gridPoints(
    model,
    model.axes.map((axis) => evenlySpaced(axis, count)),
  );
}

function* tableRows(solved: Solved): Generator<(string | number)[]> {
  const at = tablePoints(solved);
  const variables = solved.model.axes.map(({ name }) => name);
  const series = seriesOf(solved);
  const columns = [
    ...variables.map((name) => at[name]),
    ...series.map(({ name, solution }) => solution.evaluate(name, at)),
  ];
  yield [...variables, ...series.map(({ label }) => label)];
  for (let row = 0; row < columns[0].length; row++) yield columns.map((column) => column[row]);
}

const WRITERS: ReadonlyMap<string, Writer> = new Map<string, Writer>([[".csv", (solved) => toCsv(tableRows(solved))]]);

export const EXTENSIONS: string = [...WRITERS.keys()].join(", ");

export function writerFor(path: string): Writer {
  const writer = WRITERS.get(extname(path).toLowerCase());
  if (writer) return writer;
  throw new InputError(`The extension of ${path} names no format. Use ${EXTENSIONS}.`);
}
