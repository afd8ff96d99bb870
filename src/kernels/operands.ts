// Moves arguments into the core and results out of it. A buffer is used where it lies.
import type { Core, Vector } from "../core/core";
import type { Heap } from "../core/heap";
import type { CoreMatrix } from "../core/kronecker";
import { OndeletteError } from "../errors";
import { checkFits, checkInteger, checkNumbers, checkObject, invalid } from "./checks";
import type { CoreBuffer, Matrix, Target, Values } from "./types";

/** Every buffer's owner, and its block until it is freed. */
const buffers = new WeakMap<object, { readonly heap: Heap; block: Vector | undefined }>();

function blockOf(heap: Heap, name: string, values: Values): Vector | undefined {
  const entry = buffers.get(values);
  if (entry === undefined) return undefined;
  if (entry.heap !== heap)
    throw invalid(`${name} is a buffer from another loadKernels() call. Pass its read() instead.`);
  if (entry.block === undefined) throw invalid(`${name} has been freed. Make a new buffer.`);
  return entry.block;
}

/** Runs an allocation on the JavaScript side. */
export function onHost<T>(allocate: () => T): T {
  try {
    return allocate();
  } catch (cause) {
    throw new OndeletteError("limit", "The host has no memory left for the result. Use a smaller size.", { cause });
  }
}

export function download(vector: Vector): Float64Array {
  // Unlike slice, the constructor does not first fill the copy with zeros.
  return onHost(() => new Float64Array(vector.data));
}

export function createBuffer(heap: Heap, contents: number | ArrayLike<number>): CoreBuffer {
  if (typeof contents !== "number") checkNumbers("contents", contents);
  const length = checkInteger("A buffer's length", typeof contents === "number" ? contents : contents.length, 0);
  const entry: { heap: Heap; block: Vector | undefined } = { heap, block: heap.allocate(length) };
  const block = (): Vector => blockOf(heap, "This buffer", buffer) as Vector;
  const buffer: CoreBuffer = Object.freeze({
    length,
    read(start = 0, end = length): Float64Array {
      checkInteger("start", start, 0, length);
      return download(block().part(start, checkInteger("end", end, start, length) - start));
    },
    write(values: ArrayLike<number>, start = 0): void {
      checkNumbers("values", values);
      if (checkInteger("start", start, 0, length) + values.length > length) {
        throw invalid(`${values.length} values from entry ${start} on do not fit a buffer of length ${length}.`);
      }
      block().data.set(values, start);
    },
    free(): void {
      if (entry.block !== undefined) heap.free(entry.block);
      entry.block = undefined;
    },
  });
  buffers.set(buffer, entry);
  if (typeof contents !== "number") block().data.set(contents);
  return buffer;
}

/** The length of a valid operand, which must be `expected` if that is given. */
export function lengthOf(heap: Heap, name: string, values: Values, expected?: number): number {
  if (blockOf(heap, name, values) === undefined) checkNumbers(name, values as ArrayLike<number>);
  if (expected !== undefined && values.length !== expected) {
    throw invalid(`${name} has ${values.length} entries, where ${expected} are needed.`);
  }
  if (expected === undefined && values.length === 0) throw invalid(`${name} is empty. Give at least one number.`);
  return values.length;
}

export function checkMatrix(heap: Heap, name: string, matrix: Matrix<Values>, least = 0): void {
  checkObject(name, matrix, "a matrix { rows, cols, data }");
  const rows = checkFits(name, checkInteger(`${name}.rows`, matrix.rows, least));
  const cols = checkFits(name, checkInteger(`${name}.cols`, matrix.cols, least));
  lengthOf(heap, `${name}.data, for a ${rows} by ${cols} matrix,`, matrix.data, rows * cols);
}

export function checkSquare(heap: Heap, name: string, matrix: Matrix<Values>): number {
  checkMatrix(heap, name, matrix, 1);
  if (matrix.rows !== matrix.cols) throw invalid(`${name} must be square, but is ${matrix.rows} by ${matrix.cols}.`);
  return matrix.rows;
}

export function checkFinite(core: Core, name: string, vector: Vector): void {
  if (Number.isFinite(core.kernels.maxAbs(vector.length, vector.address))) return;
  throw invalid(`${name} holds NaN or infinity. Only finite numbers can be used here.`);
}

/** A checked operand in the core, for reading only. */
export function input(heap: Heap, values: Values): Vector {
  return buffers.get(values)?.block ?? heap.core.upload(values as ArrayLike<number>);
}

export function inputMatrix(heap: Heap, { rows, cols, data }: Matrix<Values>): CoreMatrix {
  return { rows, cols, entries: input(heap, data) };
}

/** Copies a checked operand into a vector of the core. */
export function assign(vector: Vector, values: Values): Vector {
  vector.data.set(buffers.get(values)?.block?.data ?? (values as ArrayLike<number>));
  return vector;
}

/** A checked operand in the core, for overwriting. */
export function inputCopy(heap: Heap, values: Values): Vector {
  return assign(heap.core.scratch(values.length), values);
}

export function checkTarget(heap: Heap, name: string, out: Target | undefined, length: number): void {
  checkFits("The result", length);
  if (out === undefined) return;
  if (!buffers.has(out) && Object.prototype.toString.call(out) !== "[object Float64Array]") {
    throw invalid(`${name} must be a Float64Array or a buffer.`);
  }
  lengthOf(heap, name, out, length);
}

/** The block of `out`, if a kernel can write straight into it: it is a buffer, and no input. */
export function directTarget(out: Target | undefined, inputs: readonly Values[]): Vector | undefined {
  return out === undefined || inputs.includes(out) ? undefined : buffers.get(out)?.block;
}

/** Where a kernel should write its result. */
export function resultSpace(heap: Heap, length: number, out: Target | undefined, inputs: readonly Values[]): Vector {
  return directTarget(out, inputs) ?? heap.core.scratch(length);
}

/** Hands a finished result over, in `out` or a new array. */
export function deliver<T extends Target>(result: Vector, out: T | undefined): T {
  if (out === undefined) return download(result) as T;
  const block = buffers.get(out)?.block;
  if (block !== result) (block?.data ?? (out as Float64Array)).set(result.data);
  return out;
}
