import { describe, expect, test } from "vitest";
import { solve } from "../../src/index";
import { EVOLUTION, STEADY, THREE_VARIABLES } from "../support/pde-problems";
import { boxExamples, expectSolved, HEAVY_EXAMPLES } from "../support/several-variables";

const examples = boxExamples();

test.each(examples.filter(([name]) => HEAVY_EXAMPLES.test(name)))(
  "%s meets a tolerance of 1e-6",
  async (_, problem) => {
    await expectSolved(problem, 1e-6);
  },
);

test.each(examples.filter(([name, { exact }]) => exact && !HEAVY_EXAMPLES.test(name)))(
  "%s meets a tolerance of 1e-9",
  async (_, problem) => {
    await expectSolved(problem, 1e-9);
  },
);

describe.each(Object.entries({ evolution: EVOLUTION, "whole box": STEADY, "three variables": THREE_VARIABLES }))(
  "%s",
  (_, problems) => {
    test.each(Object.entries(problems))("%s is solved to 1e-7", async (_name, problem) => {
      await expectSolved(problem, 1e-7);
    });
  },
);

test.each([
  ["a blow-up", "u_t = u_xx + u^2", ["u(x, 0) = 2", "u_n = 0 on boundary"]],
  ["a shock", "u_t + u*u_x = 0", ["u(x, 0) = sin(2*pi*x)", "u(0, t) = u(1, t)"]],
])("%s ends the march with an error, and the part before it is kept", async (_, equation, conditions) => {
  const error = await solve(
    { domain: { x: [0, 1], t: [0, 1] }, equations: [equation], conditions },
    { tol: 1e-6 },
  ).catch((thrown) => thrown);
  expect(error.code).toBe("no-convergence");
  expect(error.best.evaluate("u(0.5, 0.1)")).toBeCloseTo(equation.includes("u^2") ? 2.5 : 0, 5);
});

test("a source that jumps across a circle is not passed off as resolved", async () => {
  const equations = ["u_xx + u_yy = if((x - 0.3)^2 + (y - 0.6)^2 < 1e-5, 1, 0)"];
  const problem = { domain: { x: [0, 1], y: [0, 1] }, equations, conditions: ["u = 0 on boundary"] };
  await expect(solve(problem as never)).rejects.toMatchObject({ code: "no-convergence" });
});
