import { expect, test } from "vitest";
import { solve } from "../../src/index";
import { trial } from "../support/manufactured/trial";
import { run } from "./support";

const DRAWS = 8;

test.each(["schemes-line", "schemes-steady", "schemes-evolving"])("in %s every estimate is honest", async (name) => {
  for (let draw = 0; draw < DRAWS; draw++) {
    const result = await trial(name, `1.${draw}`);
    expect(result.faults, JSON.stringify(result)).toEqual([]);
  }
});

const sine = { equations: "y'' = -y", domain: { x: [0, 1] }, exact: { y: "sin(x)" } };

test("a surplus condition is accepted if it holds, and refused if it does not", async () => {
  const given = (last) => ({ ...sine, conditions: ["y(0) = 0", "2*y(0) = 0", "y'(0) = 1", `y(1) = ${last}`] });
  expect((await run(given("sin(1)"), { method: "haar" })).error).toBeLessThan(1e-4);
  await expect(run(given(1), { method: "haar" })).rejects.toMatchObject({ code: "ill-posed" });
});

test("the length of the interval does not matter", async () => {
  for (const length of [1e-8, 1e8]) {
    const beam = {
      equations: `${length}^4*D(y, x, 4) = y`,
      conditions: [
        "y(0) = 1",
        `${length}*y'(0) = 1`,
        `${length}^2*y''(${length}) = e`,
        `${length}^3*y'''(${length}) = e`,
      ],
      domain: { x: [0, length] },
      exact: { y: `exp(x/${length})` },
    };
    expect((await run(beam, { method: "chebyshev" })).error).toBeLessThan(1e-12);
  }
});

test("jacobi solves a boundary problem in two variables", async () => {
  const problem = {
    equations: "u_xx + u_yy = -2*pi^2*sin(pi*x)*sin(pi*y)",
    conditions: "u = 0 on boundary",
    domain: { x: [0, 1], y: [0, 1] },
    exact: { u: "sin(pi*x)*sin(pi*y)" },
  };
  expect((await run(problem, { method: "jacobi", terms: 11 })).error).toBeLessThan(1e-6);
});

test("the estimate of a scheme's eigenvalues shows a mode that its grid cannot hold", async () => {
  const given = (rate) => ({
    equations: "-u'' = lambda*u",
    conditions: ["u(0) = 0", `u'(1) = ${rate}*u(1)`],
    domain: { x: [0, 1] },
    eigenvalue: "lambda",
  });
  const { eigenvalues, errorEstimate } = await solve(given(20), { method: "haar", level: 6 });
  expect(Math.abs(eigenvalues[0] / -400 - 1) / errorEstimate).toBeCloseTo(1, 1);
  expect((await solve(given(1e4), { method: "haar", level: 4 })).errorEstimate).toBeGreaterThan(1);
});
