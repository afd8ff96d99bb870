// What the conditions say of modes that cling to an end.
import { partialIn } from "../../language/calculus";
import { type Expr, leavesOf } from "../../language/expression";
import type { Plan } from "../line/plan";

/** The stage that a leaf of a condition reads, or -1. */
function stageOf({ gauge, chain }: Plan, leaf: Expr): number {
  const stage = leaf.kind === "field" ? leaf.unknown : leaf.kind === "scalar" ? gauge.stageOfScalar[leaf.index] : -1;
  return stage < chain.stages.length ? stage : -1;
}

/**
 * A condition that mixes stages, as u' = k u does, can hold a mode in a layer of width 1 / k. This is the least such
 * width over the span, at most 1; undefined if no condition mixes stages.
 */
export function thinnestLayer(plan: Plan): number | undefined {
  const { graph, stages, conditions } = plan.chain;
  const widths = conditions.flatMap(({ residual }) => {
    const terms = leavesOf([residual]).flatMap((leaf) => {
      const [stage, factor] = [stageOf(plan, leaf), partialIn(graph, leaf)(residual)];
      return stage < 0 ? [] : [{ stage, size: factor.kind === "literal" ? Math.abs(factor.value) : Number.NaN }];
    });
    return terms.flatMap((value) =>
      terms.flatMap((slope) => {
        if (value.stage === slope.stage) return [];
        const order = stages[value.stage].depth - stages[slope.stage].depth;
        return [(order > 0 && (slope.size / value.size) ** (1 / order) / plan.gauge.span) || 1];
      }),
    );
  });
  return widths.length > 0 ? Math.min(1, ...widths) : undefined;
}
