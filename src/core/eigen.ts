// Eigenproblems of dense real matrices, which are n by n, row-major and left unchanged. Results are allocated on the
// core's stack, and live until the caller's scope ends.
import { OndeletteError } from "../errors";
import type { Core, Vector } from "./core";

/** Eigenvalues in no special order. A complex pair is adjacent, with its positive imaginary part first. */
export interface Spectrum {
  readonly real: Vector;
  readonly imaginary: Vector;
}

export interface Eigensystem extends Spectrum {
  /**
   * Row i is eigenvector i, of length 1 with its largest component real and positive.
   * For a complex pair, rows i and i + 1 are the real and imaginary parts of eigenvector i.
   */
  readonly vectors: Vector;
}

/** A = Z^T T Z, with T upper triangular but for a 2 by 2 block for each complex pair. */
export interface SchurForm extends Spectrum {
  readonly size: number;
  readonly triangle: Vector;
  /** Z: its rows are the orthonormal Schur vectors. */
  readonly vectors: Vector;
}

function duplicate(core: Core, n: number, matrix: Vector): Vector {
  const copy = core.scratch(n * n);
  copy.data.set(matrix.data.subarray(0, n * n));
  return copy;
}

function check(status: number): void {
  if (status === 0) return;
  throw new OndeletteError(
    "no-convergence",
    "The eigenvalues of a matrix could not be found: it holds NaN or infinity, or the QR algorithm did not converge. Check that the data are finite, and rescale them if they span many orders of magnitude.",
  );
}

function solveGeneral(core: Core, n: number, matrix: Vector, balance: boolean, vectors?: Vector): Spectrum {
  const [real, imaginary] = [core.scratch(n), core.scratch(n)];
  core.scoped(() => {
    const a = duplicate(core, n, matrix);
    const work = core.scratch(core.kernels.eigenWorkSize(n, vectors !== undefined));
    check(
      core.kernels.eigen(n, a.address, balance, real.address, imaginary.address, vectors?.address ?? 0, work.address),
    );
  });
  return { real, imaginary };
}

export function eigenvalues(core: Core, n: number, matrix: Vector): Spectrum {
  return solveGeneral(core, n, matrix, true);
}

/** Turn balancing off for a matrix whose tiny entries are rounding noise, which balancing would magnify. */
export function eigensystem(core: Core, n: number, matrix: Vector, { balance = true } = {}): Eigensystem {
  const vectors = core.scratch(n * n);
  return { ...solveGeneral(core, n, matrix, balance, vectors), vectors };
}

/** Increasing eigenvalues, and orthonormal eigenvectors as rows. Only the lower triangle is read. */
export function symmetricEigensystem(core: Core, n: number, matrix: Vector): { values: Vector; vectors: Vector } {
  const [values, vectors] = [core.scratch(n), core.scratch(n * n)];
  core.scoped(() => {
    const [a, work] = [duplicate(core, n, matrix), core.scratch(2 * n)];
    check(core.kernels.symmetricEigen(n, a.address, values.address, vectors.address, work.address));
  });
  return { values, vectors };
}

export function schurForm(core: Core, size: number, matrix: Vector): SchurForm {
  const triangle = duplicate(core, size, matrix);
  const [vectors, real, imaginary] = [core.scratch(size * size), core.scratch(size), core.scratch(size)];
  core.scoped(() => {
    const work = core.scratch(2 * size);
    check(core.kernels.schur(size, triangle.address, vectors.address, real.address, imaginary.address, work.address));
  });
  return { size, triangle, vectors, real, imaginary };
}

/**
 * Overwrites C with the solution of A X + X B^T + shift X = C, which is (A x I + I x B + shift) x = c.
 * Returns the smallest pivot, relative to the matrices: near the machine epsilon, the equation is singular.
 */
export function solveKroneckerSum(core: Core, a: SchurForm, b: SchurForm, c: Vector, shift = 0): number {
  const { matmulStrided, solveSylvester } = core.kernels;
  const [m, n, left, right] = [a.size, b.size, a.vectors.address, b.vectors.address];
  return core.scoped(() => {
    const work = core.scratch(m * n).address;
    matmulStrided(m, n, m, 1, left, m, 1, c.address, n, 1, 0, work, n);
    matmulStrided(m, n, n, 1, work, n, 1, right, 1, n, 0, c.address, n);
    const pivot = solveSylvester(m, n, a.triangle.address, b.triangle.address, shift, c.address);
    matmulStrided(m, n, m, 1, left, 1, m, c.address, n, 1, 0, work, n);
    matmulStrided(m, n, n, 1, work, n, 1, right, n, 1, 0, c.address, n);
    return pivot;
  });
}
