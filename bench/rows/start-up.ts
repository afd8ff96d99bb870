import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { checkClose, inTurns, type Row, type Rows, rounded, time } from "../harness";

const ENTRY = new URL("../../dist/index.js", import.meta.url);

/** Bratu's problem has a closed form; y(1/2) = 2 log cosh(theta / 4), where theta = sqrt(2) cosh(theta / 4). */
const THETA = 1.5171645990507543;

const FIRST_PROBLEMS = [
  {
    name: "a nonlinear boundary problem",
    problem: { equations: ["y'' + exp(y) = 0"], conditions: ["y(0) = 0", "y(1) = 0"], domain: { x: [0, 1] } },
    at: "y(0.5)",
    exact: 2 * Math.log(Math.cosh(THETA / 4)),
  },
  {
    name: "a fractional initial value problem",
    problem: { equations: ["D(y, t, 0.5) = -y"], conditions: ["y(0) = 1"], domain: { t: [0, 1] } },
    at: "y(1)",
    /** e erfc(1) */
    exact: 0.427583576155807,
  },
];

/** Runs a module in a new Node.js, and returns what it prints. */
function runFresh(source: string): string {
  return execFileSync(process.execPath, ["--input-type=module", "--eval", source], { encoding: "utf8" });
}

/** The file and all that it imports, by address. */
function filesFrom(file: URL, found = new Map<string, string>()): Map<string, string> {
  if (found.has(file.href)) return found;
  const source = readFileSync(file, "utf8");
  found.set(file.href, source);
  for (const [, path] of source.matchAll(/(?:^|[;\n])(?:import|export)\s*(?:[^;"()=]*from\s*)?"([^"]+)"/g)) {
    filesFrom(new URL(path.startsWith(".") ? path : import.meta.resolve(path), file), found);
  }
  return found;
}

function size(): Row {
  const files = [...filesFrom(ENTRY).values()];
  const wasm = gzipSync(readFileSync(new URL("../build/core.wasm", ENTRY))).length;
  return {
    work: "solver entry with its WebAssembly, gzipped",
    detail: `${files.length} files as shipped; its WebAssembly alone ${rounded(wasm / 1000)} kB`,
    measured: files.reduce((total, source) => total + gzipSync(source).length, 0) / 1000,
    unit: " kB",
    atMost: 200,
  };
}

export default async function* (): Rows {
  yield size();
  for (const { name, problem, at, exact } of FIRST_PROBLEMS) {
    const program = `import { solve } from ${JSON.stringify(ENTRY)};
      console.log(String((await solve(${JSON.stringify(problem)})).evaluate("${at}")));`;
    checkClose(`The answer to ${name}`, [Number(runFresh(program))], [exact], 1e-8);
    const [ours, bare] = await inTurns(
      () => time(() => runFresh(program), { calls: 9 }),
      () => time(() => runFresh('console.log("0");'), { calls: 9 }),
    );
    yield {
      work: `start-up added by import and first answer, ${name}`,
      detail: `${rounded(ours)} ms; bare Node.js ${rounded(bare)} ms`,
      measured: ours - bare,
      unit: " ms",
      atMost: 50,
    };
  }
}
