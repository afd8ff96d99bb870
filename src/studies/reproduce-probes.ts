// Published figures that are not read off one solution, such as a mean over paths or the radius of a proof.
import type { Problem } from "../model/problem";
import type { Entry } from "./reproduce-entry";

/** Computes our figure. The problem already has the entry's parameters and domain. */
export type Probe = (problem: Problem, entry: Entry) => Promise<number>;

/** By the name that `quantity.probe` gives. */
export const PROBES: Readonly<Record<string, Probe>> = {};
