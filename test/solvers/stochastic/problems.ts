import { ensemble } from "../../../src/index";

export const noisy = (equations, hurst = 0.5, more = {}) => ({
  equations,
  domain: { t: [0, 1] },
  noise: { B: { hurst } },
  ...more,
});

export const GEOMETRIC = "X = 1 + int(0.5*X(s), s, 0, t) + ito(0.8*X(s), s, 0, t, B)";

/** The mean over some paths of an expression's magnitude at the end. */
export async function meanAbs(problem, expression, steps, paths = 64) {
  const { statistics } = await ensemble(problem, {
    steps,
    paths,
    outputs: `abs(${expression})`,
    times: [problem.domain.t[1]],
  });
  return statistics[0].mean;
}

/** How many standard errors each mean lies from its expectation, given as [expression, expectation]. */
export async function scores(problem, expectations, options) {
  const { statistics, paths } = await ensemble(problem, {
    ...options,
    outputs: expectations.map(([expression]) => expression),
  });
  return statistics.map(({ mean, deviation }, i) => ((mean - expectations[i][1]) / deviation) * Math.sqrt(paths));
}
