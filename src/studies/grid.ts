// Points of a problem's region, at which a solution is tabulated or measured.
import type { Axis, Model } from "../model/model";

/** One array for each variable, by name, read point by point: the `at` of `evaluate`. */
export type Points = Readonly<Record<string, Float64Array>>;

/** The point at a fraction of an axis; exactly its ends at 0 and 1. */
export function pointAlong({ start, end }: Axis, fraction: number): number {
  return fraction >= 1 ? end : Math.min(end, start + (end - start) * fraction);
}

/** Equally spaced points, both ends included. */
export function evenlySpaced(axis: Axis, count: number): number[] {
  const { start, end } = axis;
  // Dividing last gives 0.3 and not 0.30000000000000004.
  return Array.from({ length: count }, (_, i) => (i === count - 1 ? end : start + ((end - start) * i) / (count - 1)));
}

export function isInRegion({ patches }: Model, point: readonly number[]): boolean {
  return patches?.some((box) => box.every(([start, end], i) => start <= point[i] && point[i] <= end)) ?? true;
}

/** Every combination of the ticks of the axes that lies in the region. The last variable runs fastest. */
export function gridPoints(model: Model, ticks: readonly (readonly number[])[]): Points {
  const total = ticks.reduce((product, { length }) => product * length, 1);
  const columns = ticks.map(() => new Float64Array(total));
  const point = ticks.map(() => 0);
  let count = 0;
  for (let index = 0; index < total; index++) {
    for (let i = ticks.length - 1, rest = index; i >= 0; i--) {
      point[i] = ticks[i][rest % ticks[i].length];
      rest = Math.floor(rest / ticks[i].length);
    }
    if (!isInRegion(model, point)) continue;
    for (let i = 0; i < point.length; i++) columns[i][count] = point[i];
    count++;
  }
  return Object.fromEntries(model.axes.map(({ name }, i) => [name, columns[i].subarray(0, count)]));
}
