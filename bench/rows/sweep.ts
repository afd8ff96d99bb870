// The whole command, start-up included, on one thread and on two.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { type Rows, speedup } from "../harness";

const MAIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const OSCILLATOR = JSON.stringify({
  equations: "D(y, t, alpha) + y + b*y^3 = sin(2.5*t)",
  conditions: ["y(0) = 1", "y'(0) = 0"],
  domain: { t: [0, 30] },
  parameters: { alpha: 1.5, b: 0 },
});
/** Each thread spends its first seconds compiling the solver, so the target is for a sweep that outlasts that. */
const SWEEPS = [
  { side: 40, atLeast: undefined },
  { side: 90, atLeast: 1.6 },
];

export default async function* (): Rows {
  for (const { side, atLeast } of SWEEPS) {
    const grid = ["--vary", `alpha=1.1:1.9:${side}`, "--vary", `b=0:1:${side}`, "--at", "y(30)", "--format", "csv"];
    const tables = new Set<string>();
    const [one, two] = [1, 2].map((jobs) => {
      const started = performance.now();
      const command = [MAIN, "sweep", "-", ...grid, "--jobs", String(jobs)];
      tables.add(execFileSync(process.execPath, command, { input: OSCILLATOR, encoding: "utf8" }));
      return performance.now() - started;
    });
    if (tables.size > 1 || [...tables][0].includes("NaN")) throw new Error("The sweeps differ, or a point failed");
    yield speedup(`A sweep of ${side * side} points on two threads`, two, "one thread", one, atLeast);
  }
}
