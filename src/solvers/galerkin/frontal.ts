// A direct solver that eliminates along the tree of cells: first inside each leaf, then on the side that two halves
// share. That is nested dissection (George 1973) in multifrontal form (Duff and Reid 1983), at the speed of dense products.
import type { Core, Integers, Vector } from "../../core/core";
import type { Box, Region } from "./region";

export interface Front {
  /** A leaf's cell. */
  readonly cell?: Box;
  readonly children: readonly Front[];
  /** The leaves under it, as a range of their order. */
  readonly first: number;
  readonly last: number;
  /** Its degrees of freedom, starting with the `count` that it eliminates. */
  indices: number[];
  count: number;
}

/** Fronts in the order of elimination. The cells of each are connected, which a pressure needs. */
function frontsOf(region: Region): Front[] {
  type Group = { parts: Group[]; roots: Box[] };
  // In three dimensions the leaves form one grid, whose own splits would give thin slabs with large faces.
  const units = region.dimension > 2 ? region.leaves() : region.roots;
  const groupOf = new Map(units.map((root): [Box, Group] => [root, { parts: [], roots: [root] }]));
  const groups = new Set(groupOf.values());
  // Each round pairs neighbours off, by the longest shared side, which keeps the groups compact.
  while (groups.size > 1) {
    const waiting = new Set(groups);
    for (const group of waiting) {
      waiting.delete(group);
      const contacts = new Map<Group, number>();
      for (const next of group.roots.flatMap((root) => region.neighbours(root, region.dimension > 2))) {
        const other = groupOf.get(next) as Group;
        if (waiting.has(other)) contacts.set(other, (contacts.get(other) ?? 0) + 1);
      }
      const [other] = [...contacts].sort((a, b) => b[1] - a[1])[0] ?? [];
      if (!other) continue;
      const merged = { parts: [group, other], roots: [...group.roots, ...other.roots] };
      for (const root of merged.roots) groupOf.set(root, merged);
      for (const part of merged.parts) groups.delete(part);
      waiting.delete(other);
      groups.add(merged);
    }
  }
  const fronts: Front[] = [];
  let leaves = 0;
  const add = (children: Front[], cell?: Box): Front => {
    const first = cell ? leaves++ : children[0].first;
    return fronts[fronts.push({ cell, children, first, last: leaves - 1, indices: [], count: 0 }) - 1];
  };
  const ofBox = (box: Box): Front => (box.halves ? add(box.halves.map(ofBox)) : add([], box));
  const ofGroup = ({ parts, roots }: Group): Front => (parts.length > 0 ? add(parts.map(ofGroup)) : ofBox(roots[0]));
  for (const group of groups) ofGroup(group);
  return fronts;
}

export class Frontal {
  /** Doubles to store, and operations to factor. */
  readonly storage: number = 0;
  readonly work: number = 0;
  private readonly largest: number = 0;
  private readonly fronts: Front[];
  private readonly place: Int32Array;
  private factors: { rows: Vector; columns: Vector; pivots: Integers; scales: Vector }[] = [];

  /** `freeIn` lists a cell's unknowns, and `meanIn` gives the mean of its pressure, if there is one. */
  constructor(
    private readonly core: Core,
    region: Region,
    size: number,
    freeIn: (cell: Box) => number[],
    meanIn?: (cell: Box) => number,
  ) {
    this.fronts = frontsOf(region);
    this.place = new Int32Array(size);
    const [first, last] = [new Int32Array(size).fill(2 ** 30), new Int32Array(size)];
    const reach = (index: number, front: Front): void => {
      first[index] = Math.min(first[index], front.first);
      last[index] = Math.max(last[index], front.last);
    };
    // With the velocity given round a group of cells its pressure floats, so one mean must wait for the next group.
    // It is the largest cell's: until then, that cell takes up the group's net flux, which would swamp a tiny one.
    const waiting = new Map<Front, { index: number; width: number }>();
    for (const front of this.fronts) {
      const { cell, children } = front;
      if (cell) front.indices = freeIn(cell);
      for (const index of front.indices) reach(index, front);
      if (!meanIn) continue;
      const means = cell
        ? [{ index: meanIn(cell), width: Math.min(...region.widths(cell)) }]
        : children.flatMap((child) => waiting.get(child) ?? []);
      for (const { index } of means) reach(index, front);
      waiting.set(front, means.sort((a, b) => b.width - a.width)[0]);
    }
    const top = this.fronts[this.fronts.length - 1];
    const seenIn = new Int32Array(size).fill(-1);
    for (const [k, front] of this.fronts.entries()) {
      const [eliminated, kept]: number[][] = [[], []];
      for (const { indices, count } of [front, ...front.children]) {
        for (let j = count; j < indices.length; j++) {
          const i = indices[j];
          if (seenIn[i] === k) continue;
          seenIn[i] = k;
          (front === top || (first[i] >= front.first && last[i] <= front.last) ? eliminated : kept).push(i);
        }
      }
      front.count = eliminated.length;
      front.indices = eliminated.concat(kept);
      this.largest = Math.max(this.largest, front.indices.length);
      this.storage += front.indices.length ** 2 - kept.length ** 2;
      this.work += (2 / 3) * (front.indices.length ** 3 - kept.length ** 3);
    }
    this.storage += 2 * this.largest ** 2;
  }

  /** Takes its memory from the core, so call it once, outside any scope that ends before the last `solve`. */
  allocate(): void {
    const { core } = this;
    this.factors = this.fronts.map(({ indices, count }) => ({
      rows: core.scratch(count * indices.length),
      columns: core.scratch(count * (indices.length - count)),
      pivots: core.integers(count),
      scales: core.scratch(count),
    }));
  }

  /** `assemble` adds a cell's matrix into a front, where degree of freedom i has row `place[i]`. False if singular. */
  factor(assemble: (cell: Box, place: Int32Array, front: Vector, size: number) => void): boolean {
    const { core, place } = this;
    const { kernels } = core;
    const bottom = core.mark();
    const front = core.scratch(this.largest ** 2);
    // What elimination leaves of each front waits, transposed, on the stack, until its parent takes it off the top.
    const waiting: { mark: number; matrix: Vector }[] = [];
    const regular = this.fronts.every(({ cell, children, indices, count }, k) => {
      const { rows, columns, pivots, scales } = this.factors[k];
      const n = indices.length;
      front.data.fill(0, 0, n * n);
      for (let i = 0; i < n; i++) place[indices[i]] = i;
      if (cell) assemble(cell, place, front, n);
      for (const child of [...children].reverse()) {
        const { mark, matrix } = waiting.pop() as (typeof waiting)[number];
        const m = child.indices.length - child.count;
        const [across, down, to, ones] = [core.integers(m), core.integers(m), core.integers(m), core.scratch(m)];
        const [acrossData, downData, toData] = [across.data, down.data, to.data];
        for (let i = 0; i < m; i++) {
          acrossData[i] = i;
          downData[i] = i * m;
          toData[i] = place[child.indices[child.count + i]];
        }
        ones.data.fill(1);
        kernels.scatterMatrix(
          m,
          across.address,
          to.address,
          ones.address,
          m,
          down.address,
          to.address,
          ones.address,
          matrix.address,
          front.address,
          n,
        );
        core.release(mark);
      }
      const rest = n - count;
      const [right, below, corner] = [front.at(count), front.at(count * n), front.at(count * n + count)];
      kernels.equilibrateRows(count, front.address, n, scales.address);
      if (kernels.luFactor(count, front.address, n, pivots.address) !== 0) return false;
      if (count > 0 && rest > 0) kernels.luSolveMany(count, rest, front.address, n, pivots.address, right, n);
      kernels.matmul(rest, rest, count, -1, below, n, right, n, 1, corner, n);
      kernels.setScaled(count * n, 1, front.address, rows.address);
      kernels.transpose(rest, count, below, n, columns.address, rest);
      const left = { mark: core.mark(), matrix: core.scratch(rest * rest) };
      kernels.transpose(rest, rest, corner, n, left.matrix.address, rest);
      waiting.push(left);
      return true;
    });
    core.release(bottom);
    return regular;
  }

  /** Overwrites a right-hand side with the solution. Entries that no cell lists are left alone. */
  solve(rhs: Vector): void {
    const { core, fronts } = this;
    const { kernels } = core;
    core.scoped(() => {
      const work = core.scratch(this.largest);
      const [local, values] = [work.data, rhs.data];
      for (let step = 0; step < 2 * fronts.length; step++) {
        const forward = step < fronts.length;
        const k = forward ? step : 2 * fronts.length - 1 - step;
        const { indices, count } = fronts[k];
        const { rows, columns, pivots, scales } = this.factors[k];
        const n = indices.length;
        for (let i = 0; i < n; i++) local[i] = values[indices[i]];
        if (forward) {
          kernels.multiplyEntries(count, scales.address, work.address, work.address);
          kernels.luSolve(count, rows.address, n, pivots.address, work.address);
          kernels.matvecTransposed(count, n - count, -1, columns.address, n - count, work.address, 1, work.at(count));
        } else kernels.matvec(count, n - count, -1, rows.at(count), n, work.at(count), 1, work.address);
        for (let i = 0; i < n; i++) values[indices[i]] = local[i];
      }
    });
  }
}
