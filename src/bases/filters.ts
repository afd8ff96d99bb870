// The table holds only low-pass filters, computed by scripts/wavelet-filters.py. The rest follows by symmetry.
import { OndeletteError } from "../errors";
import { brief } from "../language/source";
import table from "./filter-table.json";

export interface FilterPair {
  readonly low: readonly number[];
  readonly high: readonly number[];
}

const LOW_PASS: Readonly<Record<string, readonly number[][]>> = table;

function tableEntry(wavelet: string): readonly number[][] {
  const key = typeof wavelet === "string" ? wavelet.replace(/^haar$/, "db1").replace(/^rbio/, "bior") : "";
  if (Object.hasOwn(LOW_PASS, key)) return LOW_PASS[key];
  const pairs = Object.keys(LOW_PASS).flatMap((name) => (name.startsWith("bior") ? [name.slice(4)] : []));
  throw new OndeletteError(
    "unsupported",
    `There is no wavelet "${brief(String(wavelet))}". Use haar, db1 to db38, sym2 to sym20, coif1 to coif17, or bior or rbio followed by one of ${pairs.join(", ")}.`,
  );
}

/** Pads a symmetric filter with zeros; when they do not split evenly, `round` decides how many go in front. */
function centred(filter: readonly number[], taps: number, round: (x: number) => number): number[] {
  const before = round((taps - filter.length) / 2);
  return Array.from({ length: taps }, (_, i) => filter[i - before] ?? 0);
}

/** The four filters of a wavelet, of one even length, aligned and signed as in PyWavelets. */
export function filterBank(wavelet: string): { analysis: FilterPair; synthesis: FilterPair } {
  const [first, second = [...first].reverse()] = tableEntry(wavelet);
  const [primal, dual] = wavelet.startsWith("rbio") ? [second, first] : [first, second];
  const taps = 2 * Math.ceil(Math.max(first.length, second.length) / 2);
  const analysis = centred(primal, taps, Math.ceil);
  const synthesis = centred(dual, taps, Math.floor);
  return {
    analysis: { low: analysis, high: synthesis.map((tap, i) => (i % 2 === 0 ? -tap : tap)) },
    synthesis: { low: synthesis, high: analysis.map((tap, i) => (i % 2 === 0 ? tap : -tap)) },
  };
}
