import type { Command } from "commander";
import { contentsOf } from "../../solution/contents";
import { type Branch, type BranchPoint, continuation } from "../../studies/continuation";
import { checkWritable, writeAtomically } from "../files";
import {
  addProblemFlags,
  addSolverFlags,
  collect,
  loadGuess,
  loadProblem,
  type ProblemFlags,
  parseNumber,
  type SolverFlags,
  solverOptions,
  wholeNumber,
} from "../input";
import { addOutputFlags, checkOutputs, type OutputFlags, tenDigits, writeStudy } from "../study-output";
import type { Table } from "../tables";
import { watched } from "../watch";
import { writerFor } from "../writers";

interface Flags extends ProblemFlags, SolverFlags, OutputFlags {
  readonly parameter: string;
  readonly from?: number;
  readonly to: number;
  readonly at?: readonly string[];
  readonly maxStep?: number;
  readonly maxPoints?: number;
  readonly guess?: string;
  readonly last?: string;
}

function tableOf({ title, parameter, outputs, points, folds, notes }: Branch): Table {
  return {
    title,
    columns: [...[parameter, ...outputs].map((heading) => ({ heading, format: tenDigits })), { heading: "point" }],
    rows: points.map((point) => [point.parameter, ...point.values, point.fold ? "fold" : ""]),
    notes: [
      ...folds.map((fold) => `Fold at ${parameter} = ${tenDigits(fold.parameter)}.`),
      `The branch has ${points.length} points. ${notes.join(" ")}`,
    ],
  };
}

function plainPoint({ solution, ...point }: BranchPoint): object {
  return { ...point, errorEstimate: solution.errorEstimate };
}

async function run(file: string, flags: Flags): Promise<void> {
  const { problem } = await loadProblem(file, flags);
  const { parameter, from, to, at: outputs, maxStep, maxPoints, last } = flags;
  checkOutputs(flags, [file]);
  const write = last === undefined ? undefined : writerFor(last);
  if (last !== undefined) checkWritable(last, file);
  const guess = await loadGuess(flags.guess);
  const options = { ...solverOptions(flags), parameter, from, to, outputs, maxStep, maxPoints, guess };
  const branch = await watched((watch) => continuation(problem, { ...options, ...watch }));
  const table = tableOf(branch);
  const data = { ...branch, points: branch.points.map(plainPoint), folds: branch.folds.map(plainPoint) };
  await writeStudy({ table, data, draw: (plots) => plots.plotBranch(branch), failed: !branch.complete }, flags);
  if (last !== undefined && write) {
    const { solution } = branch.points[branch.points.length - 1];
    writeAtomically(last, await write({ problem, model: contentsOf(solution).model, solution }));
  }
}

export function addContinue(program: Command): void {
  const command = addProblemFlags(
    program.command("continue").description("follow a branch of solutions round its folds"),
  )
    .requiredOption("--parameter <name>", "the parameter that changes")
    .requiredOption("--to <number>", "the value to head for", parseNumber)
    .option("--from <number>", "where to start (default: its value in the file)", parseNumber)
    .option("--at <expression>", 'what to record, such as "u(0.5)" (repeatable; default: max |u|)', collect)
    .option("--max-step <number>", "the longest step, as a fraction of the range (default: 0.05)", parseNumber)
    .option("--max-points <number>", "when to stop (default: 400)", wholeNumber(3))
    .option("--guess <file>", "start from a saved solution")
    .option("--last <file>", "write the solution at the end of the branch, as solve --out does");
  addSolverFlags(addOutputFlags(command), ["modes", "near", "seed"]).action(run);
}
