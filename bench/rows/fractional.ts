// Fractional initial value problems at true error 1e-8, beside the trapezoidal product-integration rule.
import type { Problem } from "../../src/index";
import { type Rows, rounded, speedup, time } from "../harness";
import { checkError, examples, relativeError, solve, solveWithin, truthOf } from "../line";
import { type FractionalProblem, trapezoidal } from "../peers/trapezoidal";

const TARGET = 1e-8;
const PATIENCE = 10000;

const calculator = await solve({ equations: "y' = 0", conditions: "y(0) = 0", domain: { t: [0, 10] } });
const gamma = (x: number): number => calculator.evaluate("gamma(t)", { t: x });

function diethelmFordFreed(order: number): [string, Problem, FractionalProblem] {
  const [[, example]] = examples().filter(([name]) => name.endsWith("diethelm-ford-freed"));
  const [a, b, c] = [
    40320 / gamma(9 - order),
    (3 * gamma(5 + order / 2)) / gamma(5 - order / 2),
    2.25 * gamma(order + 1),
  ];
  const source = (t: number): number =>
    a * t ** (8 - order) - b * t ** (4 - order / 2) + c + (1.5 * t ** (order / 2) - t ** 4) ** 3;
  return [
    `Diethelm-Ford-Freed, order ${order}`,
    { ...example, parameters: { alpha: order } },
    {
      order,
      start: 0,
      end: 1,
      rate: (t, y) => source(t) - Math.abs(y) ** 1.5,
      slope: (_, y) => -1.5 * Math.sqrt(Math.abs(y)),
    },
  ];
}

function relaxation(order: number): [string, Problem, FractionalProblem] {
  return [
    `D^${order} y = -y on [0, 10]`,
    {
      equations: `D(y, t, ${order}) = -y`,
      conditions: "y(0) = 1",
      domain: { t: [0, 10] },
      exact: { y: `ml(${order}, 1, -t^${order})` },
    },
    { order, start: 1, end: 10, rate: (_, y) => -y, slope: () => -1 },
  ];
}

/** The first run that reaches the target, or else the last that fits in the time allowed. */
function baseline(problem: Problem, plain: FractionalProblem): { steps: number; milliseconds: number; error: number } {
  const exact = String(problem.exact?.y).replaceAll("alpha", String(plain.order));
  for (let steps = 500; ; ) {
    const began = performance.now();
    const y = trapezoidal(plain, steps, gamma);
    const milliseconds = performance.now() - began;
    const nodes = [1, 2, 3, 4, ...Array.from({ length: 201 }, (_, i) => Math.floor((i * steps) / 200))];
    const wanted = calculator.evaluate(exact, { t: nodes.map((n) => (n * plain.end) / steps) });
    const error = relativeError(
      nodes.map((n) => y[n]),
      wanted,
    );
    // The rule has order two at best, so this never asks for many more steps than are needed.
    const growth = Math.min(3, 1.05 * Math.sqrt(error / TARGET), Math.sqrt(PATIENCE / milliseconds));
    if (error <= TARGET || !(growth > 1.05) || milliseconds > 0.7 * PATIENCE) return { steps, milliseconds, error };
    steps = Math.ceil(steps * growth);
  }
}

export default async function* (): Rows {
  for (const [name, problem, plain] of [diethelmFordFreed(0.25), diethelmFordFreed(0.5), relaxation(0.5)]) {
    const ours = await time(await solveWithin(TARGET, problem, await truthOf(problem)), { warmUp: 1000 });
    const { steps, milliseconds, error } = baseline(problem, plain);
    checkError(`The baseline for ${name}`, error, 1e-3);
    const work = `${name}, true error 1e-8`;
    const peer = `trapezoidal rule (${steps} steps)`;
    if (error <= TARGET) yield speedup(work, ours, peer, milliseconds, 1000);
    else {
      const detail = `the ${peer} is still at ${error.toExponential(1)} after ${rounded(milliseconds / 1000)} s`;
      yield { work, detail, measured: ours, unit: " ms", atMost: PATIENCE };
    }
  }
}
