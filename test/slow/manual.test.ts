// Runs the code of the README and the manual against the built package, each page in an empty folder of its own.
import { execFileSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import ts from "typescript";
import { afterAll, describe, expect, test } from "vitest";
import { parseProblem, solve } from "../../src/index";

const ROOT = resolve(import.meta.dirname, "../..");
const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs"), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
/** Their blocks build on each other, and have tests of their own that also check the results. */
const TESTED_APART = ["docs/backend.md", "docs/core-wasm.md"];

const scratch = mkdtempSync(join(tmpdir(), "ondelette-manual-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const textOf = (page) => readFileSync(join(ROOT, page), "utf8");
const blocksOf = (page, languages) =>
  Array.from(textOf(page).matchAll(new RegExp(`^\`\`\`(?:${languages})\n(.*?)^\`\`\``, "gms")), ([, code]) => code);

function folderFor(page) {
  const folder = join(scratch, page.replaceAll("/", "-"));
  if (existsSync(folder)) return folder;
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/ondelette"));
  symlinkSync(join(ROOT, "examples"), join(folder, "examples"));
  return folder;
}

/** The commands that work on an example; the others stand for a file of the reader's own. */
function commandsOf(page) {
  const lines = blocksOf(page, "sh").flatMap((block) => block.replaceAll("\\\n", " ").split("\n"));
  return lines.flatMap((line) => /npx ondelette (\w.* examples\/.*)/.exec(line)?.[1] ?? []);
}

describe.each(PAGES)("%s", (page) => {
  test("links only to files that exist", () => {
    const targets = Array.from(
      textOf(page).matchAll(/\]\((?!https?:|#)([^)#\s]+\.\w+)(?:#[^)]*)?\)/g),
      ([, target]) => target,
    );
    expect(targets.filter((target) => !existsSync(join(ROOT, dirname(page), target)))).toEqual([]);
  });

  test.each(TESTED_APART.includes(page) ? [] : blocksOf(page, "js|ts"))("runs program %#", (code) => {
    const { outputText } = ts.transpileModule(code, {
      compilerOptions: { module: "esnext", target: "esnext" } as never,
    });
    writeFileSync(join(folderFor(page), "program.mjs"), outputText);
    expect(() =>
      execFileSync(process.execPath, ["program.mjs"], { cwd: folderFor(page), stdio: "pipe" }),
    ).not.toThrow();
  });

  test.each(commandsOf(page))("runs ondelette %s", (command) => {
    const line = `"${process.execPath}" "${join(ROOT, "dist/cli/main.js")}" ${command}`;
    expect(() => execFileSync("bash", ["-c", line], { cwd: folderFor(page), stdio: "pipe" })).not.toThrow();
  });

  test.each(blocksOf(page, "toml").filter((block) => /^equations/m.test(block)))("solves problem %#", async (block) => {
    expect((await solve(parseProblem(block), { tol: 1e-6 })).errorEstimate).toBeLessThanOrEqual(1e-6);
  });
});
