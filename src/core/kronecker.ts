// Kronecker products of any number of factors, applied one axis at a time and never formed.
// Factor i acts along axis i of a row-major array.
import { product } from "./arrays";
import type { Core, Integers, Vector } from "./core";

/** A row-major matrix in a core. */
export interface CoreMatrix {
  readonly rows: number;
  readonly cols: number;
  readonly entries: Vector;
}

/** What `luFactor` made of a square matrix. */
export interface CoreFactors {
  readonly size: number;
  readonly entries: Vector;
  readonly pivots: Integers;
}

/** y = (A_0 x A_1 x ...) x. The two vectors must not overlap. */
export function applyKronecker(core: Core, factors: readonly CoreMatrix[], x: Vector, y: Vector): void {
  // Factors that shrink the array go first, so that no intermediate is larger than both x and y.
  const growth = (axis: number): number => factors[axis].rows / factors[axis].cols;
  const order = factors.map((_, axis) => axis).sort((a, b) => growth(a) - growth(b));
  const shape = factors.map(({ cols }) => cols);
  const extent = (start: number, end?: number): number => product(shape.slice(start, end));
  core.scoped(() => {
    const spare = factors.slice(1, 3).map(() => core.scratch(Math.max(x.length, y.length)));
    let source = x;
    order.forEach((axis, step) => {
      const { rows, cols, entries } = factors[axis];
      const target = step === order.length - 1 ? y : spare[step % 2];
      const [outer, inner] = [extent(0, axis), extent(axis + 1)];
      core.kernels.axisApply(outer, rows, cols, inner, 1, entries.address, cols, source.address, 0, target.address);
      shape[axis] = rows;
      source = target;
    });
  });
}

/** Overwrites b with the solution of (A_0 x A_1 x ...) x = b. */
export function solveKronecker(core: Core, factors: readonly CoreFactors[], b: Vector): void {
  core.scoped(() => {
    const work = core.scratch(core.kernels.axisSolveWorkSize(Math.max(...factors.map(({ size }) => size))));
    let outer = 1;
    for (const { size, entries, pivots } of factors) {
      const inner = b.length / (outer * size);
      core.kernels.axisSolve(outer, size, inner, entries.address, size, pivots.address, b.address, work.address);
      outer *= size;
    }
  });
}
