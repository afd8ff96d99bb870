#!/usr/bin/env node
import { Command } from "commander";
import { version } from "../../package.json";
import { addServe } from "./commands/serve";
import { addSolve } from "./commands/solve";
import { reportFailure } from "./failure";

/** Each adds one subcommand to the program. */
const COMMANDS: readonly ((program: Command) => void)[] = [addSolve, addServe];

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
