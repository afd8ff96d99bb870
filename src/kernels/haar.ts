import type { Vector } from "../core/core";
import type { Heap } from "../core/heap";
import { describeValue } from "../language/source";
import { checkFits, checkInteger, checkOptions, invalid } from "./checks";
import { checkTarget, deliver, download, input, lengthOf, resultSpace } from "./operands";
import type { Matrix, Output, Target, Values } from "./types";

function checkSize(name: string, size: number): number {
  checkFits("The series", checkInteger(name, size, 1));
  if ((size & (size - 1)) === 0) return size;
  throw invalid(`${name} must be a power of two, such as ${2 ** Math.ceil(Math.log2(size))}, not ${size}.`);
}

function seriesLength(heap: Heap, name: string, values: Values): number {
  return checkSize(`The length of ${name}`, lengthOf(heap, name, values));
}

function checkOrder(alpha: number): void {
  if (!(Number.isFinite(alpha) && alpha >= 0))
    throw invalid(`The order alpha must be a number from 0 up, not ${describeValue(alpha)}.`);
}

function inputPoints(heap: Heap, at: Values): Vector {
  const points = input(heap, at);
  const stray = points.data.find((x) => !(x >= 0 && x <= 1));
  if (stray !== undefined) throw invalid(`The series is defined on [0, 1], and the point ${stray} lies outside.`);
  return points;
}

export function haarCoefficients<T extends Target>(heap: Heap, values: Values, options: Output<T> = {}): T {
  checkOptions(options, "out");
  const n = seriesLength(heap, "values", values);
  checkTarget(heap, "out", options.out, n);
  return heap.run(() => {
    const result = resultSpace(heap, n, options.out, []);
    heap.core.kernels.haarAnalyse(n, input(heap, values).address, result.address, heap.core.scratch(n).address);
    return deliver(result, options.out);
  });
}

export function haarValues<T extends Target>(heap: Heap, coefficients: Values, options: Output<T> = {}): T {
  checkOptions(options, "out");
  const n = seriesLength(heap, "coefficients", coefficients);
  checkTarget(heap, "out", options.out, n);
  return heap.run(() => {
    const result = resultSpace(heap, n, options.out, [coefficients]);
    heap.core.kernels.haarSynthesise(n, input(heap, coefficients).address, result.address);
    return deliver(result, options.out);
  });
}

export function haarIntegral<T extends Target>(
  heap: Heap,
  coefficients: Values,
  alpha: number,
  options: Output<T> & { readonly at?: Values } = {},
): T {
  checkOptions(options, "at", "out");
  checkOrder(alpha);
  const { core } = heap;
  const { at, out } = options;
  const n = seriesLength(heap, "coefficients", coefficients);
  const count = at === undefined ? n : lengthOf(heap, "at", at);
  checkTarget(heap, "out", out, count);
  if (at !== undefined) {
    return heap.run(() => {
      const [series, points] = [input(heap, coefficients), inputPoints(heap, at)];
      const result = resultSpace(heap, count, out, [coefficients, at]);
      core.kernels.haarIntegralAt(
        n,
        series.address,
        alpha,
        count,
        points.address,
        result.address,
        core.scratch(n).address,
      );
      return deliver(result, out);
    });
  }
  checkFits("The integral", 8 * n);
  const load = (): Vector => {
    const plan = core.scratch(core.kernels.haarIntegralPlanSize(n));
    core.kernels.haarIntegralPlan(n, alpha, plan.address);
    return plan;
  };
  return heap.runWith(`haar ${n} ${alpha}`, load, (plan) => {
    const result = resultSpace(heap, n, out, [coefficients]);
    core.kernels.haarIntegral(n, plan.address, input(heap, coefficients).address, result.address);
    return deliver(result, out);
  });
}

/** The matrix of integrals, after `finish` has worked on it in the core. */
function integralMatrix(
  heap: Heap,
  size: number,
  alpha: number,
  at?: Values,
  finish?: (matrix: Vector) => void,
): Matrix {
  checkSize("size", size);
  checkOrder(alpha);
  const cols = at === undefined ? size : lengthOf(heap, "at", at);
  return heap.run(() => {
    const matrix = heap.core.scratch(size * cols);
    const points = inputPoints(heap, at ?? Float64Array.from({ length: size }, (_, i) => (i + 0.5) / size));
    heap.core.kernels.haarIntegralMatrix(size, alpha, cols, points.address, matrix.address, cols);
    finish?.(matrix);
    return { rows: size, cols, data: download(matrix) };
  });
}

export function haarIntegralMatrix(
  heap: Heap,
  size: number,
  alpha: number,
  options: { readonly at?: Values } = {},
): Matrix {
  checkOptions(options, "at");
  return integralMatrix(heap, size, alpha, options.at);
}

export function haarOperationalMatrix(heap: Heap, size: number, alpha: number): Matrix {
  return integralMatrix(heap, size, alpha, undefined, (matrix) => {
    const work = heap.core.scratch(size);
    for (let l = 0; l < size; l++)
      heap.core.kernels.haarAnalyse(size, matrix.at(l * size), matrix.at(l * size), work.address);
  });
}
