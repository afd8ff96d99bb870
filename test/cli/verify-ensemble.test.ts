import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { roundedUp } from "../../src/cli/commands/verify";

const LOGISTIC = "examples/haar-rigorous/example-1-logistic.toml";
const TANH = "examples/legendre-stochastic-volterra/example-1-tanh-wiener.toml";
const folder = mkdtempSync(join(tmpdir(), "ondelette-"));
afterAll(() => rmSync(folder, { recursive: true }));

const run = (...args) => spawnSync(process.execPath, ["dist/cli/main.js", ...args], { encoding: "utf8" });

test("verify prints a bound that holds", () => {
  const { status, stdout } = run("verify", LOGISTIC, "--level", "6", "--set", "lambda=2", "--at", "u(1)", "--json");
  const { proved, bound, values } = JSON.parse(stdout);
  expect([status, proved]).toEqual([0, true]);
  expect(Math.abs(values["u(1)"] - 1 / (1 + 4 * Math.exp(-2)))).toBeLessThan(bound);
  expect(run("verify", LOGISTIC, "--level", "6").stdout).toMatch(
    /^Proved at level 6.*\nError everywhere +at most 4\.8\de-4/,
  );
});

test("verify without a proof gives the reason and status 1, and bad input status 2", () => {
  expect(run("verify", TANH)).toMatchObject({ status: 1, stdout: expect.stringMatching(/^Not proved\.\n.*noise/) });
  expect(run("verify", LOGISTIC, "--level", "99").status).toBe(2);
});

test("a printed bound is rounded upwards", () => {
  expect([1.2341e-3, 1.2351e-3, 9.991e-3, 9.996e-3].map(roundedUp)).toEqual([
    "1.24e-3",
    "1.24e-3",
    "1.00e-2",
    "1.00e-2",
  ]);
});

test("the shards of an ensemble merge into exactly the whole", () => {
  const ensemble = (...more) =>
    run("ensemble", TANH, "--paths", "300", "--steps", "32", "--seed", "4", "--at", "X^2", ...more);
  const files = [1, 2, 3].map((k) => join(folder, `${k}.json`));
  for (const [i, file] of files.entries()) expect(ensemble("--shard", `${i + 1}/3`, "--out", file).status).toBe(0);
  const whole = ensemble("--json").stdout;
  expect(JSON.parse(whole).statistics).toHaveLength(17);
  expect(run("merge", ...files, "--json").stdout).toBe(whole);
  expect(run("merge", files[0], files[2])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/needed once/),
  });
  expect(run("merge", TANH).status).toBe(2);
});

test("an ensemble is written as a table", () => {
  const file = join(folder, "statistics.csv");
  expect(run("ensemble", TANH, "--paths", "10", "--time", "0", "--quantile", "0.25", "--out", file).stdout).toMatch(
    /^10 paths of 1024 steps/,
  );
  expect(readFileSync(file, "utf8")).toBe(
    "expression,time,mean,low,high,deviation,q0.25,step error\nX,0,0.1,0.1,0.1,0,0.1,0\n",
  );
  expect(run("ensemble", LOGISTIC).status).toBe(2);
});
