// Matrices that act along one axis of an array, and whose rows each have one run of entries.
import { product } from "../core/arrays";
import type { Core, Integers, Vector } from "../core/core";

export interface Strip {
  readonly rows: number;
  readonly cols: number;
  /** Entries in each row. A run that passes the last column goes on at the first. */
  readonly width: number;
  /** The first column of each row. */
  readonly firsts: Int32Array;
  readonly entries: Float64Array;
  /** If above 0, the entry that is minus the first in every row. */
  readonly partner: number;
}

/** A strip in the memory of a core. */
export interface LoadedStrip {
  readonly strip: Strip;
  readonly firsts: Integers;
  readonly entries: Vector;
}

export function denseStrip(rows: number, cols: number, entries: Float64Array = new Float64Array(rows * cols)): Strip {
  return { rows, cols, width: cols, firsts: new Int32Array(rows), entries, partner: 0 };
}

export function loadStrip(core: Core, strip: Strip): LoadedStrip {
  return { strip, firsts: core.integers(strip.firsts), entries: core.upload(strip.entries) };
}

/** Adds `factor` times row i of a strip to a full row of `target`, which starts at `start`. */
export function addRow(strip: Strip, i: number, factor: number, target: Float64Array, start: number): void {
  const { width, cols, entries } = strip;
  for (let k = 0, j = strip.firsts[i]; k < width; k++, j++) {
    target[start + (j < cols ? j : j - cols)] += factor * entries[i * width + k];
  }
}

/** The dense product of a dense matrix and a strip. */
export function composed(left: Strip, right: Strip): Strip {
  const result = denseStrip(left.rows, right.cols);
  for (let i = 0; i < left.rows; i++) {
    for (let j = 0; j < left.cols; j++) {
      const factor = left.entries[i * left.cols + j];
      if (factor !== 0) addRow(right, j, factor, result.entries, i * right.cols);
    }
  }
  return result;
}

/** Applies a strip along each axis that has one. `shape` is that of x, and y must not overlap it. */
export function applyStrips(
  core: Core,
  strips: readonly (LoadedStrip | undefined)[],
  shape: readonly number[],
  x: number,
  y: number,
): void {
  const { kernels } = core;
  const sizes = shape.slice();
  const pending: number[] = [];
  // Those that shrink the array much go first.
  strips.forEach((loaded, axis) => {
    if (loaded) pending[2 * loaded.strip.rows < loaded.strip.cols ? "unshift" : "push"](axis);
  });
  let size = product(shape);
  if (pending.length === 0) kernels.setScaled(size, 1, x, y);
  const mark = core.mark();
  let source = x;
  for (let step = 0; step < pending.length; step++) {
    const axis = pending[step];
    const { strip, firsts, entries } = strips[axis] as LoadedStrip;
    const { rows, cols, width, partner } = strip;
    let inner = 1;
    for (let a = axis + 1; a < sizes.length; a++) inner *= sizes[a];
    const outer = size / (cols * inner);
    size = outer * rows * inner;
    sizes[axis] = rows;
    const target = step === pending.length - 1 ? y : core.scratch(size).address;
    if (width === cols && partner === 0 && strip.firsts[rows - 1] === 0) {
      kernels.axisApply(outer, rows, cols, inner, 1, entries.address, cols, source, 0, target);
    } else
      kernels.stripApply(outer, rows, cols, inner, width, partner, firsts.address, entries.address, source, target);
    source = target;
  }
  core.release(mark);
}

/** The same for an ordinary array. */
export function alongAxes(
  core: Core,
  strips: readonly (Strip | undefined)[],
  shape: readonly number[],
  x: Float64Array,
): Float64Array {
  return core.scoped(() => {
    const loaded = strips.map((strip) => strip && loadStrip(core, strip));
    const source = core.upload(x);
    const result = core.scratch(product(shape.map((size, axis) => strips[axis]?.rows ?? size)));
    applyStrips(core, loaded, shape, source.address, result.address);
    return result.data.slice();
  });
}

export function joined(parts: readonly Float64Array[]): Float64Array {
  const all = new Float64Array(parts.reduce((length, part) => length + part.length, 0));
  parts.reduce((start, part) => {
    all.set(part, start);
    return start + part.length;
  }, 0);
  return all;
}

export interface BandFactors {
  /** Where each row and each column went. */
  readonly places: Int32Array;
  /** How far the entries lie from the diagonal. */
  readonly reach: number;
  readonly factors: Float64Array;
  readonly pivots: Int32Array;
}

/** Factors a square strip whose runs follow the diagonal. One that wraps around is folded in two, which makes it a band. */
export function factorBand(core: Core, { rows: n, width, firsts, entries }: Strip, wraps: boolean): BandFactors {
  const places = Int32Array.from(firsts, (_, i) => (wraps ? Math.min(2 * i, 2 * (n - i) - 1) : i));
  const across = (i: number, k: number): number => places[(firsts[i] + k) % n] - places[i];
  let reach = 0;
  for (let i = 0; i < n; i++) for (let k = 0; k < width; k++) reach = Math.max(reach, Math.abs(across(i, k)));
  return core.scoped(() => {
    const stride = 3 * reach + 1;
    const [band, pivots] = [core.vector(n * stride), core.integers(n)];
    const { data } = band;
    for (let i = 0; i < n; i++)
      for (let k = 0; k < width; k++) data[places[i] * stride + reach + across(i, k)] = entries[i * width + k];
    core.kernels.bandFactor(n, reach, reach, band.address, stride, pivots.address);
    return { places, reach, factors: data.slice(), pivots: pivots.data.slice() };
  });
}
