// Rounding seldom leaves a singular matrix an exactly zero pivot, and a small pivot may only mean small units.
// So singularity is judged by a componentwise condition number (Skeel 1979), which no scaling of columns changes.
import type { Core, Vector } from "../core/core";
import { OndeletteError } from "../errors";

/** Past this, fewer than two digits of a solution can be trusted. */
const LARGEST_CONDITION = 1e14;

/** What the test needs of a factored matrix. The solves work in place. */
export interface Factored {
  solve(b: Vector): void;
  solveTransposed(b: Vector): void;
  /** y = |A| x */
  applyMagnitudes(x: Vector, y: Vector): void;
}

export function singular(name: string, evidence: string): OndeletteError {
  return new OndeletteError(
    "ill-posed",
    `${name} is singular to working precision (${evidence}), so it has no unique solution. Look for dependent rows or a missing condition.`,
  );
}

/** Numbers from 0.5 to 1.5 in size, with no pattern that a matrix is likely to share (Park and Miller 1988). */
export function probeVector(core: Core, n: number): Vector {
  const probe = core.scratch(n);
  const values = probe.data;
  for (let i = 0, state = 123456789; i < n; i++) {
    state = (state * 48271) % 2147483647;
    values[i] = (state % 2 === 0 ? 1 : -1) * (0.5 + state / 2147483647);
  }
  return probe;
}

/**
 * Throws unless the factorization, which returned `status`, can be trusted. For x = A^-1 probe, the mean relative change
 * of x's entries under a change E of the matrix is u^T E x / n, where u = A^-T (1 / x); at most |u|^T |A| |x| / n.
 */
export function checkRegular(core: Core, name: string, n: number, status: number, matrix: Factored): void {
  if (status !== 0) throw singular(name, `column ${status - 1} has no pivot`);
  const condition = core.scoped(() => {
    const { dot, setAbsolute } = core.kernels;
    const [x, u, reach] = [probeVector(core, n), core.scratch(n), core.scratch(n)];
    matrix.solve(x);
    const [solved, reciprocals] = [x.data, u.data];
    for (let i = 0; i < n; i++) reciprocals[i] = Math.abs(solved[i]) < 1e-305 ? 0 : 1 / (n * solved[i]);
    matrix.solveTransposed(u);
    setAbsolute(n, x.address, x.address);
    setAbsolute(n, u.address, u.address);
    matrix.applyMagnitudes(x, reach);
    return dot(n, u.address, reach.address);
  });
  if (condition <= LARGEST_CONDITION) return;
  throw singular(
    name,
    Number.isFinite(condition) ? `condition number ${condition.toExponential(0)}` : "its inverse overflows",
  );
}
