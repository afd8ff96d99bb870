import { expect, test } from "vitest";
import { converge } from "../../src/studies/index";
import { BRATU } from "./problems";

const GROWTH = { equations: "y' = y", conditions: "y(0) = 1", domain: { t: [0, 1] } };

test("Haar wavelets converge with order two, against the exact solution or an automatic solve alike", async () => {
  const options = { method: "haar", vary: { level: [3, 4, 6] } };
  const exact = await converge({ ...GROWTH, exact: { y: "exp(t)" } }, options);
  const automatic = await converge(GROWTH, options);
  expect(exact.rows.map(({ cells }) => cells)).toEqual([16, 32, 128]);
  expect(exact.rows.map(({ order }) => order.toFixed(1))).toEqual(["NaN", "2.0", "2.0"]);
  expect([exact.referenceError, automatic.referenceError < 1e-11]).toEqual([undefined, true]);
  for (const [i, row] of automatic.rows.entries()) {
    expect(row.maxError / exact.rows[i].maxError).toBeCloseTo(1, 5);
    expect(row.rmsError).toBeLessThan(row.maxError);
  }
});

test("each of several methods is refined in its own setting", async () => {
  const { rows } = await converge(BRATU, { method: ["haar", "auto"], vary: { level: [2, 3] } });
  expect(rows.slice(0, 3).map(({ settings }) => settings)).toEqual([{ level: 2 }, { level: 3 }, { tol: 1e-2 }]);
  expect(rows[2].order).toBeNaN();
  expect(rows.at(-1).maxError).toBeLessThan(1e-10);
});

test("a path with noise is compared with the same path at finer steps", async () => {
  const problem = {
    equations: "X = 1 + ito(0.5*X(s), s, 0, t, B)",
    domain: { t: [0, 1] },
    noise: { B: { hurst: 0.5 } },
  };
  const { rows } = await converge(problem, { vary: { steps: [16, 1024] } });
  expect(rows[1].order).toBeGreaterThan(0.6);
  expect(rows[1].maxError).toBeLessThan(2e-3);
});

test("a setting that the method does not have is refused", async () => {
  await expect(converge(BRATU, { vary: { level: [1, 2] } })).rejects.toThrow(/does not use the option level/);
  await expect(converge(BRATU, { vary: { levels: [1, 2] } })).rejects.toThrow(/Did you mean level/);
});
