// The published figures of the adaptive Galerkin schemes, each of which compares two solves.
import { gaussRule } from "../bases/legendre";
import { OndeletteError } from "../errors";
import type { Problem } from "../model/problem";
import type { SolveOptions } from "../options";
import { contentsOf } from "../solution/contents";
import { solve } from "../solve";

type Run = { readonly options?: SolveOptions };

/** The error's gradient in the mean square, against [exact], which is differenced since it may be written piecewise. */
async function energyError(problem: Problem, options: SolveOptions): Promise<{ error: number; count: number }> {
  const solution = await solve(problem, { ...options, estimate: false });
  const { model, outcome } = contentsOf(solution);
  if (outcome.expansion.kind !== "tensor" || model.axes.length !== 2)
    throw new OndeletteError("syntax", "This probe needs a Galerkin scheme in two variables. Name one in options.");
  const { nodes, weights } = gaussRule(5);
  const points = outcome.expansion.boxes.flatMap(({ axes }) => {
    const [a, b] = axes.map(({ cells }) => cells[0]);
    return Array.from({ length: 25 }, (_, k) => ({
      at: [a.anchor + a.offset + a.width * nodes[k % 5], b.anchor + b.offset + b.width * nodes[Math.floor(k / 5)]],
      weight: a.width * b.width * weights[k % 5] * weights[Math.floor(k / 5)],
      step: 1e-4 * Math.min(a.width, b.width),
    }));
  });
  const error = `${model.unknowns[0]} - (${problem.exact?.[model.unknowns[0]]})`;
  let sum = 0;
  for (const along of [0, 1]) {
    const [before, after] = [-1, 1].map((sign) => {
      const columns = model.axes.map(
        ({ name }, a) => [name, points.map(({ at, step }) => at[a] + (a === along ? sign * step : 0))] as const,
      );
      return solution.evaluate(error, Object.fromEntries(columns));
    });
    for (const [i, { weight, step }] of points.entries()) sum += weight * ((after[i] - before[i]) / (2 * step)) ** 2;
  }
  return { error: Math.sqrt(sum), count: solution.stats.unknowns };
}

/** The s for which that error falls like the number of coefficients to the power -s, over a factor of about 8. */
export async function energyRate(problem: Problem, { options = {} }: Run): Promise<number> {
  const fine = await energyError(problem, options);
  const coarse = await energyError(problem, { ...options, coefficients: Math.ceil(fine.count / 10) });
  return Math.log(coarse.error / fine.error) / Math.log(fine.count / coarse.count);
}

/** The time with no mask over the time with it, each the best of a few runs. */
export async function maskSpeedup(problem: Problem, { options }: Run): Promise<number> {
  const best = async (threshold: number | undefined, runs: number): Promise<number> => {
    const { time } = (await solve(problem, { ...options, threshold, estimate: false })).stats;
    return runs > 1 ? Math.min(time, await best(threshold, runs - 1)) : time;
  };
  return (await best(0, 2)) / (await best(options?.threshold, 10));
}
