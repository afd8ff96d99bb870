import { describe, expect, it } from "vitest";
import { loadSolution, saveSolution, solve } from "../../src/index";
import { loadKernels } from "../../src/kernels/index";
import { PROBLEMS, run } from "./support";

const on = (equations, conditions, exact, more = {}) => ({
  equations,
  conditions,
  exact,
  domain: { t: [0, 1] },
  ...more,
});

const KINDS = {
  "a system": on(["u' = v", "v' = -u"], ["u(0) = 0", "v(1) = cos(1)"], { u: "sin(t)", v: "cos(t)" }),
  "an implicit equation": on("y' + exp(y') = 2*t + exp(2*t)", "y(0) = 1", { y: "1 + t^2" }),
  "an algebraic constraint": on(["u' = -v", "v^3 + v = u^3 + u"], "u(0) = 1", { u: "exp(-t)", v: "exp(-t)" }),
  "fourth order": on("y'''' = y", ["y(0) = 1", "y'(0) = 1", "y''(1) = e", "y(1) = e"], { y: "exp(t)" }),
  "periodic conditions": on("y'' - y = -(1 + 4*pi^2)*sin(2*pi*t)", [], { y: "sin(2*pi*t)" }, { periodic: "t" }),
  "multipoint and nonlinear conditions": on(
    "y'' = y",
    ["y(0.3) = exp(0.3)", "y'(1)^3 = e^2*y(1)"],
    { y: "exp(t)" },
    { guess: { y: "1 + 2*t" } },
  ),
  "an integral condition and a constant": on(
    "y' = c*y",
    ["y(0) = 1", "int(y(s), s, 0, 1) = (e^2 - 1)/2"],
    { y: "exp(2*t)" },
    { constants: "c" },
  ),
  "a singular end": on("y'' + 2/t*y' + y^5 = 0", ["y(0) = 1", "y'(0) = 0"], { y: "1/sqrt(1 + t^2/3)" }),
  "a jump in the data": on("y' = if(t < 0.3, 1, -1)", "y(0) = 0", { y: "0.3 - abs(t - 0.3)" }),
  "a Caputo derivative": on("D(y, t, 0.8) = -y", "y(0) = 1", { y: "ml(0.8, 1, -t^0.8)" }),
  "a Caputo boundary value problem": on("D(y, t, 1.5) + y = 6*t^1.5/gamma(2.5) + t^3", ["y(0) = 0", "y(1) = 1"], {
    y: "t^3",
  }),
  "a Riemann-Liouville derivative": on("DRL(y, t, 0.4) = t^-0.4/gamma(0.6) + 2*t^1.6/gamma(2.6)", "y(0) = 1", {
    y: "1 + t^2",
  }),
  "a Riemann-Liouville boundary value problem": on("DRL(y, t, 1.5) = 6*t^1.5/gamma(2.5)", ["y(0) = 0", "y(1) = 2"], {
    y: "sqrt(t) + t^3",
  }),
  "a variable order": on("D(y, t, 0.3 + t/2) + y = 6*t^(2.7 - t/2)/gamma(3.7 - t/2) + t^3", "y(0) = 0", { y: "t^3" }),
  "a variable order between two ends": on(
    "y'' + D(y, t, 0.5 + t) = 6*t + 6*t^(2.5 - t)/gamma(3.5 - t)",
    ["y(0) = 0", "y(1) = 1"],
    { y: "t^3" },
  ),
  "a delay": on("y' = y(t - 0.4)*exp(0.4)", "y(0) = 1", { y: "exp(t)" }, { history: { y: "exp(t)" } }),
  "a kernel that does not separate": on("y + int(exp(s*t)*y(s), s, 0, 1) = exp(t) + (exp(t + 1) - 1)/(t + 1)", [], {
    y: "exp(t)",
  }),
};

describe("the Haar scheme in one variable", () => {
  it.each(Object.entries(KINDS))("solves %s, and knows its error", async (_, problem) => {
    const { error, estimate, solution } = await run(problem, { method: "haar", level: 6 });
    expect(solution.stats).toMatchObject({ method: "haar", cells: 128 });
    expect(error).toBeLessThan(0.02);
    expect(estimate + 1e-13).toBeGreaterThan(error / 2);
    expect(estimate).toBeLessThan(3 * error + 1e-11);
  });

  it("integrates exactly: a solution whose derivative is a Haar series comes out to rounding", async () => {
    const problem = on("D(y, t, 0.3) = if(t < 0.25, 1, -2)", "y(0) = 0", {
      y: "(t^0.3 - 3*max(t - 0.25, 0)^0.3)/gamma(1.3)",
    });
    for (const level of [1, 11])
      expect((await run(problem, { method: "haar", level, estimate: false })).error).toBeLessThan(1e-12);
  });

  it("marches by FFT to the answer of the dense iteration", async () => {
    const { exact, ...problem } = PROBLEMS.relaxation;
    const options = { method: "haar", cells: 300, estimate: false };
    const [marched, dense] = [await solve(problem, options), await solve(problem, { ...options, iterations: 12 })];
    expect(marched.evaluate("y(2.4)")).toBeCloseTo(dense.evaluate("y(2.4)"), 11);
  });

  it("does not turn a boundary layer into shooting", async () => {
    const problem = on("y''/150 = y'", ["y(0) = 1", "y(1) = 0"], { y: "1 - exp(150*(t - 1))" });
    const [coarse, finer] = [
      await run(problem, { method: "haar", level: 7 }),
      await run(problem, { method: "haar", level: 8 }),
    ];
    expect(coarse.error / finer.error).toBeCloseTo(4, 0);
  });

  it("reports a pulse that falls between its points", async () => {
    const problem = {
      equations: "y' = 1 + 1000*exp(-((t - 0.3333)/0.0005)^2)",
      conditions: "y(0) = 0",
      domain: { t: [0, 1] },
    };
    expect((await solve(problem, { method: "haar", level: 4 })).errorEstimate).toBeGreaterThan(0.4);
  });

  it("gives the Haar coefficients of the highest derivative", async () => {
    const { exact, ...problem } = KINDS["a Caputo derivative"];
    const solution = await solve(problem, { method: "haar", level: 3 });
    const integrals = (await loadKernels()).haarIntegral(solution.coefficients("y"), 0.8);
    integrals.forEach((value, i) => {
      expect(1 + value).toBeCloseTo(solution.evaluate("y", { t: (i + 0.5) / 16 }), 13);
    });
    expect(solution.evaluate("D(y, t, 0.8) + y", { t: 1 / 32 })).toBeCloseTo(0, 13);
  });

  it("is saved and loaded with every bit", async () => {
    const { solution } = await run(PROBLEMS.relaxation, { method: "haar", level: 3 });
    const loaded = await loadSolution(saveSolution(solution));
    expect(loaded.evaluate("y(1.7)")).toBe(solution.evaluate("y(1.7)"));
    expect(loaded.coefficients()).toEqual(solution.coefficients());
  });

  it.each([
    ["Bratu's problem past its fold", "y'' + 4*exp(y) = 0", ["y(0) = 0", "y(1) = 0"]],
    ["resonance", "y'' + pi^2*y = 1", ["y(0) = 0", "y(1) = 0"]],
    ["a family of solutions", "y'' = 0", ["y'(0) = 1", "y'(1) = 1"]],
    ["blow-up", "y' = y^2", ["y(0) = 2"]],
    ["too few conditions", "y'' = y", ["y(0) = 1"]],
    ["too many conditions", "y' = y", ["y(0) = 1", "y(1) = 1"]],
    ["data that are not a number", "y' = sqrt(0.5 - t)", ["y(0) = 1"]],
    ["a delay without a history", "y' = y(t - 1)", ["y(0) = 1"]],
  ])("throws on %s", async (_, equations, conditions) => {
    await expect(
      solve({ equations, conditions, domain: { t: [0, 1] } }, { method: "haar", level: 4 }),
    ).rejects.toMatchObject({
      code: expect.stringMatching(/ill-posed|no-convergence/),
    });
  });
});
