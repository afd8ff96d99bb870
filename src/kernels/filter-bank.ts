import { type FilterPair, filterBank } from "../bases/filters";
import type { Core, Vector } from "../core/core";
import { OndeletteError } from "../errors";
import { brief } from "../language/source";
import { checkInteger, invalid } from "./checks";
import type { WaveletMode } from "./types";

/** In the order of the core's mode numbers. */
const MODES: readonly WaveletMode[] = ["zero", "symmetric", "periodization"];
/** No signal that fits the memory has anything left to split beyond this. */
const DEEPEST_LEVEL = 64;
const PIECE = 2 ** 14;

/** One level of a wavelet transform, along the middle axis of an outer by n by inner array. */
export class FilterBank {
  private readonly analysis: FilterPair;
  private readonly synthesis: FilterPair;
  private readonly taps: number;
  private readonly mode: number;

  constructor(
    private readonly core: Core,
    wavelet: string,
    mode: WaveletMode = "symmetric",
  ) {
    ({ analysis: this.analysis, synthesis: this.synthesis } = filterBank(wavelet));
    this.taps = this.analysis.low.length;
    this.mode = MODES.indexOf(mode);
    if (this.mode < 0)
      throw new OndeletteError("unsupported", `There is no mode "${brief(String(mode))}". Use ${MODES.join(", ")}.`);
  }

  /** The level that was asked for, or else the deepest for a signal of n points. */
  levels(n: number, level: number | undefined): number {
    if (level !== undefined) return checkInteger("level", level, 0, DEEPEST_LEVEL);
    return Math.max(0, 31 - Math.clz32(Math.floor(n / (this.taps - 1))));
  }

  /** Coefficients in each channel, for n points. */
  splitLength(n: number): number {
    return this.core.kernels.dwtLength(n, this.taps, this.mode);
  }

  /** Points rebuilt from an approximation and a detail, which is called `name`, of these lengths. */
  mergedLength(name: string, approximation: number, detail: number): number {
    const length = this.core.kernels.idwtLength(detail, this.taps, this.mode);
    // An odd length is rebuilt with one point to spare.
    if (length > 0 && (approximation === detail || approximation === detail + 1)) return length;
    const fault =
      length > 0 ? `does not match its approximation of ${approximation}` : `is too short for ${this.taps} taps`;
    throw invalid(
      `${name} has a length of ${detail}, which ${fault}. Use the wavelet and the mode that made the coefficients.`,
    );
  }

  split(outer: number, n: number, inner: number, x: Vector, smooth: Vector, detail: Vector): void {
    this.core.scoped(() => {
      const [low, high] = this.upload(this.analysis);
      this.core.kernels.dwt(
        outer,
        n,
        inner,
        x.address,
        this.taps,
        low,
        high,
        this.mode,
        smooth.address,
        detail.address,
      );
    });
  }

  /** Whether `splitPiecewise` can take this signal: two taps never reach from one piece into the next. */
  canSplitPiecewise(signal: unknown): signal is Float64Array {
    return this.taps === 2 && signal instanceof Float64Array;
  }

  /** Splits a signal that is outside the core, copying in a piece at a time so that the copy never leaves the cache. */
  splitPiecewise(signal: Float64Array, smooth: Vector, detail: Vector): void {
    for (let start = 0; start < signal.length; start += PIECE) {
      this.core.scoped(() => {
        const piece = this.core.upload(signal.subarray(start, start + PIECE));
        const count = this.splitLength(piece.length);
        this.split(1, piece.length, 1, piece, smooth.part(start / 2, count), detail.part(start / 2, count));
      });
    }
  }

  /** Rebuilds the first n points of each line from `count` coefficients in each channel. */
  merge(outer: number, count: number, inner: number, smooth: Vector, detail: Vector, n: number): Vector {
    const x = this.core.scratch(outer * n * inner);
    const [low, high] = this.upload(this.synthesis);
    this.core.kernels.idwt(
      outer,
      count,
      inner,
      smooth.address,
      detail.address,
      this.taps,
      low,
      high,
      this.mode,
      n,
      x.address,
    );
    return x;
  }

  private upload({ low, high }: FilterPair): [number, number] {
    return [this.core.upload(low).address, this.core.upload(high).address];
  }
}
