// The arguments that subcommands share: a problem file, --set, and the solver's options.
import { type Command, InvalidArgumentError } from "commander";
import { loadCore } from "../core/load";
import { OndeletteError } from "../errors";
import { brief } from "../language/source";
import { decimalCommaAdvice } from "../language/syntax";
import { buildModel } from "../model/build";
import type { Model } from "../model/model";
import { withParameters } from "../model/parameters";
import { parseProblem } from "../model/parse";
import type { Problem } from "../model/problem";
import type { SolveOptions } from "../options";
import { loadSolution } from "../solution/saving";
import type { Solution } from "../solution/solution";
import { InputError } from "./failure";
import { readBytes, readWhole } from "./files";

export type Assignment = readonly [name: string, value: string];

export interface ProblemFlags {
  readonly set?: readonly Assignment[];
}

const NUMERIC_FLAGS = {
  tol: "the error allowed, relative to each unknown's largest magnitude (default: 1e-8)",
  atol: "an absolute allowance on top of that",
  level: "the resolution of a named scheme",
  modes: "how many eigenvalues to find (default: 6)",
  near: "find the eigenvalues nearest to this",
  seed: "picks the path of the noise",
  steps: "equal steps for a problem with noise",
} as const;

export type SolverFlags = { readonly [Name in keyof typeof NUMERIC_FLAGS]?: number } & {
  readonly method?: string;
  readonly option?: readonly Assignment[];
};

export interface Loaded {
  readonly problem: Problem;
  readonly model: Model;
}

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

export function parseNumber(text: string): number {
  const plain = text.trim().replaceAll("−", "-");
  if (DECIMAL.test(plain) && Number.isFinite(Number(plain))) return Number(plain);
  throw new InvalidArgumentError(`Give a number, such as 0.5 or 1e-8.${decimalCommaAdvice(text)}`);
}

/** A parser for a flag that takes a whole number from `least` up. */
export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    const value = parseNumber(text);
    if (Number.isInteger(value) && value >= least) return value;
    throw new InvalidArgumentError(`Give a whole number, ${least} or more.`);
  };
}

/** A parser for a flag that may be repeated. */
export function collect(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, text];
}

export function collectAssignment(text: string, earlier: readonly Assignment[] = []): Assignment[] {
  const cut = text.indexOf("=");
  const [name, value] = [text.slice(0, Math.max(cut, 0)).trim(), text.slice(cut + 1).trim()];
  if (name === "" || value === "") throw new InvalidArgumentError("Write name=value, and repeat the flag for more.");
  return [...earlier, [name, value]];
}

export function parseShard(text: string): [number, number] {
  const [k, n] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [0, 0];
  if (k >= 1 && k <= n && Number.isSafeInteger(n)) return [k, n];
  throw new InvalidArgumentError("Write k/n with k from 1 to n, such as 2/8.");
}

/** Adds the argument `<file>` and `--set`, for `loadProblem`. */
export function addProblemFlags(command: Command): Command {
  return command
    .argument("<file>", "a problem in TOML or JSON, or - for standard input")
    .option("--set <name=value>", "give a parameter another value (repeatable)", collectAssignment);
}

/** Adds `--tol`, `--method` and the rest, for `solverOptions`. It leaves out those in `except`. */
export function addSolverFlags(command: Command, except: readonly string[] = []): Command {
  if (!except.includes("method")) command.option("--method <name>", 'a published scheme, in place of "auto"');
  for (const [name, help] of Object.entries(NUMERIC_FLAGS))
    if (!except.includes(name)) command.option(`--${name} <number>`, help, parseNumber);
  return command.option(
    "--option <name=value>",
    "any other solver option; the value is JSON or a word (repeatable)",
    collectAssignment,
  );
}

function optionValue(name: string, text: string): unknown {
  if (DECIMAL.test(text)) return Number(text);
  if (/^[-+]?\d+,\d/.test(text))
    throw new InputError(`--option ${brief(name)}: write a list as [1,2].${decimalCommaAdvice(text)}`);
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** The options that the flags give. `solve` checks them, and lays them over the file's [solver]. */
export function solverOptions(flags: SolverFlags): SolveOptions {
  const named = ["method", ...Object.keys(NUMERIC_FLAGS)].map((name) => [name, flags[name as keyof SolverFlags]]);
  const general = (flags.option ?? []).map(([name, text]) => [name, optionValue(name, text)]);
  return Object.fromEntries([...general, ...named.filter(([, value]) => value !== undefined)]);
}

/** Reads and checks the problem in a file. */
export async function loadProblem(file: string, flags: ProblemFlags): Promise<Loaded> {
  const [bytes] = await Promise.all([readBytes(file), loadCore()]);
  try {
    const values = (flags.set ?? []).map(([name, text]) => [name, DECIMAL.test(text) ? Number(text) : text] as const);
    const problem = withParameters(parseProblem(bytes), values);
    return { problem, model: buildModel(problem) };
  } catch (cause) {
    if (!(cause instanceof OndeletteError)) throw cause;
    throw new InputError(`${file === "-" ? "standard input" : file}: ${cause.message}`, { cause });
  }
}

/** The solution that `--guess` names. */
export async function loadGuess(path: string | undefined): Promise<Solution | undefined> {
  return path === undefined ? undefined : loadSolution(readWhole(path));
}
