import type { Vector } from "../core/core";
import type { Heap } from "../core/heap";
import { checkList, checkOptions, invalid } from "./checks";
import { FilterBank } from "./filter-bank";
import { checkMatrix, checkTarget, deliver, directTarget, download, input, inputCopy, lengthOf } from "./operands";
import type { DecompositionOptions, ImageCoefficients, Matrix, Output, Target, Values, WaveletOptions } from "./types";

export function wavedec<T extends Target>(
  heap: Heap,
  signal: Values,
  wavelet: string,
  options: DecompositionOptions & { readonly out?: readonly T[] } = {},
): T[] {
  checkOptions(options, "mode", "level", "out");
  const { core } = heap;
  const { out } = options;
  const bank = new FilterBank(core, wavelet, options.mode);
  const n = lengthOf(heap, "signal", signal);
  const lengths = [n];
  for (let level = bank.levels(n, options.level); level > 0; level--) lengths.unshift(bank.splitLength(lengths[0]));
  const resultLengths = [lengths[0], ...lengths.slice(0, -1)];
  if (out !== undefined) {
    if (!Array.isArray(out) || out.length !== lengths.length) {
      throw invalid(`out must be a list of arrays or buffers with the lengths ${resultLengths.join(", ")}.`);
    }
    for (const [i, length] of resultLengths.entries()) checkTarget(heap, `out[${i}]`, out[i], length);
  }
  return heap.run(() => {
    // Each detail is handed over while it is in the cache, and three arrays serve all levels.
    const room = lengths.length > 1 ? Math.max(...resultLengths) : 0;
    const [even, odd, spare] = [0, 1, 2].map(() => core.scratch(room));
    const details: T[] = [];
    let x: Vector | undefined;
    for (let level = lengths.length - 2; level >= 0; level--) {
      const smooth = (level % 2 === 0 ? even : odd).part(0, lengths[level]);
      const target = out?.[level + 1];
      const detail = directTarget(target, [signal]) ?? spare.part(0, lengths[level]);
      if (x === undefined && bank.canSplitPiecewise(signal)) bank.splitPiecewise(signal, smooth, detail);
      else bank.split(1, lengths[level + 1], 1, x ?? input(heap, signal), smooth, detail);
      details.unshift(deliver<T>(detail, target));
      x = smooth;
    }
    return [deliver<T>(x ?? input(heap, signal), out?.[0]), ...details];
  });
}

export function waverec<T extends Target>(
  heap: Heap,
  coefficients: readonly Values[],
  wavelet: string,
  options: WaveletOptions & Output<T> = {},
): T {
  checkOptions(options, "mode", "out");
  checkList("coefficients", coefficients, "arrays");
  const bank = new FilterBank(heap.core, wavelet, options.mode);
  const lengths = Array.from(coefficients, (values, i) => lengthOf(heap, `coefficients[${i}]`, values));
  const n = lengths.reduce((length, detail, i) => bank.mergedLength(`coefficients[${i}]`, length, detail));
  checkTarget(heap, "out", options.out, n);
  return heap.run(() => {
    let x = inputCopy(heap, coefficients[0]);
    for (let i = 1; i < lengths.length; i++)
      x = bank.merge(1, lengths[i], 1, x, input(heap, coefficients[i]), lengths[i + 1] ?? n);
    return deliver(x, options.out);
  });
}

export function wavedec2(
  heap: Heap,
  image: Matrix<Values>,
  wavelet: string,
  options: DecompositionOptions = {},
): ImageCoefficients {
  checkOptions(options, "mode", "level");
  checkMatrix(heap, "image", image, 1);
  const { core } = heap;
  const bank = new FilterBank(core, wavelet, options.mode);
  const levels = bank.levels(Math.min(image.rows, image.cols), options.level);
  return heap.run(() => {
    const details: [Matrix, Matrix, Matrix][] = [];
    let { rows, cols } = image;
    let x = input(heap, image.data);
    for (let level = 0; level < levels; level++) {
      const [height, width] = [bank.splitLength(rows), bank.splitLength(cols)];
      const smooth = core.scratch(height * width);
      core.scoped(() => {
        const [low, high] = [core.scratch(rows * width), core.scratch(rows * width)];
        const [horizontal, vertical, diagonal] = [0, 1, 2].map(() => core.scratch(height * width));
        bank.split(rows, cols, 1, x, low, high);
        bank.split(1, rows, width, low, smooth, horizontal);
        bank.split(1, rows, width, high, vertical, diagonal);
        const matrix = (part: Vector): Matrix => ({ rows: height, cols: width, data: download(part) });
        details.unshift([matrix(horizontal), matrix(vertical), matrix(diagonal)]);
      });
      [x, rows, cols] = [smooth, height, width];
    }
    return [{ rows, cols, data: download(x) }, ...details];
  });
}

type Shape = Pick<Matrix, "rows" | "cols">;

/** The shape rebuilt from an approximation and one level of details. */
function mergedShape(heap: Heap, bank: FilterBank, name: string, shape: Shape, details: Matrix<Values>[]): Shape {
  if (!Array.isArray(details) || details.length !== 3)
    throw invalid(`${name} must be [horizontal, vertical, diagonal].`);
  for (const [i, part] of details.entries()) checkMatrix(heap, `${name}[${i}]`, part, 1);
  const { rows, cols } = details[0];
  if (details.some((part) => part.rows !== rows || part.cols !== cols))
    throw invalid(`The three matrices of ${name} must have one shape.`);
  return {
    rows: bank.mergedLength(`A column of ${name}`, shape.rows, rows),
    cols: bank.mergedLength(`A row of ${name}`, shape.cols, cols),
  };
}

export function waverec2<T extends Target>(
  heap: Heap,
  coefficients: ImageCoefficients<Matrix<Values>>,
  wavelet: string,
  options: WaveletOptions & Output<T> = {},
): Matrix<T> {
  checkOptions(options, "mode", "out");
  checkList("coefficients", coefficients, "levels");
  const bank = new FilterBank(heap.core, wavelet, options.mode);
  const [approximation, ...levels] = coefficients;
  checkMatrix(heap, "coefficients[0]", approximation, 1);
  const result = levels.reduce<Shape>(
    (shape, details, i) => mergedShape(heap, bank, `coefficients[${i + 1}]`, shape, details),
    approximation,
  );
  checkTarget(heap, "out", options.out, result.rows * result.cols);
  return heap.run(() => {
    let x = inputCopy(heap, approximation.data);
    // Later approximations are rebuilt without their spare row and column; this one may come with them.
    const width = levels[0]?.[0].cols ?? approximation.cols;
    for (let i = 1; width < approximation.cols && i < approximation.rows; i++) {
      x.data.copyWithin(i * width, i * approximation.cols, i * approximation.cols + width);
    }
    levels.forEach((details, i) => {
      const { rows, cols } = details[0];
      const next = levels[i + 1]?.[0] ?? result;
      const [horizontal, vertical, diagonal] = details.map(({ data }) => input(heap, data));
      const low = bank.merge(1, rows, cols, x, horizontal, next.rows);
      const high = bank.merge(1, rows, cols, vertical, diagonal, next.rows);
      x = bank.merge(next.rows, cols, 1, low, high, next.cols);
    });
    return { rows: result.rows, cols: result.cols, data: deliver(x, options.out) };
  });
}
