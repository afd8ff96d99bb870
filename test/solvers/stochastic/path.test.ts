import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parseProblem, solve } from "../../../src/index";
import { GEOMETRIC, meanAbs, noisy, scores } from "./problems";

const example = (name) => parseProblem(readFileSync(`examples/legendre-stochastic-volterra/${name}.toml`));
const edges = (steps) => Array.from({ length: steps + 1 }, (_, i) => i / steps);
const largest = (values) => Math.max(...values.map(Math.abs));
const two = { noise: { B: { hurst: 0.5 }, W: { hurst: 0.5 } } };

describe("path by path", () => {
  // Mean errors at t = 1 of Heun's method, from an independent implementation, at 64 and 1024 steps.
  test.each([
    ["example-1-tanh", 8.1e-6, 6.5e-6],
    ["example-1-tanh-hurst-0.4", 8.3e-7, 1.1e-7],
    ["example-1-tanh-wiener", 9.5e-3, 6.2e-4],
    ["example-2-asinh", 1.1e-6, 3.9e-7],
    ["example-2-asinh-hurst-0.4", 4.1e-7, 5.9e-8],
  ])("%s matches its exact solution at least as well as Heun's method", async (name, coarse, fine) => {
    const problem = example(name);
    const error = `X - (${problem.exact.X})`;
    expect(await meanAbs(problem, error, 64, 500)).toBeLessThan(coarse);
    expect(await meanAbs(problem, error, 1024, 128)).toBeLessThan(fine);
    const solution = await solve(problem, { seed: 7, steps: 1024 });
    const worst =
      largest(solution.evaluate(error, { t: edges(1024) })) / largest(solution.evaluate("X", { t: edges(1024) }));
    expect(worst).toBeLessThan(3 * solution.errorEstimate);
    expect(largest(solution.evaluate(error, { t: edges(3001) }))).toBeLessThan(5 * fine);
  });

  test("geometric Brownian motion converges with strong order 1", async () => {
    const error = (steps) => meanAbs(noisy(GEOMETRIC), "X - exp(0.18*t + 0.8*B(t))", steps, 1000);
    expect(Math.log2((await error(32)) / (await error(1024))) / 5).toBeCloseTo(1, 1);
  });

  test.each([
    ["strat has the ordinary chain rule", noisy("X = 1 + strat(X(s), s, 0, t, B)", 0.3), "X - exp(B(t))", 1e-4],
    ["ito has Wick's for a rough noise", noisy(GEOMETRIC, 0.3), "X - exp(0.5*t + 0.8*B(t) - 0.32*t^0.6)", 1e-4],
    ["ito has Wick's for a smooth noise", noisy(GEOMETRIC, 0.8), "X - exp(0.5*t + 0.8*B(t) - 0.32*t^1.6)", 1e-5],
    ["the noise may be its own integrand", noisy("X = ito(B(s), s, 0, t, B)", 0.2), "X - (B(t)^2 - t^0.4)/2", 1e-9],
    ["additive noise may be very rough", noisy("X = ito(2, s, 0, t, B)", 0.05), "X - 2*B(t)", 1e-12],
    [
      "an integral may stand inside a function",
      noisy("X = exp(ito(B(s), s, 0, t, B))"),
      "X - exp((B(t)^2 - t)/2)",
      1e-10,
    ],
    [
      "a factor may stand before an integral",
      noisy("2X = 2exp(t)*(1 + ito(exp(-s)*X(s), s, 0, t, B))"),
      "X - exp(t/2 + B(t))",
      3e-3,
    ],
    [
      "one unknown may be a function of another",
      noisy(["S = 2*X", "X = 1 + ito(S(s)/2, s, 0, t, B)"]),
      "S - 2*exp(B(t) - t/2)",
      3e-3,
    ],
    [
      "a system may rotate",
      noisy([
        "X = 1 - int(X(s)/2, s, 0, t) - ito(Y(s), s, 0, t, B)",
        "Y = -int(Y(s)/2, s, 0, t) + ito(X(s), s, 0, t, B)",
      ]),
      "abs(X - cos(B(t))) + abs(Y - sin(B(t)))",
      1e-3,
    ],
    [
      "there may be two noises",
      noisy("X = 1 + ito(X(s), s, 0, t, B) + ito(X(s)/2, s, 0, t, W)", 0.5, two),
      "X - exp(B(t) + W(t)/2 - 0.625*t)",
      3e-3,
    ],
    [
      "the domain may start later",
      noisy("X = 1 + ito(X(s), s, 2, t, B)", 0.4, { domain: { t: [2, 4] } }),
      "X - exp(B(t) - (t - 2)^0.8/2)",
      1e-4,
    ],
    [
      "a kernel may depend on t",
      noisy("X = exp(-t) + ito(exp(s - t)*X(s), s, 0, t, B)"),
      "X - exp(B(t) - 1.5*t)",
      1e-3,
    ],
    [
      "a kernel need not be a function of t - s",
      noisy("X = exp(-t^2) + ito(exp(s^2 - t^2)*X(s), s, 0, t, B)"),
      "X - exp(B(t) - t/2 - t^2)",
      1e-3,
    ],
    [
      "t may be tangled with the unknown",
      noisy("X = exp(-t) + ito(exp(s - t + log(X(s))), s, 0, t, B)"),
      "X - exp(B(t) - 1.5*t)",
      1e-3,
    ],
    [
      "a drift may be stiff",
      noisy("X = B(t) + 1 + int(10000*(1 + B(s) - X(s))*(1 + X(s)^2), s, 0, t)"),
      "X - 1 - B(t)",
      1e-10,
    ],
    [
      "a decaying state keeps its relative accuracy",
      noisy("X = 1 - int(50*X(s), s, 0, t) + strat(X(s), s, 0, t, B)", 0.4),
      "log(X) + 50*t - B(t)",
      1e-3,
    ],
    [
      "fractional operators may join in",
      noisy(["D(y, t, 0.5) = -y + X - B(t)", "X = B(t) + I(y, t, 0.3) - t^0.3*ml(0.5, 1.3, -sqrt(t))"], 0.5, {
        conditions: "y(0) = 1",
      }),
      "y - ml(0.5, 1, -sqrt(t))",
      1e-3,
    ],
    [
      "derivatives and nested integrals agree",
      noisy(["y'' = B(t) - y", "Z = 1 + 2*t + int(int(B(r) - Z(r), r, 0, s), s, 0, t)"], 0.5, {
        conditions: ["y(0) = 1", "y'(0) = 2"],
      }),
      "y - Z",
      1e-12,
    ],
  ])("%s", async (_, problem, error, allowed) => {
    expect(await meanAbs(problem, error, 512, 16)).toBeLessThan(allowed);
  });
});

describe("in distribution", () => {
  const check = async (problem, expectations) =>
    expect(largest(await scores(problem, expectations, { steps: 128, paths: 4000, seed: 1 }))).toBeLessThan(3.5);

  test("an Ornstein-Uhlenbeck process has its variance", () =>
    check(noisy("X = 1 - int(3*X(s), s, 0, t) + B(t)"), [["(X(1) - exp(-3))^2", (1 - Math.exp(-6)) / 6]]));

  test("an Ito integral of a jump has no drift", () =>
    check(noisy("X = ito(if(B(s) < 0, -1, 1), s, 0, t, B)"), [
      ["X(1)", 0],
      ["X(1)^2", 1],
    ]));

  test("an Ito integral has no drift when a singular drift lies behind its integrand", () =>
    check(noisy(["Y = I(B(t), t, 0.1)", "X = ito(Y(s), s, 0, t, B)"]), [["X(1)", 0]]));

  test("a square-root diffusion may touch zero", () =>
    check(noisy("X = 0.1 + int(0.2 - X(s), s, 0, t) + ito(sqrt(max(X(s), 0)), s, 0, t, B)"), [
      ["X(1)", 0.2 - 0.1 / Math.E],
    ]));

  test("a singular kernel keeps Ito's isometry", () =>
    // E X^2 = 1 + Gamma(0.8) I^0.8 (E X^2) / 4, whose solution is a Mittag-Leffler function.
    check(noisy("X = 1 + ito((t - s)^(-0.1)*X(s)/2, s, 0, t, B)"), [
      ["X(1)", 1],
      ["X(1)^2 - ml(0.8, 1, gamma(0.8)/4)", 0],
    ]));

  test("two noises that do not commute give Levy's area its variance", () =>
    check(noisy("A = ito(B(s), s, 0, t, W) - ito(W(s), s, 0, t, B)", 0.5, two), [["A(1)^2", 1]]));
});

describe("one path", () => {
  test("is fixed by its seed, and a Wiener path is refined when the steps double", async () => {
    const noise = async (seed, steps) =>
      (await solve(noisy(GEOMETRIC), { seed, steps })).evaluate("B", { t: edges(12) });
    const first = await noise(3, 12);
    expect(await noise(3, 12)).toEqual(first);
    expect(largest((await noise(3, 96)).map((value, i) => value - first[i]))).toBeLessThan(1e-14);
    expect((await noise(4, 12))[12]).not.toBeCloseTo(first[12], 3);
  });

  test("may be given, and is thinned to the steps", async () => {
    const B = edges(400).map((t) => Math.sin(5 * t));
    const solution = await solve(noisy("X = 1 + strat(X(s), s, 0, t, B)"), { path: { B }, steps: 200 });
    expect(solution.stats.cells).toBe(200);
    expect(solution.evaluate("B(0.5)")).toBeCloseTo(Math.sin(2.5), 14);
    expect(solution.evaluate("X(1)")).toBeCloseTo(Math.exp(Math.sin(5)), 4);
    expect(solution.evaluate("int(B(s), s, 0, 1)")).toBeCloseTo((1 - Math.cos(5)) / 5, 4);
  });

  test("has an estimate for an odd number of steps too", async () => {
    const { errorEstimate } = await solve(noisy(GEOMETRIC), { steps: 333 });
    expect(errorEstimate).toBeGreaterThan(1e-5);
    expect(errorEstimate).toBeLessThan(1e-2);
  });

  test("has an estimate that sees a transient which two points leave undamped", async () => {
    const { errorEstimate } = await solve(noisy("X = 1 + B(t) - int(1e10*(X(s) - B(s)), s, 0, t)", 0.3), { steps: 64 });
    expect(errorEstimate).toBeGreaterThan(0.3);
  });

  test("places a jump in time exactly, wherever in a step it falls", async () => {
    const solution = await solve(noisy("X = B(t) + int(if(s < 0.3137, 0, 2) + floor(1.7*s), s, 0, t)"), { steps: 16 });
    expect(solution.evaluate("X(1) - B(1)")).toBeCloseTo(2 * (1 - 0.3137) + 1 - 1 / 1.7, 13);
  });

  test("has an estimate of the size of its error under a kernel that barely converges", async () => {
    // The variance that 64 steps miss is that of the kernel about its mean on the last step, and a little more.
    const missed = Math.sqrt(64 ** -0.04 * (1 / 0.04 - 1 / 0.52 ** 2)) / 100;
    const { errorEstimate } = await solve(noisy("X = 1 + ito((t - s)^(-0.48), s, 0, t, B)/100"), { steps: 64 });
    expect(errorEstimate).toBeGreaterThan(missed);
    expect(errorEstimate).toBeLessThan(10 * missed);
  });

  test("accepts a condition that follows from its equation", async () => {
    expect((await solve(noisy(GEOMETRIC, 0.5, { conditions: "X(0) = 1" }), { steps: 8 })).evaluate("X(0)")).toBeCloseTo(
      1,
      14,
    );
  });
});

test.each([
  [
    "a drift that does not commute with the noise",
    noisy("X = 1 + int(1 - X(s), s, 0, t) + ito(X(s), s, 0, t, B)", 0.3),
    "unsupported",
    /not local/,
  ],
  [
    "the same for a smooth noise",
    noisy("X = 1 + int(sin(X(s)), s, 0, t) + ito(X(s), s, 0, t, B)", 0.7),
    "unsupported",
    /not local/,
  ],
  ["a diffusion that changes with time", noisy("X = 1 + ito(s*X(s), s, 0, t, B)", 0.4), "unsupported", /not local/],
  [
    "a diffusion that jumps in time",
    noisy("X = 1 + ito(if(s < 0.5, 1, 2)*X(s), s, 0, t, B)", 0.4),
    "unsupported",
    /not local/,
  ],
  ["an integrand with a memory", noisy("X = ito(int(B(r), r, 0, s), s, 0, t, B)", 0.4), "unsupported", /not local/],
  ["a kernel in t", noisy("X = 1 + ito(cos(t - s)*X(s), s, 0, t, B)", 0.4), "unsupported", /not local/],
  ["too small a Hurst index", noisy("X = 1 + strat(X(s), s, 0, t, B)", 0.15), "unsupported", /above 1\/6/],
  [
    "two rough noises",
    noisy("X = strat(W(s), s, 0, t, B)", 0.2, { noise: { B: { hurst: 0.2 }, W: { hurst: 0.25 } } }),
    "unsupported",
    /add to more than 1\/2/,
  ],
  [
    "a kernel too singular for its noise",
    noisy("X = ito(1/sqrt(t - s), s, 0, t, B)"),
    "unsupported",
    /does not converge/,
  ],
  ["a drift that is not integrable", noisy("X = B(t) + int(1/s, s, 0, t)"), "unsupported", /does not converge/],
  [
    "a symmetric integral with a singular kernel",
    noisy("X = 1 + strat(X(s)/(t - s)^0.2, s, 0, t, B)"),
    "unsupported",
    /singular kernel/,
  ],
  ["an integral into the future", noisy("X = B(t) + int(X(s), s, 0, 1)"), "unsupported", /start to the present/],
  ["an integrand that anticipates", noisy("X = ito(B(t), s, 0, t, B)"), "unsupported", /running time/],
  ["an equation of the first kind", noisy("B(t) = int(X(s), s, 0, t)"), "unsupported", /explicitly/],
  ["a missing initial value", noisy("X' = B(t)"), "ill-posed", /initial value/],
  ["a contradictory condition", noisy(GEOMETRIC, 0.5, { conditions: "X(0) = 2" }), "ill-posed", /contradicts/],
  ["a solution that blows up", noisy("X = 3 + int(X(s)^2, s, 0, t) + B(t)/100"), "no-convergence", /t = 0\.3/],
  ["a solution that leaves a domain", noisy("X = 0.1 - 9*t + ito(sqrt(X(s)), s, 0, t, B)"), "no-convergence", /domain/],
  [
    "a path that does not start at 0",
    noisy(GEOMETRIC, 0.5, { solver: { path: { B: [1, 2, 3] } } }),
    "syntax",
    /first of them 0/,
  ],
  [
    "a path that does not fit the steps",
    noisy(GEOMETRIC, 0.5, { solver: { path: { B: [0, 2, 3] } } }),
    "syntax",
    /multiple of 256/,
  ],
  ["a path of another noise", noisy(GEOMETRIC, 0.5, { solver: { path: { W: [0, 2, 3] } } }), "syntax", /not a noise/],
])("%s is refused", async (_, problem, code, message) => {
  await expect(solve(problem, { steps: 256 })).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});
