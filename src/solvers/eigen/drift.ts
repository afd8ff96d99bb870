// With a drift, a u'' + b u' + ..., the modes vary over many orders of magnitude, and rounding hides the eigenvalues.
// Where b / 2a is a constant r, Liouville's substitution u = exp(-r x) v keeps the eigenvalues and removes the drift.
import { gaussRule, modalMatrix } from "../../bases/legendre";
import { type Cell, halves, pointsIn } from "../../bases/mesh";
import { samplePiecewise } from "../../bases/piecewise";
import { partialIn } from "../../language/calculus";
import { type Expr, leavesOf } from "../../language/expression";
import { rewriter } from "../../language/rewrite";
import type { Chain } from "../../model/chain/chain";
import { rangeOver } from "../../model/chain/sample";
import type { Statement } from "../../model/model";
import type { Iterate } from "../line/iterate";

/** Up to this r times the span, the substitution is not needed. */
const MILD = 10;
/** A cell on which the exponent changes by no more than this holds the factor to rounding. */
const GENTLE = 2;
const NEGLIGIBLE_EXPONENT = -60;
/** The most by which the factor may magnify the error of v, relative to the peak of u. */
const MOST_GAIN = 1e4;

/** Stages 0, 1 and 2 are u'', u' and u. Each, over the factor, is a sum of those of v with these weights. */
function weightsOf(rate: number): number[][] {
  return [
    [1, -2 * rate, rate * rate],
    [0, 1, -rate],
    [0, 0, 1],
  ];
}

/** The problem for v, if this is one second-order equation with a strong constant drift and conditions at single points. */
export function withoutDrift(chain: Chain): { chain: Chain; rate: number } | undefined {
  const { graph, axis, stages, equations, conditions, model } = chain;
  if (stages.map(({ order }) => order).join() !== "0,1,1" || model.scalars.length > 1) return undefined;
  const [x, start] = [axis.variable, graph.literal(axis.start)];
  const placeOf = (leaf: Expr): { stage: number; at: Expr } | undefined => {
    if (leaf.kind === "field" && leaf.orders[0] === 0) return { stage: leaf.unknown, at: leaf.at[0] };
    return leaf.kind === "scalar" && leaf.index > 0 ? { stage: leaf.index, at: start } : undefined;
  };
  const readsOnePoint = ({ residual }: Statement): boolean => {
    const read = leavesOf([residual]).filter((leaf) => leaf.hasUnknown && leaf !== graph.scalar(0));
    return read.every((leaf) => placeOf(leaf) && placeOf(leaf)?.at === placeOf(read[0])?.at);
  };
  if (![...equations, ...conditions].every(readsOnePoint)) return undefined;
  const [a, b] = [0, 1].map((stage) => partialIn(graph, graph.field(stage, [0], [x]))(equations[0].residual));
  const [rate, most] = rangeOver(graph.div(b, graph.scale(2, a)), axis) ?? [0, 0];
  if (!(Math.abs(rate) * (axis.end - axis.start) > MILD && most - rate <= 0.01 * Math.abs(rate))) return undefined;

  const stageAt = (stage: number, at: Expr): Expr =>
    at === start && stage > 0 ? graph.scalar(stage) : graph.field(stage, [0], [at]);
  const substitute = rewriter(graph, (node) => {
    const place = placeOf(node);
    if (!place) return node.hasUnknown ? undefined : node;
    return graph.sum(weightsOf(rate)[place.stage].map((weight, s) => graph.scale(weight, stageAt(s, place.at))));
  });
  const changed = ({ residual, text }: Statement): Statement => ({ residual: substitute(residual), text });
  return { rate, chain: { ...chain, equations: equations.map(changed), conditions: conditions.map(changed) } };
}

/** The mode u from v. Undefined if v is so small where the factor is large that u would be its rounding error. */
export function withDrift({ axis }: Chain, rate: number, mode: Iterate): Iterate | undefined {
  const { terms } = mode;
  const exponentAt = (anchor: number, offset: number): number =>
    -rate * (anchor - (rate > 0 ? axis.start : axis.end) + offset);
  const split = (cell: Cell): Cell[] => {
    const change = Math.abs(rate) * cell.width;
    const matters = exponentAt(cell.anchor, cell.offset + cell.width / 2) + change / 2 > NEGLIGIBLE_EXPONENT;
    return matters && change > GENTLE ? halves(cell).flatMap(split) : [cell];
  };
  const cells = mode.cells.flatMap(split);
  const rule = gaussRule(terms);
  const [points, toModal] = [pointsIn(cells, rule.nodes), modalMatrix(rule)];
  const own = [0, 1, 2].map((stage) => samplePiecewise(mode, stage, points));
  const values = weightsOf(rate).map(([a, b, c]) =>
    points.anchor.map(
      (anchor, i) => Math.exp(exponentAt(anchor, points.offset[i])) * (a * own[0][i] + b * own[1][i] + c * own[2][i]),
    ),
  );
  const magnitudes = Float64Array.from(values, (row) =>
    row.reduce((most, value) => Math.max(most, Math.abs(value)), 0),
  );
  if (!(MOST_GAIN * magnitudes[2] > mode.magnitudes[2])) return undefined;
  const coefficients = values.map((row) =>
    row.map((_, i) => {
      const n = i % terms;
      let sum = 0;
      for (let k = 0; k < terms; k++) sum += toModal[n * terms + k] * row[i - n + k];
      return sum;
    }),
  );
  return { ...mode, cells, coefficients, magnitudes };
}
