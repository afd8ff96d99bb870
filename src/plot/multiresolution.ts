// The Legendre multiwavelet details of a function (Alpert 1993), from its values: so of any solver's solution.
import { gaussRule, legendreSum, projectionMatrix } from "../bases/legendre";

export interface Detail {
  /** Level j has 2^j intervals. */
  readonly level: number;
  readonly index: number;
  /** The Euclidean norm of the interval's wavelet coefficients, in the orthonormal basis on [0, 1]. */
  readonly size: number;
}

interface Interval {
  readonly level: number;
  readonly index: number;
  readonly children?: readonly [Interval, Interval];
}

const LEAST_LEVELS = 6;
const MOST_LEVELS = 24;
const LEAF_POINTS = 10;
const MOST_LEAVES = 8192;

/** Splits every interval down to a few levels, and further until it lies inside one of the solver's cells. */
function treeOver(edges: Float64Array, deepest: number, leaves: Interval[], level = 0, index = 0): Interval {
  const [from, to] = [(index + 1e-6) / 2 ** level, (index + 1 - 1e-6) / 2 ** level];
  const inner = edges.filter((edge) => edge > from && edge < to);
  // One edge is enough only if it is the middle: an edge off the dyadic grid would be chased to the deepest level.
  const crowded = inner.length > 1 || (inner.length === 1 && Math.abs(inner[0] * 2 ** level - index - 0.5) < 1e-6);
  if (level < LEAST_LEVELS || (crowded && level < deepest)) {
    const child = (side: number): Interval => treeOver(inner, deepest, leaves, level + 1, 2 * index + side);
    return { level, index, children: [child(0), child(1)] };
  }
  leaves.push({ level, index });
  return leaves[leaves.length - 1];
}

function legendreSeries(matrix: Float64Array, values: ArrayLike<number>, terms: number): Float64Array {
  return Float64Array.from({ length: terms }, (_, n) => {
    let sum = 0;
    for (let i = 0; i < values.length; i++) sum += matrix[n * values.length + i] * values[i];
    return sum;
  });
}

/** `edges` and the argument of `sample` are fractions of the domain. One term gives Haar's wavelets. */
export function detailsOf(sample: (at: Float64Array) => Float64Array, edges: Float64Array, terms: number): Detail[] {
  const leaves: Interval[] = [];
  const root = treeOver(edges, edges.length > MOST_LEAVES ? Math.log2(MOST_LEAVES) : MOST_LEVELS, leaves);
  const [fine, rule] = [gaussRule(LEAF_POINTS), gaussRule(terms)];
  const [fineMatrix, matrix] = [projectionMatrix(fine), projectionMatrix(rule)];
  const at = leaves.flatMap(({ level, index }) => Array.from(fine.nodes, (node) => (index + node) / 2 ** level));
  const values = sample(Float64Array.from(at));
  const details: Detail[] = [];
  let next = 0;
  /** The series of one half of an interval, in that half's own coordinate. */
  const restricted = (series: Float64Array, side: number): Float64Array =>
    legendreSeries(
      matrix,
      rule.nodes.map((node) => legendreSum(series, 0, terms, side + node - 1)),
      terms,
    );
  const basis = Array.from({ length: terms }, (_, n) => {
    const unit = new Float64Array(terms).fill(1, n, n + 1);
    return [restricted(unit, 0), restricted(unit, 1)];
  });
  const product = (a: readonly Float64Array[], b: readonly Float64Array[]): number =>
    a.reduce((sum, half, side) => half.reduce((all, c, n) => all + (c * b[side][n]) / (4 * n + 2), sum), 0);
  const project = ({ level, index, children }: Interval): Float64Array => {
    if (!children) return legendreSeries(fineMatrix, values.subarray(LEAF_POINTS * next, LEAF_POINTS * ++next), terms);
    const halves = children.map(project);
    const series = Float64Array.from(basis, (shape, n) => (2 * n + 1) * product(shape, halves));
    const lost = halves.map((half, side) => restricted(series, side).map((c, n) => half[n] - c));
    details.push({ level, index, size: Math.sqrt(product(lost, lost) / 2 ** level) });
    return series;
  };
  project(root);
  return details;
}
