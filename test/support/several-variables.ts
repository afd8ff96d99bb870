// Measures solutions in several variables against closed forms and stored references.
import { readdirSync, readFileSync } from "node:fs";
import { expect } from "vitest";
import { parseProblem, solve } from "../../src/index";
import { blind, largest } from "./one-variable";

const EXAMPLES = new URL("../../examples/", import.meta.url);
/** Flow, patches and free edges have a solver of their own, and the last has no unique solution. */
const ELSEWHERE = /navier-stokes|newton-schwarz|cantilever|-free$|green-cas.example-2/;
export const HEAVY_EXAMPLES = /moving-mesh|example-1-capillary/;

/** Every example on a box in several variables, as [name, problem]. */
export function boxExamples() {
  return readdirSync(EXAMPLES, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".toml") && !ELSEWHERE.test(name.slice(0, -5)))
    .sort()
    .map((name) => [name.slice(0, -5), parseProblem(readFileSync(new URL(name, EXAMPLES)))] as const)
    .filter(([, problem]) => Object.keys(problem.domain).length > 1);
}

/** Quasi-random points, many of them very near a side. With `margin`, none within that share of a side. */
function probes(problem, solution, margin) {
  const steps = [0.754877666, 0.569840291, Math.SQRT2];
  return Object.fromEntries(
    Object.entries<(number | string)[]>(problem.domain).map(([name, bounds], axis) => {
      const [a, b] = bounds.map((bound) => solution.evaluate(String(bound)));
      const fractions = Array.from({ length: 1200 }, (_, i) => {
        const even = ((i + 1) * steps[axis]) % 1;
        return [even ** 12, 1 - even ** 6][Math.floor(i / 5 ** axis) % 5] ?? even;
      });
      return [name, fractions.map((fraction) => a + (b - a) * (margin + (1 - 2 * margin) * fraction))];
    }),
  );
}

/** The error in the measure of `tol`, against [exact] or else against the references. */
export function errorOf(problem, solution) {
  const at = probes(problem, solution, solution.notes.length > 0 ? 0.05 : 0);
  if (problem.exact) {
    return largest(
      Object.entries(problem.exact).map(([name, formula]) => {
        const wanted = solution.evaluate(String(formula), at);
        return largest(solution.evaluate(name, at).map((value, i) => value - wanted[i])) / largest(wanted);
      }),
    );
  }
  return largest(
    problem.reference.map(({ expr, mode, value, tol }) => {
      if (mode > solution.eigenvalues.length) return 0;
      const found = mode ? solution.eigenvalues[mode - 1] : solution.evaluate(expr);
      const name = problem.unknowns.find((unknown) => new RegExp(`^${unknown}\\([^()]*\\)$`).test(expr));
      const scale = name ? largest(solution.evaluate(name, at)) : (mode ? 1 : 100) * Math.abs(value);
      return Math.max(0, Math.abs(found - value) - tol) / scale;
    }),
  );
}

/** Solves without a look at the answer, and checks the error and its estimate. */
export async function expectSolved(problem, tol) {
  const solution = await solve(blind(problem), { tol });
  const error = errorOf(problem, solution);
  expect(error).toBeLessThanOrEqual(tol);
  expect(solution.errorEstimate).toBeLessThanOrEqual(tol);
  expect(error).toBeLessThanOrEqual(Math.max(5 * solution.errorEstimate, 1e-3 * tol, 1e-11));
  return solution;
}
