// Four problems on which fhbvm was timed under Octave. It does not run here: the aim is 1e-12 in a tenth of its time.
import type { Problem, Solution } from "../../src/index";
import { type Rows, time } from "../harness";
import { asTyped, checkError, examples, relativeError, solve, trueError, truthOf } from "../line";

const tol = 1e-12;

function relaxation(rate: number, end: number): Problem {
  const exact = { y: `ml(0.5, 1, -${rate}*sqrt(t))` };
  return { equations: `D(y, t, 0.5) = -${rate}*y`, conditions: "y(0) = 1", domain: { t: [0, end] }, exact };
}

const BRUSSELATOR: Problem = {
  equations: ["D(x, t, 0.7) = 1 - 4*x + x^2*y", "D(y, t, 0.7) = 3*x - x^2*y"],
  conditions: ["x(0) = 1.2", "y(0) = 2.8"],
  domain: { t: [0, 100] },
};

function brusselatorError(solution: Solution): number {
  return relativeError(
    [solution.evaluate("x(100)"), solution.evaluate("y(100)")],
    [0.853831567423886, 3.436564029650022],
  );
}

export default async function* (): Rows {
  const [[, diethelm]] = examples().filter(([name]) => name.endsWith("diethelm-ford-freed"));
  const cases: [string, Problem, number][] = [
    ["Diethelm-Ford-Freed, order 0.5", { ...diethelm, parameters: { alpha: 0.5 } }, 17],
    ["D^0.5 y = -y on [0, 1000]", relaxation(1, 1000), 58],
    ["D^0.5 y = -1e4 y on [0, 1]", relaxation(1e4, 1), 73],
    ["Brusselator, order 0.7, to t = 100", BRUSSELATOR, 2200],
  ];
  for (const [name, problem, theirs] of cases) {
    const typed = asTyped(problem);
    const solution = await solve(typed, { tol });
    const error = problem.exact ? trueError(solution, await truthOf(problem)) : brusselatorError(solution);
    // The Brusselator's end point is itself known only to 2e-12.
    checkError(name, error, problem.exact ? tol : tol + 2e-12);
    yield {
      work: `${name}, tol 1e-12`,
      detail: `error ${error.toExponential(1)}; fhbvm took ${theirs} ms in a separate run`,
      measured: await time(() => solve(typed, { tol }), { warmUp: 1000 }),
      unit: " ms",
      atMost: theirs / 10,
    };
  }
}
