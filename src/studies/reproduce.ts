// Runs the [[published]] entries of a problem, and judges our figure against each.
import { isRecoverable, OndeletteError } from "../errors";
import type { Problem } from "../model/problem";
import type { SolveOptions } from "../options";
import type { Solution } from "../solution/solution";
import { solve } from "../solve";
import { type Entry, entriesOf, type Quantity } from "./reproduce-entry";
import { type Measurement, measure } from "./reproduce-measure";
import { PROBES } from "./reproduce-probes";

export type Verdict = "pass" | "fail" | "reported" | "not run";

export interface Reproduction extends Pick<Entry, "table" | "method" | "settings" | "measure" | "status" | "observed"> {
  readonly published: number;
  readonly ours?: number;
  readonly verdict: Verdict;
  readonly remark?: string;
}

/** A thousand roundings, relative to the solution: what a discretisation of moderate condition leaves. */
const ROUNDING = 1000 * Number.EPSILON;
const DISPUTED_DIGITS = 4;

function printedDigits(value: number): number {
  return value.toExponential().replace(/e.*|\D/g, "").length;
}

/** Whether two numbers are within one unit of each other in the last of so many significant digits. */
function agree(value: number, target: number, digits: number): boolean {
  return Math.abs(value - target) <= 10 ** (Math.floor(Math.log10(Math.abs(target))) + 1 - digits) * (1 + 1e-6);
}

/** The rule of docs/reproduce.md. */
export function passes(entry: Entry, kind: Quantity["kind"], { figure, scale }: Measurement): boolean {
  const { value, observed, status } = entry;
  const targets = [status === "reproduced" ? value : undefined, observed].filter((target) => target !== undefined);
  if (kind === "error") return figure <= ROUNDING * scale || targets.some((target) => figure <= 2 * target);
  let digits = status === "reproduced" ? printedDigits(value) : DISPUTED_DIGITS;
  while (status === "reproduced" && observed !== undefined && digits > 1 && !agree(observed, value, digits)) digits--;
  return targets.some((target) => agree(figure, target, digits));
}

/** Entries that differ only in what they measure share one solve. */
function rememberedSolver(watch: SolveOptions): (problem: Problem, options: SolveOptions) => Promise<Solution> {
  const known = new Map<string, Promise<Solution>>();
  return (problem, options) => {
    const key = JSON.stringify([problem.parameters, problem.domain, options]);
    if (!known.has(key)) known.set(key, solve(problem, { ...options, ...watch }));
    return known.get(key) as Promise<Solution>;
  };
}

/** `watch` may hold a signal and a progress callback. An entry whose solve throws has failed. */
export async function* reproduce(original: Problem, watch: SolveOptions = {}): AsyncGenerator<Reproduction> {
  const solved = rememberedSolver(watch);
  for (const entry of entriesOf(original)) {
    const { table, method, settings, status, observed, options, quantity, skip, reportOnly, remark } = entry;
    const row = { table, method, settings, measure: entry.measure, status, published: entry.value, observed };
    if (skip !== undefined || quantity === undefined) {
      yield { ...row, verdict: "not run", remark: skip ?? "The entry has no options and quantity." };
      continue;
    }
    const problem = {
      ...original,
      parameters: { ...original.parameters, ...entry.parameters },
      domain: { ...original.domain, ...entry.domain },
    };
    const judged = status !== "untried" && reportOnly === undefined;
    let result: Pick<Reproduction, "ours" | "verdict" | "remark">;
    try {
      const { probe } = quantity;
      if (probe !== undefined && !Object.hasOwn(PROBES, probe))
        throw new OndeletteError("syntax", `There is no probe ${probe}.`);
      const measured =
        probe === undefined
          ? await measure(problem, await solved(problem, { estimate: false, ...options }), quantity, (tol) =>
              solved({ ...problem, solver: {} }, { tol }),
            )
          : { figure: await PROBES[probe](problem, entry), scale: 0 };
      const verdict = judged ? (passes(entry, quantity.kind, measured) ? "pass" : "fail") : "reported";
      result = { ours: measured.figure, verdict, remark: reportOnly ?? remark };
    } catch (error) {
      if (!isRecoverable(error)) throw error;
      result = { verdict: judged ? "fail" : "reported", remark: error.message };
    }
    yield { ...row, ...result };
  }
}
