// A well-conditioned basis for the span of nearly dependent functions, such as monomials or wide multiquadrics.
// Their samples are eliminated in long fixed-point arithmetic, and only the result is rounded.
import { OndeletteError } from "../errors";
import { gaussRule, modalMatrix } from "./legendre";

const BITS = 1000n;
/** A pivot with fewer bits than this is mostly rounding. */
const LEAST_PIVOT = 1n << 150n;
const DOUBLE_BITS = 200;
const MOST_REFINED = 80;

export function fixed(value: number): bigint {
  return BigInt(Math.round(value * 2 ** DOUBLE_BITS)) << (BITS - BigInt(DOUBLE_BITS));
}

export function times(a: bigint, b: bigint): bigint {
  return (a * b) >> BITS;
}

/** The root of a^2 + b^2, by Newton's method from the double. */
export function hypotenuse(a: bigint, b: bigint): bigint {
  const square = a * a + b * b;
  let root = fixed(Math.sqrt(Number(square >> (2n * BITS - 200n)) / 2 ** 200));
  for (let i = 0; i < 5; i++) root = (root + square / root) >> 1n;
  return root;
}

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

function exactLegendre(z: bigint, count: number): bigint[] {
  const values = [fixed(1), z];
  for (let n = 1; n + 1 < count; n++)
    values.push((BigInt(2 * n + 1) * times(z, values[n]) - BigInt(n) * values[n - 1]) / BigInt(n + 1));
  return values.slice(0, count);
}

/** For functions on [0, 1], Legendre series of `terms` terms that span the same space, one after another. */
export function stableSpan(functions: readonly ((s: bigint) => bigint)[], terms: number): Float64Array {
  const rule = gaussRule(terms);
  const rows = functions.map((f) => Array.from(rule.nodes, (s) => f(fixed(s))));
  rows.forEach((row, j) => {
    const at = row.reduce((best, value, k) => (magnitude(value) > magnitude(row[best]) ? k : best), 0);
    const pivot = row[at];
    if (magnitude(pivot) < LEAST_PIVOT) {
      throw new OndeletteError(
        "ill-posed",
        `Function ${j + 1} of the family is a combination of those before it, or too close to one. Use fewer or other functions.`,
      );
    }
    for (let k = 0; k < terms; k++) row[k] = (row[k] << BITS) / pivot;
    for (const other of rows) {
      const factor = other[at];
      if (other !== row) for (let k = 0; k < terms; k++) other[k] -= times(factor, row[k]);
    }
  });
  const toModal = modalMatrix(rule);
  const seriesOf = (samples: readonly bigint[]): number[] => {
    const values = samples.map((value) => Number(value >> (BITS - 200n)) / 2 ** 200);
    return values.map((_, n) => values.reduce((sum, value, k) => sum + toModal[n * terms + k] * value, 0));
  };
  const shapes =
    terms <= MOST_REFINED ? Array.from(rule.nodes, (s) => exactLegendre(2n * fixed(s) - fixed(1), terms)) : [];
  // Derivatives magnify the rounding in the small coefficients of high degree, so one step of refinement removes it.
  const refined = (row: readonly bigint[]): number[] => {
    const series = seriesOf(row);
    const exact = series.map(fixed);
    const rest = seriesOf(shapes.map((shape, k) => shape.reduce((left, p, n) => left - times(p, exact[n]), row[k])));
    return series.map((coefficient, n) => coefficient + (rest[n] ?? 0));
  };
  return Float64Array.from(rows.flatMap(refined));
}
