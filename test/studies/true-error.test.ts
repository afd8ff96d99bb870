import { expect, test } from "vitest";
import { loadSolution, saveSolution, solve } from "../../src/index";
import { contentsOf } from "../../src/solution/contents";
import { measureTrueError } from "../../src/studies/true-error";

const ANGLE = {
  equations: "u_xx + u_yy = 0",
  conditions: ["u(x, 0) = 0", "u(0, y) = pi/2", "u(1, y) = atan(y)", "u(x, 1) = atan2(1, x)"],
  domain: { x: [0, 1], y: [0, 1] },
  exact: { u: "atan2(y, x)" },
};
const QUENCHED = {
  equations: "u_t = u_xx",
  conditions: ["u(x, 0) = 1", "u(0, t) = 0", "u(1, t) = erf(1/(2*sqrt(t)))"],
  domain: { x: [0, 1], t: [0, 0.1] },
  exact: { u: "erf(x/(2*sqrt(t)))" },
};

test.each([
  ["a steady problem", ANGLE, { tol: 1e-4 }, 1e-4],
  ["a march in time", QUENCHED, { tol: 1e-4 }, 1e-4],
  ["a named scheme", ANGLE, { method: "haar", level: 4, estimate: false }, 3e-2],
])("the true error of %s leaves out a discontinuous corner, as tol does", async (_, problem, options, allowed) => {
  const solution = await loadSolution(saveSolution(await solve(problem, options)));
  expect(measureTrueError(problem, contentsOf(solution).model, solution).relative).toBeLessThan(allowed);
});
