import type { Core, Vector } from "../core/core";
import type { Heap } from "../core/heap";
import type { CoreFactors } from "../core/kronecker";
import { checkInteger, checkObject, checkOptions } from "./checks";
import { StoredFactors } from "./dense";
import { checkFinite, checkTarget, deliver, input, inputCopy, lengthOf, resultSpace } from "./operands";
import { checkRegular } from "./singularity";
import type { BandMatrix, Factorization, Output, Target, Values } from "./types";

function checkBand(heap: Heap, a: BandMatrix): void {
  checkObject("a", a, "a banded matrix { size, lower, upper, data }");
  const size = checkInteger("a.size", a.size, 1);
  const width = checkInteger("a.lower", a.lower, 0) + 1 + checkInteger("a.upper", a.upper, 0);
  lengthOf(heap, `a.data, for ${size} rows of ${width} places,`, a.data, size * width);
}

export function bandApply<T extends Target>(heap: Heap, a: BandMatrix, x: Values, options: Output<T> = {}): T {
  checkOptions(options, "out");
  checkBand(heap, a);
  const { size, lower, upper, data } = a;
  checkTarget(heap, "out", options.out, lengthOf(heap, "x", x, size));
  return heap.run(() => {
    const y = resultSpace(heap, size, options.out, [data, x]);
    const [band, given] = [input(heap, data), input(heap, x)];
    heap.core.kernels.bandApply(size, lower, upper, band.address, lower + 1 + upper, given.address, y.address);
    return deliver(y, options.out);
  });
}

/** Clears the places of a band that lie outside the matrix, where the user may have left anything. */
function clearCorners({ size, lower, upper }: BandMatrix, band: Vector): void {
  const width = lower + 1 + upper;
  for (let i = 0; i < Math.min(size, lower); i++) band.data.fill(0, i * width, i * width + lower - i);
  for (let i = Math.max(0, size - upper); i < size; i++)
    band.data.fill(0, i * width + lower + size - i, (i + 1) * width);
}

/** Factors into rows of `stride` places, which leave room for the fill that pivoting causes. */
function factorBand(core: Core, a: BandMatrix, stride: number, load: () => Vector): CoreFactors {
  const { kernels } = core;
  const { size, lower, upper } = a;
  const width = lower + 1 + upper;
  const [entries, pivots] = [core.scratch(size * stride), core.integers(size)];
  core.scoped(() => {
    const band = load();
    clearCorners(a, band);
    checkFinite(core, "The matrix", band);
    const [narrow, wide] = [band.data, entries.data];
    for (let i = 0; i < size; i++) for (let j = 0; j < width; j++) wide[i * stride + j] = narrow[i * width + j];
    kernels.setAbsolute(band.length, band.address, band.address);
    const factors = [size, lower, upper, entries.address, stride, pivots.address] as const;
    checkRegular(core, "The matrix", size, kernels.bandFactor(...factors), {
      solve: (b) => kernels.bandSolve(...factors, b.address),
      solveTransposed: (b) => kernels.bandSolveTransposed(...factors, b.address),
      applyMagnitudes: (x, y) => kernels.bandApply(size, lower, upper, band.address, width, x.address, y.address),
    });
  });
  return { size, entries, pivots };
}

export function bandLu(heap: Heap, a: BandMatrix): Factorization {
  checkBand(heap, a);
  const { size, lower, upper } = a;
  const stride = 2 * lower + 1 + upper;
  const factors = new StoredFactors(heap, () => factorBand(heap.core, a, stride, () => inputCopy(heap, a.data)));
  return {
    solve: (rhs, options = {}) =>
      factors.solve(rhs, size, options, (entries, pivots, b) =>
        heap.core.kernels.bandSolve(size, lower, upper, entries.address, stride, pivots.address, b.address),
      ),
  };
}
