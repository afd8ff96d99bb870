// Arguments may come from plain JavaScript, and the core trusts every size it is given, so nothing is assumed here.

import { MEMORY_LIMIT } from "../core/core";
import { OndeletteError } from "../errors";
import { describeValue } from "../language/source";

export function invalid(message: string): OndeletteError {
  return new OndeletteError("ill-posed", message);
}

export function checkInteger(name: string, value: unknown, least: number, most = Number.POSITIVE_INFINITY): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
  const range = Number.isFinite(most) ? `from ${least} to ${most}` : `of at least ${least}`;
  throw invalid(`${name} must be a whole number ${range}, not ${describeValue(value)}.`);
}

/** Refuses a count of doubles that the core cannot hold, before it reaches the core's 32-bit arithmetic. */
export function checkFits(name: string, length: number): number {
  if (8 * length <= MEMORY_LIMIT) return length;
  const size = Math.ceil(length / 2 ** 17);
  throw new OndeletteError("limit", `${name} needs ${size} MiB, and the limit is 2048 MiB. Use a smaller size.`);
}

export function checkObject(name: string, value: unknown, form: string): void {
  if (typeof value !== "object" || value === null)
    throw invalid(`${name} must be ${form}, not ${describeValue(value)}.`);
}

export function checkList(name: string, value: unknown, items: string): void {
  if (!Array.isArray(value) || value.length === 0) throw invalid(`${name} must be an array of one or more ${items}.`);
}

/** A misspelt option would silently give other numbers. */
export function checkOptions(options: object, ...known: string[]): void {
  const form = `an object with any of: ${known.join(", ")}`;
  checkObject("options", options, form);
  const stray = Object.keys(options).find((key) => !known.includes(key));
  if (stray !== undefined) throw invalid(`There is no option "${stray}" here. The options are ${form}.`);
}

export function checkNumbers(name: string, values: ArrayLike<number>): void {
  checkObject(name, values, "an array of numbers");
  checkFits(name, checkInteger(`${name} must be an array of numbers, so its length`, values.length, 0));
  // A typed array holds one type throughout.
  const count = ArrayBuffer.isView(values) ? Math.min(1, values.length) : values.length;
  for (let i = 0; i < count; i++) {
    if (typeof values[i] !== "number")
      throw invalid(`${name}[${i}] must be a number, not ${describeValue(values[i])}.`);
  }
}
