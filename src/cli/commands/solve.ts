import type { Command } from "commander";
import { solve } from "../../solve";
import { checkIsNumber } from "../../studies/outputs";
import { exactTexts } from "../../studies/true-error";
import { addViewFlags, type ViewFlags, viewOf } from "../drawing";
import { InputError } from "../failure";
import { checkWritable, writeAtomically } from "../files";
import {
  addProblemFlags,
  addSolverFlags,
  collect,
  loadGuess,
  loadProblem,
  type ProblemFlags,
  type SolverFlags,
  solverOptions,
  wholeNumber,
} from "../input";
import { reportOf } from "../report";
import { summaryOf } from "../summary";
import { watched } from "../watch";
import { EXTENSIONS, samplesPerAxis, writerFor } from "../writers";

interface Flags extends ProblemFlags, SolverFlags, ViewFlags {
  readonly guess?: string;
  readonly at?: readonly string[];
  readonly mode?: number;
  readonly json?: boolean;
  readonly out?: readonly string[];
  readonly samples?: number;
}

/** A flag that shapes a file would do nothing without one. */
function checkIsUsed(flags: Flags): void {
  const needs = [
    [["samples"], ["csv", "npy"]],
    [
      ["plot", "against", "log"],
      ["svg", "png", "html"],
    ],
    [["show"], ["svg", "png"]],
  ] as const;
  for (const [names, extensions] of needs) {
    const given = names.find((name) => flags[name] !== undefined);
    if (given && !flags.out?.some((path) => extensions.some((one) => path.toLowerCase().endsWith(`.${one}`))))
      throw new InputError(
        `--${given} shapes a file. Add --out with a name that ends in .${extensions.join(" or .")}.`,
      );
  }
}

async function run(file: string, flags: Flags): Promise<void> {
  const { problem, model } = await loadProblem(file, flags);
  // Whatever can be wrong with the request is found before the solve, which may be long.
  const outputs = (flags.out ?? []).map((path) => ({ path, write: writerFor(path) }));
  for (const { path } of outputs) checkWritable(path, file);
  checkIsUsed(flags);
  if (flags.samples !== undefined) samplesPerAxis(model, flags.samples);
  for (const text of flags.at ?? []) checkIsNumber(model, text, "--at", ", or write a table with --out");
  exactTexts(problem, model);
  if (flags.mode !== undefined && model.eigenvalue === undefined)
    throw new InputError("Only an eigenproblem has modes. Leave --mode out.");
  const view = viewOf(flags, model);
  const guess = await loadGuess(flags.guess);

  const solution = await watched((watch) => solve(problem, { ...solverOptions(flags), guess, ...watch }));
  const solved = { problem, model, solution, samples: flags.samples, view };
  for (const { path, write } of outputs) writeAtomically(path, await write(solved));
  const report = reportOf(solved, { at: flags.at, mode: flags.mode, trueError: true });
  process.stdout.write(flags.json ? `${JSON.stringify(report)}\n` : summaryOf(solved, report));
}

export function addSolve(program: Command): void {
  const command = addProblemFlags(program.command("solve").description("solve the problem in a file"))
    .option("--at <expression>", 'print a value, such as "u(0.5)" (repeatable)', collect)
    .option("--mode <number>", "the mode of an eigenproblem that --at reads, from 0", wholeNumber(0))
    .option("--json", "print one JSON object in place of the summary")
    .option("--out <file>", `write the solution to a file: ${EXTENSIONS} (repeatable)`, collect)
    .option("--samples <number>", "points of each variable in a table", wholeNumber(2))
    .option("--guess <file>", "start from a solution that --out saved as .json");
  addSolverFlags(addViewFlags(command)).action(run);
}
