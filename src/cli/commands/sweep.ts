import { availableParallelism } from "node:os";
import type { Command } from "commander";
import { plural } from "../../language/source";
import { checksumOf, decode, encode } from "../../solution/plain-data";
import { saveSolution } from "../../solution/saving";
import { chainCount, planSweep, type Sweep, sweepOf } from "../../studies/sweep";
import { InputError } from "../failure";
import { readWhole, writeAtomically } from "../files";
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
import { addOutputFlags, checkOutputs, collectValues, type OutputFlags, tenDigits, writeStudy } from "../study-output";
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

interface Share {
  readonly identity: string;
  readonly shard: readonly [number, number];
  readonly sweep: Sweep;
}

const SHARE = { format: "ondelette-sweep-shard", version: 1 } as const;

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

async function output(sweep: Sweep, flags: OutputFlags): Promise<void> {
  const study = { table: tableOf(sweep), data: sweep };
  await writeStudy({ ...study, draw: (plots) => plots.plotSweep(sweep) }, flags, `${summaryOf(sweep)}\n`);
  if (failures(sweep) === sweep.rows.length) process.exitCode = 1;
}

async function run(file: string, flags: Flags): Promise<void> {
  const { problem } = await loadProblem(file, flags);
  const { vary, at: outputs, chain, timeout, shard, out = [], jobs = availableParallelism() } = flags;
  checkOutputs(flags, [file]);
  if (shard && !(out.length === 1 && /\.json$/i.test(out[0])))
    throw new InputError("A shard goes to one file, for merge-sweeps. Add --out NAME.json, with a name of its own.");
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
    if (shard) {
      const share = encode({ identity, shard, sweep });
      writeAtomically(out[0], `${JSON.stringify({ ...SHARE, checksum: checksumOf(share), share })}\n`);
      process.stdout.write(`Shard ${k} of ${n}: ${summaryOf(sweep)}\n`);
    } else await output(sweep, flags);
  } catch (error) {
    if (journal?.isEmpty) journal.remove();
    throw error;
  }
  journal?.remove();
}

function readShare(path: string): Share {
  const text = readWhole(path).toString();
  try {
    const { format, version, checksum, share } = JSON.parse(text);
    if (format === SHARE.format && version === SHARE.version && checksum === checksumOf(share))
      return decode(share) as Share;
  } catch {
    // Reported below, like any other file that is not a shard.
  }
  throw new InputError(`${path} is not a whole shard of a sweep. Write it with sweep --shard.`);
}

function merged(paths: readonly string[]): Sweep {
  const shares = paths.map(readShare).sort((a, b) => a.shard[0] - b.shard[0]);
  const [{ identity, shard, sweep }] = shares;
  if (shares.some((share) => share.identity !== identity || share.shard[1] !== shard[1]))
    throw new InputError("These shards differ in their problem or options. Run them alike.");
  if (shares.length !== shard[1] || shares.some((share, i) => share.shard[0] !== i + 1)) {
    const found = shares.map((share) => share.shard[0]).join(", ");
    throw new InputError(`Each of the shards 1 to ${shard[1]} is needed once, and these are ${found}.`);
  }
  return { ...sweep, rows: shares.flatMap((share) => share.sweep.rows).sort((a, b) => a.index - b.index) };
}

export function addSweep(program: Command): void {
  const command = addProblemFlags(program.command("sweep").description("solve over a grid of parameter values"))
    .requiredOption("--vary <name=values>", "1,2,5 or from:to:count or log:from:to:count (repeatable)", collectValues)
    .requiredOption("--at <expression>", 'what to record, such as "u(0.5)" (repeatable)', collect)
    .option("--jobs <number>", "threads (default: one for each core)", wholeNumber(1))
    .option("--chain <number>", "how many neighbours in a row start from each other", wholeNumber(1))
    .option("--timeout <seconds>", "after which a point counts as failed", parseNumber)
    .option("--guess <file>", "start each chain from a saved solution")
    .option("--shard <k/n>", "run only share k of n, for merge-sweeps", parseShard);
  addSolverFlags(addOutputFlags(command)).action(run);
  addOutputFlags(program.command("merge-sweeps").description("join the shards of a sweep"))
    .argument("<files...>", "what sweep --shard wrote")
    .action((files: string[], flags: OutputFlags) => {
      checkOutputs(flags, files);
      return output(merged(files), flags);
    });
}
