// The function that the proof is about. Nothing here needs to be rigorous.
import type { Core } from "../../core/core";
import { midpoint } from "../../core/interval";
import type { QuadraticSystem } from "./quadratic";

const MOST_ITERATIONS = 30;

/**
 * Haar collocation at the midpoints is the implicit midpoint rule, so it is marched. The returned function takes the
 * forcing of the next cell, of length `step`, and gives the slope there, or undefined if Newton's method fails.
 */
export function midpointRule(
  core: Core,
  system: QuadraticSystem,
  step: number,
): (forcing: readonly number[]) => number[] | undefined {
  const d = system.components.length;
  const linear = system.linear.map(midpoint);
  const quadratic = system.quadratic.map((term) => ({ ...term, value: midpoint(term.coefficient) }));
  const [jacobian, defect, pivots] = [core.scratch(d * d), core.scratch(d), core.integers(d)];
  const edge = system.initial.map(midpoint);
  const slope = edge.map(() => 0);
  return (forcing) => {
    for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
      const u = edge.map((value, i) => value + 0.5 * step * slope[i]);
      const [matrix, residual] = [jacobian.data, defect.data];
      for (let i = 0; i < d; i++) {
        residual[i] = slope[i] - forcing[i];
        for (let j = 0; j < d; j++) {
          residual[i] -= linear[i * d + j] * u[j];
          matrix[i * d + j] = (i === j ? 1 : 0) - 0.5 * step * linear[i * d + j];
        }
      }
      for (const { row, first, second, value } of quadratic) {
        residual[row] -= value * u[first] * u[second];
        matrix[row * d + second] -= step * value * u[first];
      }
      if (core.kernels.luFactor(d, jacobian.address, d, pivots.address) !== 0) break;
      core.kernels.luSolve(d, jacobian.address, d, pivots.address, defect.address);
      for (let i = 0; i < d; i++) slope[i] -= residual[i];
      if (!(step * Math.hypot(...residual) <= 1e-12 * Math.hypot(...u, ...edge))) continue;
      for (let i = 0; i < d; i++) edge[i] += step * slope[i];
      return slope;
    }
    return undefined;
  };
}
