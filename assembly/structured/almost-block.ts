// LU with row pivoting of an almost-block-diagonal matrix, in time and memory linear in the cells (Wright 1994).
//
// A cell's block is as assembleBlock makes it. First its own `inner` unknowns are eliminated, which leaves m rows in
// the states at its two edges and the border. Then the edge that it shares with the cells before it is eliminated too.
// A run of cells thus leaves m rows in the states at its two ends and the border, for a small dense system to finish.
import { at, clear, copy, get, set } from "../memory";
import { backward, eliminate, equilibrate, forward } from "./elimination";

/** The rows that carry states across a cell are pivots only where the equations are singular by themselves. */
const CONTINUITY_WEIGHT: f64 = 1.0 / 1024;

// The shape of the matrix in hand, and where each part lies within a cell's record.
let inner: i32 = 0;
let m: i32 = 0;
let border: i32 = 0;
let blockColumns: i32 = 0;
let linkColumns: i32 = 0;
let linkAt: i32 = 0;
let weightsAt: i32 = 0;
let pivotsAt: i32 = 0;
let valuesAt: i32 = 0;
let recordSize: i32 = 0;

/** Sets the shape for the calls that follow, and returns the length of a cell's record, which starts with its block. */
export function shapeAlmostBlock(innerCount: i32, states: i32, borderCount: i32): i32 {
  inner = innerCount;
  m = states;
  border = borderCount;
  blockColumns = inner + 2 * m + border;
  linkColumns = 3 * m + border;
  linkAt = (inner + m) * blockColumns;
  weightsAt = linkAt + 2 * m * linkColumns;
  pivotsAt = weightsAt + inner + 3 * m;
  valuesAt = pivotsAt + inner + m;
  recordSize = valuesAt + blockColumns + linkColumns;
  return recordSize;
}

function factorCell(record: usize, sizes: usize): bool {
  const weights = at(record, weightsAt);
  if (!equilibrate(inner + m, blockColumns, inner, record, sizes, weights)) return false;
  for (let i = inner; i < inner + m; i++) {
    set(weights, i, get(weights, i) * CONTINUITY_WEIGHT);
    for (let j = i * blockColumns; j < (i + 1) * blockColumns; j++) set(record, j, get(record, j) * CONTINUITY_WEIGHT);
  }
  return eliminate(inner + m, blockColumns, inner, record, at(record, pivotsAt));
}

/** The columns of a link are the shared edge, the run's first edge, the cell's right edge and the border. */
function factorLink(record: usize, carried: usize, sizes: usize): bool {
  const link = at(record, linkAt);
  const width = 2 * m + border;
  clear(link, 2 * m * linkColumns);
  for (let i = 0; i < m; i++) {
    const before = at(link, i * linkColumns);
    copy(before, at(carried, i * width + m), m);
    copy(at(before, m), at(carried, i * width), m);
    copy(at(before, 3 * m), at(carried, i * width + 2 * m), border);
    const own = at(link, (m + i) * linkColumns);
    const rest = at(record, (inner + i) * blockColumns + inner);
    copy(own, rest, m);
    copy(at(own, 2 * m), at(rest, m), m + border);
  }
  if (!equilibrate(2 * m, linkColumns, 3 * m, link, sizes, at(record, weightsAt + inner + m))) return false;
  if (!eliminate(2 * m, linkColumns, m, link, at(record, pivotsAt + inner))) return false;
  for (let i = 0; i < m; i++) copy(at(carried, i * width), at(link, (m + i) * linkColumns + m), width);
  return true;
}

/**
 * Factors the cells from `first` up to `end`, leaving m rows of 2 m + border in `carried`. `sizes` holds the typical
 * size of each inner unknown, then of the states three times over. False if the matrix is singular.
 */
export function factorAlmostBlock(first: i32, end: i32, records: usize, sizes: usize, carried: usize): bool {
  const width = 2 * m + border;
  for (let c = first; c < end; c++) {
    const record = at(records, c * recordSize);
    if (!factorCell(record, sizes)) return false;
    if (c === first) {
      for (let i = 0; i < m; i++) copy(at(carried, i * width), at(record, (inner + i) * blockColumns + inner), width);
    } else if (!factorLink(record, carried, at(sizes, inner))) return false;
  }
  return true;
}

/**
 * Reduces a right-hand side to the m entries that go with `carried`. It holds p values for each cell, root after root,
 * and then, from `continuity`, one value for each cell, state after state.
 */
export function reduceAlmostBlock(
  first: i32,
  end: i32,
  cells: i32,
  p: i32,
  records: usize,
  rhs: usize,
  continuity: usize,
  carried: usize,
): void {
  for (let c = first; c < end; c++) {
    const record = at(records, c * recordSize);
    const values = at(record, valuesAt);
    for (let root = 0; root * p < inner; root++) copy(at(values, root * p), at(rhs, (root * cells + c) * p), p);
    for (let i = 0; i < m; i++) set(values, inner + i, get(continuity, i * cells + c));
    forward(inner + m, blockColumns, inner, record, at(record, weightsAt), at(record, pivotsAt), values);
    if (c === first) {
      copy(carried, at(values, inner), m);
      continue;
    }
    const linked = at(values, blockColumns);
    copy(linked, carried, m);
    copy(at(linked, m), at(values, inner), m);
    forward(
      2 * m,
      linkColumns,
      m,
      at(record, linkAt),
      at(record, weightsAt + inner + m),
      at(record, pivotsAt + inner),
      linked,
    );
    copy(carried, at(linked, m), m);
  }
}

function gatherEdge(states: usize, edges: i32, edge: i32, target: usize): void {
  for (let i = 0; i < m; i++) set(target, i, get(states, i * edges + edge));
}

/** Given the border and the states at the run's two ends, fills in the other states and the roots. */
export function expandAlmostBlock(
  first: i32,
  end: i32,
  cells: i32,
  p: i32,
  records: usize,
  borderValues: usize,
  roots: usize,
  states: usize,
): void {
  for (let c = end - 1; c >= first; c--) {
    const record = at(records, c * recordSize);
    const values = at(record, valuesAt);
    if (c > first) {
      const linked = at(values, blockColumns);
      gatherEdge(states, cells + 1, first, at(linked, m));
      gatherEdge(states, cells + 1, c + 1, at(linked, 2 * m));
      copy(at(linked, 3 * m), borderValues, border);
      backward(linkColumns, m, at(record, linkAt), linked);
      for (let i = 0; i < m; i++) set(states, i * (cells + 1) + c, get(linked, i));
    }
    gatherEdge(states, cells + 1, c, at(values, inner));
    gatherEdge(states, cells + 1, c + 1, at(values, inner + m));
    copy(at(values, inner + 2 * m), borderValues, border);
    backward(blockColumns, inner, record, values);
    for (let root = 0; root * p < inner; root++) copy(at(roots, (root * cells + c) * p), at(values, root * p), p);
  }
}
