// The formats of --out, by file extension.
import { extname } from "node:path";
import type { Model } from "../model/model";
import { saveSolution } from "../solution/saving";
import { evenlySpaced, gridPoints, type Points } from "../studies/grid";
import { referenceFor } from "../studies/reference";
import { toCsv } from "./csv";
import { loadPlots } from "./drawing";
import { InputError } from "./failure";
import { toNpy } from "./npy";
import { toPng } from "./png";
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

function columnsOf(solved: Solved): [label: string, values: Float64Array][] {
  const at = tablePoints(solved);
  return [
    ...solved.model.axes.map(({ name }): [string, Float64Array] => [name, at[name]]),
    ...seriesOf(solved).map(({ label, name, solution }): [string, Float64Array] => [
      label,
      solution.evaluate(name, at),
    ]),
  ];
}

function* tableRows(solved: Solved): Generator<(string | number)[]> {
  const columns = columnsOf(solved);
  yield columns.map(([label]) => label);
  for (let row = 0; row < columns[0][1].length; row++) yield columns.map(([, values]) => values[row]);
}

async function svgOf({ solution, view }: Solved): Promise<string> {
  return (await loadPlots()).plot(solution, view);
}

async function htmlOf({ solution, view }: Solved): Promise<string> {
  const { expressions, against, log } = view ?? {};
  const reference = await referenceFor(solution);
  return (await loadPlots()).report(solution, { expressions, against, log, reference });
}

const WRITERS: ReadonlyMap<string, Writer> = new Map<string, Writer>([
  [".csv", (solved) => toCsv(tableRows(solved))],
  [".npy", (solved) => toNpy(columnsOf(solved))],
  [".json", ({ solution }) => saveSolution(solution)],
  [".svg", svgOf],
  [".png", async (solved) => toPng(await svgOf(solved))],
  [".html", htmlOf],
]);

export const EXTENSIONS: string = [...WRITERS.keys()].join(", ");

export function writerFor(path: string): Writer {
  const writer = WRITERS.get(extname(path).toLowerCase());
  if (writer) return writer;
  throw new InputError(`The extension of ${path} names no format. Use ${EXTENSIONS}.`);
}
