import { expect, test } from "vitest";
import { continuation } from "../../src/studies/index";
import { BRATU, BRATU_FOLD, bratuLambda, LAYER } from "./problems";

test("Bratu's branch turns at its fold and comes back as the upper solution", async () => {
  const { points, folds, complete } = await continuation(BRATU, { parameter: "lambda", to: 4 });
  expect(folds).toHaveLength(1);
  expect(Math.abs(folds[0].parameter - BRATU_FOLD)).toBeLessThan(1e-9);
  for (const [i, { parameter, values }] of points.entries()) {
    expect(bratuLambda(values[0])).toBeCloseTo(parameter, 6);
    if (i > 0) expect(values[0]).toBeGreaterThan(points[i - 1].values[0]);
  }
  expect([complete, points.at(-1).parameter]).toEqual([true, 1]);
  expect(points.at(-1).solution.evaluate("u(0.5)")).toBeCloseTo(4.091467246189, 6);
});

test("a branch that starts from zero and runs off to infinity ends by itself", async () => {
  const { folds, points, complete } = await continuation(BRATU, { parameter: "λ", from: 0, to: 10 });
  expect(Math.abs(folds[0].parameter - BRATU_FOLD)).toBeLessThan(1e-9);
  expect(points.at(-1).values[0]).toBeGreaterThan(9);
  expect(complete).toBe(true);
});

test("both folds of an S are found, through a parameter that is computed from another", async () => {
  // The constant solutions, u^3 - u = 2p, turn at p = ±1/sqrt(27).
  const problem = {
    equations: "5*u'' = u^3 - u - q",
    conditions: "u'(0) = u'(1) = 0",
    domain: { x: [0, 1] },
    parameters: { p: -1, q: "2*p" },
    guess: { u: -1.5 },
  };
  const { folds, points } = await continuation(problem, { parameter: "p", to: 1, outputs: "u(0.3)" });
  expect(folds.map(({ parameter }) => (parameter * Math.sqrt(27)).toFixed(8))).toEqual(["1.00000000", "-1.00000000"]);
  expect(points.at(-1).values[0]).toBeCloseTo(1.5213797068, 7);
});

test("the length of the domain is followed without arclength, and the result says so", async () => {
  const problem = { ...BRATU, conditions: "u(0) = u(L) = 0", domain: { x: [0, "L"] }, parameters: { lambda: 1, L: 1 } };
  const { points, notes } = await continuation(problem, { parameter: "L", to: 1.5 });
  expect(bratuLambda(points.at(-1).values[0])).toBeCloseTo(1.5 ** 2, 6);
  expect(notes.join()).toMatch(/cannot pass a fold/);
});

test("a branch that is cut short is not called complete", async () => {
  const { complete, notes } = await continuation(BRATU, { parameter: "lambda", to: 4, maxPoints: 5 });
  expect([complete, notes[0]]).toEqual([false, expect.stringMatching(/limit of 5 points/)]);
});

test("a layer is followed all the way down to a small parameter", async () => {
  const { points } = await continuation(LAYER, {
    parameter: "eps",
    from: 1,
    to: 1e-5,
    outputs: "eps*u'(0)",
    maxStep: 0.2,
  });
  expect(points.at(-1).parameter).toBe(1e-5);
  expect(points.at(-1).values[0]).toBeCloseTo(1, 6);
});

test("a fold is found although the steps round it are smaller than a loose tolerance", async () => {
  const { folds } = await continuation(BRATU, { parameter: "lambda", from: 3.3, to: 3.6, tol: 1e-3 });
  expect(folds.map(({ parameter }) => parameter.toFixed(3))).toEqual(["3.514"]);
});
