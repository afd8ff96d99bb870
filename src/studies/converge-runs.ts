// Which solves a convergence table is made of.
import { OndeletteError } from "../errors";
import type { Model } from "../model/model";
import { SCHEME_CHECKS, type SolveOptions, settingsFrom } from "../options";
import { SCHEMES } from "../schemes/registry";
import { optionsOf } from "../schemes/scheme";
import type { Solution } from "../solution/solution";

export interface Run {
  readonly method: string;
  /** The varied settings. */
  readonly settings: Readonly<Record<string, number>>;
  /** The fixed ones. */
  readonly shared: SolveOptions;
}

type Lists = Readonly<Record<string, ArrayLike<number>>>;

/** For one, two, and more variables: a scheme refines the first of these that it has and that is not fixed. */
const LADDERS: Readonly<Record<string, readonly (readonly number[])[]>> = {
  level: [
    [2, 3, 4, 5, 6, 7],
    [1, 2, 3, 4],
    [0, 1, 2],
  ],
  cells: [
    [1, 2, 4, 8, 16],
    [1, 2, 4, 8],
    [1, 2, 4],
  ],
  terms: [
    [4, 6, 8, 10, 12],
    [3, 5, 7, 9],
    [3, 4, 5],
  ],
  steps: [
    [16, 64, 256, 1024, 4096],
    [10, 20, 40, 80],
    [10, 20, 40],
  ],
};
const MOST_ROWS = 1000;
const TOLERANCES = [
  [1e-2, 1e-4, 1e-6, 1e-8, 1e-10],
  [1e-2, 1e-4, 1e-6],
  [1e-2, 1e-3, 1e-4],
];

/** The options of resolution that a method reads. */
function settingsOf(method: string, model: Model): readonly string[] {
  // A method that is unknown or does not fit is left for `solve` to refuse, with its reasons.
  if (Object.hasOwn(SCHEMES, method) && !SCHEMES[method].misfit(model)) return optionsOf(SCHEMES[method], model);
  return [model.noises.length > 0 ? "steps" : "tol"];
}

export function usualLists(method: string, model: Model, shared: SolveOptions): Lists {
  const size = Math.min(model.axes.length, 3) - 1;
  const own = settingsOf(method, model);
  const fixed = (name: string): boolean =>
    name in shared || (name === "level" && "cells" in shared) || (name === "cells" && "level" in shared);
  const name = Object.keys(LADDERS).find((one) => own.includes(one) && !fixed(one));
  if (name !== undefined) return { [name]: LADDERS[name][size] };
  // A scheme that does not fit reads nothing, and `solve` will say why.
  if (own.includes("tol") || own.length === 0) return { tol: TOLERANCES[size] };
  throw new OndeletteError("syntax", `Nothing of ${method} is left to refine. Name a setting to vary.`);
}

/**
 * Of several methods, each takes the settings that it reads, so that one table can hold `haar` by its levels beside
 * `auto` by its tolerances. A setting that none of them reads is passed on, for `solve` to refuse.
 */
export function runsOf(model: Model, methods: readonly string[], vary: Lists | undefined, all: SolveOptions): Run[] {
  const lengths = new Set(Object.values(vary ?? {}).map(({ length }) => length));
  if (lengths.size > 1)
    throw new OndeletteError("syntax", "Settings that vary together go in step. Give each the same number of values.");
  if ([...lengths][0] > MOST_ROWS)
    throw new OndeletteError("limit", `A table has at most ${MOST_ROWS} rows for a method. Vary over fewer values.`);
  return methods.flatMap((method) => {
    const reads = (one: string, name: string): boolean => settingsOf(one, model).includes(name);
    const concerns = ([name]: [string, unknown]): boolean =>
      !(Object.hasOwn(SCHEME_CHECKS, name) || name === "steps" || name === "tol") ||
      reads(method, name) ||
      !methods.some((other) => reads(other, name));
    const shared = { ...Object.fromEntries(Object.entries(all).filter(concerns)), estimate: method === "auto" };
    const asked = Object.entries(vary ?? {}).filter(concerns);
    const lists = asked.length > 0 ? asked : Object.entries(usualLists(method, model, shared));
    return Array.from(lists[0][1], (_, i) => {
      const settings = Object.fromEntries(lists.map(([name, values]) => [name, values[i]]));
      settingsFrom(settings);
      return { method, settings, shared };
    });
  });
}

/** The N of "error ~ N^-order". */
export function resolutionOf({ settings }: Run, model: Model, { stats }: Solution): number {
  const [[name, value]] = Object.entries(settings);
  if (name === "tol") return stats.unknowns ** (1 / model.axes.length);
  return name === "level" ? 2 ** value : value;
}
