// What counts as a name, and the one spelling under which each is looked up.

const GREEK =
  "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega".split(
    " ",
  );
const PLAIN_NAME = /^[A-Za-z_][A-Za-z0-9_]*$/;
/** Modifier letters are left out: they hold primes and superscripts. */
export const NAME_PATTERN = "[\\p{Lu}\\p{Ll}\\p{Lo}_][\\p{Lu}\\p{Ll}\\p{Lo}_0-9₀-₉ₓₜ]*";
let anyName: RegExp | undefined;

export function isName(text: string): boolean {
  if (PLAIN_NAME.test(text)) return true;
  anyName ??= new RegExp(`^${NAME_PATTERN}$`, "u");
  return anyName.test(text);
}

function spellGreek(letter: string): string {
  const lower = letter.toLowerCase();
  const word = GREEK[lower.charCodeAt(0) - "α".charCodeAt(0)];
  return letter === lower ? word : word[0].toUpperCase() + word.slice(1);
}

/** Greek letters are spelt out, and subscripts and typeset letters made plain: `α₁` is `alpha1`, and `uₓ` is `u_x`. */
export function canonicalName(name: string): string {
  if (PLAIN_NAME.test(name)) return name;
  return name
    .replace(/[ₓₜ]+/, "_$&")
    .normalize("NFKC")
    .replace(/[α-ωΑ-ΡΣ-Ω]/g, spellGreek);
}

/** What reading a text needs to know of the names that its problem declares, in canonical spelling. */
export interface Vocabulary {
  readonly variables: readonly string[];
  declares(name: string): boolean;
  /** Whether the name is a plain value, so that a bracket after it opens a factor. */
  isValue(name: string): boolean;
}
