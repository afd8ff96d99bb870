// Sparse LU by a tree of dense fronts (Duff and Reid 1983), for rows that each belong to one cell. A front holds the
// rows that its children left over and eliminates the columns that nothing outside it touches. Every row with an entry
// in such a column is at hand, so this is ordinary partial pivoting.
import { luFactorColumns } from "../dense/lu";
import { dot, maxAbs, setScaled } from "../dense/vector";
import { at, clear, copy, get, getInt, set, setInt } from "../memory";

/** The integers that describe a front. Places are offsets into the tables' or the factors' storage. */
enum Front {
  rows,
  cols,
  /** How many leading columns it eliminates. */
  own,
  /** In the factors: the matrix, then a scale for each row, then the pivots. */
  matrix,
  /** In the table: the global columns, then for those left over their places in the parent, then a leaf's global rows. */
  lists,
  /** In the work vector. */
  rhs,
  /** The parent's place in the table, or -1. */
  parent,
  /** The parent's row that takes the first row left over. */
  rowInParent,
  isLeaf,
  length,
}

/** The integers that describe one axis of a term, after the term's first column and the address of its coefficient. */
enum Factor {
  cols,
  width,
  firsts,
  entries,
  /** 0 if its one row serves for all. */
  rowStep,
  coefficientStep,
  length,
}

function ints(table: usize, index: i32): usize {
  return table + ((<usize>index) << 2);
}

/** Notes where in a front each of its columns is. */
export function placeColumns(table: usize, front: i32, places: usize): void {
  const list = ints(table, getInt(table, front + Front.lists));
  for (let j = 0; j < getInt(table, front + Front.cols); j++) setInt(places, getInt(list, j), j);
}

/** Adds the product of the given rows of a term's factors, from one axis on, to a row of a front. */
function addRow(axes: i32, factor: usize, rows: usize, weight: f64, column: i32, places: usize, target: usize): void {
  const cols = getInt(factor, Factor.cols);
  const width = getInt(factor, Factor.width);
  const row = getInt(rows, 0) * getInt(factor, Factor.rowStep);
  const entries = at(<usize>getInt(factor, Factor.entries), row * width);
  let j = getInt(<usize>getInt(factor, Factor.firsts), row);
  for (let k = 0; k < width; k++, j++) {
    if (j === cols) j = 0;
    const entry = weight * get(entries, k);
    if (axes === 1) {
      const place = getInt(places, column * cols + j);
      set(target, place, get(target, place) + entry);
    } else if (entry !== 0) {
      addRow(axes - 1, ints(factor, Factor.length), ints(rows, 1), entry, column * cols + j, places, target);
    }
  }
}

/** Adds a term to a leaf's rows, for a box given by each axis's first row and count. `rows` is room for an index. */
export function addTerm(
  axes: i32,
  term: usize,
  box: usize,
  rows: usize,
  places: usize,
  cols: i32,
  target: usize,
): void {
  const factors = ints(term, 2);
  for (let a = 0; a < axes; a++) setInt(rows, a, getInt(box, 2 * a));
  for (let moved = 0; moved >= 0; target = at(target, cols)) {
    let index = 0;
    for (let a = 0; a < axes; a++)
      index += getInt(rows, a) * getInt(factors, a * Factor.length + Factor.coefficientStep);
    addRow(axes, factors, rows, get(<usize>getInt(term, 1), index), 0, ints(places, getInt(term, 0)), target);
    for (moved = axes - 1; moved >= 0; moved--) {
      const next = getInt(rows, moved) + 1;
      const fits = next < getInt(box, 2 * moved) + getInt(box, 2 * moved + 1);
      setInt(rows, moved, fits ? next : getInt(box, 2 * moved));
      if (fits) break;
    }
  }
}

/** Factors an assembled front, and passes what is left to its parent. False if singular. */
export function factorFront(table: usize, front: i32, factors: usize): bool {
  const node = ints(table, front);
  const rows = getInt(node, Front.rows);
  const cols = getInt(node, Front.cols);
  const own = getInt(node, Front.own);
  const matrix = at(factors, getInt(node, Front.matrix));
  const scales = at(matrix, rows * cols);
  for (let i = 0; i < rows * getInt(node, Front.isLeaf); i++) {
    const row = at(matrix, i * cols);
    set(scales, i, 1 / maxAbs(cols, row));
    if (!isFinite(get(scales, i))) return false;
    setScaled(cols, get(scales, i), row, row);
  }
  if (luFactorColumns(rows, cols, own, matrix, at(scales, rows)) !== 0) return false;
  if (getInt(node, Front.parent) < 0) return true;
  const parent = ints(table, getInt(node, Front.parent));
  const stride = getInt(parent, Front.cols);
  const places = ints(table, getInt(node, Front.lists) + cols - own);
  let target = at(factors, getInt(parent, Front.matrix) + getInt(node, Front.rowInParent) * stride);
  for (let i = own; i < rows; i++, target = at(target, stride)) {
    clear(target, stride);
    for (let j = own; j < cols; j++) set(target, getInt(places, j), get(matrix, i * cols + j));
  }
  return true;
}

function forward(table: usize, node: usize, factors: usize, work: usize, b: usize): void {
  const rows = getInt(node, Front.rows);
  const cols = getInt(node, Front.cols);
  const own = getInt(node, Front.own);
  const matrix = at(factors, getInt(node, Front.matrix));
  const scales = at(matrix, rows * cols);
  const y = at(work, getInt(node, Front.rhs));
  const sources = ints(table, getInt(node, Front.lists) + 2 * cols - own);
  for (let i = 0; i < rows * getInt(node, Front.isLeaf); i++) set(y, i, get(scales, i) * get(b, getInt(sources, i)));
  for (let k = 0; k < own; k++) {
    const pivot = getInt(at(scales, rows), k);
    const value = get(y, pivot);
    set(y, pivot, get(y, k));
    set(y, k, value);
  }
  for (let i = 1; i < rows; i++) set(y, i, get(y, i) - dot(min(i, own), at(matrix, i * cols), y));
  if (getInt(node, Front.parent) < 0) return;
  const above = getInt(table, getInt(node, Front.parent) + Front.rhs) + getInt(node, Front.rowInParent);
  copy(at(work, above), at(y, own), rows - own);
}

function backward(table: usize, node: usize, factors: usize, work: usize, x: usize): void {
  const cols = getInt(node, Front.cols);
  const own = getInt(node, Front.own);
  const matrix = at(factors, getInt(node, Front.matrix));
  const y = at(work, getInt(node, Front.rhs));
  const list = ints(table, getInt(node, Front.lists));
  for (let j = own; j < cols; j++) set(y, j, get(x, getInt(list, j)));
  for (let i = own - 1; i >= 0; i--) {
    const diagonal = at(matrix, i * cols + i);
    set(y, i, (get(y, i) - dot(cols - i - 1, at(diagonal, 1), at(y, i + 1))) / get(diagonal, 0));
    set(x, getInt(list, i), get(y, i));
  }
}

/** Overwrites b with the solution. The table starts with the fronts, children before parents. */
export function solveFronts(count: i32, table: usize, factors: usize, work: usize, b: usize): void {
  for (let f = 0; f < count; f++) forward(table, ints(table, f * Front.length), factors, work, b);
  for (let f = count - 1; f >= 0; f--) backward(table, ints(table, f * Front.length), factors, work, b);
}
