/** Doubles that stay in the core between calls, so that they are not copied in and out each time. */
export interface CoreBuffer {
  /** How many doubles it holds. */
  readonly length: number;
  /** A copy of the entries from `start` up to `end`; by default, of all. */
  read(start?: number, end?: number): Float64Array;
  /** Overwrites the entries from `start` on. */
  write(values: ArrayLike<number>, start?: number): void;
  /** Returns the memory to the core. Any later use is an error; freeing again does nothing. */
  free(): void;
}

/** An array or typed array of numbers, or a buffer. */
export type Values = ArrayLike<number> | CoreBuffer;

/** Where a result can be written. */
export type Target = Float64Array | CoreBuffer;

/** The option of most kernels. */
export interface Output<T extends Target> {
  /** Receives the result, and is returned in place of a new array. It may also be one of the inputs. */
  readonly out?: T;
}

/** Row-major: entry (i, j) is `data[i * cols + j]`. */
export interface Matrix<Data extends Values = Float64Array> {
  /** How many rows. */
  readonly rows: number;
  /** How many columns. */
  readonly cols: number;
  /** The entries, row after row. */
  readonly data: Data;
}

/** A square banded matrix. Each row of `data` has `lower + 1 + upper` places, with the diagonal at place `lower`. */
export interface BandMatrix {
  /** How many rows, and columns. */
  readonly size: number;
  /** How many diagonals lie below the main one. */
  readonly lower: number;
  /** How many lie above it. */
  readonly upper: number;
  /** The band, row after row. Places outside the matrix are ignored. */
  readonly data: Values;
}

/** A factored matrix. There is nothing to free. */
export interface Factorization {
  /** The solution of A x = rhs. */
  solve<T extends Target = Float64Array>(rhs: Values, options?: Output<T>): NoInfer<T>;
}

/** What `lu` gives. */
export interface DenseFactorization extends Factorization {
  /** The solution of A X = rhs: each column is a right-hand side. */
  solveMatrix<T extends Target = Float64Array>(rhs: Matrix<Values>, options?: Output<T>): Matrix<NoInfer<T>>;
}

/** What `toeplitz` gives. */
export interface ToeplitzMatrix extends Factorization {
  /** The matrix times x, in O(n log n). */
  apply<T extends Target = Float64Array>(x: Values, options?: Output<T>): NoInfer<T>;
}

/** How a signal continues past its ends, named as in PyWavelets. */
export type WaveletMode = "zero" | "symmetric" | "periodization";

/** The options of every wavelet transform. */
export interface WaveletOptions {
  /** By default `"symmetric"`. */
  readonly mode?: WaveletMode;
}

/** Those of `wavedec` and `wavedec2`. */
export interface DecompositionOptions extends WaveletOptions {
  /** By default the deepest level at which the signal is still as long as the filter. */
  readonly level?: number;
}

/** The approximation, then from the coarsest level to the finest its horizontal, vertical and diagonal details. */
export type ImageCoefficients<M = Matrix> = [approximation: M, ...details: [M, M, M][]];

/** The numerical kernels. Every call is synchronous, leaves its inputs unchanged, and throws only `OndeletteError`. */
export interface Kernels {
  /** A buffer of so many zeros, or with a copy of the values. */
  buffer(contents: number | ArrayLike<number>): CoreBuffer;

  /** The product A B. */
  matmul<T extends Target = Float64Array>(
    a: Matrix<Values>,
    b: Matrix<Values>,
    options?: Output<T>,
  ): Matrix<NoInfer<T>>;
  /** The product A x. */
  matvec<T extends Target = Float64Array>(a: Matrix<Values>, x: Values, options?: Output<T>): NoInfer<T>;
  /** LU with row pivoting. Throws if the matrix is singular to working precision. */
  lu(a: Matrix<Values>): DenseFactorization;

  /** The Kronecker product of the factors times x, a row-major array on whose axis i factor i acts. */
  kroneckerApply<T extends Target = Float64Array>(
    factors: readonly Matrix<Values>[],
    x: Values,
    options?: Output<T>,
  ): NoInfer<T>;
  /** Solves with the Kronecker product of square factors. */
  kroneckerSolve<T extends Target = Float64Array>(
    factors: readonly Matrix<Values>[],
    rhs: Values,
    options?: Output<T>,
  ): NoInfer<T>;
  /** Solves with the Kronecker sum of two square matrices: A X + X B^T = rhs. */
  kroneckerSumSolve<T extends Target = Float64Array>(
    a: Matrix<Values>,
    b: Matrix<Values>,
    rhs: Values,
    options?: Output<T>,
  ): NoInfer<T>;

  /** The product of a banded matrix and x. */
  bandApply<T extends Target = Float64Array>(a: BandMatrix, x: Values, options?: Output<T>): NoInfer<T>;
  /** Banded LU with row pivoting. Throws if the matrix is singular to working precision. */
  bandLu(a: BandMatrix): Factorization;
  /** The Toeplitz matrix with this first column and first row. Without a row it is symmetric. */
  toeplitz(column: Values, row?: Values): ToeplitzMatrix;

  /** The approximation, then the details from the coarsest level to the finest, as PyWavelets orders and signs them. */
  wavedec<T extends Target = Float64Array>(
    signal: Values,
    wavelet: string,
    options?: DecompositionOptions & { readonly out?: readonly T[] },
  ): NoInfer<T>[];
  /** The inverse of `wavedec`. A signal of odd length comes back with one more point. */
  waverec<T extends Target = Float64Array>(
    coefficients: readonly Values[],
    wavelet: string,
    options?: WaveletOptions & Output<T>,
  ): NoInfer<T>;
  /** The transform of an image along both axes. */
  wavedec2(image: Matrix<Values>, wavelet: string, options?: DecompositionOptions): ImageCoefficients;
  /** The inverse of `wavedec2`. An odd side comes back one longer. */
  waverec2<T extends Target = Float64Array>(
    coefficients: ImageCoefficients<Matrix<Values>>,
    wavelet: string,
    options?: WaveletOptions & Output<T>,
  ): Matrix<NoInfer<T>>;

  /** The unnormalised Haar series with these values on 2^J equal cells: 1, then +1 and -1, level by level. */
  haarCoefficients<T extends Target = Float64Array>(values: Values, options?: Output<T>): NoInfer<T>;
  /** The cell values of a Haar series. */
  haarValues<T extends Target = Float64Array>(coefficients: Values, options?: Output<T>): NoInfer<T>;
  /** The integral of order alpha of a Haar series on [0, 1]: at the cell midpoints in O(N log N), or at given points. */
  haarIntegral<T extends Target = Float64Array>(
    coefficients: Values,
    alpha: number,
    options?: Output<T> & { readonly at?: Values },
  ): NoInfer<T>;
  /** H: entry (l, i) is Haar function l at midpoint i. */
  haarMatrix(size: number): Matrix;
  /** Entry (l, i) is the integral of order alpha of Haar function l at midpoint i, or at the given point i. */
  haarIntegralMatrix(size: number, alpha: number, options?: { readonly at?: Values }): Matrix;
  /** The operational matrix P, for which P H is `haarIntegralMatrix`: it takes a row of coefficients to its integral's. */
  haarOperationalMatrix(size: number, alpha: number): Matrix;
}
