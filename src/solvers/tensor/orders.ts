// How many conditions each unknown takes along each axis, and which condition belongs to which unknown.
import { OndeletteError } from "../../errors";
import { isSmoothIn, partialIn } from "../../language/calculus";
import { dependsOn, type Expr, type Field, leavesOf } from "../../language/expression";
import { rewriter } from "../../language/rewrite";
import { brief, plural } from "../../language/source";
import { type FaceCondition, type Faces, facesOf, fieldsOf, type Side } from "../../model/faces";
import type { Model, Statement } from "../../model/model";
import { shown } from "../outcome";
import { inPlaceOf, localField } from "./lower";
import { beside, evenly, largest, type Sampler } from "./sampler";

/** A condition in its role. */
export interface Slot extends FaceCondition {
  /** The end whose cell takes its rows. */
  readonly home: Side;
  /** The unknown that it is counted for, and its highest derivative of that unknown across the face. */
  readonly unknown: number;
  readonly order: number;
}

/** The highest derivative of an unknown along an axis, or -1 if it is absent. */
export function orderIn(residual: Expr, unknown: number, axis: number, onlyMoving = false): number {
  const fields = fieldsOf(residual).filter((field) => field.unknown === unknown);
  return Math.max(
    -1,
    ...fields.map(({ orders, at }) => (onlyMoving && at[axis].kind === "literal" ? 0 : orders[axis])),
  );
}

/** For each column its row, in the pairing with the largest sum of scores. */
export function bestPairing(scores: readonly (readonly number[])[]): number[] {
  const n = scores.length;
  const rowOf = scores.map((_, i) => i);
  // A pairing is best when no cycle of exchanges improves it, and Floyd and Warshall's method finds such a cycle.
  for (let improved = true; improved; ) {
    improved = false;
    const gain = rowOf.map((row, from) => rowOf.map((_, to) => scores[row][to] - scores[row][from]));
    const next = rowOf.map(() => rowOf.map((_, to) => to));
    for (let k = 0; k < n && !improved; k++) {
      for (let i = 0; i < n && !improved; i++) {
        if (gain[i][k] + gain[k][i] > 1e-9 && i !== k) {
          const cycle: number[] = [];
          for (let at = i; at !== k; at = next[at][k]) cycle.push(at);
          for (let at = k; at !== i; at = next[at][i]) cycle.push(at);
          if (new Set(cycle).size < cycle.length) continue;
          const rows = cycle.map((column) => rowOf[column]);
          for (let j = 0; j < cycle.length; j++) rowOf[cycle[(j + 1) % cycle.length]] = rows[j];
          improved = true;
        }
      }
      for (let i = 0; i < n && !improved; i++) {
        for (let j = 0; j < n; j++) {
          if (i === j || !(gain[i][k] + gain[k][j] > gain[i][j] + 1e-9)) continue;
          gain[i][j] = gain[i][k] + gain[k][j];
          next[i][j] = next[i][k];
        }
      }
    }
  }
  return rowOf;
}

/**
 * The order of each unknown along an axis, from the leading term of the system's determinant (Douglis and Nirenberg 1955).
 * Between equal terms, the unknowns that the conditions name get the derivatives.
 */
export function ordersAlong(model: Model, faces: Faces, axis: number): number[] {
  const { equations, unknowns } = model;
  const orders = equations.map(({ residual }) => unknowns.map((_, u) => orderIn(residual, u, axis, true)));
  const highest = unknowns.map((_, u) => Math.max(0, ...orders.map((row) => row[u])));
  // An even order has no sawtooth that hides between the points, and a periodic axis can take any order.
  if (faces.periodic[axis]) return highest.map((order) => order + (order % 2));
  const named = unknowns.map(
    (_, u) => faces.across[axis].filter(({ residual }) => orderIn(residual, u, axis) >= 0).length,
  );
  const scores = orders.map((row) =>
    row.map((order, u) => (order < 0 ? -100 : order - 0.01 * Math.abs(order - named[u]))),
  );
  return bestPairing(scores).map((row, u) => Math.max(0, orders[row][u]));
}

/** Whether an axis has as many conditions as its orders call for. One with fewer may be a radius, and is no time. */
export function isFullyGiven(model: Model, faces: Faces, axis: number): boolean {
  return faces.across[axis].length >= ordersAlong(model, faces, axis).reduce((sum, order) => sum + order, 0);
}

/** The faces, with only those axes counted as causal that are fully given. */
export function sortedFaces(model: Model): Faces {
  const faces = facesOf(model);
  const causal = faces.causal.filter((axis) => isFullyGiven(model, faces, axis));
  return { ...faces, causal, time: causal.find((axis) => axis === faces.time) ?? causal.at(-1) };
}

/** The value that a condition gives to one derivative of one unknown, if it is of that form. */
export function solvedFor({ graph }: Model, residual: Expr): { field: Field; value: Expr } | undefined {
  const [field, other] = leavesOf([residual]).filter(({ hasUnknown }) => hasUnknown);
  if (other || field.kind !== "field") return undefined;
  const slope = partialIn(graph, field)(residual);
  if (slope.hasUnknown || slope === graph.zero) return undefined;
  const rest = rewriter(graph, (node) => (node === field ? graph.zero : undefined))(residual);
  return { field, value: graph.neg(graph.div(rest, slope)) };
}

/**
 * An unknown that no condition names and one equation defines, like a vorticity, is replaced in the other equations
 * by its definition: on its own it would have values at the corners that nothing fixes.
 */
export function withDefinitionsUsed(model: Model, faces: Faces): Model {
  const { graph, axes, conditions } = model;
  if (axes.length - (faces.time === undefined ? 0 : 1) < 2 || faces.periodic.every((is, a) => is || a === faces.time))
    return model;
  let { equations } = model;
  model.unknowns.forEach((_, u) => {
    const field = localField(model, u);
    const names = ({ residual }: Statement): Field[] => fieldsOf(residual).filter(({ unknown }) => unknown === u);
    const defines = (equation: Statement): boolean =>
      axes.every(({ variable }) => isSmoothIn(equation.residual, variable)) &&
      names(equation).length === 1 &&
      names(equation)[0] === field &&
      partialIn(graph, field)(equation.residual).kind === "literal" &&
      leavesOf([equation.residual]).every(({ kind }) => kind === "field" || kind === "variable");
    const definition = equations.find(defines);
    if (!definition || conditions.some((condition) => names(condition).length > 0)) return;
    const rest = rewriter(graph, (node) => (node === field ? graph.zero : undefined))(definition.residual);
    const value = graph.neg(graph.div(rest, partialIn(graph, field)(definition.residual)));
    const replace = rewriter(graph, (node) =>
      node.kind === "field" && node.unknown === u ? inPlaceOf(model, node, value) : undefined,
    );
    equations = equations.map((one) => (one === definition ? one : { ...one, residual: replace(one.residual) }));
  });
  return { ...model, equations };
}

/** In place of a derivative, a negative order asks for a Legendre coefficient of the end cell: -1 is the highest. */
export function smoothnessRow(
  model: Model,
  unknown: number,
  ends: readonly { axis: number; side: Side; below: number }[],
): Expr {
  const { graph, axes } = model;
  const endOf = axes.map((_, a) => ends.find(({ axis }) => axis === a));
  return graph.field(
    unknown,
    endOf.map((end) => (end ? -1 - end.below : 0)),
    axes.map((axis, a) => (endOf[a] ? graph.literal(endOf[a].side ? axis.end : axis.start) : axis.variable)),
  );
}

/**
 * Whether a second-order equation degenerates at an end so that only its smooth solution is bounded there (Fichera 1956):
 * the centre of a disk, or a diffusion that vanishes and carries nothing in.
 */
function needsNoCondition(sampler: Sampler, model: Model, unknown: number, axis: number, side: Side): boolean {
  const { graph, axes } = model;
  const [second, first] = [2, 1].map((order) => localField(model, unknown, axis, order));
  const residual = model.equations.find((equation) => fieldsOf(equation.residual).includes(second))?.residual;
  if (residual === undefined) return false;
  const others = fieldsOf(residual).filter(
    ({ at, orders }) => orders[axis] === 0 && orders.some(Boolean) && dependsOn(at[axis], axes[axis].variable),
  );
  const atOne = rewriter(graph, (node) => (node.kind !== "call" && node.hasUnknown ? graph.one : undefined));
  const slopes = [second, first, ...others].map((field) => atOne(partialIn(graph, field)(residual)));
  const { start, end } = axes[axis];
  const [near, far] = [1e-9, 1e-6].map((fraction) => {
    const offset = (1 - 2 * side) * fraction * (end - start);
    const point = { ...beside(axes[axis], side ? end : start, 1), offset: Float64Array.of(offset) };
    const lattice = new Map(axes.map((one, a) => [a, a === axis ? point : evenly(one, 1)]));
    const [diffusion, drift, ...rest] = sampler.onGrid(slopes, lattice).map(([value]) => value);
    return { repulsion: (drift * offset) / diffusion, weakness: Math.abs(diffusion) / largest(rest) };
  });
  return near.repulsion > 0.999 || (near.weakness < 1.01e-6 * far.weakness && near.repulsion > -1e3);
}

function miscount(
  model: Model,
  axis: number,
  conditions: readonly FaceCondition[],
  needed: number,
  given: number,
): OndeletteError {
  const { name, start, end } = model.axes[axis];
  const bare = [start, end].filter((_, side) => !conditions.some((condition) => condition.side === side));
  const where =
    bare.length > 0 ? ` There is none at ${bare.map((place) => `${name} = ${shown(place)}`).join(" or at ")}.` : "";
  const cure =
    given < needed
      ? `${where} Add what is missing.`
      : ` Remove ${given - needed} of: ${brief(conditions.map(({ text }) => text).join("; "))}.`;
  return new OndeletteError(
    "ill-posed",
    `The derivatives in ${name} call for ${plural(needed, "condition")} at fixed ${name}, but the problem has ${given}.${cure}`,
  );
}

/** Counts each condition for one unknown, so that each has its share. Undefined if there is no such way. */
function shared(conditions: readonly FaceCondition[], room: number[], taken: readonly Slot[] = []): Slot[] | undefined {
  if (taken.length === conditions.length) return [...taken];
  const condition = conditions[taken.length];
  const { residual, axis, side } = condition;
  const choices = room
    .map((_, unknown) => ({ ...condition, unknown, order: orderIn(residual, unknown, axis), home: side ?? 0 }))
    .filter(({ unknown, order }) => order >= 0 && room[unknown] > 0)
    .sort((a, b) => b.order - a.order);
  for (const slot of choices) {
    const twin = taken.some(
      (other) =>
        side !== undefined && other.side === side && other.unknown === slot.unknown && other.order === slot.order,
    );
    const found =
      !twin &&
      shared(
        conditions,
        room.map((left, u) => left - (u === slot.unknown ? 1 : 0)),
        [...taken, slot],
      );
    if (found) return found;
  }
  return undefined;
}

/** The conditions across an axis, checked for their number. `matched` says whether each unknown has its own. */
export function slotsAlong(
  sampler: Sampler,
  model: Model,
  faces: Faces,
  axis: number,
  orders: readonly number[],
): { slots: Slot[]; matched: boolean } {
  const conditions = faces.across[axis].filter(
    (one, i, all) => all.findIndex(({ residual }) => residual === one.residual) === i,
  );
  const needed = orders.reduce((sum, order) => sum + order, 0);
  if (faces.periodic[axis]) {
    if (conditions.length > 0) throw miscount(model, axis, conditions, 0, conditions.length);
    const least = ordersAlong(model, { ...faces, periodic: [] }, axis).reduce((sum, order) => sum + order, 0);
    const pairs = faces.pairs[axis] ?? least;
    if (pairs >= least) return { slots: [], matched: true };
    const { name } = model.axes[axis];
    throw new OndeletteError(
      "ill-posed",
      `The derivatives in ${name} call for ${plural(least, "periodic condition")}, but the problem has ${pairs}. Equate the derivatives too, or write periodic = ["${name}"].`,
    );
  }
  const natural: Slot[] = [];
  orders.forEach((order, unknown) => {
    for (const home of [0, 1] as const) {
      const given = conditions.some(({ side, residual }) => side === home && orderIn(residual, unknown, axis) >= 0);
      if (order !== 2 || given || conditions.length + natural.length >= needed) continue;
      if (!needsNoCondition(sampler, model, unknown, axis, home)) continue;
      const residual = smoothnessRow(model, unknown, [{ axis, side: home, below: 0 }]);
      natural.push({ residual, text: "smoothness", axis, side: undefined, home, unknown, order: 0 });
    }
  });
  if (conditions.length + natural.length !== needed)
    throw miscount(model, axis, conditions, needed - natural.length, conditions.length);
  const own = shared(
    conditions,
    orders.map((order, u) => order - natural.filter(({ unknown }) => unknown === u).length),
  );
  const slots =
    own ?? conditions.map((condition) => ({ ...condition, home: condition.side ?? 0, unknown: -1, order: 0 }));
  return { slots: [...slots, ...natural], matched: own !== undefined };
}
