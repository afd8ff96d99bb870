import { availableParallelism } from "node:os";
import type { Command } from "commander";
import { plural } from "../../language/source";
import { saveSolution } from "../../solution/saving";
import { chainCount, planSweep, type Sweep, sweepOf } from "../../studies/sweep";
import {
  addProblemFlags,
  addSolverFlags,
  collect,
  loadGuess,
  loadProblem,
  type ProblemFlags,
  parseNumber,
  parseShard,
  type SolverFlags,
  solverOptions,
  wholeNumber,
} from "../input";
import { shardPath, writeShard } from "../shard-file";
import {
  addOutputFlags,
  checkOutputs,
  collectValues,
  type OutputFlags,
  type Study,
  tenDigits,
  writeStudy,
} from "../study-output";
import { identityOf, Journal } from "../sweep/journal";
import { runChains } from "../sweep/pool";
import type { Table } from "../tables";
import { watched } from "../watch";

interface Flags extends ProblemFlags, SolverFlags, OutputFlags {
  readonly vary: Record<string, number[]>;
  readonly at: readonly string[];
  readonly jobs?: number;
  readonly chain?: number;
  readonly timeout?: number;
  readonly guess?: string;
  readonly shard?: readonly [number, number];
}

function failures({ rows }: Sweep): number {
  return rows.filter(({ failure }) => failure !== undefined).length;
}

function summaryOf(sweep: Sweep): string {
  return `${plural(sweep.rows.length, "point")}, of which ${failures(sweep)} failed.`;
}

function tableOf(sweep: Sweep): Table {
  const { title, parameters, outputs, rows } = sweep;
  return {
    title,
    columns: [
      ...[...parameters, ...outputs].map((heading) => ({ heading, format: tenDigits })),
      { heading: "error estimate", format: (error) => error.toExponential(1) },
      { heading: "failure" },
    ],
    rows: rows.map(({ at, values, errorEstimate, failure = "" }) => [...at, ...values, errorEstimate, failure]),
    notes: [summaryOf(sweep)],
  };
}

export function sweepStudy(sweep: Sweep): Study {
  const failed = failures(sweep) === sweep.rows.length;
  return { table: tableOf(sweep), data: sweep, draw: (plots) => plots.plotSweep(sweep), failed };
}

async function run(file: string, flags: Flags): Promise<void> {
  const { problem } = await loadProblem(file, flags);
  const { vary, at: outputs, chain, timeout, shard, out = [] } = flags;
  // More threads than cores would only use memory.
  const jobs = Math.min(flags.jobs ?? Number.POSITIVE_INFINITY, availableParallelism());
  checkOutputs(flags, [file]);
  const path = shard && shardPath(flags);
  const plan = planSweep(problem, { ...solverOptions(flags), vary, outputs, chain, timeout });
  const start = await loadGuess(flags.guess);
  const guess = start && saveSolution(start);
  const identity = identityOf(plan, guess);
  const [k, n] = shard ?? [1, 1];
  // Dealt out in turn, since neighbouring chains tend to be equally hard.
  const chains = Array.from({ length: chainCount(plan) }, (_, i) => i).filter((i) => i % n === k - 1);
  const journal = out.length > 0 ? new Journal(`${out[0]}.partial`, `${identity} ${k}/${n}`) : undefined;
  if (journal?.rows.size)
    process.stderr.write(`Going on after the ${journal.rows.size} points in ${journal.folder}.\n`);
  try {
    const sweep = sweepOf(plan, await watched((watch) => runChains({ plan, guess, chains, jobs, journal }, watch)));
    if (path !== undefined) {
      writeShard(path, { kind: "sweep", identity, shard: [k, n], sweep });
      process.stdout.write(`Shard ${k} of ${n}: ${summaryOf(sweep)}\n`);
    } else await writeStudy(sweepStudy(sweep), flags);
  } catch (error) {
    if (journal?.isEmpty) journal.remove();
    throw error;
  }
  journal?.remove();
}

export function addSweep(program: Command): void {
  const command = addProblemFlags(program.command("sweep").description("solve over a grid of parameter values"))
    .requiredOption("--vary <name=values>", "1,2,5 or from:to:count or log:from:to:count (repeatable)", collectValues)
    .requiredOption("--at <expression>", 'what to record, such as "u(0.5)" (repeatable)', collect)
    .option("--jobs <number>", "at most so many threads (default: one for each core)", wholeNumber(1))
    .option("--chain <number>", "how many neighbours in a row start from each other", wholeNumber(1))
    .option("--timeout <seconds>", "after which a point counts as failed", parseNumber)
    .option("--guess <file>", "start each chain from a saved solution")
    .option("--shard <k/n>", "run only share k of n, for merge", parseShard);
  addSolverFlags(addOutputFlags(command)).action(run);
}
