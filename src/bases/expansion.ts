// The forms that a solution can take. Each is plain data (numbers, strings, arrays, Float64Arrays, objects).
import { type IntegratedExpansion, integratedReader } from "./integrated";
import { type LineExpansion, lineReader } from "./line-expansion";
import { type NodalExpansion, nodalReader } from "./nodal";
import type { Reader } from "./reader";
import { type TensorExpansion, tensorReader } from "./tensor-expansion";

export type Expansion = IntegratedExpansion | NodalExpansion | TensorExpansion | LineExpansion;

export function readerOf(expansion: Expansion): Reader {
  switch (expansion.kind) {
    case "integrated":
      return integratedReader(expansion);
    case "nodal":
      return nodalReader(expansion);
    case "tensor":
      return tensorReader(expansion);
    case "line":
      return lineReader(expansion);
  }
}
