import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseProblem } from "../../src/index";
import { printedLegendreError } from "../../src/studies/printed-legendre";
import { reproduce } from "../../src/studies/reproduce";

const example = (name) => parseProblem(readFileSync(`examples/${name}.toml`));

test("the published radii are listed beside ours, and marked as unsound", async () => {
  // The true L2 errors of the derivative at levels 7 to 10.
  const errors = [2.55e-3, 1.275e-3, 6.375e-4, 3.188e-4];
  for await (const { ours, published, verdict, remark } of reproduce(example("haar-rigorous/example-1-logistic"))) {
    expect([verdict, remark]).toEqual(["reported", expect.stringMatching(/unsound/)]);
    expect(ours).toBeGreaterThan(errors.shift());
    expect(ours).toBeLessThan(published);
  }
  expect(errors).toEqual([]);
});

test("the printed Legendre scheme's error does not fall with its degree", async () => {
  const problem = example("legendre-stochastic-volterra/example-1-tanh");
  // The mean errors of an independent implementation, on other paths.
  for (const [t, known] of [
    [0.1, 2.1e-2],
    [0.5, 1.6e-4],
    [1, 2.3e-2],
  ]) {
    for (const N of [4, 16]) {
      const ratio = (await printedLegendreError(problem, { settings: { N, k: 500 }, quantity: { at: { t } } })) / known;
      expect(Math.abs(ratio - 1)).toBeLessThan(0.25);
    }
  }
});
