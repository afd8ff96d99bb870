import { readFileSync } from "node:fs";
import { built, checkClose, type Rows, time } from "../harness";

export default async function* (): Rows {
  const { parseProblem, solve } = await built.solver();
  for (const name of ["classics/double-well", "user-reports/weakened-column"]) {
    const problem = parseProblem(readFileSync(new URL(`../../examples/${name}.toml`, import.meta.url)));
    const { eigenvalues, stats } = await solve(problem);
    for (const { mode, value } of problem.reference as { mode: number; value: number }[])
      checkClose(`eigenvalue ${mode}`, [eigenvalues[mode - 1]], [value], 1e-8);
    const detail = `${eigenvalues.length} modes on ${stats.cells} cells`;
    yield {
      work: `Eigenvalues of ${name}`,
      detail,
      measured: await time(() => solve(problem)),
      unit: " ms",
    };
  }
}
