// `npm run survey -- [count] [seed] [class,class]` solves manufactured problems, taking the classes in turn, on every core.
// It prints each failure as a line of JSON, in the plainest units that keep it, and then a table of counts. It fails if an
// answer is over 10x tol or anything but an OndeletteError is thrown.
import { fork } from "node:child_process";
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { CLASSES, FAULTS, minimised, trial } from "../test/support/manufactured/trial";

const COLUMNS = ["problems", "solved", ...FAULTS];

/** The columns that one problem counts in. */
async function columnsOf(name: string, draw: string): Promise<string[]> {
  const result = await trial(name, draw);
  const { faults } = result;
  if (faults.length > 0) console.log(JSON.stringify({ class: name, draw, ...(await minimised(name, draw, result)) }));
  const solved = faults.every((fault) => fault === "dishonest estimate");
  return ["problems", ...(solved ? ["solved"] : []), ...faults];
}

async function survey(count: number, seed: string, names: readonly string[]): Promise<void> {
  const tallies = new Map([...names, "all"].map((name): [string, string[]] => [name, []]));
  let next = 0;
  const keepBusy = async (): Promise<void> => {
    const worker = fork(process.argv[1]);
    worker.on("exit", (status) => status === 0 || process.exit(1));
    await once(worker, "message");
    for (let i = next++; i < count; i = next++) {
      const name = names[i % names.length];
      worker.send([name, `${seed}.${Math.floor(i / names.length)}`]);
      const [columns] = await once(worker, "message");
      for (const row of [name, "all"]) tallies.get(row)?.push(...columns);
    }
    worker.disconnect();
  };
  await Promise.all(Array.from({ length: Number(process.env.JOBS ?? availableParallelism()) }, keepBusy));

  console.log(`\n| class | ${COLUMNS.join(" | ")} |\n|${" --- |".repeat(COLUMNS.length + 1)}`);
  for (const [name, tally] of tallies)
    console.log(`| ${name} | ${COLUMNS.map((column) => tally.filter((each) => each === column).length).join(" | ")} |`);
  if (tallies.get("all")?.some((each) => each === "over 10x tol" || each === "not an OndeletteError"))
    process.exitCode = 1;
}

const [count = "1000", seed = "1", only] = process.argv.slice(2);
const names = only?.split(",") ?? Object.keys(CLASSES);
if (process.send) {
  process.on("message", async ([name, draw]: string[]) => process.send?.(await columnsOf(name, draw)));
  process.send("ready");
} else if (!/^\d+$/.test(count) || names.some((name) => !Object.hasOwn(CLASSES, name))) {
  console.error(`Usage: npm run survey -- [count] [seed] [class,class]\nClasses: ${Object.keys(CLASSES).join(", ")}`);
  process.exitCode = 2;
} else await survey(Number(count), seed, names);
