import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { decode } from "fast-png";
import { expect, test } from "vitest";
import { TABLE_FORMATS } from "../../src/cli/tables";
import { BRATU_FOLD, BRATU_TOML, MARKUP } from "../studies/problems";
import { ondelette, scratchFolder } from "./support";

const path = scratchFolder();
const read = (name: string) => readFileSync(path(name), "utf8");
const outs = (...names: string[]) => names.flatMap((name) => ["--out", path(name)]);
const bratu = path("bratu.toml", `title = ${JSON.stringify(MARKUP)}\n${BRATU_TOML}`);

test("solve writes a picture, a report and an array that NumPy reads", () => {
  const run = ondelette(["solve", bratu, "--samples", "3", ...outs("u.png", "u.svg", "u.html", "u.npy")]);
  expect(run.stderr).toBe("");
  expect(decode(readFileSync(path("u.png"))).width).toBe(1520);
  expect(read("u.svg")).toMatch(/^<svg xmlns/);
  expect(read("u.html")).toMatch(/<math.*Difference from a tighter solve.*Mesh.*coefficients of u/s);
  const program = "import numpy, sys; print(numpy.load(sys.argv[1])['u'][1])";
  expect(Number(execFileSync("/usr/bin/python3", ["-c", program, path("u.npy")]))).toBeCloseTo(0.1405392144, 8);
});

test("continue finds the fold, and its last solution starts a solve on the upper branch", () => {
  const run = ondelette([
    "continue",
    bratu,
    "--parameter",
    "lambda",
    "--to",
    "4",
    "--json",
    "--last",
    path("upper.json"),
  ]);
  expect(JSON.parse(run.stdout).folds[0].parameter).toBeCloseTo(BRATU_FOLD, 8);
  const upper = ondelette(["solve", bratu, "--guess", path("upper.json"), "--at", "u(0.5)", "--json"]);
  expect(JSON.parse(upper.stdout).values["u(0.5)"]).toBeCloseTo(4.091467246189, 6);
});

test("converge writes its table in every format, and a title that holds markup stays text", () => {
  const run = ondelette([
    "converge",
    bratu,
    "--method",
    "haar",
    "--vary",
    "level=3:4",
    ...outs("c.md", "c.tex", "c.csv", "c.svg"),
  ]);
  expect(run.stdout).toMatch(/haar +4 +32 +\d+ +\d\.\d\de-\d +\d\.\d\de-\d +(2\.0|1\.9)/);
  expect(read("c.csv")).toMatch(/^method,level,cells,unknowns,max error,RMS error,order,time \(ms\)\nhaar,3,16,/);
  expect(read("c.tex")).toContain("\\textbackslash{}input\\{x\\} 50\\% \\& \\$a\\_b\\$ \\textbar{}");
  expect(read("c.tex")).toMatch(/\$\d\.\d\d \\times 10\^\{-\d\}\$/);
  expect(read("c.md")).toContain("\\<script\\>");
  expect(read("c.svg")).not.toContain("<script");
});

test("LaTeX gets Greek letters and primes as mathematics, and a paragraph for a long message", () => {
  const columns = [{ heading: "λ₁" }, { heading: "u″ − é" }];
  const text = TABLE_FORMATS.latex({ columns, rows: [[1, "word ".repeat(20)]], notes: [] });
  expect(text).toContain("\\ensuremath{{}\\lambda}\\ensuremath{{}_{1}} & u\\ensuremath{{}''} \\ensuremath{{}-} é");
  expect(text).toContain("{rp{0.3\\linewidth}}");
});

test("a table may have more rows than a call has arguments", () => {
  const rows = Array.from({ length: 200_000 }, (_, i) => [i]);
  expect(TABLE_FORMATS.text({ columns: [{ heading: "i" }], rows, notes: [] })).toMatch(/\n199999\n$/);
});

test.each([
  [["--vary", "lambda=0.5:2"], /from:to:count/],
  [["--vary", "lambda=log:0:1:3"], /from:to:count/],
  [["--vary", "lambda=1", "--method", "hare", ...outs("none.csv")], /no method "hare"/],
  [["--vary", "lambda=0,05"], /with a point/],
  [["--vary", "lambda=0:1:1e9"], /limit/],
  [["--vary", "lambda=1", "--shard", "1/2"], /--out NAME.json/],
])("a sweep with bad flags is refused (%#)", (flags, message) => {
  const { status, stderr } = ondelette(["sweep", bratu, "--at", "u(0.5)", ...flags]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(existsSync(path("none.csv.partial"))).toBe(false);
});
