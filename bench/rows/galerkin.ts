import { readFileSync } from "node:fs";
import { built, checkClose, inTurns, type Rows, speedup, time } from "../harness";
import { peakMegabytes } from "../memory";

const CASES = [
  ["L-shape with a cubic reaction", "newton-schwarz/example-1-l-shape-cubic", 1e-5],
  ["Cantilever plate, six modes", "haar-plate-vibration/example-4-cantilever", 1e-5],
  ["Periodic flow", "galerkin-navier-stokes/extra-1-periodic-manufactured", 1e-8],
  ["Kovasznay flow", "galerkin-navier-stokes/extra-3-kovasznay", 1e-8],
  ["Driven cavity, Re = 100", "galerkin-navier-stokes/extra-4-driven-cavity", 1e-4],
] as const;

const POINT = { x: 0.3, y: 0.2 };

export default async function* (): Rows {
  const { parseProblem, solve } = await built.solver();
  const example = (name: string): ReturnType<typeof parseProblem> =>
    parseProblem(readFileSync(new URL(`../../examples/${name}.toml`, import.meta.url)));
  for (const [title, name, tol] of CASES) {
    const problem = example(name);
    const solution = await solve(problem, { tol });
    const at = problem.patches ? { ...POINT, x: -POINT.x } : POINT;
    const [{ expr, mode, value } = { expr: "u", mode: 0, value: solution.evaluate(String(problem.exact?.u), at) }] =
      (problem.reference ?? []) as { expr: string; mode?: number; value: number }[];
    checkClose(title, [mode ? solution.eigenvalues[mode - 1] : solution.evaluate(expr, at)], [value], 10 * tol);
    const work = `${title}, to ${tol.toExponential()}`;
    yield {
      work,
      detail: `${solution.stats.unknowns} unknowns`,
      measured: solution.stats.time / 1000,
      unit: " s",
      atMost: 10,
    };
    yield {
      work: `${work}, peak memory`,
      detail: "the whole process",
      measured: peakMegabytes("solve", problem, { tol }),
      unit: " MB",
      atMost: 1000,
    };
  }

  const spike = example("adaptive-sparse-elliptic/example-2-spike");
  const solveAt = (threshold: number): ReturnType<typeof solve> =>
    solve(spike, { method: "adaptive-galerkin", level: 16, threshold, estimate: false });
  for (const threshold of [1e-12, 0]) {
    const solution = await solveAt(threshold);
    checkClose("u(-0.197)", [solution.evaluate("u(-0.197)")], [solution.evaluate("u1 + u2", { x: -0.197 })], 1e-6);
  }
  const times = await inTurns(
    () => time(() => solveAt(1e-12)),
    () => time(() => solveAt(0)),
  );
  yield speedup("Masked Coiflet-Galerkin, N = 65536", times[0], "with no mask", times[1], 20);
}
