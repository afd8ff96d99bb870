// The forms that a solution can take. Each is plain data (numbers, strings, arrays, Float64Arrays, objects).
import { type LineExpansion, lineReader } from "./line-expansion";
import type { Reader } from "./reader";

export type Expansion = LineExpansion;

export function readerOf(expansion: Expansion): Reader {
  switch (expansion.kind) {
    case "line":
      return lineReader(expansion);
  }
}
