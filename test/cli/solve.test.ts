import { spawnSync } from "node:child_process";
import { lstatSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { toCsv } from "../../src/cli/csv";
import { MAIN, OSCILLATOR, ondelette, scratchFolder } from "./support";

const path = scratchFolder();
const file = path("oscillator.toml", OSCILLATOR);

test("the summary gives the kind of problem, both errors, values and a plot", () => {
  const { status, stdout, stderr } = ondelette(["solve", file]);
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toContain("linear ordinary differential equation of order 2, initial value problem");
  expect(stdout).toMatch(/Error estimate +\d.*\nTrue error +\d/);
  expect(stdout).toMatch(/\n1 +0\.8414709/);
  expect(stdout).toMatch(/[\u2801-\u28ff]/);
});

test("--json maps each --at text to its number, after --set", () => {
  const { stdout } = ondelette([
    "solve",
    file,
    "--set",
    "k=pi/2",
    "--tol",
    "1e-11",
    "--at",
    "y(0.5)",
    "--at",
    "y'(2)",
    "--json",
  ]);
  const { values, trueError, errorEstimate } = JSON.parse(stdout);
  expect(values["y(0.5)"]).toBeCloseTo(Math.SQRT1_2, 10);
  expect(values["y'(2)"]).toBeCloseTo(-Math.PI / 2, 8);
  expect(Math.max(trueError, errorEstimate)).toBeLessThan(1e-11);
});

test("a wrong [exact] shows as a true error of the right size", () => {
  const { stdout } = ondelette(["solve", "-", "--json"], OSCILLATOR.replace('"sin(k*t)"', '"1.01*sin(k*t)"'));
  expect(JSON.parse(stdout).trueError).toBeCloseTo(0.01 / 1.01, 6);
});

test("a file in UTF-16 with CRLF and an upper-case extension is read", () => {
  const odd = path("ODD.TOML", Buffer.from(`\ufeff${OSCILLATOR.replaceAll("\n", "\r\n")}`, "utf16le"));
  expect(JSON.parse(ondelette(["solve", odd, "--at", "y(1)", "--json"]).stdout).values["y(1)"]).toBeCloseTo(
    Math.sin(1),
    7,
  );
});

describe("--out", () => {
  test("writes a table through a link, and leaves no temporary file", () => {
    const target = path("table.csv", "old");
    symlinkSync(target, path("link.CSV"));
    expect(ondelette(["solve", file, "--out", path("link.CSV"), "--samples", "5"]).status).toBe(0);
    const [header, ...rows] = readFileSync(target, "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split(","));
    expect(header).toEqual(["t", "y"]);
    expect(rows.map(([t]) => t)).toEqual(["0", "0.5", "1", "1.5", "2"]);
    for (const [t, y] of rows) expect(Number(y)).toBeCloseTo(Math.sin(Number(t)), 7);
    expect(lstatSync(path("link.CSV")).isSymbolicLink()).toBe(true);
    expect(readdirSync(path(".")).filter((name) => name.endsWith(".tmp"))).toEqual([]);
  });

  test("keeps the old file when the solve fails", () => {
    const old = path("kept.csv", "old");
    const { status } = ondelette(["solve", "-", "--out", old], OSCILLATOR.replace(`, "y'(0) = k"`, ""));
    expect([status, readFileSync(old, "utf8")]).toEqual([2, "old"]);
  });

  test("never replaces the problem's own file", () => {
    const own = path("own.csv", OSCILLATOR);
    expect([ondelette(["solve", own, "--out", own]).status, readFileSync(own, "utf8")]).toEqual([2, OSCILLATOR]);
  });

  test("keeps text from being run as a formula", () => {
    expect(toCsv([["=1+1", "-x", "@a", 'a,"b"', -1.5]])).toBe(`'=1+1,'-x,'@a,"a,""b""",-1.5\n`);
  });
});

test.each([
  [["--set", "K=2"], "Did you mean k?"],
  [["--set", "k=0,5"], "0.5"],
  [["--set", "k"], "name=value"],
  [["--tol", "1,5e-8"], "decimal point"],
  [["--tol", "-1"], "tol"],
  [["--tool", "1e-8"], "--tol"],
  [["--option", "tool=1e-8"], "tol"],
  [["--method", "harr"], "haar"],
  [["--at", "y"], "y(2)"],
  [["--at", "y(3)"], "outside"],
  [["--mode", "1"], "eigenproblem"],
  [["--plot", "y^2"], "--out"],
  [["--tol", "1e999"], "Give a number"],
  [["--samples", "1e9", "--out", "y.csv"], "limit"],
  [["--out", "y.xls"], ".csv"],
  [["--out", "missing/y.csv"], "no such file"],
])("%j is bad input, and the error says %s", (flags, advice) => {
  const { status, stdout, stderr } = ondelette(["solve", file, ...flags]);
  expect(stderr).toContain(advice);
  expect([status, stdout]).toEqual([2, ""]);
});

test("a missing file and a text past a limit are bad input", () => {
  expect(ondelette(["solve", path("absent.toml")]).status).toBe(2);
  expect(ondelette(["solve", "-"], OSCILLATOR.replace("-k^2", "-".repeat(500))).status).toBe(2);
});

test("a solver that gives up exits with 1", () => {
  const bratu = { equations: "u'' + 4*exp(u) = 0", conditions: "u(0) = u(1) = 0", domain: { x: [0, 1] } };
  const { status, stdout } = ondelette(["solve", "-"], JSON.stringify(bratu));
  expect([status, stdout]).toEqual([1, ""]);
});

test("an interrupt ends a long solve", () => {
  // The child interrupts itself once it listens, so that the test does not depend on time.
  const hook = `process.on("newListener", (name) => name === "SIGINT" && queueMicrotask(() => process.kill(process.pid, name)))`;
  const long = path("long.toml", OSCILLATOR.replace("[0, 2]", "[0, 2e5]"));
  const args = ["--import", `data:text/javascript,${hook}`, MAIN, "solve", long];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  expect(stderr).toContain("aborted");
  expect(status).toBe(130);
});
