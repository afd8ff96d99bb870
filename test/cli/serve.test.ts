import { spawnSync } from "node:child_process";
import { Readable } from "node:stream";
import { expect, test } from "vitest";
import { linesOf } from "../../src/cli/lines";
import { MAIN, OSCILLATOR, ondelette } from "./support";

function converse(...requests: unknown[]) {
  const lines = requests.map((request) => (typeof request === "string" ? request : JSON.stringify(request)));
  const { status, stdout } = ondelette(["serve"], lines.join("\r\n"));
  expect(status).toBe(0);
  return stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

test("a solution is held under its handle until it is released", () => {
  const [solved, one, many, released, late] = converse(
    { id: "a", op: "solve", problem: OSCILLATOR, options: { tol: 1e-10 }, values: ["y(1)"] },
    { op: "evaluate", handle: 1, expression: "y(2)" },
    { op: "evaluate", handle: 1, expression: "y^2", at: { t: [0.5, 1] } },
    { op: "release", handle: 1 },
    { id: 5, op: "evaluate", handle: 1, expression: "y(2)" },
  );
  expect(solved).toMatchObject({ id: "a", ok: true, handle: 1, values: { "y(1)": expect.closeTo(Math.sin(1), 9) } });
  expect(one.value).toBeCloseTo(Math.sin(2), 9);
  expect(many.value).toEqual([0.5, 1].map((t) => expect.closeTo(Math.sin(t) ** 2, 9)));
  expect(released).toEqual({ ok: true });
  expect(late).toMatchObject({ id: 5, ok: false, error: { code: "syntax" } });
});

test("each bad line gets an error reply, and the process goes on", () => {
  const bad = [
    "{not json",
    "[1]",
    "null",
    `{"id": ${"[".repeat(20_000)}${"]".repeat(20_000)}}`,
    { op: "constructor" },
    { op: "solve" },
    { op: "solve", problem: OSCILLATOR, option: {} },
    { op: "solve", problem: OSCILLATOR, options: { tol: "small" } },
    { op: "solve", problem: OSCILLATOR, timeout: -1 },
    { op: "evaluate", handle: 1, expression: "y", at: { t: [null] } },
    { op: "evaluate", handle: 1, expression: "z(0)" },
  ];
  const replies = converse({ op: "solve", problem: OSCILLATOR }, ...bad, "", { op: "version" });
  expect(replies.slice(1, -1).map((reply) => reply.error.code)).toEqual(bad.map(() => "syntax"));
  expect(replies.at(-2).error.spot).toMatchObject({ text: "z(0)", start: 0, end: 1 });
  expect(replies.at(-1)).toMatchObject({ ok: true, protocol: 1 });
});

test("a timeout aborts one solve, and the next is right", () => {
  const [stopped, next] = converse(
    { op: "solve", problem: OSCILLATOR.replace("[0, 2]", "[0, 2e5]"), timeout: 0.001 },
    { op: "solve", problem: OSCILLATOR, values: "y(1)", keep: false },
  );
  expect(stopped.error.code).toBe("aborted");
  expect(next.values["y(1)"]).toBeCloseTo(Math.sin(1), 7);
  expect(next.handle).toBeUndefined();
});

test("lines are joined across chunks, and one that is too long is dropped alone", async () => {
  const lines = [];
  const chunks = ["a", "b\n12", "3456", "7\nc\n", "d"].map((text) => Buffer.from(text));
  for await (const line of linesOf(Readable.from(chunks), 5)) lines.push(line?.toString());
  expect(lines).toEqual(["ab", undefined, "c", "d"]);
});

const hasPython = spawnSync("python3", ["--version"]).status === 0;

test.skipIf(!hasPython)("the Python example runs", () => {
  const { stdout } = spawnSync("python3", ["examples/python/client.py", process.execPath, MAIN], { encoding: "utf8" });
  const rows = stdout
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
  expect(rows).toEqual([1, 2, 3].map((k) => [k, expect.closeTo(Math.sin(k / 2), 9), expect.closeTo(Math.sin(k), 9)]));
});
