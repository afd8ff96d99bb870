import { addScaled, dot, setScaled } from "../dense/vector";
import { at, clear, copy, get, set } from "../memory";

/**
 * Solves a square Toeplitz system in O(n^2) by the recursion of Levinson (1947). It does not pivot, so the caller must
 * check the result: a nearly singular leading block spoils it. `work` holds 4 n doubles.
 */
export function levinsonSolve(n: i32, column: usize, row: usize, b: usize, x: usize, work: usize): void {
  // The first and last columns of the inverse of the leading block. The last grows towards lower addresses.
  const first = work;
  const lastEnd = at(work, 2 * n);
  const reversed = lastEnd;
  const kept = at(work, 3 * n);
  clear(work, 2 * n);
  clear(x, n);
  for (let i = 0; i < n; i++) set(reversed, n - 1 - i, get(column, i));
  set(first, 0, 1 / get(column, 0));
  set(lastEnd, -1, get(first, 0));
  set(x, 0, get(b, 0) / get(column, 0));
  for (let k = 1; k < n; k++) {
    const rowK = at(reversed, n - 1 - k);
    const last = at(lastEnd, -k - 1);
    const spillDown = dot(k, rowK, first);
    const spillUp = dot(k, at(row, 1), at(last, 1));
    const scale = 1 / (1 - spillDown * spillUp);
    copy(kept, first, k + 1);
    addScaled(k + 1, -spillDown, last, first);
    addScaled(k + 1, -spillUp, kept, last);
    setScaled(k + 1, scale, first, first);
    setScaled(k + 1, scale, last, last);
    addScaled(k + 1, get(b, k) - dot(k, rowK, x), last, x);
  }
}
