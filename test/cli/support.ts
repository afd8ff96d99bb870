import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll } from "vitest";

/** The built command; `npm test` builds it first. */
export const MAIN = resolve("dist/cli/main.js");

export function ondelette(args: string[], input?: string | Uint8Array) {
  return spawnSync(process.execPath, [MAIN, ...args], { input, encoding: "utf8", timeout: 60_000, maxBuffer: 2 ** 26 });
}

/** A folder that goes after the file's tests. The function gives a path in it, and writes that file if asked. */
export function scratchFolder(): (name: string, contents?: string | Uint8Array) => string {
  const folder = mkdtempSync(join(tmpdir(), "ondelette-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name, contents) => {
    const path = join(folder, name);
    if (contents !== undefined) writeFileSync(path, contents);
    return path;
  };
}

export const OSCILLATOR = `title = "Oscillator"
equations = ["y'' = -k^2*y"]
conditions = ["y(0) = 0", "y'(0) = k"]
[domain]
t = [0, 2]
[parameters]
k = 1
[exact]
y = "sin(k*t)"
`;
