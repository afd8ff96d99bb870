// One block column of an approximate inverse A of the block lower triangular matrix B whose block row m is
// (-H_m, ..., -H_m, D_m, 0, ...). A is never stored. Columns come from last to first, and each row of A keeps the sum
// s of A_k H_k over the columns k done so far: then A_m = s D_m^-1, and s - A_m D_m is an entry of I - A B.
// This is plain floating point; the caller bounds the rounding afterwards.
import { at, get, set } from "../memory";

function splat(array: usize, index: i32): v128 {
  return v128.load64_splat(at(array, index));
}

function total(x: v128): f64 {
  return f64x2.extract_lane(x, 0) + f64x2.extract_lane(x, 1);
}

/**
 * `blocks` holds D_m^-1, D_m and H_m, each d by d, then the d entries of a vector R in this block.
 * `rows` holds, for each pair of rows, d + 2 vectors: s, the row's sum of magnitudes, and its product with R.
 * `work` has room for 2 d vectors. Writes the d columns' sums of magnitudes, and returns that of I - A B.
 */
export function inverseColumn(
  d: i32,
  column: i32,
  rowCount: i32,
  blocks: usize,
  rows: usize,
  work: usize,
  columnSums: usize,
): f64 {
  const first = column * d;
  const width = 2 * (d + 2);
  const diagonal = at(blocks, d * d);
  const coupling = at(diagonal, d * d);
  const vector = at(coupling, d * d);
  const sums = at(work, 2 * d);
  memory.fill(sums, 0, 16 * d);
  for (let i = 0; i < d; i++) set(rows, ((first + i) >> 1) * width + 2 * i + ((first + i) & 1), 1);
  let defect = f64x2.splat(0);
  for (let pair = first >> 1; 2 * pair < rowCount; pair++) {
    const s = at(rows, pair * width);
    let size = v128.load(at(s, 2 * d));
    let applied = v128.load(at(s, 2 * d), 16);
    for (let j = 0; j < d; j++) {
      let entry = f64x2.splat(0);
      for (let i = 0; i < d; i++)
        entry = f64x2.add(entry, f64x2.mul(v128.load(at(s, 2 * i)), splat(blocks, i * d + j)));
      v128.store(at(work, 2 * j), entry);
      v128.store(at(sums, 2 * j), f64x2.add(v128.load(at(sums, 2 * j)), f64x2.abs(entry)));
      size = f64x2.add(size, f64x2.abs(entry));
      applied = f64x2.add(applied, f64x2.mul(entry, splat(vector, j)));
    }
    v128.store(at(s, 2 * d), size);
    v128.store(at(s, 2 * d), applied, 16);
    // In the rows of the diagonal block, s stood for the identity, which the columns to the left must not see.
    const below = f64x2.ge(f64x2(2 * pair, 2 * pair + 1), f64x2.splat(first + d));
    for (let j = 0; j < d; j++) {
      let residual = v128.load(at(s, 2 * j));
      let next = v128.and(residual, below);
      for (let i = 0; i < d; i++) {
        const entry = v128.load(at(work, 2 * i));
        residual = f64x2.sub(residual, f64x2.mul(entry, splat(diagonal, i * d + j)));
        next = f64x2.add(next, f64x2.mul(entry, splat(coupling, i * d + j)));
      }
      v128.store(at(s, 2 * j), next);
      defect = f64x2.add(defect, f64x2.abs(residual));
    }
  }
  for (let j = 0; j < d; j++) set(columnSums, j, get(sums, 2 * j) + get(sums, 2 * j + 1));
  return total(defect);
}
