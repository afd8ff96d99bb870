import type { Command } from "commander";
import { printable } from "../../language/source";
import { checkIsNumber } from "../../studies/outputs";
import { type Verification, verify } from "../../verify";
import { GAVE_UP } from "../failure";
import { addProblemFlags, collect, loadProblem, type ProblemFlags, wholeNumber } from "../input";
import { aligned } from "../tables";
import { watched } from "../watch";

interface Flags extends ProblemFlags {
  readonly level?: number;
  readonly at?: readonly string[];
  readonly json?: boolean;
}

/** Three digits, and never less than the bound. */
export function roundedUp(bound: number): string {
  const nearest = bound.toExponential(2);
  if (Number(nearest) > bound) return nearest;
  return (Number(nearest) + 10 ** (Number(nearest.split("e")[1]) - 2)).toExponential(2);
}

function linesOf(result: Verification, values: Readonly<Record<string, number>>): string[] {
  if (!result.proved) return ["Not proved.", ...result.reason.split("\n")];
  return [
    `Proved at level ${result.level}, on ${result.solution.stats.cells} cells: the solution exists on the whole interval.`,
    ...aligned([
      ["Error everywhere", `at most ${roundedUp(result.bound)}`],
      ["Error at the cell edges", `at most ${roundedUp(result.edgeBound)}`],
      ["Error of the derivative, in L2", `at most ${roundedUp(result.derivativeBound)}`],
    ]),
    ...Object.entries(values).map(([text, value]) => `${text} = ${value}`),
  ];
}

async function run(file: string, flags: Flags): Promise<void> {
  const { problem, model } = await loadProblem(file, flags);
  const { level, at = [], json } = flags;
  for (const text of at) checkIsNumber(model, text, "--at");
  const result = await watched((watch) => verify(problem, { level, ...watch }));
  const values = Object.fromEntries(result.proved ? at.map((text) => [text, result.solution.evaluate(text)]) : []);
  const report = JSON.stringify({ version: 1, ...result, solution: undefined, values });
  process.stdout.write(`${json ? report : linesOf(result, values).map(printable).join("\n")}\n`);
  if (!result.proved) process.exitCode = GAVE_UP;
}

export function addVerify(program: Command): void {
  addProblemFlags(program.command("verify").description("prove that a solution exists, and bound its error"))
    .option("--level <number>", "use 2^(level + 1) cells (default: the first of 8 to 12 that succeeds)", wholeNumber(0))
    .option("--at <expression>", 'print a value of the computed solution, such as "u(1)" (repeatable)', collect)
    .option("--json", "print one JSON object in place of the summary")
    .action(run);
}
