// `npm run survey -- [count] [seed] [class,class]` solves manufactured problems, taking the classes in turn. It prints each
// failure as a line of JSON, in the plainest units that keep it, and then a table of counts. It fails if an answer is
// over 10x tol or anything but an OndeletteError is thrown.
import { CLASSES, FAULTS, minimised, trial } from "../test/support/manufactured/trial";

const [count = "1000", seed = "1", only] = process.argv.slice(2);
const names = only?.split(",") ?? Object.keys(CLASSES);
if (!/^\d+$/.test(count) || names.some((name) => !Object.hasOwn(CLASSES, name))) {
  console.error(`Usage: npm run survey -- [count] [seed] [class,class]\nClasses: ${Object.keys(CLASSES).join(", ")}`);
  process.exit(2);
}

const COLUMNS = ["problems", "solved", ...FAULTS];
const tallies = new Map([...names, "all"].map((name): [string, string[]] => [name, []]));
for (let i = 0; i < Number(count); i++) {
  const [name, draw] = [names[i % names.length], `${seed}.${Math.floor(i / names.length)}`];
  const result = await trial(name, draw);
  const answered = !result.faults.includes("refused") && !result.faults.includes("not an OndeletteError");
  const solved = answered && !result.faults.includes("over tol");
  for (const row of [name, "all"]) tallies.get(row)?.push("problems", ...(solved ? ["solved"] : []), ...result.faults);
  if (result.faults.includes("over 10x tol") || result.faults.includes("not an OndeletteError")) process.exitCode = 1;
  if (result.faults.length > 0)
    console.log(JSON.stringify({ class: name, draw, ...(await minimised(name, draw, result)) }));
}

console.log(`\n| class | ${COLUMNS.join(" | ")} |\n|${" --- |".repeat(COLUMNS.length + 1)}`);
for (const [name, tally] of tallies)
  console.log(`| ${name} | ${COLUMNS.map((column) => tally.filter((each) => each === column).length).join(" | ")} |`);
