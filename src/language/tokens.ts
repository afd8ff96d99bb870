// Text to tokens. The spellings of papers and of other systems are made plain here.
import { canonicalName, NAME_PATTERN, type Vocabulary } from "./names";
import { errorAt, printable, type Source, type Span } from "./source";

export interface Token extends Span {
  /** "number", "name", "primes", "end", or a sign in its plain spelling. */
  readonly kind: string;
  /** Of a name, in canonical spelling. */
  readonly name: string;
  /** A number's value, or how many primes. */
  readonly value: number;
}

function table(groups: Record<string, string>): Map<string, string> {
  return new Map(Object.entries(groups).flatMap(([plain, all]) => all.split(" ").map((one) => [one, plain] as const)));
}

const SIGNS = table({
  "+": "+ ＋",
  "-": "- − – — ‐ ‑ ‒ －",
  "*": "* .* × · ⋅ ∗ ∙ • \u2062",
  "/": "/ ./ ÷ ∕ ⁄",
  "^": "^ ** .^ ˆ",
  "=": "= == ＝",
  "<": "<",
  ">": ">",
  "<=": "<= ≤ ⩽",
  ">=": ">= ≥ ⩾",
  and: "& && ∧",
  or: "|| ∨",
  ",": ", ，",
  ";": ";",
  "(": "( （",
  ")": ") ）",
  "[": "[",
  "]": "]",
  "{": "{",
  "}": "}",
});
/** Typeset signs are looked up here by their count of primes. */
const PRIMES = table({ 1: "' ′ ’ ‘ ´ ʹ ʼ", 2: '" ″ ” “ ʺ', 3: "‴", 4: "⁗" });
const SIGN_NAMES = table({ d: "∂", sqrt: "√", inf: "∞" });
const SUPERSCRIPT = /[⁰¹²³⁴-⁹⁺⁻⁽⁾ⁿˣᵗ]+/y;
const NUMBER = /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+−–]?\d+)?/y;
const MODULE_PREFIX = /(?:np|numpy|math|Math|sp|sympy|scipy|special)\.(?=[A-Za-z])/y;
const BLANK = /[\s\u200b-\u200d\u2060\u2061\u00ad]/;
let unicodeName: RegExp | undefined;

const ADVICE = table({
  "Write an absolute value as abs(x), and a choice as if(x < 0 or x > 1, a, b).": "|",
  "Write a factorial as gamma(n + 1). Comparisons are <, <=, > and >=.": "! ≠ ~",
  "LaTeX commands are not read: write \\frac{a}{b} as (a)/(b), \\sin x as sin(x) and \\alpha as alpha.": "\\ $",
  "Write an integral as int(f(s), s, a, b).": "∫",
  "Write the derivatives out, as in u_xx + u_yy.": "∇ ∆",
  "Write a choice as if(x < 0.5, a, b).": "? :",
  "Write a product with *, a decimal as 0.5, and a derivative as diff(u, x) or u_x.": ".",
  "Write a derivative as u' or u_t.": "\u0307 \u0308 ˙",
  "Write a fraction as (1/2).": "½ ¼ ¾ ⅓ ⅔",
  "An expression holds no comments, and a remainder is a - b*floor(a/b).": "% #",
  "The text was damaged by a change of encoding. Type that character again.": "\ufffd",
});

function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

function isLetter(code: number): boolean {
  return (code >= 97 && code <= 122) || (code >= 65 && code <= 90) || code === 95;
}

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? text.slice(at, pattern.lastIndex) : undefined;
}

/** The name that starts here, if any. A Greek letter stands alone, as in `2πx`, unless the whole word is declared. */
function nameAt(text: string, start: number, vocabulary: Vocabulary): string | undefined {
  let end = start;
  while (isLetter(text.charCodeAt(end)) || isDigit(text.charCodeAt(end))) end++;
  if (!(text.charCodeAt(end) > 127)) return end > start ? text.slice(start, end) : undefined;
  unicodeName ??= new RegExp(NAME_PATTERN, "uy");
  const word = matchAt(unicodeName, text.slice(start, end + 64), 0);
  if (word === undefined || vocabulary.declares(canonicalName(word))) return word;
  return /^(?:[Α-ωϑϕϵµ][0-9₀-₉ₓₜ]*(?:_.*)?|[A-Za-z][A-Za-z0-9]*(?=[Α-ωϑϕϵµ]))/.exec(word)?.[0] ?? word;
}

export function tokenise(source: Source, vocabulary: Vocabulary): Token[] {
  const { text } = source;
  const tokens: Token[] = [];
  let at = 0;
  const push = (kind: string, length: number, name = "", value = 0): void => {
    tokens.push({ kind, name, value, start: at, end: at + length });
    at += length;
  };

  const readName = (word: string): void => {
    const prefix = text[at + word.length] === "." ? matchAt(MODULE_PREFIX, text, at) : undefined;
    if (prefix !== undefined) {
      at += prefix.length;
      return;
    }
    const braced = word.endsWith("_") ? matchAt(/\{[^{}]{1,64}\}/y, text, at + word.length) : undefined;
    const name = canonicalName(braced === undefined ? word : word + braced.replace(/[{}\s,]/g, ""));
    const isWord = (name === "and" || name === "or") && !vocabulary.declares(name);
    push(isWord ? name : "name", word.length + (braced?.length ?? 0), name);
  };

  /** `x²` is `x^(2)`, but `u⁽⁴⁾` is a derivative. */
  const readSuperscript = (raised: string): void => {
    const plain = raised.normalize("NFKC");
    if (/^\(\d+\)$/.test(plain)) {
      push("primes", raised.length, "", Number(plain.slice(1, -1)));
      return;
    }
    const start = at;
    push("^", 0);
    push("(", 0);
    for (const token of tokenise({ key: source.key, text: plain }, vocabulary).slice(0, -1)) {
      tokens.push({ ...token, start: start + token.start, end: start + token.end });
    }
    at += raised.length;
    push(")", 0);
  };

  const readOther = (character: string): void => {
    const raised = matchAt(SUPERSCRIPT, text, at);
    if (raised !== undefined) readSuperscript(raised);
    else if (SIGN_NAMES.has(character)) push("name", 1, SIGN_NAMES.get(character));
    else if (BLANK.test(character)) at++;
    else {
      const whole = String.fromCodePoint(text.codePointAt(at) as number);
      const point = (whole.codePointAt(0) as number).toString(16).toUpperCase().padStart(4, "0");
      const advice = ADVICE.get(character) ?? "Remove it, or type the sign that it stands for.";
      const message = `The character "${printable(whole)}" (U+${point}) has no meaning here. ${advice}`;
      throw errorAt(source, { start: at, end: at + whole.length }, message);
    }
  };

  while (at < text.length) {
    const code = text.charCodeAt(at);
    const character = text[at];
    if (code === 32) at++;
    else if (isDigit(code) || (character === "." && isDigit(text.charCodeAt(at + 1)))) {
      const digits = matchAt(NUMBER, text, at) as string;
      const value = Number(digits);
      push("number", digits.length, "", Number.isNaN(value) ? Number(digits.replace(/[−–]/, "-")) : value);
    } else {
      const pair =
        ".*=<>&|".includes(character) && at + 1 < text.length ? SIGNS.get(text.slice(at, at + 2)) : undefined;
      const sign = pair ?? SIGNS.get(character);
      if (sign !== undefined) push(sign, pair === undefined ? 1 : 2);
      else if (PRIMES.has(character)) push("primes", 1, "", Number(PRIMES.get(character)));
      else {
        const word = nameAt(text, at, vocabulary);
        if (word === undefined) readOther(character);
        else readName(word);
      }
    }
  }
  push("end", 0);
  return tokens;
}
