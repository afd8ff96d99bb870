// Numbers the piecewise polynomials of a mesh. Where a small cell meets a large one, the shapes on its side are tied to
// the large cell's (constrained approximation: Demkowicz, Oden, Rachowicz and Hardy 1989), to any difference of level.
import type { Core } from "../../core/core";
import { type Box, combinations, type Region, range } from "./region";
import { legendreTable, type Matrix, product, restriction, type Shapes, tabulate } from "./shapes";

/** A cell's shape `local[k]` has `weight[k]` times the degree of freedom `global[k]`, summed over k. */
export interface Links {
  readonly local: Int32Array;
  readonly global: Int32Array;
  readonly weight: Float64Array;
}

/** Degrees of freedom and their weights. */
type Mixture = Iterable<readonly [number, number]>;

/** Along one axis, a part of a cell is at its start (0), at its end (1), or spans it. */
const SPAN = 2;

export class Space {
  size = 0;
  readonly links = new Map<Box, Links>();
  private readonly shared = new Map<string, { first: number; widths: number[] }>();
  private readonly known = new Map<Box, Mixture[]>();
  private readonly ties = new Map<string, Matrix>();
  /** For each shape, its index along each axis. */
  private readonly indices: number[][];

  constructor(
    private readonly core: Core,
    private readonly region: Region,
    cells: readonly Box[],
    readonly shapes: Shapes,
  ) {
    this.indices = combinations(range(region.dimension).map(() => range(shapes.size)));
    for (const cell of cells) {
      const [local, global, weight]: number[][] = [[], [], []];
      for (let shape = 0; shape < this.indices.length; shape++) {
        for (const [index, factor] of this.mixture(cell, shape)) {
          local.push(shape);
          global.push(index);
          weight.push(factor);
        }
      }
      this.links.set(cell, { local: new Int32Array(local), global: new Int32Array(global), weight: new Float64Array(weight) });
    }
    this.known.clear();
  }

  private mixture(cell: Box, shape: number): Mixture {
    const mixtures = this.known.get(cell) ?? [];
    this.known.set(cell, mixtures);
    if (!mixtures[shape]) this.numberPart(cell, this.indices[shape], mixtures);
    return mixtures[shape];
  }

  /** Settles all the shapes on the same vertex, edge, face or interior as the given one. */
  private numberPart(cell: Box, index: readonly number[], mixtures: Mixture[]): void {
    const { region } = this;
    const { size, ends } = this.shapes;
    const part = index.map((i) => (i < 2 * ends ? Math.floor(i / ends) : SPAN));
    const members = combinations(part.map((p) => range(p === SPAN ? size - 2 * ends : ends).map((k) => p * ends + k)));
    const flat = (indices: readonly number[]): number => indices.reduce((sum, i) => sum * size + i, 0);
    const middle = part.map((p, a) => cell.from[a] + cell.size[a] * (p === SPAN ? 0.5 : p));
    const steps = part.every((p) => p === SPAN) ? [] : combinations(part.map((p) => (p === SPAN ? [false] : [false, true])));
    const around = steps.map((below) => region.leafAt(middle, below));

    for (const other of around) {
      if (!other) continue;
      // Across a period the other cell's coordinates differ by a whole period.
      const offsets = middle.map((place, a) => region.wrapped(a, place - other.from[a]) / other.size[a]);
      if (!part.some((p, a) => (p === SPAN ? other.size[a] > cell.size[a] : offsets[a] > 0 && offsets[a] < 1))) continue;
      const ties = part.map((p, a) => {
        const ratio = cell.size[a] / other.size[a];
        const stretch = region.interval(cell, a).width / region.interval(other, a).width;
        return p === SPAN ? this.tie(offsets[a] - ratio / 2, ratio, true) : this.tie(offsets[a], stretch, false);
      });
      for (const member of members) {
        const mixture = new Map<number, number>();
        const rows = ties.map(({ data }, a) => data.subarray(member[a] * size, (member[a] + 1) * size));
        for (const master of combinations(rows.map((row) => range(size).filter((k) => row[k] !== 0)))) {
          const factor = master.reduce((all, k, a) => all * rows[a][k], 1);
          for (const [i, weight] of this.mixture(other, flat(master))) mixture.set(i, (mixture.get(i) ?? 0) + factor * weight);
        }
        mixtures[flat(member)] = mixture;
      }
      return;
    }

    // Cells that meet only here, across a diagonal, are not joined by it.
    const present = steps.filter((_, i) => around[i]);
    const pinched = present.length === 2 && present[0].filter((below, a) => below !== present[1][a]).length > 1;
    const key = `${middle.map((place, a) => region.wrapped(a, place))}:${pinched ? part : part.map((p) => p >> 1)}`;
    const widths = region.widths(cell);
    const owner = this.shared.get(key) ?? { first: this.size, widths };
    if (owner.first === this.size) this.size += members.length;
    this.shared.set(key, owner);
    members.forEach((member, k) => {
      // Slopes are per width of the cell that came first, so that all degrees of freedom are of the size of the function.
      const stretch = member.reduce((all, i, a) => all * (part[a] !== SPAN && i % ends ? widths[a] / owner.widths[a] : 1), 1);
      mixtures[flat(member)] = [[owner.first + k, stretch]];
    });
  }

  /** A small cell's shapes from a large one's: its bubbles on a part that starts at `place`, or its end shapes at that point. */
  private tie(place: number, ratio: number, spans: boolean): Matrix {
    const key = `${place},${ratio},${spans}`;
    let matrix = this.ties.get(key);
    if (!matrix) {
      const { size, ends, toLegendre, fromLegendre } = this.shapes;
      const functionals = spans
        ? product(this.core, fromLegendre, restriction(this.core, size, place, ratio))
        : tabulate(2 * ends, size, (i, k) => legendreTable([place], size, i % ends).data[k] * ratio ** (i % ends));
      const { rows, data } = product(this.core, functionals, toLegendre);
      matrix = tabulate(rows, size, (i, k) => {
        // Entries that are 0 but for rounding would tie a shape to others that are not on its side.
        if (!spans && (place === 0 || place === 1)) return k === place * ends + (i % ends) ? ratio ** (i % ends) : 0;
        return spans && ends === 2 && k < i ? 0 : data[i * size + k];
      });
      this.ties.set(key, matrix);
    }
    return matrix;
  }
}
