import { describe, expect, it } from "vitest";
import { solve } from "../../src/index";
import { evolution, fractional, heat, PROBLEMS, run, wave } from "./support";

const { robin, oscillator, relaxation, damped, fredholm, elliptic, goursat } = PROBLEMS;
const [diffusing, waving] = [evolution(heat, "sin(2*x + 3*t)"), evolution(wave, "sin(2*x + 3*t)", 2)];
const dispersing = {
  ...evolution((u) => `D(${u}, t, 1) + ${u}*D(${u}, x, 1) + D(${u}, x, 3)/10`, "sin(2*x + 3*t)"),
  conditions: [...diffusing.conditions, "u_x(2, t) = 2*cos(4 + 3*t)"],
};
const plane = {
  equations: "D(u, t, 0.4) = u_xx + u_yy + (2*t^1.6/gamma(2.6) + 5*(1 + t^2))*S",
  conditions: ["u(x, y, 0) = S", "u = (1 + t^2)*S on boundary"],
  domain: { x: [0, 1], y: [0, 1], t: [0, 1] },
  define: { S: "cos(2*x + y)" },
  exact: { u: "(1 + t^2)*S" },
};
const channel = {
  ...plane,
  equations: "u_t + u_y = (u_xx + u_yy)/2 + (2*t + 5*(1 + t^2)/2)*S - (1 + t^2)*sin(2*x + y)",
};

const periodic = {
  equations: "u_t + u_x = 0",
  conditions: "u(0, x) = sin(2*pi*x)",
  periodic: "x",
  domain: { t: [0, 0.5], x: [0, 1] },
  exact: { u: "sin(2*pi*(x - t))" },
};

const cells = (count) => (k) => ({ cells: count * k });
const steps = (count) => (k) => ({ steps: count * k });
const both =
  (space, time, power = 1) =>
  (k) => ({ cells: space * k, steps: time * k ** power });
const fine = { cells: 2, terms: 8 };

// Method, what is shown, problem, fixed options, options at once or twice the resolution, and the order.
const ROWS = [
  ["haar", "a Robin problem", robin, {}, cells(32), 2],
  ["haar", "unequal cells", robin, { breaks: [1, 2, 2.5] }, (k) => ({ cells: [16 * k, 24 * k] }), 2],
  ["haar", "a fractional initial value problem", relaxation, {}, cells(128), 1.6],
  ["haar", "an elliptic problem", elliptic, {}, cells(12), 2],
  ["haar", "convection and diffusion", diffusing, {}, cells(32), 2],
  [
    "haar",
    "one Newton step in each Euler step",
    dispersing,
    { stepping: "euler", iterations: 1, lift: "exact", cells: 64 },
    steps(40),
    1,
  ],
  ["haar", "periodic convection", periodic, {}, cells(32), 2],
  ["haar-l1", "time", fractional(0.4, "x^2", "2"), { cells: 4 }, steps(64), 1.6],
  ["haar-l1", "space", plane, { steps: 50, lift: "sampled" }, cells(8), 2],
  ["legendre", "Gauss points", robin, { terms: 4 }, cells(4), 6],
  ["legendre", "Crank-Nicolson", diffusing, fine, steps(40), 2],
  ["legendre", "BDF2", diffusing, { ...fine, stepping: "bdf2" }, steps(160), 2],
  ["legendre", "Numerov", waving, { cells: 1, terms: 10, stepping: "numerov" }, steps(40), 4],
  ["chebyshev", "the solution expanded", oscillator, { terms: 6, expand: "solution" }, cells(4), 6],
  ["chebyshev2", "block pulses", robin, { terms: 3, integration: "block-pulse" }, cells(16), 2],
  [
    "gegenbauer",
    "block pulses in space and time",
    diffusing,
    { terms: 3, lambda: 2, integration: "block-pulse" },
    both(4, 12),
    2,
  ],
  ["hermite", "Chebyshev points", oscillator, { terms: 4, points: "chebyshev" }, cells(8), 4],
  ["legendre-tau", "exact integrals", oscillator, { terms: 3 }, cells(8), 4],
  ["legendre-tau", "truncated integrals", oscillator, { terms: 4, integration: "projected" }, cells(32), 2],
  ["tribonacci", "three terms", robin, { terms: 3 }, cells(8), 4],
  ["bernoulli", "characteristics", diffusing, fine, steps(50), 1],
  ["sine-cosine", "exact integrals", robin, { terms: 3 }, cells(8), 2],
  ["sine-cosine", "the operational matrix", robin, { terms: 3, integration: "projected" }, cells(8), 1],
  ["polynomial", "1, s and s^3", robin, { family: [[1], [0, 1], [0, 0, 0, 1]] }, cells(8), 4],
  ["euler", "an integral equation", fredholm, {}, (k) => ({ level: 3 + k }), 1],
  ["euler", "a nonlinear wave", waving, {}, (k) => ({ level: 1 + k }), 2],
  ["green-cas", "convection and diffusion", diffusing, { terms: 3 }, cells(6), 2],
  ["fast-green-cas", "time", fractional(0.4, "x", "0"), { cells: 2, terms: 3 }, steps(64), 1.6],
  ["coiflet-volterra", "a damped oscillator", damped, {}, steps(32), 3.5],
  ["coiflet-volterra", "space", waving, { steps: 500 }, cells(24), 4],
  ["multiquadric", "space", waving, { steps: 400 }, cells(16), 4],
  ["finite-difference", "a dispersive equation", dispersing, {}, both(32, 32), 2],
  ["moving-mesh", "a dispersive equation", dispersing, {}, both(32, 64), 2],
  ["explicit-difference", "convection and diffusion", diffusing, {}, both(32, 600, 2), 1],
  ["laasonen", "a channel", channel, {}, both(10, 120, 2), 1],
];

describe("on a problem that is not in its source", () => {
  it.each(ROWS)("%s shows its order, and estimates its error, for %s", async (method, _, problem, fixed, at, order) => {
    const coarse = await run(problem, { method, ...fixed, ...at(1) });
    const finer = await run(problem, { method, ...fixed, ...at(2), estimate: false });
    const seen = Math.log2(coarse.error / finer.error);
    expect(seen).toBeGreaterThan(order - 0.3);
    expect(seen).toBeLessThan(order + 0.7);
    expect(coarse.estimate / coarse.error).toBeGreaterThan(1 / 3);
    expect(coarse.estimate / coarse.error).toBeLessThan(20);
  });

  it.each([
    ["jacobi", goursat, { exponents: [0.5, 1] }, [4, 7, 10]],
    ["multiquadric", oscillator, { shape: 100 }, [5, 8, 11]],
    ["tribonacci", robin, {}, [4, 7, 10]],
  ])("%s converges faster than any power", async (method, problem, fixed, counts) => {
    const errors = [];
    for (const terms of counts) errors.push((await run(problem, { method, ...fixed, terms, estimate: false })).error);
    expect(errors[1]).toBeLessThan(errors[0] / 15);
    expect(errors[2]).toBeLessThan(errors[1] / 15);
  });

  it("euler meets independently computed errors on a solution outside its span", async () => {
    const problem = {
      equations: "D(u, t, 1.9) + u_t - u_xx = (6*t^1.1/gamma(2.1) + 3*t^2 + pi^2*t^3)*sin(pi*x)",
      conditions: ["u(x, 0) = 0", "u_t(x, 0) = 0", "u(0, t) = 0", "u(1, t) = 0"],
      domain: { x: [0, 1], t: [0, 1] },
    };
    for (const [level, wanted] of [
      [1, 1.09e-2],
      [2, 3.14e-3],
      [3, 7.11e-4],
      [4, 1.95e-4],
    ]) {
      const count = 2 ** (level + 1);
      const [x, t] = [1, count].map((run) =>
        Array.from({ length: count ** 2 }, (_, i) => ((Math.floor(i / run) % count) + 0.5) / count),
      );
      const solution = await solve(problem, { method: "euler", level, estimate: false });
      expect(Math.max(...solution.evaluate("abs(u - t^3*sin(pi*x))", { x, t })) / wanted).toBeCloseTo(1, 1);
    }
  });

  it("haar finds the frequencies of an oblong plate at order 2, double ones included", async () => {
    const edges = ["w(0, y)", "w(2, y)", "w(x, 0)", "w(x, 1)", "w_xx(0, y)", "w_xx(2, y)", "w_yy(x, 0)", "w_yy(x, 1)"];
    const plate = {
      equations: "w_xxxx + 2*w_xxyy + w_yyyy = k*w",
      conditions: edges.map((edge) => `${edge} = 0`),
      domain: { x: [0, 2], y: [0, 1] },
      eigenvalue: "k",
    };
    const exact = [1.25, 2, 3.25, 4.25, 5, 5].map((sum) => (sum * Math.PI ** 2) ** 2);
    const [coarse, finer] = [
      await solve(plate, { method: "haar", level: 3 }),
      await solve(plate, { method: "haar", level: 4, estimate: false }),
    ];
    const errors = [coarse, finer].map(({ eigenvalues }) =>
      exact.map((value, i) => Math.abs(eigenvalues[i] / value - 1)),
    );
    for (let i = 0; i < 6; i++) expect(Math.log2(errors[0][i] / errors[1][i])).toBeCloseTo(2, 0);
    expect(coarse.errorEstimate).toBeGreaterThan(Math.max(...errors[0]) / 3);
    expect(finer.mode(0).evaluate("w(1, 0.5)")).toBeCloseTo(1, 2);
  });
});
