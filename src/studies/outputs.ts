// What the studies share: their own options, and the numbers that they read from each solution.
import { isRecoverable, type OndeletteError } from "../errors";
import { errorAt, wholeOf } from "../language/source";
import type { Model } from "../model/model";
import { isTable } from "../model/shape";
import type { Check } from "../options";

export const MOST_VALUES = 1_000_000;

export function oneOf(words: readonly unknown[]): Check {
  return [`one of ${words.join(", ")}`, (value) => words.includes(value)];
}

export const TEXT: Check = ["a text", (value) => typeof value === "string"];

export const TEXTS: Check = [
  "a text, or a list of texts",
  (value) => [value].flat().length > 0 && [value].flat().every((text) => typeof text === "string"),
];

function isValues(list: unknown): boolean {
  if (!Array.isArray(list) && !(list instanceof Float64Array)) return false;
  return list.length > 0 && list.length <= MOST_VALUES && Array.from(list).every(Number.isFinite);
}

export const VALUE_LISTS: Check = [
  "an object with a list of numbers for each name",
  (table) => isTable(table) && Object.keys(table).length > 0 && Object.values(table).every(isValues),
];

/** Refuses an expression that still depends on a variable. `key` names it, and `otherwise` is a second cure. */
export function checkIsNumber(model: Model, text: string, key: string, otherwise = ""): void {
  const [free] = model.read(text, model.graph.fork(), key).free;
  if (free === undefined) return;
  const example = `${model.unknowns[0]}(${model.axes.map(({ end }) => end).join(", ")})`;
  const message = `This depends on ${model.axes[free].name}. Name a point, as in "${example}"${otherwise}.`;
  throw errorAt({ key, text }, wholeOf({ key, text }), message);
}

/** A solve's failure, for a study to record. An interruption, or a fault that is not ours, goes on up. */
export function failureOf(error: unknown): OndeletteError {
  if (isRecoverable(error)) return error;
  throw error;
}
