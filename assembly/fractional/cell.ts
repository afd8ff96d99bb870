// Riemann-Liouville integrals of polynomials on a cell, exact for any positive order.
//
// The moments m_n(z) = integral of (z - s)^(order - 1) P_n(s) ds over the part of [-1, 1] below z obey
//   (n + 1 + order) m_(n+1) = (2n + 1) z m_n - (n - order) m_(n-1),
// which follows from Legendre's recurrence and one integration by parts.

import { addScaled } from "../dense/vector";
import { at, clear, get, set } from "../memory";
import { gamma } from "../special/gamma";

/** Beyond this z the forward recurrence would lose over two digits by degree 16, and the backward one is short. */
const BACKWARD_FROM: f64 = 1.045;

/** Miller's algorithm, as a continued fraction: outside the cell the moments are the recurrence's minimal solution. */
function backwardMoments(count: i32, order: f64, z: f64, first: f64, out: usize): void {
  const extra = z > 1e8 ? 1 : <i32>(19 / Math.log(z + sqrt(z * z - 1))) + 1;
  let ratio: f64 = 0;
  for (let n = count - 1 + extra; n >= 1; n--) {
    const degree = <f64>n;
    ratio = (degree - order) / ((2 * degree + 1) * z - (degree + 1 + order) * ratio);
    if (n < count) set(out, n, ratio);
  }
  set(out, 0, first);
  for (let n = 1; n < count; n++) set(out, n, get(out, n) * get(out, n - 1));
}

function moments(count: i32, order: f64, gammaAbove: f64, width: f64, beyond: f64, out: usize): void {
  const reach = beyond + width;
  const z = 1 + (2 * beyond) / width;
  const whole = Math.pow(reach, order) / gammaAbove;
  const first = beyond > 0 ? -whole * Math.expm1(-order * Math.log1p(width / beyond)) : whole;
  if (z > BACKWARD_FROM) {
    backwardMoments(count, order, z, first, out);
    return;
  }
  set(out, 0, first);
  if (count === 1) return;
  const raised = whole * (z + 1) - (beyond > 0 ? (whole - first) * (z - 1) : 0);
  set(out, 1, z * first - (order / (order + 1)) * raised);
  for (let n = 1; n + 1 < count; n++) {
    const degree = <f64>n;
    const sum = (2 * degree + 1) * z * get(out, n) - (degree - order) * get(out, n - 1);
    set(out, n + 1, sum / (degree + 1 + order));
  }
}

/**
 * I^order of the first `count` Legendre polynomials of a cell, each zero outside it, at the point `beyond` past the
 * cell's right edge; a negative `beyond`, down to -width, is inside the cell.
 */
export function cellIntegrals(count: i32, order: f64, width: f64, beyond: f64, out: usize): void {
  moments(count, order, gamma(order + 1), width, beyond, out);
}

/**
 * One row of the matrix that takes values at the nodes of consecutive cells to I^order at a point.
 * `beyond[c]` is as in cellIntegrals; `toModal` takes a cell's p values to its Legendre coefficients.
 */
export function integralRow(
  cells: i32,
  p: i32,
  order: f64,
  widths: usize,
  beyond: usize,
  toModal: usize,
  scratch: usize,
  row: usize,
): void {
  const gammaAbove = gamma(order + 1);
  clear(row, cells * p);
  for (let c = 0; c < cells; c++) {
    moments(p, order, gammaAbove, get(widths, c), get(beyond, c), scratch);
    const negligible = 1e-18 * abs(get(scratch, 0));
    for (let n = 0; n < p; n++) {
      if (abs(get(scratch, n)) > negligible) addScaled(p, get(scratch, n), at(toModal, n * p), at(row, c * p));
    }
  }
}
