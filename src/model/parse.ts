// A problem file to a problem.
import { parse as parseToml, TomlError } from "smol-toml";
import { OndeletteError } from "../errors";
import { LIMITS } from "../language/limits";
import { errorAt, printable } from "../language/source";
import { decimalCommaAdvice } from "../language/syntax";
import { decodeText } from "./encoding";
import type { Problem } from "./problem";
import { outlineOf } from "./shape";

function textOf(source: unknown): string {
  const isBuffer = Object.prototype.toString.call(source) === "[object ArrayBuffer]";
  if (typeof source !== "string" && !isBuffer && !ArrayBuffer.isView(source)) {
    throw new OndeletteError(
      "syntax",
      "parseProblem takes the text or the bytes of a file. Pass an object straight to solve.",
    );
  }
  const size = typeof source === "string" ? source.length : (source as ArrayBuffer).byteLength;
  if (size > LIMITS.fileBytes) {
    throw new OndeletteError(
      "limit",
      `The file is larger than ${LIMITS.fileBytes} bytes, which is the limit. Is it a problem file?`,
    );
  }
  if (typeof source === "string") return source;
  if (size === 0) return "";
  return decodeText(
    ArrayBuffer.isView(source)
      ? new Uint8Array(source.buffer, source.byteOffset, size)
      : new Uint8Array(source as ArrayBuffer),
  );
}

function adviceFor(line: string): string {
  if (line.trimStart().startsWith("```")) return " Remove the ``` lines around the problem.";
  if (/^\s*(\/\/|\/\*|%)/.test(line)) return " JSON has no comments, and those of TOML start with #.";
  if (/[=:[,]\s*[“”„‘’]/.test(line)) return ' Put text between straight quotes ("), not curly ones.';
  if (/"[^"]*\\[^"]*"/.test(line))
    return " A backslash starts an escape here; write expressions without LaTeX commands.";
  const unquoted = line.replace(/"[^"]*"/g, '""');
  const comma = /[=:]\s*[-+]?\d+,\d/.test(unquoted) ? decimalCommaAdvice(unquoted) : "";
  if (comma) return comma;
  if (/[=[,]\s*-?\.\d|\d\.(?!\d)/.test(unquoted))
    return " A number needs a digit on each side of its point, as in 0.5 or 1.0.";
  if (/^\s*[^\s"=#]*[^\0-\x7f][^\s"=]*\s*=/.test(line))
    return ' Put a name with special letters in quotes, as in "α" = 0.5.';
  return /=.*([*/^(]|\b[a-zA-Z]|−)/.test(unquoted) ? ' Put expressions in quotes, as in "2*pi".' : "";
}

function errorInFile(text: string, line: number, column: number, format: string, reason: string): OndeletteError {
  const shown = text.split("\n", line)[line - 1] ?? "";
  const start = Math.max(0, Math.min(column - 1, shown.length));
  const message = `The file is not valid ${format}: ${printable(reason)}.${adviceFor(shown.slice(0, 500))}`;
  return errorAt({ key: `line ${line}`, text: shown }, { start, end: Math.min(start + 1, shown.length) }, message);
}

function readToml(text: string): unknown {
  try {
    return parseToml(text, { maxDepth: LIMITS.nesting });
  } catch (cause) {
    if (!(cause instanceof TomlError))
      throw new OndeletteError("syntax", "The file is not valid TOML. Is it a problem file?", { cause });
    const reason = cause.message.split("\n", 1)[0].replace("Invalid TOML document: ", "");
    if (reason.includes("excessively nested"))
      throw new OndeletteError(
        "limit",
        `The file nests more than ${LIMITS.nesting} levels deep. Is it a problem file?`,
      );
    throw errorInFile(text, cause.line, cause.column, "TOML", reason);
  }
}

function errorInJson(text: string, position: number, reason: string): OndeletteError {
  const before = text.slice(0, position);
  const dangling = before.trimEnd().endsWith(",") && "]}".includes(text[position] ?? "?");
  return errorInFile(
    text,
    before.split("\n").length,
    position - before.lastIndexOf("\n"),
    "JSON",
    dangling ? "a comma stands before the closing bracket" : reason,
  );
}

/** JSON.parse lets the last of two equal keys win, which would drop a value unseen. */
function checkJsonKeys(text: string): void {
  const open: Set<string>[] = [];
  for (let at = 0; at < text.length; at++) {
    if (text[at] === "{") open.push(new Set());
    else if (text[at] === "}") open.pop();
    else if (text[at] === '"') {
      const start = at++;
      while (text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
      let next = at + 1;
      while (text[next] <= " ") next++;
      if (text[next] !== ":") continue;
      const keys = open[open.length - 1];
      const key: string = JSON.parse(text.slice(start, at + 1));
      if (keys.has(key)) throw errorInJson(text, start, "this key is given twice");
      keys.add(key);
    }
  }
}

function readJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    const message = (cause as Error).message;
    const position = /position (\d+)/.exec(message);
    if (position) throw errorInJson(text, Number(position[1]), message.replace(/( in JSON)? at position.*/s, ""));
    throw new OndeletteError(
      "syntax",
      `The file is not valid JSON: ${printable(message)}.${adviceFor(text.slice(0, 500))}`,
      { cause },
    );
  }
  checkJsonKeys(text);
  return value;
}

/**
 * Reads a problem from TOML or JSON, given as a string or as a file's bytes (UTF-8, UTF-16 or Windows-1252).
 * It checks keys and types; the expressions are checked by `solve`.
 */
export function parseProblem(source: string | Uint8Array | ArrayBuffer): Problem {
  const text = textOf(source)
    .replace(/^\ufeff+/, "")
    .replace(/\r\n?/g, "\n")
    .replace(/[\u00a0\u2000-\u200a\u202f\u3000]/g, " ");
  if (text.includes("\0"))
    throw new OndeletteError("syntax", "This is not a text file. Save the problem as TOML or JSON, in UTF-8.");
  const problem = text.trimStart().startsWith("{") ? readJson(text) : readToml(text);
  outlineOf(problem);
  return problem as Problem;
}
