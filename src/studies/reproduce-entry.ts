// The machine-readable part of a [[published]] entry; docs/reproduce.md describes it.

import { OndeletteError } from "../errors";
import type { Problem } from "../model/problem";
import { isTable } from "../model/shape";
import { CHECKS, type Check, checkedOptions, numberWhere, type SolveOptions } from "../options";
import { oneOf, TEXT } from "./outputs";

/** Along one variable: a value, a list of values, or the scheme's own points, which is the default. */
export type Sampling = number | readonly number[] | "points";

/** What to measure in a solution. */
export interface Quantity {
  /** An error is a norm of `of` minus the truth, and a value is `of` at one point. */
  readonly kind: "error" | "value";
  /** Any expression; by default the first unknown. */
  readonly of?: string;
  readonly at?: Readonly<Record<string, Sampling>>;
  /**
   * Over the points; default `max`. `root-sum` is the root of the sum of squares over the number of points along the
   * first variable. `relative-max` and `relative-l2` divide by the same norm of the truth; the latter weighs by spacing.
   */
  readonly norm?: "max" | "rms" | "root-sum" | "relative-max" | "relative-l2";
  /** The truth, as an expression. By default [exact], or else a solve by `auto` to `referenceTol`. */
  readonly against?: string;
  readonly referenceTol?: number;
  /** In one variable: reads the solution off local cubics through its values at the scheme's points, as some tables do. */
  readonly interpolated?: boolean;
  /** The mode of an eigenproblem, from 1, in which `of` is evaluated. */
  readonly mode?: number;
  /** The name of an entry of `PROBES`, for a figure that is not read off one solution. It replaces the keys above. */
  readonly probe?: string;
}

export interface Entry {
  readonly table?: string;
  /** The scheme, its settings and what was measured, as the source puts them. */
  readonly method: string;
  readonly settings?: Readonly<Record<string, unknown>>;
  readonly measure: string;
  readonly value: number;
  readonly status: "reproduced" | "disputed" | "untried";
  readonly observed?: number;
  /** The same for a machine. */
  readonly options?: SolveOptions;
  readonly quantity?: Quantity;
  /** Laid over those of the problem. */
  readonly parameters?: Problem["parameters"];
  readonly domain?: Problem["domain"];

  /** Why the entry is not run. */
  readonly skip?: string;
  /** Why the figure is only shown beside ours, with no pass or fail. */
  readonly reportOnly?: string;
  /** Printed beside the verdict. */
  readonly remark?: string;
}

const TABLE: Check = ["a table", isTable];
const NUMBER = numberWhere("a number", () => true);

const ENTRY_CHECKS: Record<keyof Entry, Check> = {
  table: TEXT,
  method: TEXT,
  settings: TABLE,
  measure: TEXT,
  value: NUMBER,
  status: oneOf(["reproduced", "disputed", "untried"]),
  observed: NUMBER,
  options: TABLE,
  quantity: TABLE,
  parameters: TABLE,
  domain: TABLE,
  skip: TEXT,
  reportOnly: TEXT,
  remark: TEXT,
};

const isSampling = (given: unknown): boolean => given === "points" || [given].flat().every(Number.isFinite);

const QUANTITY_CHECKS: Record<keyof Quantity, Check> = {
  kind: oneOf(["error", "value"]),
  of: TEXT,
  at: ['a table of numbers, lists or "points"', (at) => isTable(at) && Object.values(at).every(isSampling)],
  norm: oneOf(["max", "rms", "root-sum", "relative-max", "relative-l2"]),
  against: TEXT,
  referenceTol: CHECKS.tol,
  interpolated: CHECKS.estimate,
  mode: CHECKS.modes,
  probe: TEXT,
};

/** A problem's [[published]] entries, checked: a misspelt norm or status would change a verdict. */
export function entriesOf({ published = [] }: Problem): Entry[] {
  return [published].flat().map((given, i) => {
    try {
      const entry = checkedOptions<Entry>(ENTRY_CHECKS, given);
      checkedOptions<Quantity>(QUANTITY_CHECKS, entry.quantity);
      const missing = (["method", "measure", "value", "status"] as const).find((key) => entry[key] === undefined);
      if (missing === undefined) return entry;
      throw new Error(`It has no ${missing}. Add one.`);
    } catch (cause) {
      throw new OndeletteError("syntax", `published[${i}]: ${(cause as Error).message}`, { cause });
    }
  });
}
