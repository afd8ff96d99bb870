import { describe, expect, it } from "vitest";
import { solve } from "../../src/index";
import { evolution, fractional, heat, PROBLEMS, run, wave } from "./support";

const { robin, oscillator, elliptic } = PROBLEMS;
const refusal = (problem, options) =>
  solve(problem, options).then(
    () => "it was solved",
    ({ code, message }) => `${code}: ${message}`,
  );

describe("a named method", () => {
  it.each([
    [{ method: "harr" }, /^syntax.*Did you mean haar\?/],
    [{ method: "constructor" }, /^syntax: There is no method/],
    [{ method: "haar", terms: 3 }, /^syntax.*does not use the option terms.*legendre/],
    [{ method: "haar", steps: 3 }, /^syntax.*does not use the option steps/],
    [{ level: 3 }, /^syntax.*auto does not use the option level.*haar/],
    [{ method: "haar", level: 3, cells: 8 }, /not both/],
    [{ method: "haar", breaks: [1, 2], cells: [4] }, /breaks must increase from 1 to 2.5/],
    [{ method: "haar", level: 14 }, /^limit/],
    [{ method: "legendre", cells: 2 ** 21, terms: 100 }, /^limit/],
    [{ method: "sine-cosine", terms: 4 }, /must be odd/],
    [{ method: "polynomial" }, /needs the option family/],
    [{ method: "polynomial", family: [[1], [0, 1], [2, 3]] }, /^ill-posed: Function 3/],
    [{ method: "moving-mesh" }, /^unsupported.*outside the class of moving-mesh.*fits: haar, legendre/],
  ])("refuses %j", async (options, message) => {
    expect(await refusal(robin, options)).toMatch(message);
  });

  it("says why a problem is outside its class, and names only schemes that fit", async () => {
    const message = await refusal(evolution(heat, "x*t"), { method: "coiflet-volterra" });
    expect(message).toMatch(/does not lie in \(1, 2\].*laasonen/);
    expect(message).not.toMatch(/legendre-tau/);
  });

  it("notes a tol that its resolution misses", async () => {
    expect((await solve(robin, { method: "haar", level: 2, tol: 1e-8 })).notes.join()).toMatch(/not known to meet tol/);
  });

  it.each([
    ["haar", fractional(1.5), { level: 5 }],
    ["green-cas", fractional(1.5), { cells: 32, terms: 3 }],
    ["multiquadric", evolution(wave, "sin(x + t)", 2), { cells: 100, steps: 40 }],
    ["coiflet-volterra", evolution(wave, "sin(x + t)", 2), { cells: 32, steps: 40 }],
    ["explicit-difference", evolution(heat, "sin(x + t)"), { cells: 20, steps: 120 }],
  ])("%s throws past its step limit, even with no estimate", async (method, problem, options) => {
    expect(await refusal(problem, { method, ...options, estimate: false })).toMatch(/^no-convergence.*unstable/);
  });

  it("throws when rounding has taken its accuracy", async () => {
    expect(await refusal(robin, { method: "legendre", cells: 1, terms: 100, points: "uniform" })).toMatch(
      /^no-convergence/,
    );
  });

  it("keeps its accuracy with very wide multiquadrics", async () => {
    expect((await run(oscillator, { method: "multiquadric", terms: 22, shape: 5000 })).error).toBeLessThan(1e-12);
  });

  it("refuses an elliptic problem that has a family of solutions", async () => {
    const problem = {
      equations: "u_xx + u_yy = cos(pi*x)",
      conditions: "u_n = 0 on boundary",
      domain: { x: [0, 1], y: [0, 1] },
    };
    for (const level of [2, 4]) expect(await refusal(problem, { method: "haar", level })).toMatch(/singular/);
  });

  it("reaches the same answer by Picard's iteration, or says that it diverges", async () => {
    for (const problem of [robin, elliptic]) {
      const options = { method: "haar", level: 2, estimate: false };
      const [newton, picard] = [
        await run(problem, options),
        await run(problem, { ...options, linearization: "picard" }),
      ];
      expect(picard.error).toBeCloseTo(newton.error, 9);
    }
    const steep = { equations: "y'' = 200*y^3", conditions: ["y(0) = 1", "y(1) = 1"], domain: { x: [0, 1] } };
    expect(await refusal(steep, { method: "haar", linearization: "picard" })).toMatch(
      /Picard's iteration does not converge/,
    );
  });

  it("says where two conditions disagree, and estimates the error away from there", async () => {
    const conditions = ["u(0, y) = 0", "u(1, y) = 0", "u(x, 0) = 0", "u(x, 1) = 1"];
    const solution = await solve(
      { equations: "u_xx + u_yy = 0", conditions, domain: { x: [0, 1], y: [0, 1] } },
      { method: "haar", level: 5 },
    );
    expect(solution.evaluate("u(0.5, 0.5)")).toBeCloseTo(0.25, 6);
    expect(solution.notes).toEqual([expect.stringMatching(/x = 0, y = 1/), expect.stringMatching(/x = 1, y = 1/)]);
    expect(solution.errorEstimate).toBeLessThan(0.05);
  });

  it("can be aborted", async () => {
    const options = { method: "haar", level: 5, stepping: "euler", steps: 1e6, signal: AbortSignal.timeout(20) };
    expect(await refusal(evolution(heat, "x*t"), options)).toMatch(/^aborted/);
  });
});

describe("the coefficients in a family", () => {
  // The derivative is B_2 on the unit cell, and P_2 / 6.
  const problem = { equations: "y' = x^2 - x + 1/6", conditions: "y(0) = 0", domain: { x: [0, 1] } };
  it.each([
    ["legendre", { terms: 3 }, [0, 0, 1 / 6 / Math.sqrt(5)]],
    ["bernoulli", { terms: 3, expand: "derivative" }, [0, 0, 1 / Math.sqrt(180)]],
    ["chebyshev2", { terms: 3 }, [-1 / 48, 0, 1 / 16].map((value) => (value * Math.sqrt(Math.PI)) / 2)],
    ["tribonacci", { terms: 3 }, [1 / 6, -1 / Math.sqrt(3), 1 / Math.sqrt(5)]],
    ["polynomial", { family: [[2], [1, -1], [0, 0, 1]] }, [-5 / 12, 1, 1]],
  ])("of %s are those of its own normalisation", async (method, options, wanted) => {
    const found = (await solve(problem, { method, cells: 1, ...options })).coefficients();
    wanted.forEach((value, i) => {
      expect(found[i]).toBeCloseTo(value, 12);
    });
  });

  it("are a tensor product in several variables, and a user's family serves there too", async () => {
    const square = {
      equations: "u_xx + u_yy = 0",
      conditions: "u = 3*x*y + 2*y on boundary",
      domain: { x: [0, 1], y: [0, 1] },
    };
    const solution = await solve(square, { method: "polynomial", family: [[1], [0, 1]], cells: 1 });
    expect(Array.from(solution.coefficients(), (value) => Math.round(value * 1e9) / 1e9 + 0)).toEqual([0, 2, 0, 3]);
  });
});
