import { describe, expect, test } from "vitest";
import { ensemble, mergeEnsembles, solve } from "../../../src/index";
import { studentQuantile } from "../../../src/solvers/stochastic/summary";
import { GEOMETRIC, noisy, scores } from "./problems";

describe("the paths", () => {
  test.each([
    [0.5, 48],
    [0.1, 64],
    [0.3, 40],
    [0.85, 56],
  ])("have the covariance of Hurst index %f on %i steps, and normal tails", async (hurst, steps) => {
    const times = [1, 2, steps / 4, steps / 2 + 1, steps - 1, steps].map((i) => (2 * i) / steps);
    const power = (x) => Math.abs(x) ** (2 * hurst);
    const expectations = [
      ...times.flatMap((a, i) =>
        times.slice(i).map((b) => [`B(${a})*B(${b})`, (power(a) + power(b) - power(a - b)) / 2]),
      ),
      ...times.slice(1).map((b, i) => [`(B(${b}) - B(${times[i]}))^2`, power(b - times[i])]),
      ["B(1)", 0],
      ["B(1)^4", 3],
      ["if(B(1) > 2, 1, 0) - erfc(sqrt(2))/2", 0],
      ["B(1)*W(1)", 0],
    ];
    const problem = noisy("X = B(t)", hurst, { domain: { t: [0, 2] }, noise: { B: { hurst }, W: { hurst } } });
    const found = await scores(problem, expectations, { steps, paths: 20000, seed: 2 });
    // Of 120 standard normal scores, one exceeds 4 with probability below 1%.
    expect(Math.max(...found.map(Math.abs))).toBeLessThan(4);
  });

  test("are independent of their neighbours, so that intervals cover the mean as often as they claim", async () => {
    let covered = 0;
    for (let seed = 0; seed < 400; seed++) {
      const options = { seed, steps: 4, paths: 6, outputs: "X(1)", confidence: 0.8 };
      const [low, high] = (await ensemble(noisy("X = B(t)", 0.3), options)).statistics[0].interval;
      if (low < 0 && high > 0) covered++;
    }
    expect(Math.abs(covered - 320)).toBeLessThan(3 * 8);
  });

  test("begin with the one that solve draws", async () => {
    const problem = noisy(GEOMETRIC, 0.4);
    const { quantiles } = (
      await ensemble(problem, { seed: 5, steps: 32, paths: 2, outputs: "X(0.7)", quantiles: [0.1, 0.9] })
    ).statistics[0];
    const single = (await solve(problem, { seed: 5, steps: 32 })).evaluate("X(0.7)");
    expect(Math.min(...quantiles.map((value) => Math.abs(value - single)))).toBeLessThan(1e-13);
  });
});

test("geometric Brownian motion has its lognormal statistics", async () => {
  const { statistics, probabilities } = await ensemble(noisy(GEOMETRIC), {
    paths: 50000,
    steps: 64,
    confidence: 0.999,
  });
  expect(probabilities).toEqual([0.05, 0.5, 0.95]);
  expect(statistics[0]).toMatchObject({
    expression: "X",
    time: 0,
    mean: 1,
    deviation: 0,
    quantiles: [1, 1, 1],
    stepError: 0,
  });
  const { time, interval, deviation, quantiles, stepError } = statistics[16];
  expect(time).toBe(1);
  expect(interval[0]).toBeLessThan(Math.exp(0.5));
  expect(interval[1]).toBeGreaterThan(Math.exp(0.5));
  expect(deviation / Math.sqrt(Math.E * Math.expm1(0.64))).toBeCloseTo(1, 1);
  for (const [i, z] of [-1.644854, 0, 1.644854].entries())
    expect(Math.abs(Math.log(quantiles[i]) - 0.18 - 0.8 * z)).toBeLessThan(0.025);
  expect(stepError).toBeGreaterThan(1e-3);
  expect(stepError).toBeLessThan(2e-2);
});

test("a quantile of the sketch has the right share of the paths below it", async () => {
  const options = { paths: 30011, steps: 2, quantiles: [0.001, 0.05, 0.5, 0.9, 0.999] };
  const { quantiles } = (await ensemble(noisy("X = exp(B(t))"), { ...options, outputs: "X(1)" })).statistics[0];
  const shares = await ensemble(noisy("X = exp(B(t))"), {
    ...options,
    outputs: quantiles.map((value) => `if(X(1) < ${value}, 1, 0)`),
  });
  for (const [i, { mean }] of shares.statistics.entries())
    expect(Math.abs(mean - options.quantiles[i])).toBeLessThan(1e-3);
});

test("Student's quantiles are those of the tables", () => {
  for (const [freedom, value] of [
    [1, 12.7062],
    [2, 4.3027],
    [5, 2.5706],
    [30, 2.0423],
    [1e8, 1.96],
  ]) {
    expect(studentQuantile(0.95, freedom)).toBeCloseTo(value, 3);
  }
});

describe("shards", () => {
  const problem = noisy("X = 0.1 + strat(cos(X(s)), s, 0, t, B) - int(X(s)^3, s, 0, t)", 0.4);
  const options = { seed: 11, steps: 16, paths: 2901, times: [0, 0.3, 1] };
  const run = (k, n, more = {}) => ensemble(problem, { ...options, ...more, shard: [k, n] });

  test.each([1, 2, 3, 7, 50])("give the same numbers to the bit when there are %i", async (n) => {
    const shards = [];
    for (let k = n; k > 0; k--) shards.push(JSON.parse(JSON.stringify(await run(k, n))));
    expect(mergeEnsembles(shards)).toEqual(await ensemble(problem, options));
  });

  test("that are missing, repeated, foreign or damaged are refused", async () => {
    const [first, second] = [await run(1, 2), await run(2, 2)];
    expect(() => mergeEnsembles([first])).toThrow(/needed once/);
    expect(() => mergeEnsembles([first, first])).toThrow(/needed once/);
    expect(() => mergeEnsembles([first, {}])).toThrow(/option shard/);
    expect(() => mergeEnsembles([first, { partial: { ...second.partial, branches: 3 } }])).toThrow(/damaged/);
    const foreign = await run(2, 2, { seed: 12 });
    expect(() => mergeEnsembles([first, foreign])).toThrow(/differ/);
  });
});

test.each([
  [{ paths: 1 }, "syntax"],
  [{ path: 10 }, "syntax"],
  [{ quantiles: [95] }, "syntax"],
  [{ shard: [0, 2] }, "syntax"],
  [{ outputs: "Y" }, "syntax"],
  [{ times: [2] }, "ill-posed"],
  [{ outputs: "log(B(1))" }, "ill-posed"],
  [{ outputs: "int(X(s), s, 0, 1)" }, "unsupported"],
  [{ steps: 2 ** 21 }, "limit"],
  [{ outputs: Array(100).fill("X"), times: Array(2000).fill(1) }, "limit"],
  [{ signal: AbortSignal.abort() }, "aborted"],
])("an ensemble with %j throws", async (options, code) => {
  await expect(ensemble(noisy(GEOMETRIC), { steps: 16, ...options })).rejects.toMatchObject({ code });
});

test("one path that fails is named, and not left out", async () => {
  const problem = noisy("X = 0.3 + B(t) + int(sqrt(X(s)), s, 0, t)");
  await expect(ensemble(problem, { steps: 16 })).rejects.toThrow(/^Path \d+ has no next step/);
});

test("a transient that the steps cannot follow shows in the step error", async () => {
  const problem = noisy("X = 1 - int(1e10*X(s), s, 0, t) + B(t)");
  const [{ mean, stepError }] = (await ensemble(problem, { steps: 64, paths: 8, outputs: "X(1)" })).statistics;
  expect(stepError).toBeGreaterThan(Math.abs(mean));
});
