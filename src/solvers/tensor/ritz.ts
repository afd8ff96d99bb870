// The eigenvalues of largest magnitude of a linear map, by restarted block Krylov spaces and Rayleigh-Ritz extraction.
import type { Core, Vector } from "../../core/core";
import { eigensystem } from "../../core/eigen";
import type { LinearMap } from "../krylov";
import type { Monitor } from "../monitor";
import { GaveUp } from "../outcome";

/** Of a complex pair, the first has the real part of its vector, and the second the imaginary part. */
export interface RitzPair {
  readonly real: number;
  readonly imag: number;
  readonly vector: Float64Array;
}

export interface RitzProblem {
  readonly size: number;
  /** How many must converge, and how many are carried along and returned. */
  readonly wanted: number;
  readonly width: number;
  /** Of a pair's residual, relative to its eigenvalue. */
  readonly accuracy: number;
  readonly start: readonly Float64Array[];
  readonly apply: LinearMap;
}

const BLOCKS = 5;
const MOST_RESTARTS = 40;

/** What it allocates is left to the caller's scope, since `apply` may allocate too. */
export async function dominantPairs(core: Core, monitor: Monitor, problem: RitzProblem): Promise<RitzPair[]> {
  const { size: n, wanted, width, accuracy, apply } = problem;
  const { kernels } = core;
  const most = Math.min(n, BLOCKS * (width + 1));
  const [basis, images, products] = [core.scratch(most * n), core.scratch(most * n), core.scratch(most)];
  const [vectors, mapped, work] = [core.scratch((width + 1) * n), core.scratch((width + 1) * n), core.scratch(n)];
  const row = (matrix: Vector, k: number): Vector => matrix.part(k * n, n);
  let count = 0;
  /** Adds what is new in a vector to the basis. */
  const extend = async (source: Vector): Promise<void> => {
    if (count === most) return;
    const x = row(basis, count);
    kernels.setScaled(n, 1 / kernels.norm(n, source.address, 1), source.address, x.address);
    for (let pass = 0; pass < 3; pass++) {
      kernels.matvec(count, n, 1, basis.address, n, x.address, 0, products.address);
      kernels.matvecTransposed(count, n, -1, basis.address, n, products.address, 1, x.address);
      const left = Math.sqrt(kernels.dot(n, x.address, x.address));
      if (!(left > 1e-14)) return;
      kernels.setScaled(n, 1 / left, x.address, x.address);
      if (left > 0.5) break;
    }
    apply(x, row(images, count++));
    if (monitor.due()) await monitor.pause({ stage: `eigenvalues on ${n} unknowns` });
  };

  let seed = 1;
  for (let k = 0; k < width; k++) {
    const { data } = work;
    if (problem.start[k]) data.set(problem.start[k]);
    for (let i = 0; i < n && !problem.start[k]; i++) {
      seed = (seed * 48271) % 2147483647;
      data[i] = seed / 2147483647 - 0.5;
    }
    apply(work, row(mapped, k));
  }
  for (let restart = 0, kept = width, previous = Number.POSITIVE_INFINITY; restart < MOST_RESTARTS; restart++) {
    count = 0;
    for (let k = 0; k < kept; k++) await extend(row(mapped, k));
    for (let k = 0; k < count && count < most; k++) await extend(row(images, k));
    const { pairs, worst } = core.scoped(() => {
      const projected = core.scratch(count * count);
      kernels.matmulStrided(count, count, n, 1, basis.address, n, 1, images.address, 1, n, 0, projected.address, count);
      const { real, imaginary, vectors: small } = eigensystem(core, count, projected, { balance: false });
      const magnitude = (i: number): number => Math.hypot(real.data[i], imaginary.data[i]);
      const order = Array.from({ length: count }, (_, i) => i).sort((i, j) => magnitude(j) - magnitude(i) || i - j);
      kept = Math.min(count, width + Number(imaginary.data[order[width - 1]] > 0));
      const chosen = order.slice(0, kept);
      chosen.forEach((i, k) => {
        kernels.matvecTransposed(count, n, 1, basis.address, n, small.at(i * count), 0, vectors.at(k * n));
        kernels.matvecTransposed(count, n, 1, images.address, n, small.at(i * count), 0, mapped.at(k * n));
      });
      const residuals = chosen.slice(0, wanted).map((i, k) => {
        kernels.setScaled(n, 1, mapped.at(k * n), work.address);
        kernels.addScaled(n, -real.data[i], vectors.at(k * n), work.address);
        kernels.addScaled(n, imaginary.data[i], vectors.at((k + Math.sign(imaginary.data[i])) * n), work.address);
        return Math.sqrt(kernels.dot(n, work.address, work.address)) / magnitude(i);
      });
      // Rounding can turn a double eigenvalue into a complex pair, whose two vectors span the same space.
      const imagOf = (i: number): number =>
        Math.abs(imaginary.data[i]) < 1e-10 * magnitude(i) ? 0 : imaginary.data[i];
      return {
        worst: Math.max(...residuals),
        pairs: chosen.map((i, k) => ({ real: real.data[i], imag: imagOf(i), vector: row(vectors, k).data.slice() })),
      };
    });
    if (kept >= wanted && (worst <= accuracy || (worst < 100 * Math.max(accuracy, 1e-12) && worst > previous / 2)))
      return pairs;
    previous = worst;
  }
  throw new GaveUp(
    "The eigenvalues did not converge: they lie very close together, or there are fewer than were asked for. Ask for another number of modes, or use the option near.",
  );
}
