import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, it } from "vitest";
import { expectClose } from "../core/plain";

it("the examples of docs/backend.md give the results in their comments, with the built package", () => {
  const examples = Array.from(
    readFileSync("docs/backend.md", "utf8").matchAll(/```js\n(.*?)```/gs),
    ([, code]) => code,
  );
  const program = examples.join("").replace(/^(.*); \/\/ (\[.*\])$/gm, "console.log(JSON.stringify([[...$1], $2]));");
  const lines = execFileSync(process.execPath, ["--input-type=module"], { input: program, encoding: "utf8" })
    .trim()
    .split("\n");
  expect(lines.length).toBe(8);
  for (const line of lines) expectClose(...JSON.parse(line), 1e-14);
});

it("the kernels load from CommonJS too", async () => {
  const k = await createRequire(import.meta.url)("ondelette/kernels").loadKernels();
  expect([...k.haarValues([1, 1])]).toEqual([2, 0]);
});
