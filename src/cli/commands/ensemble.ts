import { readFileSync } from "node:fs";
import type { Command } from "commander";
import { type Ensemble, ensemble, mergeEnsembles } from "../../ensemble";
import { plural, printable } from "../../language/source";
import { titleOf } from "../../model/parameters";
import { shown } from "../../solvers/outcome";
import { toCsv } from "../csv";
import { pictureFor } from "../drawing";
import { InputError } from "../failure";
import { checkWritable, writeAtomically } from "../files";
import {
  addProblemFlags,
  collect,
  loadProblem,
  type ProblemFlags,
  parseNumber,
  parseShard,
  wholeNumber,
} from "../input";
import { aligned } from "../summary";
import { watched } from "../watch";

interface OutputFlags {
  readonly json?: boolean;
  readonly out?: string;
}

interface Flags extends ProblemFlags, OutputFlags {
  readonly paths?: number;
  readonly steps?: number;
  readonly seed?: number;
  readonly at?: readonly string[];
  readonly time?: readonly number[];
  readonly quantile?: readonly number[];
  readonly confidence?: number;
  readonly shard?: readonly [number, number];
}

function collectNumber(text: string, earlier: readonly number[] = []): number[] {
  return [...earlier, parseNumber(text)];
}

function tableOf({ probabilities, statistics }: Ensemble): (string | number)[][] {
  return [
    ["expression", "time", "mean", "low", "high", "deviation", ...probabilities.map((p) => `q${p}`), "step error"],
    ...statistics.map(({ expression, time = "", mean, interval, deviation, quantiles, stepError }) => [
      expression,
      time,
      mean,
      ...interval,
      deviation,
      ...quantiles,
      stepError,
    ]),
  ];
}

function summaryOf(result: Ensemble): string {
  const { paths, steps, seed, confidence } = result;
  const cells = tableOf(result).map((row) =>
    row.map((cell, column) => (typeof cell === "string" ? cell : shown(cell, column === row.length - 1 ? 2 : 5))),
  );
  const heading = `${plural(paths, "path")} of ${steps} steps, seed ${seed}. Low and high bound the mean with ${shown(100 * confidence)}% confidence, step error apart.`;
  return `${[heading, "", ...aligned(cells)].map(printable).join("\n")}\n`;
}

function checkOutput({ out }: OutputFlags, inputs: readonly string[], formats = ["csv", "json", "svg", "png"]): void {
  if (out === undefined) return;
  if (!formats.some((format) => out.toLowerCase().endsWith(`.${format}`))) {
    throw new InputError(`Cannot write ${out}: the name must end in .${formats.join(" or .")}.`);
  }
  for (const input of inputs) checkWritable(out, input);
}

async function output(result: Ensemble, { json, out }: OutputFlags, title?: string): Promise<void> {
  const text = `${JSON.stringify({ version: 1, ...result })}\n`;
  if (out !== undefined) {
    const picture = await pictureFor(out, (plots) => plots.plotEnsemble(result, { title }));
    writeAtomically(out, picture ?? (/\.csv$/i.test(out) ? toCsv(tableOf(result)) : text));
  }
  // A shard is of use only to the merge, so without a file it is printed whole.
  process.stdout.write(json || (result.partial && out === undefined) ? text : summaryOf(result));
}

async function run(file: string, flags: Flags): Promise<void> {
  const { problem } = await loadProblem(file, flags);
  const { paths, steps, seed, confidence, shard, at: observe, time: times, quantile: quantiles } = flags;
  checkOutput(flags, [file], shard && ["json"]);
  const options = { paths, steps, seed, confidence, shard, observe, times, quantiles };
  await output(await watched((watch) => ensemble(problem, { ...options, ...watch })), flags, titleOf(problem));
}

function readShard(path: string): Ensemble {
  try {
    return JSON.parse(readFileSync(path, "utf8"));
  } catch (cause) {
    throw new InputError(`Cannot read ${path} as a shard: ${(cause as Error).message}`, { cause });
  }
}

function addOutputFlags(command: Command): Command {
  return command
    .option("--json", "print one JSON object in place of the table")
    .option("--out <file>", "write the statistics to a .csv, .json, .svg or .png file");
}

export function addEnsemble(program: Command): void {
  addOutputFlags(addProblemFlags(program.command("ensemble").description("statistics of a problem with noise")))
    .option("--paths <number>", "how many paths (default: 1000)", wholeNumber(2))
    .option("--steps <number>", "equal steps of each path (default: 1024)", wholeNumber(2))
    .option("--seed <number>", "picks the paths (default: 0)", parseNumber)
    .option("--at <expression>", 'what to observe, such as "X^2" or "max(X(1) - 1, 0)" (repeatable)', collect)
    .option("--time <number>", "when to observe it (repeatable)", collectNumber)
    .option("--quantile <probability>", "in place of 0.05, 0.5 and 0.95 (repeatable)", collectNumber)
    .option("--confidence <level>", "of the interval for each mean (default: 0.95)", parseNumber)
    .option("--shard <k/n>", "run only share k of n, for merge-ensembles", parseShard)
    .action(run);
  addOutputFlags(program.command("merge-ensembles").description("join the shards of an ensemble"))
    .argument("<files...>", "what ensemble --shard wrote")
    .action((files: string[], flags: OutputFlags) => {
      checkOutput(flags, files);
      return output(mergeEnsembles(files.map(readShard)), flags);
    });
}
