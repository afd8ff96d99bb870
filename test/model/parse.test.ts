import { expect, test } from "vitest";
import { parseProblem } from "../../src/model/parse";
import { errorOf } from "../language/support";

const PROBLEM = { title: "Émile’s – µ", equations: ["u’’ = 2×x²"], domain: { x: [0, 1.5] } };
const TOML = `title = "Émile’s – µ"\nequations = ["u’’ = 2×x²"]\n\n[domain]\nx = [0, 1.5]\n`;
const CODE_PAGE = { "’": "\x92", "–": "\x96" };

for (const [format, text] of [
  ["TOML", TOML],
  ["JSON", JSON.stringify(PROBLEM, null, 2)],
]) {
  test.each([
    ["a string", text],
    ["a string with a byte-order mark", `\ufeff${text}`],
    ["CRLF", text.replaceAll("\n", "\r\n")],
    ["CR", text.replaceAll("\n", "\r")],
    ["no-break spaces", text.replaceAll(" ", "\u00a0")],
    ["UTF-8", Buffer.from(text)],
    ["an ArrayBuffer", new TextEncoder().encode(text).buffer],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16LE", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
    ["UTF-16LE without a mark", Buffer.from(text, "utf16le")],
    ["UTF-16BE without a mark", Buffer.from(text, "utf16le").swap16()],
    [
      "Windows-1252",
      Buffer.from(
        text.replace(/[’–]/g, (sign) => CODE_PAGE[sign]),
        "latin1",
      ),
    ],
  ])(`${format} as %s gives the same problem`, (_, source) => {
    expect(parseProblem(source)).toEqual(PROBLEM);
  });
}

test.each([
  [`${TOML}[parameters]\na = 0,5`, "0.5"],
  [`${TOML}[parameters]\na = 1/2`, "in quotes"],
  [`${TOML}[parameters]\na = .5`, "digit on each side"],
  [`${TOML}[parameters]\nα = 1`, '"α" = 0.5'],
  [`${TOML}[parameters]\na = 1\na = 2`, "line 8"],
  [`${TOML}conditions = ["u(0) = 1"]`, "above the first [table]"],
  [`${TOML}conditions = ["u(0) = 1", "u(1) = 0"]`, "above the first [table]"],
  [`${TOML}[paramters]\na = 1`, "Did you mean parameters?"],
  ["equations = [“u' = u”]", "straight quotes"],
  ['equations = ["\\alpha u"]', "LaTeX"],
  ['{"equations": "u", "parameters": {"a": 0,5}}', "0.5"],
  ['{"equations": "u", "domain": {"x": [0, 1], "x": [0, 2]}}', "given twice"],
  ['{"equations": ', "not valid JSON"],
  ["", "no equations"],
  ['{"equations": "u",\n}', "comma stands before"],
  [`\`\`\`toml\n${TOML}\`\`\``, "Remove the"],
  [Buffer.concat([Buffer.from(TOML), Buffer.from("# é", "latin1")]), "first on line 6"],
  [new Uint8Array([0x50, 0x4b, 3, 4, 0, 0]), "not a text file"],
  [new Uint8Array([0xff, 0xfe, 0x41]), "cut short"],
  [{ equations: "u" }, "straight to solve"],
])("the file %j is refused with the advice %s", (source, advice) => {
  const error = errorOf(() => parseProblem(source as string));
  expect(error.message).toContain(advice);
  expect(error.code).toBe("syntax");
});
