// Derivatives that are spelt with the names of variables: u_xx, and d^2u/dx^2.
import { LIMITS } from "./limits";
import type { Vocabulary } from "./names";
import { splitInto } from "./suggest";
import { NORMAL } from "./syntax";
import type { Token } from "./tokens";

/** Splits `u_xxy` into `u` and its variables. The base is empty for a subscript that follows a bracket. */
export function splitSubscript(name: string, vocabulary: Vocabulary): { base: string; along: string[] } | undefined {
  if (!name.includes("_") || vocabulary.declares(name)) return undefined;
  const parts = [...vocabulary.variables, NORMAL, "_"];
  let found: { base: string; along: string[] } | undefined;
  let cut = name.lastIndexOf("_");
  for (let tries = 0; cut >= 0 && tries < LIMITS.derivativeOrder; tries++) {
    const along = splitInto(name.slice(cut + 1), parts)?.filter((part) => part !== "_");
    if (along?.length) {
      found = { base: name.slice(0, cut), along };
      if (vocabulary.declares(found.base)) break;
    }
    cut = cut === 0 ? -1 : name.lastIndexOf("_", cut - 1);
  }
  return found;
}

export interface Quotient {
  /** The name above the bar; empty in `d/dx`, whose operand follows. */
  readonly name: string;
  /** The order above the bar. */
  readonly order: number;
  /** The variables below the bar, each with its power. */
  readonly powers: readonly (readonly [string, number])[];
  /** The index of the token after it. */
  readonly next: number;
}

/** Reads `du/dx`, `d^2u/dx^2`, `∂²u/∂x∂y` or `d/dx` at a token, if that is what stands there. */
export function quotientAt(tokens: readonly Token[], first: number, vocabulary: Vocabulary): Quotient | undefined {
  let at = first;
  const power = (): number => {
    if (tokens[at].kind !== "^") return 1;
    const bracketed = tokens[at + 1].kind === "(" || tokens[at + 1].kind === "{";
    const digits = tokens[at + (bracketed ? 2 : 1)];
    if (digits.kind !== "number" || (bracketed && !")}".includes(tokens[at + 3].kind))) return 1;
    at += bracketed ? 4 : 2;
    return digits.value;
  };
  const differentials = (): string[] | undefined => {
    const { kind, name } = tokens[at];
    if (kind !== "name" || name[0] !== "d" || (name !== "d" && vocabulary.declares(name))) return undefined;
    const apart = name === "d";
    if (apart && vocabulary.declares(name) && tokens[at].end !== tokens[at + 1].start) return undefined;
    const all = [...vocabulary.variables, NORMAL].map((variable) => `d${variable}`);
    const word = apart ? name + tokens[at + 1].name : name;
    // Copying from a PDF drops the raising: d2y/dx2.
    const flat = order > 1 && word.endsWith(String(order)) && all.includes(word.slice(0, -1));
    const found = splitInto(word, all) ?? (flat ? Array<string>(order).fill(word.slice(0, -1)) : undefined);
    if (found) at += apart ? 2 : 1;
    return found?.map((differential) => differential.slice(1));
  };

  const head = tokens[at++].name;
  if (head !== "d" && vocabulary.declares(head)) return undefined;
  const [, digits, attached] = /^d(\d*)(.*)$/s.exec(head) as RegExpExecArray;
  const order = head === "d" ? power() : Number(digits || 1);
  const name = attached === "" && tokens[at].kind === "name" ? tokens[at++].name : attached;
  if (tokens[at++].kind !== "/") return undefined;
  const powers: [string, number][] = [];
  for (let found = differentials(); found; found = differentials()) {
    for (const variable of found) powers.push([variable, 1]);
    powers[powers.length - 1][1] = power();
    if (powers.reduce((total, [, count]) => total + count, 0) >= order || powers.length > LIMITS.derivativeOrder) break;
  }
  return powers.length > 0 ? { name, order, powers, next: at } : undefined;
}
