// npm run fuzz:texts -- [count] [seed]
import { fuzzTexts } from "./texts";

const [count = 1_000_000, seed = 1] = process.argv.slice(2).map(Number);
const { accepted, refused, faults } = await fuzzTexts(count, seed);
for (const { input, error } of faults.slice(0, 10)) console.log(input, error);
console.log(`${count} texts: ${accepted} accepted, ${refused} refused with an OndeletteError, ${faults.length} faults`);
process.exitCode = faults.length > 0 ? 1 : 0;
