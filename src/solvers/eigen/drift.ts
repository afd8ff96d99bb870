// With a steady drift, a u'' + b u' + ..., the modes vary over many orders of magnitude, and the eigenvalues are too
// sensitive to be found in the plain norm. Liouville's factor exp(int b / 2a) makes the problem symmetric again.
import { OndeletteError } from "../../errors";
import type { Grid } from "../line/boundary/grid";
import type { Sampled } from "../line/equations";
import { areSeparated } from "./ends";

/** Bounds on the logarithm of the factor's range: below the first it is not needed, and beyond the second not enough. */
const WEAKEST = 8;
const STRONGEST = 300;
/** A drift that varies by more than this confines the weighted modes, whose tails would be lost to rounding. */
const STEADY = 3;

/** The logarithm of the factor at each node, centred on zero, where one second-order equation needs it. */
export function driftExponents({ plan, cells, p, loaded }: Grid, sampled: Sampled): Float64Array | undefined {
  const { roots, stages } = plan.chain;
  const [a, b] = [0, 1].map((stage) => sampled.equations.stageTerms.find(({ of }) => of === stage));
  if (roots.length > 1 || stages.length !== 3 || !a || !b || !areSeparated(plan)) return undefined;
  const leading = sampled.output(a.row);
  const rates = sampled.output(b.row).map((drift, i) => drift / (2 * leading[i]));
  const sorted = rates.toSorted();
  const spread = sorted[0] / sorted[sorted.length - 1];
  let sum = 0;
  const exponents = rates.map((rate, i) => {
    sum += rate * cells[Math.floor(i / p)].width * loaded.basis.weights[i % p];
    return sum;
  });
  if (!(spread < STEADY && spread > 1 / STEADY && Math.abs(sum) > WEAKEST)) return undefined;
  if (Math.abs(sum) > STRONGEST) {
    throw new OndeletteError(
      "unsupported",
      `The drift makes the modes vary by a factor of exp(${Math.round(Math.abs(sum))}), and rounding then hides the eigenvalues. In a u'' + b u', substitute u = exp(-int(b/(2a))) v, which keeps the eigenvalues and removes the drift.`,
    );
  }
  return exponents.map((exponent) => exponent - sum / 2);
}
