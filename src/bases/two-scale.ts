import { gaussRule, legendreValues, projectionMatrix } from "./legendre";

const filters: Float64Array[] = [];

/**
 * The two-scale relation of Legendre multiwavelets: two square matrices, one after the other, that take a series of
 * `count` terms on a cell to its series on the left half and on the right half. Shared: do not change them.
 */
export function twoScaleFilters(count: number): Float64Array {
  if (filters[count]) return filters[count];
  const rule = gaussRule(count);
  const toModal = projectionMatrix(rule);
  const both = new Float64Array(2 * count * count);
  const shapes = new Float64Array(count);
  for (const half of [0, 1]) {
    rule.nodes.forEach((node, i) => {
      legendreValues(node + half - 1, shapes);
      for (let k = 0; k < count; k++) {
        for (let n = k; n < count; n++) both[(half * count + k) * count + n] += toModal[k * count + i] * shapes[n];
      }
    });
  }
  filters[count] = both;
  return both;
}
