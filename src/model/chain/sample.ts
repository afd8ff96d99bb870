import { sharedCore } from "../../core/load";
import { runOnArrays } from "../../core/tape";
import { compileTape } from "../../language/compile";
import { type Expr, leavesOf } from "../../language/expression";
import type { Axis } from "../model";

const SAMPLES = 512;

/** The least and greatest finite values over the axis, by sampling; undefined unless it is a formula in that variable. */
export function rangeOver(node: Expr, { variable, start, end }: Axis): [number, number] | undefined {
  if (node.kind === "literal") return [node.value, node.value];
  if (leavesOf([node]).some((leaf) => leaf !== variable)) return undefined;
  const points = new Float64Array(SAMPLES + 1).map((_, i) => start + ((end - start) * i) / SAMPLES);
  const [values] = runOnArrays(sharedCore(), compileTape([node], [variable]), points.length, [points]);
  const finite = values.filter(Number.isFinite);
  return finite.length > 0 ? [Math.min(...finite), Math.max(...finite)] : undefined;
}
