// A narrow pulse leaves no trace in the samples on either side of it, but the argument that makes it does: in
// exp(-1e10 g^2) that phase is smooth, and plainly dives to zero between them.
import { type Expr, nodesOf } from "../../language/expression";

/** Functions that are flat to rounding except where their argument is small. */
export const SATURATING: ReadonlySet<string> = new Set(["exp", "tanh", "cosh", "sinh", "erf", "erfc"]);
/** A phase that changes by less than this between two samples hides nothing. */
const STEEP = 10;
/** Beyond this phase every such function is flat. */
const SATURATED = 40;
/** A pulse is followed down to this share of the interval. A step any steeper is a jump, and is found as one. */
export const NARROWEST_PULSE = 1e-10;

/** The arguments of the saturating functions in the pointwise part of some expressions. */
export function phasesOf(roots: readonly Expr[]): Expr[] {
  return nodesOf(roots, ({ kind }) => kind === "call").flatMap((node) =>
    node.kind === "call" && SATURATING.has(node.name) ? [node.args[0]] : [],
  );
}

/** The first of the samples `from` up to `end` of a phase next to which a pulse may hide; -1 if there is none. */
export function hiddenPulse(phase: Float64Array, first: number, end: number, from = first): number {
  for (let i = from; i < end; i++) {
    const [before, here, after] = [phase[Math.max(first, i - 1)], phase[i], phase[Math.min(end - 1, i + 1)]];
    const change = Math.max(Math.abs(before - here), Math.abs(after - here));
    if (!(change > STEEP && change < Number.POSITIVE_INFINITY)) continue;
    const least = Math.abs(here) <= Math.abs(before) && Math.abs(here) <= Math.abs(after);
    // Neighbouring gaps between Gauss points differ by a factor of up to four.
    if (least && Math.abs(here) < 4 * change + SATURATED) return i;
  }
  return -1;
}
