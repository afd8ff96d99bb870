// A Toeplitz matrix times a vector, as a negacyclic convolution of length L. Real polynomials modulo x^L + 1 are complex
// ones modulo x^(L/2) - i, so complex transforms of half the length suffice (Crandall and Fagin 1994).
//
// A plan is four arrays of L doubles: the FFT's table, the weights exp(i pi j / L), the matrix's spectrum, and scratch.
import { at, clear, copy, get, set } from "../memory";
import { fftFromScrambled, fftTable, fftToScrambled, quarterCircle } from "./fft";

function convolutionLength(m: i32, n: i32): i32 {
  return 1 << (32 - clz(max(m + n - 2, 3)));
}

/** Doubles in the plan of an m by n matrix. */
export function toeplitzPlanSize(m: i32, n: i32): i32 {
  return 4 * convolutionLength(m, n);
}

/** Multiplies x by y, or with sign -1 by its conjugate. Each holds `half` real parts, then as many imaginary ones. */
function multiplyComplex(half: i32, x: usize, y: usize, sign: f64): void {
  const gap = at(0, half);
  for (let j: usize = 0; j < gap; j += 16) {
    const xr = v128.load(x + j);
    const xi = v128.load(x + gap + j);
    const yr = v128.load(y + j);
    const yi = f64x2.mul(f64x2.splat(sign), v128.load(y + gap + j));
    v128.store(x + j, f64x2.sub(f64x2.mul(xr, yr), f64x2.mul(xi, yi)));
    v128.store(x + gap + j, f64x2.add(f64x2.mul(xr, yi), f64x2.mul(xi, yr)));
  }
}

function toSpectrum(length: i32, plan: usize, x: usize): void {
  const half = length >> 1;
  multiplyComplex(half, x, at(plan, length), 1);
  fftToScrambled(half, x, at(x, half), plan);
}

/**
 * Plans the m by n matrix with the given first column and first row, whose entry 0 is not read.
 * A `row` of 0 stands for zeros: a lower triangular matrix.
 */
export function toeplitzPlan(m: i32, n: i32, column: usize, row: usize, plan: usize): void {
  const length = convolutionLength(m, n);
  const half = length >> 1;
  const spectrum = at(plan, 2 * length);
  const scale = 1.0 / half;
  fftTable(half, plan);
  quarterCircle(half, at(plan, length), at(plan, length + half));
  for (let i = 0; i < m; i++) set(spectrum, i, scale * get(column, i));
  clear(at(spectrum, m), length - m);
  if (row !== 0) for (let j = 1; j < n; j++) set(spectrum, length - j, -scale * get(row, j));
  toSpectrum(length, plan, spectrum);
}

/** y = T x for a planned matrix; x and y may be the same array. */
export function toeplitzApply(m: i32, n: i32, plan: usize, x: usize, y: usize): void {
  const length = convolutionLength(m, n);
  const half = length >> 1;
  const work = at(plan, 3 * length);
  copy(work, x, n);
  clear(at(work, n), length - n);
  toSpectrum(length, plan, work);
  multiplyComplex(half, work, at(plan, 2 * length), 1);
  fftFromScrambled(half, work, at(work, half), plan);
  multiplyComplex(half, work, at(plan, length), -1);
  copy(y, work, m);
}
