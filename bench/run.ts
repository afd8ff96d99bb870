// `npm run bench` runs every file in rows/, and `npm run bench -- matmul lu` those that are named. It prints a Markdown
// table. A wrong result fails the run; a missed target is only marked, because that depends on the machine.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";
import { type Row, type Rows, rounded } from "./harness";

const IN_THIS_PROCESS = "--in-this-process";
/**
 * By default glibc sometimes returns a freed result to the system, and the next one pays a page fault for every 4 kB.
 * In a virtual machine that made the same call up to ten times slower, for us and for NumPy alike. Peers inherit this.
 */
const KEEP_FREED_MEMORY = { MALLOC_MMAP_THRESHOLD_: String(2 ** 25), MALLOC_TRIM_THRESHOLD_: String(2 ** 30) };

function line({ work, detail, measured, unit, atLeast, atMost }: Row): string {
  const bounds = [
    atLeast === undefined ? "" : `>= ${atLeast}${unit}`,
    atMost === undefined ? "" : `<= ${atMost}${unit}`,
  ];
  const target = bounds.filter(Boolean).join(", ");
  const met = measured >= (atLeast ?? measured) && measured <= (atMost ?? measured);
  const verdict = Number.isNaN(measured) ? "not measured" : target === "" ? "" : met ? "met" : "MISSED";
  return `| ${work} | ${detail} | ${Number.isNaN(measured) ? "" : rounded(measured) + unit} | ${target} | ${verdict} |`;
}

async function runFile(name: string): Promise<void> {
  const rows: () => Rows = (await import(new URL(`rows/${name}.ts`, import.meta.url).href)).default;
  for await (const row of rows()) console.log(line(row));
}

function runAll(asked: string[]): void {
  const names = readdirSync(new URL("rows", import.meta.url)).flatMap((file) => file.match(/^.*(?=\.ts$)/) ?? []);
  const unknown = asked.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    console.error(`There is no benchmark "${unknown}". Choose from: ${names.join(", ")}.`);
    process.exit(2);
  }
  console.log(`${cpus()[0]?.model}, Node.js ${process.versions.node}\n`);
  console.log("| Work | Figures | Measured | Target | |\n| --- | --- | --- | --- | --- |");
  for (const name of asked.length > 0 ? asked : names) {
    // A process for each, so that none inherits another's heap or compiled code.
    const command = [...process.execArgv, fileURLToPath(import.meta.url), IN_THIS_PROCESS, name];
    if (
      spawnSync(process.execPath, command, { stdio: "inherit", env: { ...KEEP_FREED_MEMORY, ...process.env } })
        .status === 0
    )
      continue;
    console.log(`| ${name} | see the error above | | | FAILED |`);
    process.exitCode = 1;
  }
}

const asked = process.argv.slice(2);
if (asked[0] === IN_THIS_PROCESS) await runFile(asked[1]);
else runAll(asked);
