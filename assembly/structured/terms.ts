// Adds a coefficient times a Kronecker product of banded matrices to the rows of one cell, in a front of frontal.ts.
import { at, get, getInt, ints, set, setInt } from "../memory";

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
