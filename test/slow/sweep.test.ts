import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { MAIN, ondelette, scratchFolder } from "../cli/support";
import { BRATU_TOML } from "../studies/problems";

const path = scratchFolder();
const read = (name: string) => readFileSync(path(name), "utf8");
const outs = (...names: string[]) => names.flatMap((name) => ["--out", path(name)]);
const bratu = path("bratu.toml", BRATU_TOML);

describe("sweep", () => {
  const grid = ["sweep", bratu, "--vary", "c=0,0.1", "--vary", "lambda=0.5:4:8", "--at", "-u(0.5)"];
  const parallel = (...command: string[]) =>
    execFileSync("parallel", [
      "--will-cite",
      "--quote",
      "-j2",
      process.execPath,
      MAIN,
      ...command,
      ":::",
      "1",
      "2",
      "3",
    ]);

  test("shards run by GNU parallel merge into exactly the table of one run, failures included", () => {
    expect(ondelette([...grid, ...outs("whole.csv")]).stdout).toBe("16 points, of which 2 failed.\n");
    expect(read("whole.csv")).toMatch(/^c,lambda,'-u\(0\.5\),error estimate,failure\n.*\n0,1,-0\.14053921/);
    parallel(...grid, "--shard", "{}/3", ...outs("part-{}.json"));
    const parts = [3, 1, 2].map((k) => path(`part-${k}.json`));
    expect(ondelette(["merge", ...parts, "--format", "csv"]).stdout).toBe(read("whole.csv"));
    expect(ondelette(["merge", ...parts.slice(1)]).stderr).toMatch(/1 to 3 is needed once, and these are 1, 2/);
  });

  test("shards of an ensemble run by GNU parallel merge into exactly one run", () => {
    const file = path(
      "noise.json",
      JSON.stringify({
        equations: "X = 1 + ito(X(s), s, 0, t, B)",
        domain: { t: [0, 1] },
        noise: { B: { hurst: 0.5 } },
      }),
    );
    const run = ["ensemble", file, "--paths", "1000", "--steps", "32"];
    parallel(...run, "--shard", "{}/3", ...outs("paths-{}.json"));
    const merged = ondelette([
      "merge",
      ...[1, 2, 3].map((k) => path(`paths-${k}.json`)),
      "--json",
      ...outs("bands.svg"),
    ]);
    expect(merged.stdout).toBe(ondelette([...run, "--json"]).stdout);
    expect(read("bands.svg")).toContain("5% to 95%");
  });

  test("a killed sweep keeps its points, and goes on to the same table", async () => {
    const long = ["sweep", bratu, "--vary", "lambda=0.1:3:600", "--at", "u(0.5)", "--chain", "300", "--jobs", "1"];
    const journal = "killed.csv.partial/rows.jsonl";
    const child = spawn(process.execPath, [MAIN, ...long, ...outs("killed.csv")]);
    const ended = once(child, "exit");
    const lines = () => (existsSync(path(journal)) ? read(journal).split("\n").length - 2 : 0);
    while (lines() < 100 && child.exitCode === null) await setTimeout(5);
    child.kill("SIGKILL");
    await ended;
    const kept = lines();
    appendFileSync(path(journal), '{"index":59');

    expect(ondelette([...long, "--tol", "1e-6", ...outs("killed.csv")]).stderr).toMatch(/part of a different sweep/);
    expect(ondelette([...long, ...outs("killed.csv")]).stderr).toContain(`after the ${kept} points`);
    expect(read("killed.csv")).toBe(ondelette([...long, "--jobs", "2", "--format", "csv"]).stdout);
    expect(existsSync(path("killed.csv.partial"))).toBe(false);
  });
});
