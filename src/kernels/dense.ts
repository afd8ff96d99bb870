import type { Core, Integers, Vector } from "../core/core";
import type { Heap } from "../core/heap";
import type { CoreFactors } from "../core/kronecker";
import { checkOptions, invalid } from "./checks";
import {
  checkFinite,
  checkMatrix,
  checkSquare,
  checkTarget,
  deliver,
  download,
  input,
  inputCopy,
  lengthOf,
  onHost,
  resultSpace,
} from "./operands";
import { checkRegular } from "./singularity";
import type { DenseFactorization, Matrix, Output, Target, Values } from "./types";

export function matmul<T extends Target>(
  heap: Heap,
  a: Matrix<Values>,
  b: Matrix<Values>,
  options: Output<T> = {},
): Matrix<T> {
  checkOptions(options, "out");
  checkMatrix(heap, "a", a);
  checkMatrix(heap, "b", b);
  if (a.cols !== b.rows) {
    throw invalid(
      `A ${a.rows} by ${a.cols} matrix cannot multiply a ${b.rows} by ${b.cols} one: a.cols must equal b.rows.`,
    );
  }
  const [rows, cols, depth] = [a.rows, b.cols, a.cols];
  checkTarget(heap, "out", options.out, rows * cols);
  return heap.run(() => {
    const c = resultSpace(heap, rows * cols, options.out, [a.data, b.data]);
    const [left, right] = [input(heap, a.data), input(heap, b.data)];
    heap.core.kernels.matmul(rows, cols, depth, 1, left.address, depth, right.address, cols, 0, c.address, cols);
    return { rows, cols, data: deliver(c, options.out) };
  });
}

export function matvec<T extends Target>(heap: Heap, a: Matrix<Values>, x: Values, options: Output<T> = {}): T {
  checkOptions(options, "out");
  checkMatrix(heap, "a", a);
  lengthOf(heap, "x", x, a.cols);
  checkTarget(heap, "out", options.out, a.rows);
  return heap.run(() => {
    const y = resultSpace(heap, a.rows, options.out, [a.data, x]);
    heap.core.kernels.matvec(
      a.rows,
      a.cols,
      1,
      input(heap, a.data).address,
      a.cols,
      input(heap, x).address,
      0,
      y.address,
    );
    return deliver(y, options.out);
  });
}

/** Factors `entries` in place, or throws if the matrix is singular or not finite. */
export function factorDense(core: Core, name: string, size: number, entries: Vector): CoreFactors {
  const { kernels } = core;
  const pivots = core.integers(size);
  checkFinite(core, name, entries);
  core.scoped(() => {
    const magnitudes = core.scratch(size * size);
    kernels.setAbsolute(size * size, entries.address, magnitudes.address);
    checkRegular(core, name, size, kernels.luFactor(size, entries.address, size, pivots.address), {
      solve: (b) => kernels.luSolve(size, entries.address, size, pivots.address, b.address),
      solveTransposed: (b) => kernels.luSolveTransposed(size, entries.address, size, pivots.address, b.address),
      applyMagnitudes: (x, y) => kernels.matvec(size, size, 1, magnitudes.address, size, x.address, 0, y.address),
    });
  });
  return { size, entries, pivots };
}

/** Overwrites a right-hand side with its solution, given the factors. */
type Substitution = (entries: Vector, pivots: Integers, b: Vector) => void;

/**
 * Factors kept on the JavaScript side, where they are collected like any object. They also stay in the core until
 * another operator needs the place, so repeated solves copy only the right-hand side.
 */
export class StoredFactors {
  private readonly entries: Float64Array;
  private readonly pivots: Int32Array;
  /** Not this object itself, which the heap would keep alive. */
  private readonly key = Symbol();

  constructor(
    private readonly heap: Heap,
    factor: () => CoreFactors,
  ) {
    [this.entries, this.pivots] = heap.runWith(
      this.key,
      factor,
      ({ entries, pivots }) => [download(entries), onHost(() => pivots.data.slice())] as const,
    );
  }

  solve<T extends Target>(rhs: Values, length: number, options: Output<T>, substitute: Substitution): T {
    const { heap } = this;
    checkOptions(options, "out");
    lengthOf(heap, "rhs", rhs, length);
    checkTarget(heap, "out", options.out, length);
    const load = (): Omit<CoreFactors, "size"> => ({
      entries: heap.core.upload(this.entries),
      pivots: heap.core.integers(this.pivots),
    });
    return heap.runWith(this.key, load, ({ entries, pivots }) => {
      const b = inputCopy(heap, rhs);
      substitute(entries, pivots, b);
      return deliver(b, options.out);
    });
  }
}

export function lu(heap: Heap, a: Matrix<Values>): DenseFactorization {
  const n = checkSquare(heap, "a", a);
  return denseFactorization(heap, n, () => inputCopy(heap, a.data));
}

/** The factorization of the n by n matrix that `load` puts in the core. */
export function denseFactorization(heap: Heap, n: number, load: () => Vector): DenseFactorization {
  const { luSolve, luSolveMany } = heap.core.kernels;
  const factors = new StoredFactors(heap, () => factorDense(heap.core, "The matrix", n, load()));
  return {
    solve: (rhs, options = {}) =>
      factors.solve(rhs, n, options, (entries, pivots, b) => luSolve(n, entries.address, n, pivots.address, b.address)),
    solveMatrix(rhs, options = {}) {
      checkMatrix(heap, "rhs", rhs);
      const { rows, cols } = rhs;
      if (rows !== n) throw invalid(`rhs has ${rows} rows, where the matrix has ${n}.`);
      const data = factors.solve(rhs.data, n * cols, options, (entries, pivots, b) =>
        luSolveMany(n, cols, entries.address, n, pivots.address, b.address, cols),
      );
      return { rows, cols, data };
    },
  };
}
