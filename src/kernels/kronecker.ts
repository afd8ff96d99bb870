import { type SchurForm, schurForm, solveKroneckerSum } from "../core/eigen";
import type { Heap } from "../core/heap";
import { applyKronecker, solveKronecker } from "../core/kronecker";
import { finish } from "../core/steps";
import { checkList, checkOptions } from "./checks";
import { factorDense } from "./dense";
import {
  checkFinite,
  checkMatrix,
  checkSquare,
  checkTarget,
  deliver,
  input,
  inputCopy,
  inputMatrix,
  lengthOf,
  resultSpace,
} from "./operands";
import { probeVector, singular } from "./singularity";
import type { Matrix, Output, Target, Values } from "./types";

/** The Schur forms carry errors of several roundings of the largest entry; a solution must not magnify those to 1%. */
const LARGEST_SUM_CONDITION = 1e13;

export function kroneckerApply<T extends Target>(
  heap: Heap,
  factors: readonly Matrix<Values>[],
  x: Values,
  options: Output<T> = {},
): T {
  checkOptions(options, "out");
  checkList("factors", factors, "matrices");
  for (const [i, factor] of factors.entries()) checkMatrix(heap, `factors[${i}]`, factor, 1);
  const rows = factors.reduce((total, factor) => total * factor.rows, 1);
  lengthOf(
    heap,
    "x",
    x,
    factors.reduce((total, factor) => total * factor.cols, 1),
  );
  checkTarget(heap, "out", options.out, rows);
  return heap.run(() => {
    const y = resultSpace(heap, rows, options.out, [x, ...factors.map(({ data }) => data)]);
    applyKronecker(
      heap.core,
      factors.map((factor) => inputMatrix(heap, factor)),
      input(heap, x),
      y,
    );
    return deliver(y, options.out);
  });
}

export function kroneckerSolve<T extends Target>(
  heap: Heap,
  factors: readonly Matrix<Values>[],
  rhs: Values,
  options: Output<T> = {},
): T {
  checkOptions(options, "out");
  checkList("factors", factors, "square matrices");
  const sizes = Array.from(factors, (factor, i) => checkSquare(heap, `factors[${i}]`, factor));
  checkTarget(
    heap,
    "out",
    options.out,
    lengthOf(
      heap,
      "rhs",
      rhs,
      sizes.reduce((a, b) => a * b),
    ),
  );
  return heap.run(() => {
    const factored = factors.map(({ rows, data }, i) =>
      factorDense(heap.core, `factors[${i}]`, rows, inputCopy(heap, data)),
    );
    const b = inputCopy(heap, rhs);
    solveKronecker(heap.core, factored, b);
    return deliver(b, options.out);
  });
}

export function kroneckerSumSolve<T extends Target>(
  heap: Heap,
  a: Matrix<Values>,
  b: Matrix<Values>,
  rhs: Values,
  options: Output<T> = {},
): T {
  checkOptions(options, "out");
  const [m, n] = [checkSquare(heap, "a", a), checkSquare(heap, "b", b)];
  checkTarget(heap, "out", options.out, lengthOf(heap, "rhs", rhs, m * n));
  const { core } = heap;
  const { maxAbs, solveSylvester } = core.kernels;
  const reduce = (name: string, { rows, data }: Matrix<Values>): SchurForm => {
    const entries = input(heap, data);
    checkFinite(core, name, entries);
    return finish(schurForm(core, rows, entries));
  };
  return heap.run(() => {
    const left = reduce("a", a);
    const right = b === a ? left : reduce("b", b);
    // Pivots alone miss a shared eigenvalue that is ill-conditioned; the growth of a solution does not.
    const probe = probeVector(core, m * n);
    const pivot = solveSylvester(m, n, left.triangle.address, right.triangle.address, 0, probe.address);
    const scale = Math.max(maxAbs(m * m, left.triangle.address), maxAbs(n * n, right.triangle.address));
    if (!(Math.max(1 / pivot, scale * maxAbs(m * n, probe.address)) <= LARGEST_SUM_CONDITION)) {
      throw singular("The Kronecker sum", "an eigenvalue of a is minus one of b");
    }
    const x = inputCopy(heap, rhs);
    solveKroneckerSum(core, left, right, x);
    return deliver(x, options.out);
  });
}
