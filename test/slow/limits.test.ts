// Past a limit, each solver must say so: in a process with little heap, and before that process is killed for its time.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { OVERSIZED } from "../support/oversized";

const ENTRY = new URL("../../dist/index.js", import.meta.url);
const HEAP_MEGABYTES = 300;
const RESIDENT_MEGABYTES = 1500;
const KILLED_AFTER = 60_000;

const PROGRAM = `
  import { text } from "node:stream/consumers";
  import * as ondelette from ${JSON.stringify(ENTRY)};
  const { call = "solve", problem, options } = JSON.parse(await text(process.stdin));
  const { code, message, cause } = await ondelette[call](problem, options).catch((error) => error);
  const next = await ondelette.solve({ equations: "y' = y", conditions: "y(0) = 1", domain: { x: [0, 1] } });
  const resident = process.resourceUsage().maxRSS / 1024;
  console.log(JSON.stringify({ code, message, wrapped: cause !== undefined, next: next.evaluate("y(1)"), resident }));`;

test.each(Object.entries(OVERSIZED))("%s is refused as past a limit, and the next solve is right", async (_, job) => {
  const flags = [`--max-old-space-size=${HEAP_MEGABYTES}`, "--input-type=module", "--eval", PROGRAM];
  const running = promisify(execFile)(process.execPath, flags, { timeout: KILLED_AFTER });
  running.child.stdin.end(JSON.stringify(job));
  const { code, message, wrapped, next, resident } = JSON.parse((await running).stdout);
  expect(code, message).toBe("limit");
  expect(wrapped, message).toBe(false);
  expect(next).toBeCloseTo(Math.E, 12);
  expect(resident).toBeLessThan(RESIDENT_MEGABYTES);
});
