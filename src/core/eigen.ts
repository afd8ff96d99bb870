// Eigenproblems of dense real matrices, which are n by n, row-major and left unchanged. Results are allocated on the
// core's stack, and live until the caller's scope ends.
import { OndeletteError } from "../errors";
import type { Core, Vector } from "./core";
import type { Steps } from "./steps";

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

function check(succeeded: boolean): void {
  if (succeeded) return;
  throw new OndeletteError(
    "no-convergence",
    "The eigenvalues of a matrix could not be found: it holds NaN or infinity, or the QR algorithm did not converge. Check that the data are finite, and rescale them if they span many orders of magnitude.",
  );
}

/** Overwrites A with T, and fills `spectrum`. Without `vectors`, only the eigenvalues are right. */
function* reduce(core: Core, n: number, a: Vector, { real, imaginary }: Spectrum, vectors?: Vector): Steps {
  const { kernels } = core;
  const [mark, z] = [core.mark(), vectors?.address ?? 0];
  const work = core.scratch(2 * n);
  const scale = kernels.beginSchur(n, a.address, z);
  check(!Number.isNaN(scale));
  for (let k = 1; k + 1 < n; k++) {
    kernels.hessenbergStep(n, k, a.address, z, work.address);
    yield;
  }
  for (let left = n; left > 1; ) {
    left = kernels.deflate(n, a.address, z, left - 1);
    check(left >= 0);
    yield;
  }
  kernels.endSchur(n, a.address, scale, real.address, imaginary.address);
  core.release(mark);
}

function* solveGeneral(core: Core, n: number, matrix: Vector, balance: boolean, vectors?: Vector): Steps<Spectrum> {
  const spectrum = { real: core.scratch(n), imaginary: core.scratch(n) };
  const mark = core.mark();
  const [a, scales, z] = [duplicate(core, n, matrix), core.scratch(n), vectors && core.scratch(n * n)];
  scales.data.fill(1);
  if (balance) core.kernels.balance(n, a.address, scales.address);
  yield* reduce(core, n, a, spectrum, z);
  if (vectors && z) {
    const [imaginary, work] = [spectrum.imaginary.address, core.scratch(n * n).address];
    core.kernels.eigenvectors(n, a.address, z.address, imaginary, scales.address, work, vectors.address);
  }
  core.release(mark);
  return spectrum;
}

export function eigenvalues(core: Core, n: number, matrix: Vector): Steps<Spectrum> {
  return solveGeneral(core, n, matrix, true);
}

/** Turn balancing off for a matrix whose tiny entries are rounding noise, which balancing would magnify. */
export function* eigensystem(core: Core, n: number, matrix: Vector, { balance = true } = {}): Steps<Eigensystem> {
  const vectors = core.scratch(n * n);
  return { ...(yield* solveGeneral(core, n, matrix, balance, vectors)), vectors };
}

/** Increasing eigenvalues, and orthonormal eigenvectors as rows. Only the lower triangle is read. */
export function symmetricEigensystem(core: Core, n: number, matrix: Vector): { values: Vector; vectors: Vector } {
  const [values, vectors] = [core.scratch(n), core.scratch(n * n)];
  core.scoped(() => {
    const [a, work] = [duplicate(core, n, matrix), core.scratch(2 * n)];
    check(core.kernels.symmetricEigen(n, a.address, values.address, vectors.address, work.address) === 0);
  });
  return { values, vectors };
}

export function* schurForm(core: Core, size: number, matrix: Vector): Steps<SchurForm> {
  const triangle = duplicate(core, size, matrix);
  const [vectors, real, imaginary] = [core.scratch(size * size), core.scratch(size), core.scratch(size)];
  yield* reduce(core, size, triangle, { real, imaginary }, vectors);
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
