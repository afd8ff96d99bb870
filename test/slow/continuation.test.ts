import { expect, test } from "vitest";
import { continuation } from "../../src/studies/index";

test("Bratu's problem on the square turns at its classical value", async () => {
  const problem = {
    equations: "u_xx + u_yy + lambda*exp(u) = 0",
    conditions: "u = 0 on boundary",
    domain: { x: [0, 1], y: [0, 1] },
    parameters: { lambda: 6 },
  };
  const { folds, complete } = await continuation(problem, { parameter: "lambda", to: 8, tol: 1e-4, maxStep: 0.2 });
  expect([folds.length, complete]).toEqual([1, true]);
  expect(folds[0].parameter).toBeCloseTo(6.808124423, 4);
});

test("the Frank-Kamenetskii sphere spirals in through one fold after another", async () => {
  const problem = {
    equations: "u'' + 2/r*u' + delta*exp(u) = 0",
    conditions: ["u'(0) = 0", "u(1) = 0"],
    domain: { r: [0, 1] },
    parameters: { delta: 0 },
  };
  const { folds } = await continuation(problem, { parameter: "delta", to: 4, maxPoints: 120 });
  expect(folds.slice(0, 3).map(({ parameter }) => parameter.toFixed(2))).toEqual(["3.32", "1.66", "2.11"]);
});
