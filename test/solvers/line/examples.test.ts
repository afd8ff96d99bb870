import { describe, expect, test } from "vitest";
import { solve } from "../../../src/index";
import { blind, errorAgainstTighter, oneVariableExamples, referenceMiss, trueError } from "../../support/one-variable";

const examples = oneVariableExamples().filter(([, problem]) => !problem.eigenvalue);
/** Errors below this are the rounding of the closed forms as much as of the solver. */
const ROUNDING = 2e-14;

describe("an example in one variable is solved to tol, with an honest estimate", () => {
  test.each(examples)("%s", async (name, problem) => {
    // In its jumps, one rounding of t moves y by 3e-10.
    const tol = name === "classics/van-der-pol-stiff" ? 1e-5 : 1e-8;
    const solution = await solve(blind(problem), { tol });
    const error = problem.exact
      ? trueError(problem, solution)
      : await errorAgainstTighter(problem, solution, tol / 1000);
    expect(error).toBeLessThanOrEqual(tol);
    expect(solution.errorEstimate).toBeLessThanOrEqual(tol);
    expect(error).toBeLessThanOrEqual(Math.max(3 * solution.errorEstimate, ROUNDING));
    expect(referenceMiss(problem, solution, tol)).toBeLessThanOrEqual(1);
  });
});

describe("an example with a closed form also reaches 1e-12", () => {
  // Its forcing is 1e9 times its mean, which alone fixes the level of the periodic solution.
  const limitedByRounding = ["adaptive-sparse-elliptic/example-2-spike"];
  test.each(examples.filter(([name, { exact }]) => exact && !limitedByRounding.includes(name)))(
    "%s",
    async (_, problem) => {
      expect(trueError(problem, await solve(blind(problem), { tol: 1e-12 }))).toBeLessThanOrEqual(1e-12);
    },
  );
});
