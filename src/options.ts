import { type Attempt, OndeletteError } from "./errors";
import { didYouMean } from "./language/suggest";

/** How far a long solve has come. */
export interface Progress {
  /** What the solver is doing, in a few words. */
  readonly stage: string;
  /** How much of that stage is done, from 0 to 1, where it is known. */
  readonly fraction?: number;
}

/** How to solve. These override the problem's `[solver]`. */
export interface SolveOptions {
  /** For every unknown, the largest error over the domain, relative to its largest magnitude. Default 1e-8. */
  tol?: number;
  /** An absolute error that is allowed on top of `tol`. Default 0. */
  atol?: number;
  /** `"auto"` (the default) adapts until `tol` holds, or throws. A named scheme runs at the resolution given. */
  method?: string;
  /** `false` skips a named scheme's error estimate, and leaves NaN. */
  estimate?: boolean;
  /** How many eigenvalues to find. Default 6. */
  modes?: number;
  /** Finds the eigenvalues nearest to this number, in place of the lowest. */
  near?: number;
  /** An earlier solution to start from, in place of `[guess]`. It needs the same unknowns and variables. */
  guess?: Attempt;
  /** With noise: which path to draw. Default 0. */
  seed?: number;
  /** With noise: the number of equal steps, which replaces `tol`. Default 1024, or the steps of `path`. */
  steps?: number;
  /** With noise: for any of the noises, its values at equally spaced times over the domain, in place of a drawn path. */
  path?: Readonly<Record<string, ArrayLike<number>>>;
  /** Interrupts the solve, which then throws `"aborted"`. */
  signal?: AbortSignal;
  /** Called now and then during a long solve. */
  onProgress?: (progress: Progress) => void;
}

/** Checked options, with their defaults filled in. */
export type Settings = Readonly<SolveOptions & Required<Pick<SolveOptions, keyof typeof DEFAULTS>>>;

const DEFAULTS = { tol: 1e-8, atol: 0, method: "auto", estimate: true, modes: 6 };

/** What an option must be, in words, and the test of it. */
export type Check = readonly [wanted: string, accepts: (value: unknown) => boolean];

export function numberWhere(wanted: string, accepts: (value: number) => boolean): Check {
  return [wanted, (value) => typeof value === "number" && Number.isFinite(value) && accepts(value)];
}

export function wholeNumber(least: number, most: number): Check {
  return numberWhere(`a whole number from ${least} to ${most}`, (n) => Number.isInteger(n) && n >= least && n <= most);
}

export const CHECKS: Readonly<Record<keyof SolveOptions, Check>> = {
  tol: numberWhere("a number above 0 and below 1", (tol) => tol > 0 && tol < 1),
  atol: numberWhere("a number that is not negative", (atol) => atol >= 0),
  method: ["the name of a method", (value) => typeof value === "string"],
  estimate: ["true or false", (value) => typeof value === "boolean"],
  modes: wholeNumber(1, 500),
  near: numberWhere("a number", () => true),
  guess: ["a solution", (value) => typeof value === "object" && value !== null && "evaluate" in value],
  seed: wholeNumber(-Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
  steps: wholeNumber(1, 2 ** 24),
  path: ["an object with an array for each noise", (value) => typeof value === "object" && value !== null],
  signal: ["an AbortSignal", (value) => typeof value === "object" && value !== null && "aborted" in value],
  onProgress: ["a function", (value) => typeof value === "function"],
};

function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 80));
  return typeof value === "object" && value !== null ? "an object" : String(value).slice(0, 80);
}

/** Merges tables of options, later ones winning. */
export function settingsFrom(...tables: readonly unknown[]): Settings {
  return { ...DEFAULTS, ...checkedOptions<SolveOptions>(CHECKS, ...tables) };
}

/** The same, for a function with options of its own. */
export function checkedOptions<Options>(
  checks: Readonly<Record<keyof Options, Check>>,
  ...tables: readonly unknown[]
): Options {
  const settings: Record<string, unknown> = {};
  for (const table of tables) {
    if (table === undefined) continue;
    if (typeof table !== "object" || table === null || Array.isArray(table)) {
      throw new OndeletteError("syntax", "Options are an object, such as { tol: 1e-10 }.");
    }
    for (const [name, value] of Object.entries(table)) {
      if (!Object.hasOwn(checks, name)) {
        throw new OndeletteError(
          "syntax",
          `There is no option ${describe(name)}.${didYouMean(name, Object.keys(checks))}`,
        );
      }
      if (value === undefined) continue;
      const [wanted, accepts] = checks[name as keyof Options];
      if (!accepts(value))
        throw new OndeletteError("syntax", `The option ${name} must be ${wanted}, not ${describe(value)}.`);
      settings[name] = value;
    }
  }
  return settings as Options;
}
