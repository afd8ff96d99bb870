// Sparse LU by a tree of dense fronts (Duff and Reid 1983). A front sums what its children left over, and eliminates the
// columns that nothing outside it touches, with pivots from the rows that are whole. In collocation each row belongs to
// one cell, so all are whole, and this is ordinary partial pivoting.
import { luFactorPanel } from "../dense/lu";
import { matvec } from "../dense/product";
import { dot, maxAbs, setScaled } from "../dense/vector";
import { at, clear, get, getInt, ints, set, setInt } from "../memory";

/** The integers that describe a front. The table starts with these, for each front straight after its subtree. */
enum Front {
  rows,
  cols,
  /** How many leading columns it eliminates. */
  own,
  /** How many leading rows became whole here, and how many are whole. */
  fresh,
  whole,
  /** In the factors: `own` rows, then the other rows' part of L. Before it are the fresh rows' scales, and the pivots. */
  matrix,
  /** On the stack: what elimination leaves. */
  remainder,
  /** In the work vector. */
  rhs,
  /** In the table: the global columns, the global fresh rows, and where the remainder's columns and rows go in the parent. */
  lists,
  children,
  /** The place in the table where its subtree starts. */
  first,
  length,
}

function matrixOf(node: usize, factors: usize): usize {
  return at(factors, getInt(node, Front.matrix));
}

function pivotsOf(node: usize, factors: usize): usize {
  return at(matrixOf(node, factors), -getInt(node, Front.own));
}

function scalesOf(node: usize, factors: usize): usize {
  return at(pivotsOf(node, factors), -getInt(node, Front.fresh));
}

/** The front before a subtree: from a parent's last child, this leads through the others. */
function before(table: usize, node: usize): usize {
  return ints(table, getInt(node, Front.first) - Front.length);
}

function placesInParent(table: usize, node: usize): usize {
  return ints(table, getInt(node, Front.lists) + getInt(node, Front.cols) + getInt(node, Front.fresh));
}

function addAt(count: i32, source: usize, places: usize, target: usize): void {
  for (let j = 0; j < count; j++) {
    const entry = at(target, getInt(places, j));
    set(entry, 0, get(entry, 0) + get(source, j));
  }
}

/** Starts a front as the sum of its children's remainders. For a cell, notes in `places` where each column is. */
export function openFront(table: usize, front: i32, factors: usize, stack: usize, places: usize): void {
  const node = ints(table, front);
  const cols = getInt(node, Front.cols);
  const matrix = matrixOf(node, factors);
  clear(matrix, getInt(node, Front.rows) * cols);
  const columns = ints(table, getInt(node, Front.lists));
  if (getInt(node, Front.children) === 0) for (let j = 0; j < cols; j++) setInt(places, getInt(columns, j), j);
  let child = ints(node, -Front.length);
  for (let k = 0; k < getInt(node, Front.children); k++, child = before(table, child)) {
    const own = getInt(child, Front.own);
    const width = getInt(child, Front.cols) - own;
    const remainder = at(stack, getInt(child, Front.remainder));
    const to = placesInParent(table, child);
    for (let i = 0; i < getInt(child, Front.rows) - own; i++)
      addAt(width, at(remainder, i * width), to, at(matrix, getInt(to, width + i) * cols));
  }
}

/** Makes the largest of the first `width` entries of each row 1. */
function scaleRows(count: i32, width: i32, cols: i32, matrix: usize, scales: usize): bool {
  for (let i = 0; i < count; i++) {
    const row = at(matrix, i * cols);
    set(scales, i, 1 / maxAbs(width, row));
    if (!isFinite(get(scales, i))) return false;
    setScaled(cols, get(scales, i), row, row);
  }
  return true;
}

/** Eliminates the next columns of an assembled front, and after the last moves its remainder to the stack. False if singular. */
export function factorFront(table: usize, front: i32, factors: usize, stack: usize, first: i32, end: i32): bool {
  const node = ints(table, front);
  const rows = getInt(node, Front.rows);
  const cols = getInt(node, Front.cols);
  const own = getInt(node, Front.own);
  const matrix = matrixOf(node, factors);
  const whole = getInt(node, Front.whole);
  // Where every whole row becomes a pivot, the later columns, whose units may be any, have no say in the choice.
  const width = whole === own ? own : cols;
  if (first === 0 && !scaleRows(getInt(node, Front.fresh), width, cols, matrix, scalesOf(node, factors))) return false;
  if (first < end && !luFactorPanel(rows, cols, whole, first, end, matrix, pivotsOf(node, factors))) return false;
  if (end < own) return true;
  const remainder = at(stack, getInt(node, Front.remainder));
  for (let i = 0; i < rows - own; i++) {
    const row = at(matrix, (own + i) * cols);
    setScaled(cols - own, 1, at(row, own), at(remainder, i * (cols - own)));
    setScaled(own, 1, row, at(matrix, own * (cols + i)));
  }
  return true;
}

function forward(table: usize, node: usize, factors: usize, work: usize, b: usize): void {
  const rows = getInt(node, Front.rows);
  const cols = getInt(node, Front.cols);
  const own = getInt(node, Front.own);
  const matrix = matrixOf(node, factors);
  const y = at(work, getInt(node, Front.rhs));
  for (let i = 0; i < rows; i++) set(y, i, 0);
  let child = ints(node, -Front.length);
  for (let k = 0; k < getInt(node, Front.children); k++, child = before(table, child)) {
    const done = getInt(child, Front.own);
    const to = ints(placesInParent(table, child), getInt(child, Front.cols) - done);
    addAt(getInt(child, Front.rows) - done, at(work, getInt(child, Front.rhs) + done), to, y);
  }
  const sources = ints(table, getInt(node, Front.lists) + cols);
  const scales = scalesOf(node, factors);
  for (let i = 0; i < getInt(node, Front.fresh); i++)
    set(y, i, get(scales, i) * (get(y, i) + get(b, getInt(sources, i))));
  const pivots = pivotsOf(node, factors);
  for (let k = 0; k < own; k++) {
    const pivot = getInt(pivots, k);
    const value = get(y, pivot);
    set(y, pivot, get(y, k));
    set(y, k, value - dot(k, at(matrix, k * cols), y));
  }
  matvec(rows - own, own, -1, at(matrix, own * cols), own, y, 1, at(y, own));
}

function backward(table: usize, node: usize, factors: usize, work: usize, x: usize): void {
  const cols = getInt(node, Front.cols);
  const own = getInt(node, Front.own);
  const matrix = matrixOf(node, factors);
  const y = at(work, getInt(node, Front.rhs));
  const list = ints(table, getInt(node, Front.lists));
  for (let j = own; j < cols; j++) set(y, j, get(x, getInt(list, j)));
  for (let i = own - 1; i >= 0; i--) {
    const diagonal = at(matrix, i * cols + i);
    set(y, i, (get(y, i) - dot(cols - i - 1, at(diagonal, 1), at(y, i + 1))) / get(diagonal, 0));
    set(x, getInt(list, i), get(y, i));
  }
}

/** Overwrites b with the solution. */
export function solveFronts(count: i32, table: usize, factors: usize, work: usize, b: usize): void {
  for (let f = 0; f < count; f++) forward(table, ints(table, f * Front.length), factors, work, b);
  for (let f = count - 1; f >= 0; f--) backward(table, ints(table, f * Front.length), factors, work, b);
}
