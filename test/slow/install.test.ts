// The package as a user gets it: installed outside the checkout, and used in each of three ways.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import ts from "typescript";
import { beforeAll, describe, expect, test } from "vitest";
import { scratchFolder } from "../cli/support";

const path = scratchFolder();
const EXAMPLE = "examples/classics/blasius.toml";
/** The wall shear of the Blasius boundary layer, as the example records it. */
const SHEAR = 0.3320573362152;
const AT = "u''(0)";

/** The settings that `npm run` leaves behind would point npm back at the checkout. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);

function run(cwd: string, command: string, ...args: string[]): string {
  return execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });
}

/** A repository of the files as they are now, so that the test needs neither a commit nor a built checkout. */
function makeRepository(): string {
  const repository = path("repository");
  const files = run(".", "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const file of files.filter((one) => existsSync(one))) cpSync(file, join(repository, file));
  run(repository, "git", "init", "-q");
  run(repository, "git", "add", "-A");
  run(
    repository,
    "git",
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.invalid",
    "-c",
    "commit.gpgsign=false",
    "commit",
    "-qm",
    "Test",
  );
  return repository;
}

let repository: string;

beforeAll(() => {
  repository = makeRepository();
  run(repository, "npm", "ci", "--prefer-offline", "--no-audit");
}, 600_000);

test("in a fresh clone, npm ci is all that the command needs", () => {
  const { values } = JSON.parse(
    run(repository, "npx", "--no", "--", "ondelette", "solve", EXAMPLE, "--at", AT, "--json"),
  );
  expect(values[AT]).toBeCloseTo(SHEAR, 6);
});

/** npm ci has built this clone already; the git URL shows that packing builds. */
function pack(): string {
  const folder = path("packed");
  mkdirSync(folder);
  run(repository, "npm", "pack", "--ignore-scripts", "--pack-destination", folder);
  return join(folder, readdirSync(folder)[0]);
}

describe.each([
  ["npm pack", pack],
  ["a git URL", () => `git+${pathToFileURL(repository)}`],
])("installed from %s", (name, source) => {
  const project = path(name);
  const example = `node_modules/ondelette/${EXAMPLE}`;
  const program = `solve(parseProblem(readFileSync("${example}"))).then((solution) => console.log(solution.evaluate("${AT}")));`;
  const node = (file: string, text: string): string => {
    writeFileSync(join(project, file), text);
    return run(project, process.execPath, file);
  };

  beforeAll(() => {
    mkdirSync(project);
    writeFileSync(join(project, "package.json"), '{"private": true}');
    run(project, "npm", "install", "--prefer-offline", "--no-audit", source());
  }, 600_000);

  test("import solves an example", () => {
    const imports = 'import { parseProblem, solve } from "ondelette"; import { readFileSync } from "node:fs";';
    expect(Number(node("use.mjs", imports + program))).toBeCloseTo(SHEAR, 6);
  });

  test("require solves an example", () => {
    const imports =
      'const { parseProblem, solve } = require("ondelette"); const { readFileSync } = require("node:fs");';
    expect(Number(node("use.cjs", imports + program))).toBeCloseTo(SHEAR, 6);
  });

  test("the command solves an example", () => {
    const { values } = JSON.parse(
      run(project, "npx", "--no", "--", "ondelette", "solve", example, "--at", AT, "--json"),
    );
    expect(values[AT]).toBeCloseTo(SHEAR, 6);
  });

  test("the types resolve from both kinds of module", () => {
    const typed = `import { type Problem, solve } from "ondelette";
      const problem: Problem = { equations: "u' = u", domain: { x: [0, 1] } };
      export const value: Promise<number> = solve(problem, { tol: 1e-9 }).then((solution) => solution.evaluate("u(1)"));`;
    for (const file of ["typed.mts", "typed.cts"]) writeFileSync(join(project, file), typed);
    const flags = ["--noEmit", "--strict", "--module", "node16", "--target", "es2022", "typed.mts", "typed.cts"];
    expect(run(project, process.execPath, resolve("node_modules/typescript/bin/tsc"), ...flags)).toBe("");
  });

  test.each([
    ["modes.mjs", 'import { solve } from "ondelette";'],
    ["modes.cjs", 'const { solve } = require("ondelette");'],
  ])("%s reaches the solvers that load at first use", (file, imports) => {
    const string = {
      equations: "-u'' = k*u",
      conditions: ["u(0) = 0", "u(1) = 0"],
      domain: { x: [0, 1] },
      eigenvalue: "k",
    };
    const lowest = node(
      file,
      `${imports} solve(${JSON.stringify(string)}).then((s) => console.log(String(s.eigenvalues[0])));`,
    );
    expect(Number(lowest)).toBeCloseTo(Math.PI ** 2, 8);
  });

  test("the entry imports only its own files", () => {
    const files = new Set(["./index.js"]);
    for (const file of files) {
      expect(file).toMatch(/^\.\//);
      const text = readFileSync(join(project, "node_modules/ondelette/dist", file), "utf8");
      for (const { fileName } of ts.preProcessFile(text).importedFiles) files.add(fileName);
    }
    expect(files.size).toBeGreaterThan(1);
  });
});
