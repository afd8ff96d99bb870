/** Nothing longer is a misspelling, and the distance costs the product of the lengths. */
const LONGEST_NAME = 64;

/** Edits that turn one word into the other, a swap of neighbours counting as one (Damerau 1964). */
function editDistance(a: string, b: string): number {
  let before: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], before[j - 2] + 1);
    }
    [before, previous] = [previous, row];
  }
  return previous[b.length];
}

/** The candidate that `word` is most likely a misspelling of, if any is close. The first wins a tie. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > LONGEST_NAME) return undefined;
  const lower = word.toLowerCase();
  let best: string | undefined;
  let least = Math.ceil(word.length / 3) + 0.5;
  for (const candidate of candidates) {
    if (candidate.length > LONGEST_NAME) continue;
    const other = candidate.toLowerCase();
    let distance = editDistance(lower, other);
    if (distance >= Math.max(lower.length, other.length)) continue;
    const abbreviated = lower.startsWith(other) || other.startsWith(lower);
    if (abbreviated && Math.min(lower.length, other.length) >= 3) distance = Math.min(distance, 1.25);
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best;
}

/** A sentence, with its leading space, that proposes the nearest candidate; empty if none is close. */
export function didYouMean(word: string, candidates: Iterable<string>): string {
  const found = nearest(word, candidates);
  return found === undefined ? "" : ` Did you mean ${found}?`;
}

/** The word as a run of the given parts, longest first, or undefined if it is not one. */
export function splitInto(word: string, parts: readonly string[]): string[] | undefined {
  const found: string[] = [];
  for (let at = 0; at < word.length; ) {
    let longest = "";
    for (const part of parts) if (part.length > longest.length && word.startsWith(part, at)) longest = part;
    if (longest === "") return undefined;
    found.push(longest);
    at += longest.length;
  }
  return found;
}
