import { readFileSync } from "node:fs";
import { built, checkClose, type Rows, time } from "../harness";
import { peakMegabytes } from "../memory";

export default async function* (): Rows {
  const { parseProblem, verify } = await built.solver();
  const problem = parseProblem(
    readFileSync(new URL("../../examples/haar-rigorous/example-3-lorenz.toml", import.meta.url)),
  );
  const options = { level: 10 };
  const result = await verify(problem, options);
  if (!result.proved) throw new Error(result.reason);
  for (const { expr, value } of problem.reference as { expr: string; value: number }[]) {
    checkClose(expr, [result.solution.evaluate(expr)], [value], result.bound / value);
  }
  const work = "Proof for the Lorenz system, level 10";
  const detail = `2048 cells, bound ${result.bound.toExponential(1)}`;
  yield { work, detail, measured: (await time(() => verify(problem, options))) / 1000, unit: " s", atMost: 2 };
  yield {
    work: `${work}, peak memory`,
    detail: "the whole process",
    measured: peakMegabytes("verify", problem, options),
    unit: " MB",
    atMost: 100,
  };
}
