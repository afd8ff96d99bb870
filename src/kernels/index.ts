// The entry `ondelette/kernels`.
import { Heap } from "../core/heap";
import { createCore } from "../core/load";
import { bandApply, bandLu } from "./banded";
import { lu, matmul, matvec } from "./dense";
import { haarCoefficients, haarIntegral, haarIntegralMatrix, haarOperationalMatrix, haarValues } from "./haar";
import { kroneckerApply, kroneckerSolve, kroneckerSumSolve } from "./kronecker";
import { createBuffer } from "./operands";
import { toeplitz } from "./toeplitz";
import type { Kernels } from "./types";
import { wavedec, wavedec2, waverec, waverec2 } from "./wavelets";

export { OndeletteError } from "../errors";
export type { BandMatrix, CoreBuffer, Kernels, Matrix, WaveletMode } from "./types";

/** Starts a core with a memory of its own, which is returned to the host when the result and its buffers are dropped. */
export async function loadKernels(): Promise<Kernels> {
  const heap = new Heap(await createCore());
  return {
    buffer: (contents) => createBuffer(heap, contents),
    matmul: (a, b, options) => matmul(heap, a, b, options),
    matvec: (a, x, options) => matvec(heap, a, x, options),
    lu: (a) => lu(heap, a),
    kroneckerApply: (factors, x, options) => kroneckerApply(heap, factors, x, options),
    kroneckerSolve: (factors, rhs, options) => kroneckerSolve(heap, factors, rhs, options),
    kroneckerSumSolve: (a, b, rhs, options) => kroneckerSumSolve(heap, a, b, rhs, options),
    bandApply: (a, x, options) => bandApply(heap, a, x, options),
    bandLu: (a) => bandLu(heap, a),
    toeplitz: (column, row) => toeplitz(heap, column, row),
    wavedec: (signal, wavelet, options) => wavedec(heap, signal, wavelet, options),
    waverec: (coefficients, wavelet, options) => waverec(heap, coefficients, wavelet, options),
    wavedec2: (image, wavelet, options) => wavedec2(heap, image, wavelet, options),
    waverec2: (coefficients, wavelet, options) => waverec2(heap, coefficients, wavelet, options),
    haarCoefficients: (values, options) => haarCoefficients(heap, values, options),
    haarValues: (coefficients, options) => haarValues(heap, coefficients, options),
    haarIntegral: (coefficients, alpha, options) => haarIntegral(heap, coefficients, alpha, options),
    haarMatrix: (size) => haarIntegralMatrix(heap, size, 0),
    haarIntegralMatrix: (size, alpha, options) => haarIntegralMatrix(heap, size, alpha, options),
    haarOperationalMatrix: (size, alpha) => haarOperationalMatrix(heap, size, alpha),
  };
}
