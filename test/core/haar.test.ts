import { expect, it } from "vitest";
import { createCore } from "../../src/core/load";
import { expectClose, haarPower, noise, product, tabulate } from "./plain";

const core = await createCore();
const k = core.kernels;
const midpoints = (n) => Float64Array.from({ length: n }, (_, i) => (i + 0.5) / n);
/** Orders, with Gamma(order + 1). */
const ORDERS = [
  [0, 1],
  [0.5, Math.sqrt(Math.PI) / 2],
  [1, 1],
  [2.5, (15 * Math.sqrt(Math.PI)) / 8],
];

it("the Haar transform is unnormalised and ordered level by level", () => {
  const [values, coefficients] = [core.upload([10, 4, -1, 3]), core.scratch(4)];
  k.haarAnalyse(4, values.address, coefficients.address, core.scratch(4).address);
  expect([...coefficients.data]).toEqual([4, 3, 3, -2]);
  values.data.fill(0);
  k.haarSynthesise(4, coefficients.address, values.address);
  expect([...values.data]).toEqual([10, 4, -1, 3]);
});

it("the integrals of a Haar series match the textbook formula, by FFT, point by point and as a matrix", () => {
  for (const n of [1, 2, 8, 256]) {
    for (const [alpha, gamma] of ORDERS) {
      const points = midpoints(n);
      const matrix = tabulate(n, n, (l, i) => haarPower(l, alpha, points[i]) / gamma);
      const expected = product(1, n, n, noise(n), matrix);
      const [series, at, out, full] = [
        core.upload(noise(n)),
        core.upload(points),
        core.scratch(n),
        core.scratch(n * n),
      ];
      const plan = core.scratch(k.haarIntegralPlanSize(n));
      k.haarIntegralPlan(n, alpha, plan.address);
      k.haarIntegral(n, plan.address, series.address, out.address);
      expectClose(out.data, expected, 2e-14);
      k.haarIntegralAt(n, series.address, alpha, n, at.address, out.address, core.scratch(n).address);
      expectClose(out.data, expected, 2e-14);
      k.haarIntegralMatrix(n, alpha, n, at.address, full.address, n);
      expectClose(full.data, matrix, 1e-14);
    }
  }
});

it("the matrix of order 0.75 has the second row printed by Saeed (2015)", () => {
  const matrix = core.scratch(64);
  k.haarIntegralMatrix(8, 0.75, 8, core.upload(midpoints(8)).address, matrix.address, 8);
  expectClose(matrix.data.subarray(8, 16), [0.136, 0.31, 0.4548, 0.5853, 0.4347, 0.2014, 0.0216, -0.134], 5e-5);
});
