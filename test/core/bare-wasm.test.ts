// Uses the shipped file as a foreign host would: nothing from src/, and only the exports that the manual lists,
// with arguments passed by the names and in the order that it gives.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { afterAll, expect, it } from "vitest";
import { expectClose } from "./plain";

const manual = readFileSync("docs/core-wasm.md", "utf8");
const module = new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve("ondelette/core.wasm")));
const { exports } = new WebAssembly.Instance(module);
const signatures = new Map(
  Array.from(manual.matchAll(/^\| `(\w+)\((.*?)\)/gm), ([, name, list]) => [name, list.match(/\w+(?=:)/g) ?? []]),
);
const untried = new Set(signatures.keys());

function call(name, named = {}) {
  const parameters = signatures.get(name);
  expect(exports[name].length, name).toBe(parameters.length);
  expect(Object.keys(named), name).toEqual(expect.arrayContaining(parameters));
  untried.delete(name);
  return exports[name](...parameters.map((parameter) => named[parameter]));
}

let top = call("heapBase");
exports.memory.grow(Math.ceil(top / 65536) + 1);

function put(values) {
  const address = top;
  new Float64Array(exports.memory.buffer, address, values.length).set(values);
  top += 8 * values.length;
  return address;
}

const room = (length) => put(new Float64Array(length));
const expectAt = (address, values) =>
  expectClose(new Float64Array(exports.memory.buffer, address, values.length), values, 1e-14);

afterAll(() => expect([...untried]).toEqual([]));

it("the module has no imports, and the version that the manual describes", () => {
  expect(WebAssembly.Module.imports(module)).toEqual([]);
  expect(manual).toContain(`**interface version ${call("interfaceVersion")}**`);
});

it("the module exports its memory and what the manual lists, and nothing else", () => {
  expect(Object.keys(exports).sort()).toEqual(["memory", ...signatures.keys()].sort());
});

it("the manual's example prints what it says", () => {
  const [, example] = manual.match(/```js\n(.*?)```/s);
  const [, bytes] = manual.match(/`bytes` is `(.*?)`/);
  const program = `import { readFileSync } from "node:fs"; const bytes = ${bytes};\n${example}`;
  const printed = execFileSync(process.execPath, ["--input-type=module"], {
    input: program,
    env: {},
    encoding: "utf8",
  });
  expect(printed).toBe("1 2\n");
});

it("dense matrices multiply and solve, also along an axis", () => {
  const a = put([1, 2, 3, 4]);
  const sizes = { m: 2, n: 2, k: 2, alpha: 1, beta: 0, stride: 2, aStride: 2, bStride: 2, cStride: 2, columns: 2 };
  const [c, y, pivots, along] = [room(4), room(2), room(1), room(4)];
  call("matmul", { ...sizes, a, b: a, c });
  expectAt(c, [7, 10, 15, 22]);
  call("matvec", { ...sizes, a, x: put([1, -1]), y });
  expectAt(y, [-1, -1]);
  call("axisApply", { ...sizes, outer: 2, inner: 1, a, x: put([1, 0, 1, 1]), y: along });
  expectAt(along, [1, 3, 3, 7]);
  expect(call("luFactor", { ...sizes, a, pivots })).toBe(0);
  call("luSolve", { ...sizes, lu: a, pivots, b: y });
  expectAt(y, [1, -1]);
  call("luSolveMany", { ...sizes, lu: a, pivots, b: c });
  expectAt(c, [1, 2, 3, 4]);
  call("axisSolve", {
    ...sizes,
    outer: 2,
    inner: 1,
    lu: a,
    pivots,
    x: along,
    work: room(call("axisSolveWorkSize", sizes)),
  });
  expectAt(along, [1, 0, 1, 1]);
  expect(call("luFactor", { ...sizes, a: put([1, 2, 2, 4]), pivots })).toBe(2);
});

it("one tridiagonal matrix acts alike as a band and as a Toeplitz matrix", () => {
  const [x, y] = [put([1, 2, 3]), room(3)];
  const band = {
    n: 3,
    lower: 1,
    upper: 1,
    stride: 4,
    band: put([0, 1, 2, 0, 5, 1, 2, 0, 5, 1, 0, 0]),
    pivots: room(2),
  };
  call("bandApply", { ...band, x, y });
  expectAt(y, [5, 13, 13]);
  expect(call("bandFactor", band)).toBe(0);
  call("bandSolve", { ...band, b: y });
  expectAt(y, [1, 2, 3]);
  const toeplitz = { m: 3, n: 3, plan: room(call("toeplitzPlanSize", { m: 3, n: 3 })) };
  call("toeplitzPlan", { ...toeplitz, column: put([1, 5, 0]), row: put([0, 2, 0]) });
  call("toeplitzApply", { ...toeplitz, x, y: x });
  expectAt(x, [5, 13, 13]);
});

it("a Haar series is analysed and integrated", () => {
  const series = {
    n: 2,
    alpha: 1,
    coefficients: room(2),
    work: room(2),
    results: room(2),
    count: 2,
    points: put([0.5, 1]),
  };
  call("haarAnalyse", { ...series, values: put([4, 2]) });
  expectAt(series.coefficients, [3, 1]);
  call("haarSynthesise", { ...series, values: series.results });
  expectAt(series.results, [4, 2]);
  const [plan, matrix] = [room(call("haarIntegralPlanSize", series)), room(4)];
  call("haarIntegralPlan", { ...series, plan });
  call("haarIntegral", { ...series, plan });
  expectAt(series.results, [1, 2.5]);
  call("haarIntegralAt", series);
  expectAt(series.results, [2, 3]);
  call("haarIntegralMatrix", { ...series, matrix, stride: 2 });
  expectAt(matrix, [0.5, 1, 0.5, 0]);
});

it("a filter bank splits and rebuilds in each mode", () => {
  for (const [mode, lastSum, lastDifference] of [
    [0, 2.5, 2.5],
    [1, 5, 0],
    [2, 5, 0],
  ]) {
    const bank = { outer: 1, inner: 1, n: 3, taps: 2, count: 2, mode, smooth: room(2), detail: room(2) };
    expect([call("dwtLength", bank), call("idwtLength", bank)]).toEqual([2, 4]);
    call("dwt", { ...bank, x: put([3, 1, 5]), low: put([0.5, 0.5]), high: put([-0.5, 0.5]) });
    expectAt(bank.smooth, [2, lastSum, 1, lastDifference]);
    const x = room(3);
    call("idwt", { ...bank, x, low: put([1, 1]), high: put([1, -1]) });
    expectAt(x, [3, 1, 5]);
  }
});
