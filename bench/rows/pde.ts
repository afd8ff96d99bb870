import { readdirSync, readFileSync } from "node:fs";
import type { Problem, Solution } from "../../src/index";
import { built, Missing, type Row, type Rows, rounded, time } from "../harness";
import { python } from "../peers";

const EXAMPLES = new URL("../../examples/", import.meta.url);
/** These go to the Galerkin solver, or have no unique solution. */
const ELSEWHERE = /navier-stokes|newton-schwarz|cantilever|-free\.|green-cas.example-2/;
const { solve, parseProblem } = await built.solver();

/** On the unit square, with the exact solution U. */
function square(second: string, equation: string, U: string, conditions: string[] = []): Problem {
  return {
    domain: { x: [0, 1], [second]: [0, 1] },
    define: { U },
    equations: [equation],
    conditions: [...conditions, "u = U on boundary"],
  };
}

function checked(solution: Solution, second: string, tol: number): number {
  const spread = (step: number): number[] => Array.from({ length: 4000 }, (_, i) => (i * step) % 1);
  const at = { x: spread(0.754877666), [second]: spread(0.569840291) };
  const [error, size] = ["u - U", "U"].map((text) => Math.max(...solution.evaluate(text, at).map(Math.abs)));
  if (!(error <= tol * size)) throw new Error(`The error is ${error / size}, above ${tol}.`);
  return error / size;
}

async function against(
  work: string,
  problem: Problem,
  request: { problem: string; error: number },
  atLeast: number,
): Promise<Row> {
  const error = checked(await solve(problem, { tol: 1e-8 }), Object.keys(problem.domain)[1], 1e-8);
  const ours = await time(() => solve(problem, { tol: 1e-8 }), { warmUp: 500 });
  const peer = python<{ milliseconds: number; error: number; intervals: number }>("pde.py", request);
  if (peer instanceof Missing) return { work, detail: peer.howToInstall, measured: Number.NaN, unit: "x", atLeast };
  const theirs = `SciPy ${rounded(peer.milliseconds)} ms, error ${peer.error.toExponential(1)} on ${peer.intervals} intervals`;
  return {
    work,
    detail: `${rounded(ours)} ms, error ${error.toExponential(1)}; ${theirs}`,
    measured: peer.milliseconds / ours,
    unit: "x",
    atLeast,
  };
}

export default async function* (): Rows {
  // First, while the process has used no memory for anything else.
  const large = await solve(square("y", "u_xx + u_yy = -2*270^2*U", "sin(270*x)*sin(270*y)"), { tol: 1e-8 });
  const megabytes = (process.resourceUsage().maxRSS * 1024) / 1e6;
  checked(large, "y", 1e-8);
  if (large.stats.unknowns < 1e6) throw new Error(`The large problem has only ${large.stats.unknowns} unknowns.`);
  yield {
    work: "Poisson with a million unknowns, peak memory of the process",
    detail: `${large.stats.unknowns} unknowns in ${rounded(large.stats.time / 1000)} s`,
    measured: megabytes,
    unit: " MB",
    atMost: 500,
  };

  const examples = readdirSync(EXAMPLES, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".toml") && !ELSEWHERE.test(name))
    .map((name) => parseProblem(readFileSync(new URL(name, EXAMPLES))));
  for (const [variables, atMost] of [
    [2, 100],
    [3, 2000],
  ]) {
    const times: number[] = [];
    for (const problem of examples.filter(({ domain }) => Object.keys(domain).length === variables)) {
      times.push((await solve(problem, { tol: 1e-6 })).stats.time);
    }
    times.sort((a, b) => a - b);
    const detail = `${times.length} examples, each solved once; the slowest ${rounded(times[times.length - 1])} ms`;
    yield {
      work: `The median example in ${variables} variables, to 1e-6`,
      detail,
      measured: times[times.length >> 1],
      unit: " ms",
      atMost,
    };
  }

  const poisson = square("y", "u_xx + u_yy = -2*pi^2*sin(pi*x)*sin(pi*y)", "sin(pi*x)*sin(pi*y) + exp(x)*sin(y)");
  yield against(
    "Poisson to 1e-8, against the sparse five-point solve to 1e-6",
    poisson,
    { problem: "poisson", error: 1e-6 },
    100,
  );
  const wave = "0.1*pi*exp(-0.05*pi^2*t)*sin(pi*x)/(1.2 + exp(-0.05*pi^2*t)*cos(pi*x))";
  const burgers = square("t", "u_t + u*u_x = 0.05*u_xx", wave, ["u(x, 0) = U(x, 0)"]);
  yield against(
    "Viscous Burgers to 1e-8, against the method of lines with BDF",
    burgers,
    { problem: "burgers", error: 1e-8 },
    5,
  );
}
