// The machine-readable part of a [[published]] entry; docs/reproduce.md describes it.
import type { Problem } from "../model/problem";
import type { SolveOptions } from "../options";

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
