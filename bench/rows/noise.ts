import { readFileSync } from "node:fs";
import type { Problem } from "../../src/index";
import { built, type Rows, rounded, time } from "../harness";
import { peakMegabytes } from "../memory";

const GEOMETRIC: Problem = {
  equations: "X = 1 + int(0.5*X(s), s, 0, t) + ito(0.8*X(s), s, 0, t, B)",
  domain: { t: [0, 1] },
  noise: { B: { hurst: 0.5 } },
  exact: { X: "exp(0.18*t + 0.8*B(t))" },
};

export default async function* (): Rows {
  const { ensemble, parseProblem } = await built.solver();
  const example = (name: string): Problem =>
    parseProblem(readFileSync(new URL(`../../examples/legendre-stochastic-volterra/${name}.toml`, import.meta.url)));
  const cases: [string, Problem, number][] = [
    ["geometric Brownian motion", GEOMETRIC, 5e-4],
    [
      "geometric Brownian motion, Hurst index 0.7",
      { ...GEOMETRIC, noise: { B: { hurst: 0.7 } }, exact: { X: "exp(0.5*t + 0.8*B(t) - 0.32*t^1.4)" } },
      5e-5,
    ],
    ["tanh equation, Wiener noise", example("example-1-tanh-wiener"), 5e-4],
    ["tanh equation, Hurst index 0.2 (two points a step)", example("example-1-tanh"), 1e-9],
  ];
  const size = { paths: 10000, steps: 1024 };
  for (const [name, problem, allowed] of cases) {
    const outputs = `abs(X - (${problem.exact?.X}))`;
    const [{ mean }] = (await ensemble(problem, { ...size, paths: 500, outputs, times: [1] })).statistics;
    if (!(mean <= allowed)) throw new Error(`The mean error for ${name} is ${mean}, allowed ${allowed}`);
    yield {
      work: `10,000 paths of 1024 steps: ${name}`,
      detail: `mean error at the end ${mean.toExponential(1)}`,
      measured: (await time(() => ensemble(problem, size), { calls: 2 })) / 1000,
      unit: " s",
      atMost: 1.25,
    };
  }
  const [few, many] = [10000, 200000].map((paths) => peakMegabytes("ensemble", GEOMETRIC, { ...size, paths }));
  yield {
    work: "Peak memory for 200,000 paths against 10,000",
    detail: `${rounded(many)} MB against ${rounded(few)} MB, the whole process`,
    measured: many / few,
    unit: "x",
    atMost: 1.25,
  };
}
