import type { Core, Integers, Vector } from "./core";

/** A compiled program of pointwise functions, in the layout of assembly/newton/tape.ts. Plain data. */
export interface TapeCode {
  readonly inputs: number;
  readonly outputs: number;
  readonly registers: number;
  readonly words: readonly number[];
  /** The values of the registers that follow the inputs. */
  readonly constants: readonly number[];
}

/** A program loaded into a core. */
export class Tape {
  private readonly words: Integers;
  private readonly registers: Vector;

  constructor(
    private readonly core: Core,
    readonly code: TapeCode,
  ) {
    const block = core.kernels.tapeBlock();
    this.words = core.integers(code.words);
    this.registers = core.vector(Math.max(1, code.registers) * block);
    const registers = this.registers.data;
    code.constants.forEach((value, i) => {
      registers.fill(value, (code.inputs + i) * block, (code.inputs + i + 1) * block);
    });
  }

  /** Evaluates at `count` points. Input i is row i of `inputs`, and output i row i of `outputs`. */
  run(count: number, inputs: Vector, outputs: Vector, inputStride = count, outputStride = count): void {
    this.core.kernels.runTape(
      this.words.address,
      this.registers.address,
      count,
      inputs.address,
      inputStride,
      outputs.address,
      outputStride,
    );
  }
}

/** Evaluates a program once on ordinary arrays; a number stands for the same value at every point. */
export function runOnArrays(
  core: Core,
  code: TapeCode,
  count: number,
  inputs: readonly (ArrayLike<number> | number)[],
): Float64Array[] {
  return core.scoped(() => {
    const tape = new Tape(core, code);
    const given = core.scratch(code.inputs * count);
    const results = core.scratch(code.outputs * count);
    inputs.forEach((input, i) => {
      if (typeof input === "number") given.data.fill(input, i * count, (i + 1) * count);
      else given.data.set(input, i * count);
    });
    tape.run(count, given, results);
    const copied = results.data.slice();
    return Array.from({ length: code.outputs }, (_, i) => copied.subarray(i * count, (i + 1) * count));
  });
}
