// The domain, its patches and its periodic directions.
import { OndeletteError } from "../errors";
import { canonicalName } from "../language/names";
import { brief, errorAt, wholeOf } from "../language/source";
import { didYouMean } from "../language/suggest";
import type { Axis, Model } from "./model";
import type { Reader } from "./reader";
import type { Box, Entry, Outline } from "./shape";

const INFINITY = /^\s*[-+−]?\s*(inf|infinity|oo|∞)\s*$/i;

/** The place of a name among those that `key` may use. */
export function indexIn(key: string, name: string, names: readonly string[], what: string): number {
  const wanted = canonicalName(name);
  const index = names.findIndex((one) => one === name || canonicalName(one) === wanted);
  if (index >= 0) return index;
  const advice = didYouMean(name, names) || ` Use ${brief(names.join(", "))}.`;
  throw new OndeletteError("syntax", `${key} names "${brief(name)}", which is not ${what}.${advice}`);
}

/** The domain in argument order. */
export function orderedDomain({ domain, variables }: Outline): Box {
  if (variables === undefined) return domain;
  const names = domain.map(([name]) => name);
  const order = variables.map((name) => indexIn("variables", name, names, "in the domain"));
  if (order.length !== names.length || new Set(order).size !== names.length) {
    throw new OndeletteError("syntax", `variables must list each of ${brief(names.join(", "))} once.`);
  }
  return order.map((index) => domain[index]);
}

export function readInterval(reader: Reader, bounds: readonly [Entry, Entry]): [number, number] {
  const [start, end] = bounds.map((bound) => {
    if (bound.number !== undefined && Number.isFinite(bound.number)) return reader.constant(bound);
    if (INFINITY.test(bound.text) && !reader.scope.declares(bound.text)) {
      throw errorAt(
        bound,
        wholeOf(bound),
        "An interval must be finite. Cut it off at a large value, or map it to a finite one.",
        "unsupported",
      );
    }
    return reader.constant(bound);
  });
  if (start < end && Number.isFinite(end - start)) return [start, end];
  const advice = start < end ? "Rescale it." : "Its start must be less than its end.";
  throw new OndeletteError("ill-posed", `${brief(bounds[0].key.slice(0, -3))} runs from ${start} to ${end}. ${advice}`);
}

/** How far outside an interval a point may be through rounding alone. */
export function slackOf({ start, end }: Axis): number {
  return 8 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end));
}

/** A variable that a patch leaves out, such as time, has its whole interval. */
export function readPatches(reader: Reader, patches: Outline["patches"], axes: readonly Axis[]): Model["patches"] {
  if (patches === undefined) return undefined;
  const names = axes.map((axis) => axis.name);
  const boxes = patches.map((patch, p) => {
    const box = axes.map(({ start, end }): [number, number] => [start, end]);
    for (const [name, bounds] of patch)
      box[indexIn(`patches[${p}]`, name, names, "in the domain")] = readInterval(reader, bounds);
    return box;
  });
  axes.forEach((axis, i) => {
    const start = Math.min(...boxes.map((box) => box[i][0]));
    const end = Math.max(...boxes.map((box) => box[i][1]));
    if (Math.abs(start - axis.start) <= slackOf(axis) && Math.abs(end - axis.end) <= slackOf(axis)) return;
    const reach =
      boxes.length === 0
        ? "there are none"
        : `in ${axis.name} they reach from ${start} to ${end}, not from ${axis.start} to ${axis.end}`;
    throw new OndeletteError("ill-posed", `The domain must be the bounding box of the patches, but ${reach}.`);
  });
  return boxes;
}

export function readPeriodic(periodic: readonly string[], axes: readonly Axis[]): number[] {
  const indices = periodic.map((name) =>
    indexIn(
      "periodic",
      name,
      axes.map((axis) => axis.name),
      "in the domain",
    ),
  );
  return [...new Set(indices)].sort((a, b) => a - b);
}
