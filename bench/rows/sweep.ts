// The whole command, start-up included, on one thread and on two.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { inTurns, type Rows, speedup } from "../harness";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const OSCILLATOR = JSON.stringify({
  equations: "D(y, t, alpha) + y + b*y^3 = sin(2.5*t)",
  conditions: ["y(0) = 1", "y'(0) = 0"],
  domain: { t: [0, 30] },
  parameters: { alpha: 1.5, b: 0 },
});
const GRID = ["--vary", "alpha=1.1:1.9:40", "--vary", "b=0:1:40", "--at", "y(30)", "--format", "csv"];

export default async function* (): Rows {
  const tables = new Set<string>();
  const run = (jobs: number): number => {
    const started = performance.now();
    const command = [MAIN, "sweep", "-", ...GRID, "--jobs", String(jobs)];
    tables.add(execFileSync(process.execPath, command, { input: OSCILLATOR, encoding: "utf8" }));
    return performance.now() - started;
  };
  const [one, two] = await inTurns(
    () => run(1),
    () => run(2),
  );
  if (tables.size > 1 || [...tables][0].includes("NaN")) throw new Error("The sweeps differ, or a point failed");
  yield speedup("A sweep of 1,600 points on two threads", two, "one thread", one, 1.6);
}
