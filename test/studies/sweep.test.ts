import { expect, test } from "vitest";
import { loadCore } from "../../src/core/load";
import { chainCount, planSweep, pointsOfChain, sweep } from "../../src/studies/sweep";
import { BRATU, bratuLambda } from "./problems";

test("the chains cover the grid once, and step only to neighbours", async () => {
  await loadCore();
  const vary = { a: [0, 1, 2], b: [0, 1, 2], c: [0, 1, 2, 3] };
  const plan = planSweep(
    { ...BRATU, parameters: { lambda: 1, a: 0, b: 0, c: 0 } },
    { vary, outputs: "u(1)", chain: 5 },
  );
  const walk = Array.from({ length: chainCount(plan) }, (_, chain) => [...pointsOfChain(plan, chain)]).flat();
  expect(new Set(walk.map(({ index }) => index)).size).toBe(36);
  for (const [i, { index, at }] of walk.entries()) {
    expect(index).toBe(12 * at[0] + 4 * at[1] + at[2]);
    if (i > 0) expect(Math.hypot(...at.map((value, k) => value - walk[i - 1].at[k]))).toBe(1);
  }
});

test("the fractional order can be swept", async () => {
  const problem = {
    equations: "D(y, t, alpha) = -y",
    conditions: "y(0) = 1",
    domain: { t: [0, 1] },
    parameters: { alpha: 1 },
  };
  const { rows } = await sweep(problem, { vary: { alpha: [0.5, 0.75, 1] }, outputs: "y(1)" });
  // e erfc(1), the series of the Mittag-Leffler function, and 1/e.
  for (const [i, value] of [0.427583576155807, 0.393108302815754, Math.exp(-1)].entries())
    expect(rows[i].values[0]).toBeCloseTo(value, 7);
});

test("a chain stays on the branch where it began, and goes on after a failure", async () => {
  const upper = { ...BRATU, guess: { u: "if(lambda <= 1, 16, 0)*x*(1 - x)" } };
  const { rows } = await sweep(upper, { vary: { lambda: [1, 1.5, 2, 5, 2.2] }, outputs: "u(0.5)", chain: 5 });
  expect(rows[3].failure).toMatch(/^no-convergence/);
  expect(rows[3].values[0]).toBeNaN();
  for (const { at, values } of rows.toSpliced(3, 1)) {
    expect(values[0]).toBeGreaterThan(2);
    expect(bratuLambda(values[0])).toBeCloseTo(at[0], 6);
  }
});

test("a bad request is refused before any solve", async () => {
  await expect(sweep(BRATU, { vary: { lamda: [1] }, outputs: "u(0.5)" })).rejects.toThrow(/Did you mean lambda/);
  await expect(sweep(BRATU, { vary: { lambda: [1] }, outputs: "u" })).rejects.toThrow(/depends on x/);
  await expect(sweep(BRATU, { vary: { lambda: [] }, outputs: "u(0)" })).rejects.toThrow(/list of numbers/);
});
