// What a class of manufactured problems provides, in any number of variables.
import type { Problem } from "../../../src/index";
import type { Random } from "./random";

/** Drawn apart from the problem, so that the same problem can be posed again in plainer units. */
export interface Units {
  readonly length: number;
  /** The start of the interval, in lengths. */
  readonly shift: number;
  /** A factor for each of up to four unknowns. */
  readonly sizes: readonly number[];
  /** A factor for each of up to four equations. */
  readonly weights: readonly number[];
}

export interface Manufactured {
  /** Has a unique solution, or a guess. Its [exact] is for whoever debugs it: the error is measured against `truth`. */
  readonly problem: Problem;
  readonly points: Record<string, number[]>;
  /** Each unknown at the points, computed without the library. */
  readonly truth: Record<string, number[]>;
  /** The relative error that rounding in the problem's own data may cause. */
  readonly rounding: number;
}

export type ProblemClass = (random: Random, units: Units) => Manufactured;
