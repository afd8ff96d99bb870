// Names as they are printed.
import { canonicalName } from "../language/names";

const LETTERS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ";
const GREEK: ReadonlyMap<string, string> = new Map([
  ...Array.from(LETTERS, (letter): [string, string] => [canonicalName(letter), letter]),
  ["eps", "ε"],
]);

export function greekLetter(word: string): string | undefined {
  return GREEK.get(word);
}

/** An expression as a label: `lambda*u''` becomes λ·u″. */
export function labelOf(expression: string): string {
  return expression
    .replace(/\p{L}+/gu, (word) => GREEK.get(word) ?? word)
    .replace(/(?<!\*)\*(?!\*)/g, "·")
    .replaceAll("''", "″")
    .replaceAll("'", "′");
}
