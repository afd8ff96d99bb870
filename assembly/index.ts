// The exports of the core. Every `usize` is a byte address in the module's memory, which the host lays out.

export * from "./dense/eigen";
export { qrApply, qrFactor } from "./dense/householder";
export * from "./dense/lu";
export * from "./dense/product";
export { schur } from "./dense/schur";
export { solveSylvester } from "./dense/sylvester";
export * from "./dense/symmetric";
export { solveLower, solveUpper } from "./dense/triangular";
export * from "./dense/vector";
export * from "./fractional/cell";
export * from "./fractional/haar";
export * from "./fractional/memory";
export * from "./interval/functions";
export * from "./interval/inverse";
export * from "./newton/tape";
export * from "./stochastic/lanes";
export * from "./stochastic/paths";
export * from "./structured/banded";
export { fft, fftTable } from "./structured/fft";
export * from "./structured/kronecker";
export * from "./structured/krylov";
export * from "./structured/levinson";
export * from "./structured/toeplitz";
export * from "./version";
export * from "./wavelets/filter-bank";
export * from "./wavelets/haar";
export { heapBase } from "./workspace";
