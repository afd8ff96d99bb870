// Runs the code of the README and the manual against the built package, each page in an empty folder of its own.
import { execFileSync, spawnSync } from "node:child_process";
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
const MAIN = join(ROOT, "dist/cli/main.js");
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
const isScript = (block) => block.startsWith("#!");
const blocksOf = (page, languages) =>
  Array.from(textOf(page).matchAll(new RegExp(`^\`\`\`(?:${languages})\n(.*?)^\`\`\``, "gms")), ([, code]) => code);

/** What the manual calls problem.toml: the reader's own problem. */
const OWN_PROBLEM = `equations = ["u'' = a*u^3 - b"]
conditions = ["u(0) = 0", "u(1) = 1"]
domain = { x = [0, 1] }
parameters = { a = 1, b = 1 }
`;
const OWN_NOISE = "examples/legendre-stochastic-volterra/example-1-tanh-wiener.toml";

/** Stand-ins on the PATH. `npm` would run these very tests, so it only checks that the script exists. */
const COMMANDS = {
  npx: `[ "$1" = ondelette ] && exec "${process.execPath}" "${MAIN}" "\${@:2}"`,
  npm: `if [ "$1" = run ]; then grep -qF '"'"$2"'":' "${ROOT}/package.json"; else [[ "$1" =~ ^(ci|install|test|pack)$ ]]; fi`,
  sbatch: `last=\${!#}
    [[ " $* " = *" --wrap "* ]] && exec bash -ec "$last"
    for task in $(seq $(sed -n 's/^#SBATCH --array=//p' "$last" | tr - ' ')); do
      SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=1 bash -e "$last" >&2 || exit
    done
    echo 1`,
};
const bin = join(scratch, "bin");
mkdirSync(bin);
for (const [name, script] of Object.entries(COMMANDS))
  writeFileSync(join(bin, name), `#!/bin/bash\n${script}\n`, { mode: 0o755 });

function folderFor(page) {
  const folder = join(scratch, page.replaceAll("/", "-"));
  if (existsSync(folder)) return folder;
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/ondelette"));
  symlinkSync(join(ROOT, "examples"), join(folder, "examples"));
  writeFileSync(join(folder, "problem.toml"), page === "docs/noise.md" ? textOf(OWN_NOISE) : OWN_PROBLEM);
  // A script is saved under the name in its second line, for a later block to submit.
  for (const block of blocksOf(page, "sh").filter(isScript))
    writeFileSync(join(folder, /^# (\S+)/m.exec(block)[1]), block);
  return folder;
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

  test.each(blocksOf(page, "sh|bash").filter((block) => !isScript(block)))("runs commands %#", (block) => {
    // Unlike -e alone, this also sees a failure on the left of &&.
    const script = block.replace(/^(.* && .*?)( +#.*)?$/gm, "$1 || exit");
    const env = { ...process.env, PATH: `${bin}:${process.env.PATH}` };
    const { status, stderr } = spawnSync("bash", ["-eo", "pipefail", "-c", script], {
      cwd: folderFor(page),
      env,
      encoding: "utf8",
    });
    expect(status, stderr).toBe(0);
  });

  test.each(blocksOf(page, "jsonl"))("serves requests %#", (input) => {
    const replies = execFileSync(process.execPath, [MAIN, "serve"], { input, encoding: "utf8" });
    const lines = (text) => text.trim().split("\n");
    expect(lines(replies).map((line) => JSON.parse(line).ok)).toEqual(lines(input).map(() => true));
  });

  test.each(blocksOf(page, "json"))("holds valid JSON %#", (block) => {
    expect(JSON.parse(block)).toBeTypeOf("object");
  });

  test.each(blocksOf(page, "toml").filter((block) => !/^equations/m.test(block)))(
    "holds part of a problem %#",
    (block) => {
      expect(parseProblem(OWN_PROBLEM + block).equations).toHaveLength(1);
    },
  );

  test("has no block in a language that is not run", () => {
    const languages = Array.from(textOf(page).matchAll(/^```(\w+)/gm), ([, language]) => language);
    expect(languages.filter((language) => !/^(js|ts|sh|bash|jsonl?|toml|text)$/.test(language))).toEqual([]);
  });

  test.each(blocksOf(page, "toml").filter((block) => /^equations/m.test(block)))("solves problem %#", async (block) => {
    expect((await solve(parseProblem(block), { tol: 1e-6 })).errorEstimate).toBeLessThanOrEqual(1e-6);
  });
});
