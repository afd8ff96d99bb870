import { describe, expect, it } from "vitest";
import { passes, reproduce } from "../../src/studies/reproduce";
import { ondelette, scratchFolder } from "../cli/support";

const judge = (kind, entry, figure, scale = 1) => passes({ status: "reproduced", ...entry }, kind, { figure, scale });

describe("the verdict on a published figure", () => {
  it("passes an error up to twice the printed or the observed one", () => {
    expect([1.9e-4, 2.1e-4, Number.NaN].map((ours) => judge("error", { value: 1e-4 }, ours))).toEqual([
      true,
      false,
      false,
    ]);
    expect(judge("error", { value: 1e-4, observed: 2e-4 }, 3e-4)).toBe(true);
  });

  it("holds a disputed entry to the observed figure alone", () => {
    expect(judge("error", { status: "disputed", value: 1e-2, observed: 1e-6 }, 1e-3)).toBe(false);
    const entry = { status: "disputed", value: 0.26, observed: 0.574053 };
    expect([0.5741, 0.5745, 0.26].map((ours) => judge("value", entry, ours))).toEqual([true, false, false]);
  });

  it("passes at rounding level, relative to the solution", () => {
    expect([1, 1e-6].map((scale) => judge("error", { value: 1e-99 }, 1e-14, scale))).toEqual([true, false]);
  });

  it("holds a value to the digits on which the printed and the observed one agree", () => {
    const entry = { value: 3.64713, observed: 3.64714 };
    expect([3.647145, 3.6472].map((ours) => judge("value", entry, ours))).toEqual([true, false]);
  });
});

const entry = (rest) => `[[published]]\nmethod = "haar"\nmeasure = "a | b"\nvalue = 1e-3\n${rest}\n`;
const runAt = (level) => `options = { method = "haar", level = ${level} }\nquantity = { kind = "error" }`;
const PROBLEM = `equations = "y' = y"\nconditions = "y(0) = 1"\n[domain]\nx = [0, 1]\n[exact]\ny = "exp(x)"\n`;

describe("ondelette reproduce", () => {
  const file = scratchFolder();

  it("gives each kind of verdict, as JSON, and exits with 1 if one fails", () => {
    const entries = [
      `status = "reproduced"\n${runAt(4)}`,
      `status = "reproduced"\n${runAt(0)}`,
      `status = "untried"\n${runAt(0)}`,
      `status = "disputed"\nskip = "The scheme is wrong."`,
    ];
    const { status, stdout } = ondelette([
      "reproduce",
      file("all.toml", PROBLEM + entries.map(entry).join("")),
      "--json",
    ]);
    expect(status).toBe(1);
    expect(JSON.parse(stdout).entries.map(({ verdict }) => verdict)).toEqual(["pass", "fail", "reported", "not run"]);
  });

  it("keeps a source's text out of the Markdown table's syntax", () => {
    const { stdout } = ondelette([
      "reproduce",
      file("one.toml", PROBLEM + entry(`status = "reproduced"\n${runAt(4)}`)),
      "--format",
      "markdown",
    ]);
    expect(stdout).toMatch(/\| pass \| 0.001 \|.*a \\\| b \|/);
  });

  it("finds a source among the examples, and suggests the nearest", () => {
    expect(ondelette(["reproduce", "tribonacci-singular"]).stdout).toMatch(/29 entries: 29 pass/);
    expect(ondelette(["reproduce", "thesis-har"])).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/thesis-haar/),
    });
  });
});

it.each([
  [{ value: undefined }, /published\[0\]: It has no value/],
  [{ status: "reproducd" }, /status must be one of/],
  [{ quantity: { kind: "error", norm: "l2" } }, /norm must be one of/],
  [{ quantiy: {} }, /Did you mean quantity/],
])("an entry with %j is refused", async (slip, message) => {
  const published = [{ method: "haar", measure: "error", value: 1, status: "reproduced", ...slip }];
  const problem = { equations: "y' = -y", conditions: "y(0) = 1", domain: { t: [0, 1] }, published };
  await expect(reproduce(problem).next()).rejects.toThrow(message);
});
