// The eigenvalues of largest magnitude of an operator, by Arnoldi's method on a block of vectors (Ruhe 1979).
// One vector alone would find a double eigenvalue only once.
import type { Core, Vector } from "../../core/core";
import { eigensystem } from "../../core/eigen";
import type { LinearMap } from "../krylov";
import { range } from "./region";

export interface RitzPair {
  readonly real: number;
  readonly imag: number;
  /** Relative to the value. */
  readonly residual: number;
  /** Of a complex pair, the first has the real part and the second the imaginary. */
  vector(): Float64Array;
}

/**
 * All the Ritz pairs, largest first, once the first `wanted` have residuals below `tolerance` or the basis is full.
 * The basis stays on the core's stack, for `vector`.
 */
export function* ritzPairs(
  core: Core,
  size: number,
  apply: LinearMap,
  starts: readonly Float64Array[],
  wanted: number,
  tolerance: number,
): Generator<void, RitzPair[]> {
  const { kernels } = core;
  const block = starts.length;
  const most = 3 * wanted + 40 * block;
  const [basis, products] = [core.scratch((most + block) * size), core.scratch(most + block)];
  const row = (k: number): Vector => basis.part(k * size, size);
  const columns: Float64Array[] = [];
  const orthonormalise = (k: number): Float64Array => {
    const column = new Float64Array(most + block);
    const next = row(k).address;
    const before = kernels.norm(size, next, 1);
    for (let pass = 0; pass < 2; pass++) {
      kernels.matvec(k, size, 1, basis.address, size, next, 0, products.address);
      kernels.matvecTransposed(k, size, -1, basis.address, size, products.address, 1, next);
      for (let i = 0; i < k; i++) column[i] += products.data[i];
    }
    column[k] = kernels.norm(size, next, 1);
    // A vector that adds nothing is left as zero, and gives a Ritz value of zero.
    kernels.setScaled(size, column[k] > 1e-14 * before ? 1 / column[k] : 0, next, next);
    return column;
  };
  starts.forEach((start, k) => {
    core.scoped(() => apply(core.upload(start), row(k)));
    orthonormalise(k);
  });
  for (let n = 1, check = wanted + 3 * block; ; n++) {
    apply(row(n - 1), row(n - 1 + block));
    columns.push(orthonormalise(n - 1 + block));
    yield;
    if (n < check && n < most) continue;
    check = n + Math.max(block, n >> 3);
    const [real, imag, vectors] = core.scoped(() => {
      const found = eigensystem(core, n, core.upload(range(n * n).map((i) => columns[i % n][Math.floor(i / n)])), {
        balance: false,
      });
      return [found.real, found.imaginary, found.vectors].map(({ data }) => data.slice());
    });
    const leak = (i: number): number =>
      Math.hypot(
        ...range(block).map((b) => columns.reduce((sum, column, j) => sum + column[n + b] * vectors[i * n + j], 0)),
      );
    const pairs = range(n)
      .map((i) => ({
        real: real[i],
        imag: imag[i],
        residual: Math.hypot(leak(i), imag[i] ? leak(i + Math.sign(imag[i])) : 0) / Math.hypot(real[i], imag[i]),
        vector: () =>
          core.scoped(() => {
            const [weights, out] = [core.upload(vectors.subarray(i * n, (i + 1) * n)), core.scratch(size)];
            kernels.matvecTransposed(n, size, 1, basis.address, size, weights.address, 0, out.address);
            return out.data.slice();
          }),
      }))
      .sort((a, b) => Math.hypot(b.real, b.imag) - Math.hypot(a.real, a.imag));
    if (n === most || pairs.slice(0, wanted).every(({ residual }) => residual <= tolerance)) return pairs;
  }
}
