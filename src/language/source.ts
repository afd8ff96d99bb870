// Errors that point into a user's text.
import { type ErrorCode, OndeletteError } from "../errors";

/** One text of a problem, and the key that it stands under. */
export interface Source {
  readonly key: string;
  readonly text: string;
}

/** Characters `start` up to `end` of a text. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** How many characters of a long text are shown on each side of a spot. */
const CONTEXT = 48;

/** Text that is safe on one line of a terminal, with every character left at its index. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu, " ");
}

/** A user's text, cut short for use inside a sentence. */
export function brief(text: string): string {
  return printable(text.length > CONTEXT ? `${text.slice(0, CONTEXT)}...` : text);
}

export function excerpt(source: Source, { start, end }: Span): string {
  return brief(source.text.slice(start, end));
}

/** An error whose message ends with the text and a line of carets under the spot. */
export function errorAt(
  source: Source,
  { start, end }: Span,
  message: string,
  code: ErrorCode = "syntax",
): OndeletteError {
  const { key, text } = source;
  const marked = Math.min(end, start + 2 * CONTEXT);
  const from = Math.max(0, start - CONTEXT);
  const to = marked + CONTEXT;
  const lead = `  ${brief(key)}: ${from > 0 ? "..." : ""}`;
  const line = lead + printable(text.slice(from, to)) + (to < text.length ? "..." : "");
  const carets = " ".repeat(lead.length + start - from) + "^".repeat(Math.max(1, marked - start));
  return new OndeletteError(code, `${message}\n${line}\n${carets}`, { spot: { key, text, start, end } });
}

export function wholeOf(source: Source): Span {
  return { start: 0, end: source.text.length };
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** What was passed in place of something else, for a message. */
export function describeValue(value: unknown): string {
  if (typeof value === "string") return `the text "${brief(value)}"`;
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (value === undefined) return "missing";
  if (value === null || typeof value === "number" || typeof value === "boolean") return String(value);
  const type = Object.prototype.toString.call(value).slice(8, -1);
  return type === "Object" ? "a table" : `a ${type}`;
}
