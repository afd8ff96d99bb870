#!/usr/bin/env node
import { Command } from "commander";
import { version } from "../../package.json";
import { addContinue } from "./commands/continue";
import { addConverge } from "./commands/converge";
import { addEnsemble } from "./commands/ensemble";
import { addMerge } from "./commands/merge";
import { addReproduce } from "./commands/reproduce";
import { addServe } from "./commands/serve";
import { addSolve } from "./commands/solve";
import { addSweep } from "./commands/sweep";
import { addVerify } from "./commands/verify";
import { reportFailure } from "./failure";

/** Each adds one subcommand to the program. */
const COMMANDS: readonly ((program: Command) => void)[] = [
  addSolve,
  addVerify,
  addEnsemble,
  addConverge,
  addSweep,
  addMerge,
  addContinue,
  addReproduce,
  addServe,
];

const program = new Command("ondelette")
  .description("Solves differential, fractional, delay, integral and stochastic equations by wavelet methods.")
  .version(version)
  .exitOverride();
for (const add of COMMANDS) add(program);

process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as head, is no failure.
  process.exit(error.code === "EPIPE" ? 0 : reportFailure(error));
});
program.parseAsync().catch((error: unknown) => {
  process.exitCode = reportFailure(error);
});
