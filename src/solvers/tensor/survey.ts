// Looks at the data before anything is solved: where they jump or have a kink, and where they have features that would
// slip between the points of a coarse mesh. Each axis is scanned along a few lines, which pass through every centre
// that the formulas name.
import { cellBasis } from "../../bases/cell-basis";
import { legendreSum } from "../../bases/legendre";
import {
  type Cell,
  distance,
  halves,
  meshBetween,
  type Positions,
  plainPositions,
  touchesAnchor,
} from "../../bases/mesh";
import { affineForm } from "../../language/affine";
import { type Expr, nodesOf } from "../../language/expression";
import type { Graph } from "../../language/graph";
import { termSizes } from "../../language/terms";
import type { Model } from "../../model/model";
import { switchesOf } from "../line/breaks";
import { evenly, type Lattice, largest, type Sampler } from "./sampler";

export interface Survey {
  /** For each axis, its ends and the places between them where data are not smooth. */
  readonly breaks: readonly (readonly number[])[];
  /** A mesh that sees the data which act at all times. */
  readonly lasting: readonly (readonly Cell[])[];
  /** One that sees the initial data too. */
  readonly cells: readonly (readonly Cell[])[];
}

const SCAN = 256;
const NODES = 12;
const MOST_CELLS = 700;
/** Lines through landmarks, along each other axis, by the number of variables. */
const MOST_LANDMARKS = [0, 0, 64, 12, 4];

/** The largest parts of the expressions that hold no unknown and depend on the variables of the domain alone. */
function dataIn(roots: readonly Expr[], count: number): Expr[] {
  const isData = (node: Expr): boolean => !node.hasUnknown && node.free.every((index) => index < count);
  return nodesOf(roots, (node) => !isData(node) && node.kind !== "field").filter(
    (node) => isData(node) && node.kind === "call",
  );
}

/** Where the first list changes sign, data may jump or have a kink. Where the second does, they may have a peak or a front. */
function switchesIn(graph: Graph, data: readonly Expr[]): [Expr[], Expr[]] {
  const nodes = nodesOf(data, ({ kind }) => kind === "call");
  const [kinks, centres]: Expr[][] = [switchesOf(graph, nodes), []];
  for (const node of nodes) {
    if (node.kind !== "call") continue;
    const [a, b] = node.args;
    if (["sqrt", "cbrt", "log"].includes(node.name)) kinks.push(a);
    else if (node.name === "pow") (b.kind === "literal" && Number.isInteger(b.value) ? centres : kinks).push(a);
    else if (["tanh", "cosh", "erf", "erfc", "atan", "exp"].includes(node.name) || (node.name === "mul" && a === b))
      centres.push(a);
  }
  return [kinks, [...centres, ...kinks]];
}

class Surveyor {
  private readonly landmarks: number[][];

  constructor(
    private readonly sampler: Sampler,
    private readonly model: Model,
    private readonly centres: readonly Expr[],
  ) {
    this.landmarks = model.axes.map(() => []);
    const own = centres.filter(({ free }) => free.length === 1);
    const moving = centres.filter(({ free }) => free.length > 1);
    this.landmarks = model.axes.map(({ start, end }, a) => [
      ...this.roots(own, a).flat(),
      // A feature that moves must be seen where it sets out.
      ...(moving.some(({ free }) => free.includes(a)) ? [start + 1e-6 * (end - start)] : []),
    ]);
    if (model.axes.length > 2)
      this.landmarks = this.landmarks.map((marks, a) => [...marks, ...this.roots(moving, a).flat()]);
  }

  /** The lines along an axis, through the given points of it. */
  private lines(roots: readonly Expr[], axis: number, along: Positions): Lattice {
    const others = this.model.axes.flatMap((one, a) => {
      if (a === axis || !roots.some(({ free }) => free.includes(a))) return [];
      const marks = [...new Set(this.landmarks[a])].slice(0, MOST_LANDMARKS[this.model.axes.length] ?? 1);
      return [[a, plainPositions([...evenly(one, 3).anchor, ...marks])] as const];
    });
    return new Map([...others, [axis, along]]);
  }

  /** For each expression and each line, where it changes sign inside the interval. */
  roots(expressions: readonly Expr[], axis: number): number[][] {
    const { start, end, variable } = this.model.axes[axis];
    const inside = (x: number): boolean => Math.min(x - start, end - x) > 1e-12 * (end - start);
    const scan = Array.from({ length: SCAN + 1 }, (_, i) => start + ((end - start) * i) / SCAN);
    return [...new Set(expressions)].flatMap((expression) => {
      if (!expression.free.includes(axis)) return [];
      const form = affineForm(expression);
      if (form?.slopes.size === 1) return [[-form.intercept / (form.slopes.get(variable) as number)].filter(inside)];
      const lattice = this.lines([expression], axis, plainPositions(scan));
      const [values] = this.sampler.onGrid([expression], lattice);
      return Array.from({ length: values.length / scan.length }, (_, line) => {
        const first = line * scan.length;
        const crossed = scan.flatMap((_x, i) =>
          i < SCAN && values[first + i] < 0 !== values[first + i + 1] < 0 ? [i] : [],
        );
        const fixed = new Map(lattice);
        let index = line;
        for (const [a, { anchor }] of [...lattice].slice(0, -1).reverse()) {
          fixed.set(a, plainPositions([anchor[index % anchor.length]]));
          index = Math.floor(index / anchor.length);
        }
        const [low, high] = [0, 1].map((step) => crossed.map((i) => scan[i + step]));
        for (let round = 0; round < (form ? 1 : 46) && crossed.length > 0; round++) {
          if (form)
            return low
              .map((x, k) => x - values[first + crossed[k]] / (form.slopes.get(variable) as number))
              .filter(inside);
          const middles = low.map((x, k) => (x + high[k]) / 2);
          this.sampler.onGrid([expression], fixed.set(axis, plainPositions(middles)))[0].forEach((value, k) => {
            (value < 0 === values[first + crossed[k]] < 0 ? low : high)[k] = middles[k];
          });
        }
        return high.filter(inside);
      });
    });
  }

  /** The kinks that lie straight across an axis, and whether there are others. */
  breaks(kinks: readonly Expr[], axis: number): { breaks: number[]; curved: boolean } {
    const { start, end } = this.model.axes[axis];
    const isNear = (x: number, y: number): boolean => Math.abs(x - y) <= 1e-12 * (end - start);
    const breaks = [start, end];
    let curved = false;
    for (const kink of kinks) {
      const found = this.roots([kink], axis).flat();
      for (const x of found) {
        if (kink.free.length > 1 && found.filter((y) => isNear(x, y)).length < 2) curved = true;
        else if (!breaks.some((y) => isNear(x, y))) breaks.push(x);
      }
    }
    return { breaks: breaks.sort((a, b) => a - b), curved };
  }

  /** Halves cells until the data at their nodes foretell the data everywhere else. */
  resolve(all: readonly Expr[], axis: number, cells: readonly Cell[], tol: number, curved: boolean): readonly Cell[] {
    const data = all.filter(({ free }) => free.includes(axis));
    if (data.length === 0) return cells;
    const { start, end } = this.model.axes[axis];
    const marks = [...new Set(this.roots(this.centres, axis).flat())];
    const scan = [...evenly(this.model.axes[axis], this.model.axes.length > 2 ? SCAN / 4 : SCAN).anchor];
    const { nodes, toModal } = cellBasis("gauss", NODES);
    const outputs = [...data, ...data.map(termSizes(this.model.graph))];
    const scales = data.map(() => 0);
    const settled = new Set<Cell>();
    const modal = new Float64Array(NODES);
    let mesh = cells;
    while (mesh.length < MOST_CELLS && mesh.some((cell) => !settled.has(cell))) {
      const active = mesh.filter((cell) => !settled.has(cell));
      const probes = active.map((cell) => {
        const within = (places: number[]): number[] =>
          places
            .map((x) => distance(x, 0, cell.anchor, cell.offset) / cell.width)
            .filter((f) => f > -1e-9 && f < 1 + 1e-9);
        const towards = touchesAnchor(cell) ? [1e-3, 1e-5, 1e-7].map((f) => (cell.offset === 0 ? f : 1 - f)) : [];
        const named = within(marks).map((f) => Math.min(1 - 1e-9, Math.max(1e-9, f)));
        return {
          named: NODES + named.length,
          fractions: [...nodes, ...named, ...towards, ...within(scan), 0.02, 0.29, 0.5, 0.73, 0.98],
        };
      });
      const along = {
        anchor: Float64Array.from(active.flatMap(({ anchor }, c) => probes[c].fractions.map(() => anchor))),
        offset: Float64Array.from(
          active.flatMap(({ offset, width }, c) => probes[c].fractions.map((f) => offset + f * width)),
        ),
      };
      const values = this.sampler.onGrid(outputs, this.lines(data, axis, along));
      const unseen = new Set<Cell>();
      data.forEach((_, d) => {
        const samples = values[d];
        const visit = (each: (cell: Cell, c: number, first: number) => void): void => {
          for (let first = 0; first < samples.length; )
            for (let c = 0; c < active.length; first += probes[c++].fractions.length) each(active[c], c, first);
        };
        if (mesh === cells)
          visit(
            (_cell, _c, first) => (scales[d] = Math.max(scales[d], largest(samples.subarray(first, first + NODES)))),
          );
        visit((cell, c, first) => {
          const { fractions, named } = probes[c];
          modal.fill(0);
          for (let n = 0; n < NODES; n++)
            for (let i = 0; i < NODES; i++) modal[n] += toModal[n * NODES + i] * samples[first + i];
          const [content, tail] = [3, NODES - 2].map((from) => largest(modal.subarray(from)));
          const rounding = 1e-12 * largest(values[data.length + d].subarray(first, first + NODES));
          for (let k = NODES; k < fractions.length; k++) {
            // Next to an end or a break the data may be singular, and what counts is their integral.
            const weight = touchesAnchor(cell)
              ? Math.min(1, 50 * (cell.offset === 0 ? fractions[k] : 1 - fractions[k]))
              : 1;
            const miss = weight * Math.abs(samples[first + k] - legendreSum(modal, 0, NODES, 2 * fractions[k] - 1));
            if (!(miss > Math.max(0.03 * tol * scales[d], rounding) && miss < Number.POSITIVE_INFINITY)) continue;
            const isWide = cell.width > (end - start) / (curved ? 20 : 12);
            const mustConverge = isWide || (!curved && (!touchesAnchor(cell) || k < named));
            if (miss > 100 * tail || (mustConverge && miss > 0.05 * content)) unseen.add(cell);
            if (k < named && weight === 1)
              scales[d] = Math.max(
                scales[d],
                Math.min(Math.abs(samples[first + k]), 1e3 * largest(samples.subarray(first, first + NODES))),
              );
          }
        });
      });
      for (const cell of active) if (!unseen.has(cell) || cell.width < 1e-9 * (end - start)) settled.add(cell);
      mesh = mesh.flatMap((cell) => (settled.has(cell) ? cell : halves(cell)));
    }
    return mesh;
  }
}

/** A constant delay carries the kink at the start forward. */
function echoes({ axes, histories }: Model, roots: readonly Expr[], axis: number): number[] {
  const { start, end } = axes[axis];
  return nodesOf(roots).flatMap((node) => {
    const place = node.kind === "field" && histories[node.unknown] && node.at[axis];
    const form = place && place.kind === "call" && place.name === "max" ? affineForm(place.args[0]) : undefined;
    if (form?.slopes.get(axes[axis].variable) !== 1) return [];
    return [2, 3, 4, 5, 6].map((k) => start - k * form.intercept).filter((x) => x > start && x < end);
  });
}

export function survey(
  sampler: Sampler,
  model: Model,
  lasting: readonly Expr[],
  initial: readonly Expr[],
  tol: number,
): Survey {
  const { graph, axes } = model;
  const [always, first] = [lasting, initial].map((roots) => dataIn(roots, axes.length));
  const [kinks, centres] = switchesIn(graph, [...always, ...first]);
  const surveyor = new Surveyor(sampler, model, centres);
  const found = axes.map(({ variable }, a) =>
    surveyor.breaks([...kinks, ...echoes(model, lasting, a).map((x) => graph.sub(variable, graph.literal(x)))], a),
  );
  const curved = found.some((one) => one.curved);
  const meshes = found.map(({ breaks }, a) => surveyor.resolve(always, a, meshBetween(breaks), tol, curved));
  return {
    breaks: found.map(({ breaks }) => breaks),
    lasting: meshes,
    cells: meshes.map((cells, a) => surveyor.resolve(first, a, cells, tol, curved)),
  };
}
