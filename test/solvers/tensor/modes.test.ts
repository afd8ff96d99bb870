import { expect, test } from "vitest";
import { solve } from "../../../src/index";

const membrane = (conditions: string[], more = {}) => ({
  domain: { x: [0, 1], y: [0, 1] } as Record<string, [number, number | string]>,
  equations: ["-u_xx - u_yy = lambda*u"],
  conditions,
  eigenvalue: "lambda",
  ...more,
});
const FIXED = ["u = 0 on boundary"];

function expectClose(found: Float64Array, wanted: number[], unit = 1) {
  expect(found).toHaveLength(wanted.length);
  for (const [i, value] of wanted.entries()) expect(found[i] / unit).toBeCloseTo(value, 7);
}

test("a square membrane has its double eigenvalues twice, with two different modes, and modes of height 1", async () => {
  const solution = await solve(membrane(FIXED));
  expectClose(solution.eigenvalues, [2, 5, 5, 8, 10, 10], Math.PI ** 2);
  expect(solution.mode(0).evaluate("u - sin(pi*x)*sin(pi*y)", { x: 0.3, y: 0.8 })).toBeCloseTo(0, 8);
  const [a, b] = [1, 2].map((i) => solution.mode(i).evaluate("u", { x: [0.25, 0.5], y: [0.5, 0.25] }));
  expect(Math.abs(a[0] * b[1] - a[1] * b[0])).toBeGreaterThan(0.01);
});

test("a free membrane has the eigenvalue zero", async () => {
  expectClose((await solve(membrane(["u_n = 0 on boundary"]))).eigenvalues, [0, 1, 1, 2, 4, 4], Math.PI ** 2);
});

test("near finds a triple eigenvalue inside the spectrum", async () => {
  expectClose((await solve(membrane(FIXED), { near: 490, modes: 3 })).eigenvalues, [50, 50, 50], Math.PI ** 2);
});

test("a round drum has the squares of the zeros of Bessel functions", async () => {
  const drum = {
    domain: { r: [0, 1], s: [0, "2*pi"] },
    equations: ["-u_rr - u_r/r - u_ss/r^2 = lambda*u"],
    periodic: ["s"],
  };
  const { eigenvalues } = await solve(membrane(["u(1, s) = 0"], drum), { modes: 3 });
  expectClose(eigenvalues.map(Math.sqrt), [2.404825557695773, 3.831705970207512, 3.831705970207512]);
});

test("strong drift around a periodic direction gives complex pairs, which are low though far away", async () => {
  const drifting = { equations: ["-u_xx - u_yy + 30*u_x = lambda*u"], periodic: ["x"] };
  const solution = await solve(membrane(FIXED, drifting), { modes: 4 });
  expectClose(solution.eigenvalues, [1, 4, 5, 5], Math.PI ** 2);
  expectClose(solution.eigenvaluesImag, [0, 0, 60, -60], Math.PI);
});

const HALVES = { patches: [0, 0.5].map((start) => ({ x: [start, start + 0.5], y: [0, 1] })) };

test.each([
  ["a box", {}],
  ["patches", HALVES],
])("the modes in a thin layer along an edge of %s are the lowest", async (_, region) => {
  const conditions = ["u(0, y) = 0", "u_x(1, y) = 1000*u(1, y)", "u(x, 0) = 0", "u(x, 1) = 0"];
  const { eigenvalues } = await solve(membrane(conditions, region), { modes: 2, tol: 1e-7 });
  expectClose(
    eigenvalues,
    [1, 4].map((k) => (k * Math.PI ** 2) / 1e6 - 1),
    1e6,
  );
});

test("the modes in the corners lie below those along the edges", async () => {
  const { eigenvalues } = await solve(membrane(["u_n = 50*u on boundary"]), { modes: 4, tol: 1e-7 });
  expectClose(eigenvalues, [-1, -1, -1, -1], 5000);
});
