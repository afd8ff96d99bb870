// Adds a small dense matrix into a larger one, through sparse maps of its rows and of its columns.
import { at, get, getInt, set } from "../memory";

function scatterRow(
  count: i32,
  from: usize,
  to: usize,
  weights: usize,
  factor: f64,
  source: usize,
  target: usize,
): void {
  for (let k = 0; k < count; k++) {
    const place = getInt(to, k);
    set(target, place, get(target, place) + factor * get(weights, k) * get(source, getInt(from, k)));
  }
}

/** target[rowTo[r], columnTo[c]] += rowWeights[r] columnWeights[c] source[rowFrom[r] + columnFrom[c]], for all r and c. */
export function scatterMatrix(
  rows: i32,
  rowFrom: usize,
  rowTo: usize,
  rowWeights: usize,
  columns: i32,
  columnFrom: usize,
  columnTo: usize,
  columnWeights: usize,
  source: usize,
  target: usize,
  stride: i32,
): void {
  for (let r = 0; r < rows; r++) {
    scatterRow(
      columns,
      columnFrom,
      columnTo,
      columnWeights,
      get(rowWeights, r),
      at(source, getInt(rowFrom, r)),
      at(target, getInt(rowTo, r) * stride),
    );
  }
}
