// LU with row pivoting, by panels of columns. Each panel is halved recursively (Toledo 1997), so that nearly all the
// work is matrix products. Rows that are zero across a panel and lie below all others are skipped, which makes a
// matrix with lower bandwidth b cost O(n^2 b).
import { at, get, getInt, set, setInt } from "../memory";
import { matmul, matvec } from "./product";
import { solveLower, solveUpper, splitPoint } from "./triangular";
import { addScaled, swap } from "./vector";

const PANEL: i32 = 128;
/** The panel where few rows are left to eliminate: its triangle is treated as full, so it must not dwarf the band. */
const NARROW_PANEL: i32 = 16;
/** Columns that are eliminated one at a time. */
const LEAF: i32 = 4;

/** One past the last of rows `least` to n that is not zero in the `width` columns from `a`; at least `least`. */
function occupiedRows(least: i32, n: i32, width: i32, a: usize, stride: i32): i32 {
  for (let i = n - 1; i >= least; i--) {
    const row = at(a, i * stride);
    let bits = v128.load64_zero(at(row, width - 1));
    for (let j = 0; j + 1 < width; j += 2) bits = v128.or(bits, v128.load(at(row, j)));
    if (v128.any_true(f64x2.abs(bits))) return i + 1;
  }
  return least;
}

/** The index of the largest of `count` entries, `stride` apart. */
function largestEntry(count: i32, column: usize, stride: i32): i32 {
  let best = 0;
  let largest = abs(get(column, 0));
  for (let i = 1; i < count; i++) {
    const size = abs(get(column, i * stride));
    if (size > largest) {
      largest = size;
      best = i;
    }
  }
  return best;
}

/**
 * Eliminates the `count` rows under the pivot, in its column and the next `width` (1 to 3).
 * Returns which of the first `candidates` of them now has the largest entry in the next column, saving a second pass.
 */
function eliminate(count: i32, candidates: i32, width: i32, pivot: usize, stride: i32): i32 {
  const divisor = load<f64>(pivot);
  const next = load<f64>(pivot, 8);
  const others = width === 3 ? v128.load(pivot, 16) : f64x2.splat(width === 2 ? load<f64>(pivot, 16) : 0);
  let best = 0;
  let largest: f64 = -1;
  let row = pivot;
  for (let i = 0; i < count; i++) {
    row = at(row, stride);
    const factor = load<f64>(row) / divisor;
    const entry = load<f64>(row, 8) - factor * next;
    store<f64>(row, factor);
    store<f64>(row, entry, 8);
    if (width === 3) v128.store(row, f64x2.sub(v128.load(row, 16), f64x2.mul(f64x2.splat(factor), others)), 16);
    else if (width === 2) store<f64>(row, load<f64>(row, 16) - factor * f64x2.extract_lane(others, 0), 16);
    if (abs(entry) > largest && i < candidates) {
      largest = abs(entry);
      best = i;
    }
  }
  return best;
}

function factorLeaf(
  n: i32,
  rows: i32,
  candidates: i32,
  first: i32,
  end: i32,
  a: usize,
  stride: i32,
  pivots: usize,
): i32 {
  let best = first + largestEntry(candidates - first, at(a, first * stride + first), stride);
  for (let k = first; k < end; k++) {
    setInt(pivots, k, best);
    const pivot = get(a, best * stride + k);
    if (!(abs(pivot) > 0)) return k + 1;
    if (best !== k) swap(n, at(a, k * stride), at(a, best * stride));
    if (k + 1 < end)
      best = k + 1 + eliminate(rows - k - 1, candidates - k - 1, end - k - 1, at(a, k * stride + k), stride);
    else for (let i = k + 1; i < rows; i++) set(a, i * stride + k, get(a, i * stride + k) / pivot);
  }
  return 0;
}

/** Carries the elimination of columns `first` to `middle` over to columns `middle` to `end`. */
function updateRight(rows: i32, first: i32, middle: i32, end: i32, a: usize, stride: i32): void {
  const top = at(a, first * stride);
  const below = at(a, middle * stride);
  const right = at(top, middle);
  const width = end - middle;
  solveLower(middle - first, width, at(top, first), stride, 1, true, right, stride);
  matmul(
    rows - middle,
    width,
    middle - first,
    -1,
    at(below, first),
    stride,
    right,
    stride,
    1,
    at(below, middle),
    stride,
  );
}

/** Factors columns `first` to `end` of the first `rows` rows. Rows are swapped whole: all n entries. */
function factorPanel(
  n: i32,
  rows: i32,
  candidates: i32,
  first: i32,
  end: i32,
  a: usize,
  stride: i32,
  pivots: usize,
): i32 {
  if (end - first <= LEAF) return factorLeaf(n, rows, candidates, first, end, a, stride, pivots);
  const middle = first + splitPoint(end - first);
  const failure = factorPanel(n, rows, candidates, first, middle, a, stride, pivots);
  if (failure !== 0) return failure;
  updateRight(rows, first, middle, end, a, stride);
  return factorPanel(n, rows, candidates, middle, end, a, stride, pivots);
}

/** The panel of luFactor that starts at column `first`. Returns the next one's start, or minus what luFactor would. */
export function luFactorStep(n: i32, first: i32, a: usize, stride: i32, pivots: usize): i32 {
  let end = min(n, first + NARROW_PANEL);
  let rows = occupiedRows(end, n, end - first, at(a, first), stride);
  if (rows === n || rows - first > PANEL) {
    end = min(n, first + PANEL);
    rows = occupiedRows(max(rows, end), n, end - first, at(a, first), stride);
  }
  const failure = factorPanel(n, rows, rows, first, end, a, stride, pivots);
  if (failure !== 0) return -failure;
  if (end < n) updateRight(rows, first, end, n, a, stride);
  return end;
}

/**
 * P A = L U in place, with row pivoting; step k swapped rows k and pivots[k].
 * Returns 0, or 1 + the first column whose pivot is zero or NaN.
 */
export function luFactor(n: i32, a: usize, stride: i32, pivots: usize): i32 {
  for (let first = 0; first < n; ) {
    first = luFactorStep(n, first, a, stride, pivots);
    if (first < 0) return -first;
  }
  return 0;
}

/**
 * Eliminates columns `first` to `end` of a packed rows by cols matrix, as luFactor does, with pivots from the first
 * `candidates` rows. False if singular.
 */
export function luFactorPanel(
  rows: i32,
  cols: i32,
  candidates: i32,
  first: i32,
  end: i32,
  a: usize,
  pivots: usize,
): bool {
  if (factorPanel(cols, rows, candidates, first, end, a, cols, pivots) !== 0) return false;
  if (end < cols) updateRight(rows, first, end, cols, a, cols);
  return true;
}

function swapEntries(x: usize, i: i32, j: i32): void {
  const kept = get(x, i);
  set(x, i, get(x, j));
  set(x, j, kept);
}

/** Overwrites the vector b with the solution of A x = b, from the output of luFactor. */
export function luSolve(n: i32, lu: usize, stride: i32, pivots: usize, b: usize): void {
  for (let k = 0; k < n; k++) swapEntries(b, k, getInt(pivots, k));
  // Four rows at a time: a product with the part already known, then a small triangle.
  for (let first = 0; first < n; first += 4) {
    const end = min(n, first + 4);
    if (first > 0) matvec(end - first, first, -1, at(lu, first * stride), stride, b, 1, at(b, first));
    for (let i = first + 1; i < end; i++) {
      let sum = get(b, i);
      for (let j = first; j < i; j++) sum -= get(lu, i * stride + j) * get(b, j);
      set(b, i, sum);
    }
  }
  for (let end = n; end > 0; end -= 4) {
    const first = max(0, end - 4);
    if (end < n) matvec(end - first, n - end, -1, at(lu, first * stride + end), stride, at(b, end), 1, at(b, first));
    for (let i = end - 1; i >= first; i--) {
      let sum = get(b, i);
      for (let j = end - 1; j > i; j--) sum -= get(lu, i * stride + j) * get(b, j);
      set(b, i, sum / get(lu, i * stride + i));
    }
  }
}

/** Overwrites the vector b with the solution of A^T x = b, from the output of luFactor. */
export function luSolveTransposed(n: i32, lu: usize, stride: i32, pivots: usize, b: usize): void {
  for (let i = 0; i < n; i++) {
    const diagonal = at(lu, i * stride + i);
    set(b, i, get(b, i) / get(diagonal, 0));
    addScaled(n - i - 1, -get(b, i), at(diagonal, 1), at(b, i + 1));
  }
  for (let i = n - 1; i > 0; i--) addScaled(i, -get(b, i), at(lu, i * stride), b);
  for (let k = n - 1; k >= 0; k--) swapEntries(b, k, getInt(pivots, k));
}

function swapRows(columns: i32, b: usize, bStride: i32, i: i32, j: i32): void {
  if (i !== j) swap(columns, at(b, i * bStride), at(b, j * bStride));
}

/** Overwrites the n by `columns` matrix B with the solution of A X = B: each column is a right-hand side. */
export function luSolveMany(n: i32, columns: i32, lu: usize, stride: i32, pivots: usize, b: usize, bStride: i32): void {
  for (let k = 0; k < n; k++) swapRows(columns, b, bStride, k, getInt(pivots, k));
  solveLower(n, columns, lu, stride, 1, true, b, bStride);
  solveUpper(n, columns, lu, stride, 1, false, b, bStride);
}
