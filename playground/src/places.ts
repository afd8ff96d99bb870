// Where things stand in the text of a problem file. The parser of TOML keeps no positions, so they are searched for.
import type { Spot } from "../../src/errors";

export interface Place {
  readonly from: number;
  readonly to: number;
}

const STRING_OR_COMMENT = /"""[\s\S]*?"""|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*/g;

function withoutComments(text: string): string {
  return text.replace(STRING_OR_COMMENT, (found) => (found[0] === "#" ? " ".repeat(found.length) : found));
}

/** Where the value of a key such as `define.f` starts. */
function valueStart(text: string, key: string): number | undefined {
  let at = 0;
  for (const part of key.replace(/\[\d+\]/g, "").split(".")) {
    const name = part.replace(/[^\p{L}\d_]/gu, ".");
    const pattern = new RegExp(`(?:^|[{,])\\s*(?:\\[${name}\\]|["']?${name}["']?\\s*[=:][ \\t]*)`, "gmu");
    pattern.lastIndex = at;
    if (!pattern.test(text)) return undefined;
    at = pattern.lastIndex;
  }
  return at;
}

/** The value of a parameter, quotes included. */
export function placeOfParameter(text: string, name: string): Place | undefined {
  const from = valueStart(withoutComments(text), `parameters.${name}`);
  const value = from === undefined ? null : /^("[^"\n]*"|'[^'\n]*'|[-+\w.]+)/.exec(text.slice(from));
  return from !== undefined && value ? { from, to: from + value[0].length } : undefined;
}

export function placeOfSpot(text: string, { key, text: part, start, end }: Spot): Place | undefined {
  const line = /^line (\d+)$/.exec(key);
  const plain = withoutComments(text);
  const after = valueStart(plain, key) ?? 0;
  const quoted = ['"', "'"].map((quote) => plain.indexOf(quote + part + quote, after) + 1).find((at) => at > 0);
  const first = line
    ? text.split("\n", Number(line[1]) - 1).reduce((sum, { length }) => sum + length + 1, 0)
    : (quoted ?? plain.indexOf(part, after));
  if (first < 0) return undefined;
  const to = Math.min(text.length, first + end);
  // What is missing at the end has no width, so the character before it is marked.
  return { from: Math.max(0, Math.min(first + start, to - 1)), to };
}
