// How the command ends when something goes wrong.
import { CommanderError } from "commander";
import { type ErrorCode, OndeletteError } from "../errors";
import { printable } from "../language/source";
import { BadOption } from "../options";

export const GAVE_UP = 1;
const BAD_INPUT = 2;
/** As a shell reports a process that SIGINT ended. */
export const INTERRUPTED = 130;

const STATUS: Record<ErrorCode, number> = {
  syntax: BAD_INPUT,
  "ill-posed": BAD_INPUT,
  unsupported: BAD_INPUT,
  "no-convergence": GAVE_UP,
  limit: GAVE_UP,
  aborted: INTERRUPTED,
};

/** A fault in the command's arguments or files, whatever its cause: a text past a limit is bad input too. */
export class InputError extends Error {}

/** Prints an error on standard error, and returns the exit status. */
export function reportFailure(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  const expected = error instanceof OndeletteError || error instanceof InputError;
  const text = expected ? error.message : error instanceof Error ? (error.stack ?? error.message) : String(error);
  process.stderr.write(`error: ${text.split("\n").map(printable).join("\n")}\n`);
  if (error instanceof OndeletteError && !(error instanceof BadOption)) return STATUS[error.code];
  return expected ? BAD_INPUT : GAVE_UP;
}
