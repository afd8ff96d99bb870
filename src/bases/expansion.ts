// The forms that a solution can take. Each is plain data (numbers, strings, arrays, Float64Arrays, objects).
import { type LineExpansion, lineReader } from "./line-expansion";
import type { Reader } from "./reader";
import { type TensorExpansion, tensorReader } from "./tensor-expansion";

export type Expansion = TensorExpansion | LineExpansion;

export function readerOf(expansion: Expansion): Reader {
  switch (expansion.kind) {
    case "tensor":
      return tensorReader(expansion);
    case "line":
      return lineReader(expansion);
  }
}
