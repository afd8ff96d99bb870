// Legendre polynomials, with P_n(1) = 1, and their quadrature rules.

/** Nodes, in increasing order, and weights on [0, 1]. */
export interface Rule {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
}

const MOST_TERMS = 1024;
const RISE = Float64Array.from({ length: MOST_TERMS }, (_, n) => (2 * n + 1) / (n + 1));
const FALL = Float64Array.from({ length: MOST_TERMS }, (_, n) => n / (n + 1));

/** Fills `out` with P_0, P_1, ... at z in [-1, 1], or with their derivatives of the given order in z. */
export function legendreValues(z: number, out: Float64Array, derivative = 0): Float64Array {
  const count = out.length;
  out[0] = 1;
  if (count > 1) out[1] = z;
  for (let n = 1; n + 1 < count; n++) out[n + 1] = RISE[n] * z * out[n] - FALL[n] * out[n - 1];
  for (let k = 0; k < derivative; k++) {
    // P'_(n+1) = P'_(n-1) + (2n + 1) P_n, and the same between any two successive orders.
    let below = out[0];
    out[0] = 0;
    for (let n = 0; n + 1 < count; n++) {
      const next = (n > 0 ? out[n - 1] : 0) + (2 * n + 1) * below;
      below = out[n + 1];
      out[n + 1] = next;
    }
  }
  return out;
}

/** The sum of `count` terms of a Legendre series, whose coefficients start at `first`, by Clenshaw's recurrence. */
export function legendreSum(coefficients: Float64Array, first: number, count: number, z: number): number {
  let next = 0;
  let afterNext = 0;
  for (let n = count - 1; n >= 0; n--) {
    const sum = coefficients[first + n] + RISE[n] * z * next - FALL[n + 1] * afterNext;
    afterNext = next;
    next = sum;
  }
  return next;
}

/** The roots of P_count - blend P_(count-1) by Newton's method, with their Christoffel weights. */
function ruleOf(count: number, blend: 0 | 1): Rule {
  const nodes = new Float64Array(count);
  const weights = new Float64Array(count);
  const values = new Float64Array(count + 1);
  const combined = (z: number, derivative: number): number =>
    legendreValues(z, values, derivative)[count] - blend * values[count - 1];
  for (let i = 0; i < count; i++) {
    let z = -Math.cos((Math.PI * (i + 0.75)) / (count + (blend ? 0 : 0.5)));
    if (blend && i === count - 1) z = 1;
    else for (let iteration = 0; iteration < 6; iteration++) z -= combined(z, 0) / combined(z, 1);
    legendreValues(z, values);
    let sum = 0;
    for (let n = 0; n < count; n++) sum += (2 * n + 1) * values[n] ** 2;
    nodes[i] = (z + 1) / 2;
    weights[i] = 1 / sum;
  }
  return { nodes, weights };
}

const gaussRules: Rule[] = [];
const radauRules: Rule[] = [];

/** Exact to degree 2 count - 1. Shared: do not change it. */
export function gaussRule(count: number): Rule {
  gaussRules[count] ??= ruleOf(count, 0);
  return gaussRules[count];
}

/** Exact to degree 2 count - 2; its last node is 1. Shared: do not change it. */
export function radauRule(count: number): Rule {
  radauRules[count] ??= ruleOf(count, 1);
  return radauRules[count];
}

/** The square matrix, row-major, that takes values at a rule's nodes to the Legendre coefficients of their interpolant. */
export function modalMatrix({ nodes, weights }: Rule): Float64Array {
  const count = nodes.length;
  const shapes = Array.from(nodes, (node) => legendreValues(2 * node - 1, new Float64Array(count)));
  const matrix = new Float64Array(count * count);
  const row = new Float64Array(count);
  const defect = new Float64Array(count);
  for (let n = 0; n < count; n++) {
    // Quadrature inverts the matrix of shapes for the true nodes; one step of refinement does so for the rounded ones.
    defect.fill(0)[n] = 1;
    for (let i = 0; i < count; i++) {
      row[i] = (2 * n + 1) * weights[i] * shapes[i][n];
      for (let k = 0; k < count; k++) defect[k] -= row[i] * shapes[i][k];
    }
    for (let i = 0; i < count; i++) {
      let correction = 0;
      for (let k = 0; k < count; k++) correction += defect[k] * (2 * k + 1) * shapes[i][k];
      matrix[n * count + i] = row[i] + weights[i] * correction;
    }
  }
  return matrix;
}
