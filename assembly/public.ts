// The exports of ondelette/core.wasm, which docs/core-wasm.md promises. The library embeds the larger module of index.ts.

export { luFactor, luSolve, luSolveMany } from "./dense/lu";
export { matmul, matvec } from "./dense/product";
export {
  haarIntegral,
  haarIntegralAt,
  haarIntegralMatrix,
  haarIntegralPlan,
  haarIntegralPlanSize,
} from "./fractional/haar";
export { bandApply, bandFactor, bandSolve } from "./structured/banded";
export { axisApply, axisSolve, axisSolveWorkSize } from "./structured/kronecker";
export { toeplitzApply, toeplitzPlan, toeplitzPlanSize } from "./structured/toeplitz";
export { dwt, dwtLength, idwt, idwtLength } from "./wavelets/filter-bank";
export { haarAnalyse, haarSynthesise } from "./wavelets/haar";
export { heapBase } from "./workspace";

/** Changes only when one of these exports changes incompatibly. */
export function interfaceVersion(): i32 {
  return 1;
}
