// Published figures that are not read off one solution, such as a mean over paths or the radius of a proof.

import { OndeletteError } from "../errors";
import type { Problem } from "../model/problem";
import { verify } from "../verify";
import { energyRate, maskSpeedup } from "./galerkin-probes";
import { printedLegendreError } from "./printed-legendre";
import type { Entry } from "./reproduce-entry";

/** Computes our figure. The problem already has the entry's parameters and domain. */
export type Probe = (problem: Problem, entry: Entry) => Promise<number>;

/** Our bound on the L2 error of the derivative, which is what a radius of Nakassima and Gameiro claims to be. */
async function provedRadius(problem: Problem, { options }: Entry): Promise<number> {
  const result = await verify(problem, { level: options?.level });
  if (result.proved) return result.derivativeBound;
  throw new OndeletteError("no-convergence", result.reason);
}

/** By the name that `quantity.probe` gives. */
export const PROBES: Readonly<Record<string, Probe>> = {
  "proved-radius": provedRadius,
  "energy-rate": energyRate,
  "mask-speedup": maskSpeedup,
  "printed-legendre-error": printedLegendreError,
};
