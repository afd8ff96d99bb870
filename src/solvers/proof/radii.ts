// The two radii polynomials. docs/proof.md derives them, in the same symbols.
import { around, type Interval, product, quotient, root, square, sum } from "../../core/interval";

/** Upper bounds, with time scaled to [0, 1]. */
export interface Bounds {
  /** The width of a cell, exactly. */
  readonly h: number;
  readonly a: number;
  readonly z: number;
  readonly g0: number;
  readonly g1: number;
  readonly q: number;
  readonly yFinite: number;
  readonly yTail: number;
}

/** What a proof establishes. */
export interface Radii {
  /** The error at the edges of the cells. */
  readonly rho: number;
  /** The error of the derivative, in L2. */
  readonly nu: number;
  /** The error everywhere. */
  readonly s: number;
}

/** Each guess is this much above the last image, so that the final inequalities are strict. */
const INFLATION = 1.01;
const MOST_GUESSES = 500;
/** Keeps the radii positive where the approximation is exact. */
const LEAST_RADIUS = 1e-100;

/** Radii for which both polynomials are negative, if a search finds any. */
export function findRadii({ h, a, z, g0, g1, q, yFinite, yTail }: Bounds): Radii | undefined {
  const overPi = (x: Interval): Interval => quotient(x, around(Math.PI));
  let rho = Math.max(yFinite, LEAST_RADIUS);
  let tau = Math.max(yTail, LEAST_RADIUS);
  for (let guess = 0; guess < MOST_GUESSES && rho + tau < Number.POSITIVE_INFINITY; guess++) {
    const nu = root(sum(square(rho), square(tau)));
    const s = sum(rho, product(0.5, tau, root(h)));
    const ell = overPi(sum(product(2, rho), product(h, tau)));
    const finite = sum(yFinite, product(z, rho), overPi(product(a, g0, h, tau)), product(2, a, q, s, ell))[1];
    const tail = sum(yTail, overPi(product(h, sum(product(g0, nu), product(g1, ell), product(4, q, s, nu)))))[1];
    // NaN fails these comparisons.
    if (finite < rho && tail < tau) return { rho, nu: nu[1], s: s[1] };
    rho = Math.max(INFLATION * finite, LEAST_RADIUS);
    tau = Math.max(INFLATION * tail, LEAST_RADIUS);
  }
  return undefined;
}
