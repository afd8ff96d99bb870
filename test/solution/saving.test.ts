import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { loadSolution, saveSolution, solve } from "../../src/index";
import { decode, encode } from "../../src/solution/plain-data";
import { BRATU, bratuLambda, LAYER } from "../studies/problems";

const STORED = readFileSync("test/formats/version-1/solutions/line.json", "utf8");
const bits = (values: Float64Array) => Buffer.from(values.buffer).toString("hex");
const points = Float64Array.from({ length: 200 }, (_, i) => (i / 199) ** 6);

describe("saving", () => {
  test.each([
    ["a layer", LAYER, "u + u'"],
    ["a fractional equation", { equations: "D(u, x, 0.5) = -u", conditions: "u(0) = 1", domain: { x: [0, 1] } }, "u"],
    [
      "a path with noise",
      { equations: "u = 1 + ito(u(s), s, 0, x, B)", domain: { x: [0, 1] }, noise: { B: { hurst: 0.5 } } },
      "u + B(x)",
    ],
  ])("%s loads to the same bits", async (_, problem, expression) => {
    const solution = await solve(problem);
    const text = saveSolution(solution);
    const loaded = await loadSolution(new TextEncoder().encode(text));
    expect(bits(loaded.evaluate(expression, { x: points }))).toBe(bits(solution.evaluate(expression, { x: points })));
    expect([loaded.errorEstimate, loaded.stats, loaded.notes]).toEqual([
      solution.errorEstimate,
      solution.stats,
      solution.notes,
    ]);
    expect(saveSolution(loaded)).toBe(text);
  });

  const square = { x: [0, 1], y: [0, 1] };
  const poisson = { equations: "u_xx + u_yy = -1", conditions: "u = 0 on boundary", domain: square };
  const halves = [0, 0.5].map((x) => ({ x: [x, x + 0.5], y: [0, 1 - x] }));

  test.each([
    ["a box", poisson, { tol: 1e-3 }],
    ["a union of boxes", { ...poisson, patches: halves }, { tol: 1e-2 }],
    ["a named scheme", poisson, { method: "haar", level: 1, estimate: false }],
    ["an eigenproblem", { ...poisson, equations: "-u_xx - u_yy = k*u", eigenvalue: "k" }, { tol: 1e-3, modes: 2 }],
  ])("%s in two variables loads to the same bits", async (_, problem, options) => {
    const solution = await solve(problem, options);
    const loaded = await loadSolution(saveSolution(solution));
    const [before, after] = [solution, loaded].map((one) => (one.eigenvalues.length > 0 ? one.mode(1) : one));
    const at = { x: points, y: 0.3 };
    expect(bits(after.evaluate("u + u_x", at))).toBe(bits(before.evaluate("u + u_x", at)));
    expect([loaded.eigenvalues, loaded.errorEstimate]).toEqual([solution.eigenvalues, solution.errorEstimate]);
  });

  test("numbers that JSON lacks survive", () => {
    const odd = [-0, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, Number.MIN_VALUE];
    const data = { odd, array: Float64Array.from([1, ...odd]).subarray(1), whole: Int32Array.of(-1, 7) };
    expect(decode(JSON.parse(JSON.stringify(encode(data))))).toStrictEqual(data);
  });

  test("a problem that is changed after its solve is saved as it was", async () => {
    const problem = structuredClone(BRATU);
    const solution = await solve(problem);
    problem.parameters.lambda = 2;
    expect((await loadSolution(saveSolution(solution))).evaluate("lambda")).toBe(1);
  });

  test("a stored file of version 1 loads, however it is laid out", async () => {
    const file = JSON.parse(STORED);
    const reordered = { ...file, result: Object.fromEntries(Object.entries(file.result).reverse()) };
    for (const text of [STORED, JSON.stringify(reordered, null, 2)]) {
      const solution = await loadSolution(text);
      expect(solution.evaluate("y(1)")).toBeCloseTo(Math.sin(2), 8);
      expect(solution.evaluate("y'(0.5)/k")).toBeCloseTo(Math.cos(1), 7);
    }
  });

  test.each([
    ["cut short", STORED.slice(0, 400), /cut short/],
    ["with another parameter", STORED.replace(/"k": ?2/, '"k":3'), /checksum/],
    ["from a later release", STORED.replace(/"version": ?1/, '"version":2'), /version 2/],
    ["of another kind", '{"equations": []}', /not a saved solution/],
  ])("a file %s is refused", async (_, text, message) => {
    await expect(loadSolution(text)).rejects.toThrow(message);
  });
});

describe("a solution as the guess", () => {
  test("picks its branch, after saving too", async () => {
    const upper = await solve({ ...BRATU, guess: { u: "16*x*(1 - x)" } });
    const guess = await loadSolution(saveSolution(upper));
    const middle = (await solve({ ...BRATU, parameters: { lambda: 1.2 } }, { guess })).evaluate("u(0.5)");
    expect(middle).toBeGreaterThan(3);
    expect(bratuLambda(middle)).toBeCloseTo(1.2, 6);
  });

  test("is stretched to another domain", async () => {
    const guess = await solve({ ...BRATU, guess: { u: "16*x*(1 - x)" } });
    const wider = { ...BRATU, conditions: "u(2) = u(4) = 0", domain: { x: [2, 4] }, parameters: { lambda: 0.25 } };
    expect((await solve(wider, { guess })).evaluate("u(3)")).toBeCloseTo(guess.evaluate("u(0.5)"), 6);
  });

  test("must have the problem's unknowns", async () => {
    await expect(solve(BRATU, { guess: await loadSolution(STORED) })).rejects.toThrow(/guess holds y of \(t\)/);
  });
});
