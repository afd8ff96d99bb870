// The formats of --out, by file extension.
import { extname } from "node:path";
import type { Model } from "../model/model";
import { saveSolution } from "../solution/saving";
import { referenceFor } from "../studies/reference";
import { toCsv } from "./csv";
import { loadPlots } from "./drawing";
import { InputError } from "./failure";
import { toNpy } from "./npy";
import { toPng } from "./png";
import { columnsOf, rowsOf, type Solved } from "./solved";

export type Writer = (solved: Solved) => string | Uint8Array | Promise<string | Uint8Array>;

/** Points of each variable in a table, for one, two, and more variables. */
const DEFAULT_POINTS = [201, 51, 21];
const MOST_ROWS = 2_000_000;

/** How many points of each variable a table gets. */
export function samplesPerAxis(model: Model, asked: number | undefined): number {
  const count = asked ?? DEFAULT_POINTS[Math.min(model.axes.length, DEFAULT_POINTS.length) - 1];
  if (count ** model.axes.length <= MOST_ROWS) return count;
  throw new InputError(
    `The limit of a table is ${MOST_ROWS} rows. Give a smaller --samples, which counts along each variable.`,
  );
}

function tableOf(solved: Solved): ReturnType<typeof columnsOf> {
  return columnsOf(solved, samplesPerAxis(solved.model, solved.samples));
}

async function svgOf({ solution, view }: Solved): Promise<string> {
  const reference = view?.show === "error" ? await referenceFor(solution) : undefined;
  return (await loadPlots()).plot(solution, { ...view, reference });
}

async function htmlOf({ solution, view }: Solved): Promise<string> {
  const { expressions, against, log } = view ?? {};
  const reference = await referenceFor(solution);
  return (await loadPlots()).report(solution, { expressions, against, log, reference });
}

const WRITERS: ReadonlyMap<string, Writer> = new Map<string, Writer>([
  [".csv", (solved) => toCsv(rowsOf(tableOf(solved)))],
  [".npy", (solved) => toNpy(tableOf(solved))],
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
