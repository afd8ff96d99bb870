// Draws docs/overview.svg from six problems: npx tsx scripts/overview-picture.ts
import { readFileSync, writeFileSync } from "node:fs";
import { ensemble, type Problem, parseProblem, solve } from "../src/index";
import type { Chart } from "../src/plot/figure";
import { solutionCharts } from "../src/plot/solution-charts";
import { branchCharts, ensembleCharts } from "../src/plot/study-charts";
import { toSvg } from "../src/plot/svg";
import { continuation } from "../src/studies/index";

function example(name: string): Problem {
  return parseProblem(readFileSync(`examples/${name}.toml`));
}

const burgers = {
  equations: "u_t + u*u_x = 0.01*u_xx",
  conditions: ["u(x, 0) = sin(2*pi*x) + sin(pi*x)/2", "u(0, t) = 0", "u(1, t) = 0"],
  domain: { x: [0, 1], t: [0, 1] },
};
const growth = {
  equations: "X = 0.1 + int(4*X(s)*(1 - X(s)), s, 0, t) + ito(0.4*X(s), s, 0, t, B)",
  domain: { t: [0, 2] },
  noise: { B: { hurst: 0.5 } },
};
const times = Array.from({ length: 33 }, (_, i) => i / 16);
const bratu = example("thesis-daubechies-galerkin/example-2-bratu-lambda-1");
const plate = await solve(example("haar-plate-vibration/example-4-cantilever"), { tol: 1e-4 });

const panels: Record<string, Chart[]> = {
  "Fractional Brusselator": solutionCharts(await solve(example("fractional-benchmarks/brusselator")), {
    expressions: "y",
    against: "x",
  }),
  "A shock in Burgers' equation": solutionCharts(await solve(burgers, { tol: 1e-4 }), { samples: 160 }),
  "Bratu's problem, round its fold": branchCharts(await continuation(bratu, { parameter: "lambda", from: 0.1, to: 4 })),
  "Stiff Van der Pol oscillator": solutionCharts(await solve(example("classics/van-der-pol-stiff"), { tol: 1e-5 })),
  "Sixth mode of a cantilever plate": solutionCharts(plate.mode(5), { samples: 80 }),
  "Logistic growth with noise": ensembleCharts(
    await ensemble(growth, { paths: 20_000, steps: 128, times, quantiles: [0.05, 0.95] }),
  ),
};
const charts = Object.entries(panels).map(([title, [chart]]) => ({ ...chart, title, equalUnits: false }));
writeFileSync("docs/overview.svg", toSvg({ charts }, { width: 960, height: 540 }));
