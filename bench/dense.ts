// Shared by the rows on dense matrices.
import type { Matrix } from "../src/kernels/index";
import { checkClose, type Missing } from "./harness";
import { data, pythonTime, sample } from "./peers";

/** Until the first collection of garbage, about eight calls in, every large result lands on untouched pages. */
export const LONG_WARM_UP = { warmUp: 1000 };

export function squareMatrix(n: number, seed: number): Matrix {
  return { rows: n, cols: n, data: data(n * n, seed) };
}

/** A x in plain TypeScript. */
export function plainProduct({ rows, cols, data: entries }: Matrix, x: ArrayLike<number>): Float64Array {
  const y = new Float64Array(rows);
  for (let i = 0; i < rows; i++) {
    let sum = 0;
    for (let j = 0, index = i * cols; j < cols; j++, index++) sum += entries[index] * x[j];
    y[i] = sum;
  }
  return y;
}

/** OpenBLAS's time for work whose result must agree with ours. Nehalem is its 128-bit kernel, Haswell its AVX2 one. */
export function openBlas(
  kernel: "Nehalem" | "Haswell",
  work: "matmul" | "lu",
  n: number,
  ours: Float64Array,
): number | Missing {
  const check = (theirs: number[]): void => checkClose(`${work} beside OpenBLAS`, sample(ours), theirs, 1e-9);
  return pythonTime("openblas.py", { work, n }, check, { OPENBLAS_CORETYPE: kernel });
}
