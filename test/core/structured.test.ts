import { expect, it } from "vitest";
import { applyKronecker, solveKronecker } from "../../src/core/kronecker";
import { createCore } from "../../src/core/load";
import { expectClose, kroneckerProduct, noise, product, tabulate, transposed } from "./plain";

const core = await createCore();
const k = core.kernels;

it("the FFT equals the defining sum, and inverts when its arrays are exchanged", () => {
  const table = core.scratch(2 * 4096);
  k.fftTable(4096, table.address);
  for (const n of [1, 2, 4, 8, 64, 4096]) {
    const [x, y] = [noise(n, 1), noise(n, 2)];
    const [re, im] = [core.upload(x), core.upload(y)];
    k.fft(n, re.address, im.address, table.address);
    for (let f = 0; f < n; f += n > 64 ? 37 : 1) {
      const angle = (j) => (2 * Math.PI * ((j * f) % n)) / n;
      const real = x.reduce((sum, _, j) => sum + x[j] * Math.cos(angle(j)) + y[j] * Math.sin(angle(j)), 0);
      const imaginary = x.reduce((sum, _, j) => sum + y[j] * Math.cos(angle(j)) - x[j] * Math.sin(angle(j)), 0);
      expectClose([re.data[f], im.data[f]], [real, imaginary], 1e-12);
    }
    k.fft(n, im.address, re.address, table.address);
    expectClose(
      re.data.map((value) => value / n),
      x,
      2e-15,
    );
  }
});

it("a Toeplitz plan multiplies as the full matrix does, for any shape", () => {
  for (const m of [1, 2, 3, 4, 5, 8, 9, 1300]) {
    for (const n of [1, 2, 3, 4, 5, 9, 1100]) {
      const [column, row, x] = [noise(m, 1), noise(n, 2), noise(n, 3)];
      const [plan, y] = [core.scratch(k.toeplitzPlanSize(m, n)), core.scratch(m)];
      k.toeplitzPlan(m, n, core.upload(column).address, core.upload(row).address, plan.address);
      k.toeplitzApply(m, n, plan.address, core.upload(x).address, y.address);
      const full = tabulate(m, n, (i, j) => (i >= j ? column[i - j] : row[j - i]));
      expectClose(y.data, product(m, 1, n, full, x), 2e-13);
    }
  }
});

it("banded LU solves with pivoting, also transposed, and reads nothing outside the matrix", () => {
  for (const [n, lower, upper] of [
    [1, 0, 0],
    [9, 1, 1],
    [9, 0, 2],
    [9, 3, 0],
    [4, 5, 6],
    [60, 7, 4],
  ]) {
    const stride = 2 * lower + upper + 1;
    const values = noise(n * n, n + lower);
    const full = tabulate(n, n, (i, j) => (i - j <= lower && j - i <= upper ? values[i * n + j] : 0));
    const inside = (i, place) => place <= lower + upper && i + place >= lower && i + place - lower < n;
    const band = core.upload(tabulate(n, stride, (i, p) => (inside(i, p) ? full[i * n + i + p - lower] : Number.NaN)));
    const [x, b, pivots] = [noise(n, 4), core.scratch(n), core.integers(n)];
    k.bandApply(n, lower, upper, band.address, stride, core.upload(x).address, b.address);
    expectClose(b.data, product(n, 1, n, full, x), 1e-14);
    expect(k.bandFactor(n, lower, upper, band.address, stride, pivots.address)).toBe(0);
    k.bandSolve(n, lower, upper, band.address, stride, pivots.address, b.address);
    expectClose(b.data, x, 1e-9);
    b.data.set(product(n, 1, n, transposed(n, n, full), x));
    k.bandSolveTransposed(n, lower, upper, band.address, stride, pivots.address, b.address);
    expectClose(b.data, x, 1e-9);
  }
});

function matrices(shapes) {
  const plain = shapes.map(([rows, cols], i) => ({ rows, cols, data: noise(rows * cols, i + 1) }));
  const factors = plain.map(({ rows, cols, data }) => ({ rows, cols, entries: core.upload(data) }));
  return { factors, full: plain.reduce(kroneckerProduct) };
}

it("a Kronecker product of rectangular factors acts as the formed matrix does", () => {
  for (const shapes of [
    [[3, 4]],
    [
      [9, 2],
      [3, 11],
    ],
    [
      [2, 3],
      [5, 4],
      [1, 6],
    ],
    [
      [2, 2],
      [3, 1],
      [2, 3],
      [3, 2],
    ],
  ]) {
    const { factors, full } = matrices(shapes);
    const [x, y] = [noise(full.cols), core.scratch(full.rows)];
    applyKronecker(core, factors, core.upload(x), y);
    expectClose(y.data, product(full.rows, 1, full.cols, full.data, x), 1e-13);
  }
});

it("a Kronecker solve undoes the formed matrix", () => {
  for (const sizes of [[5], [65, 9], [3, 7, 10]]) {
    const { factors, full } = matrices(sizes.map((n) => [n, n]));
    const factored = factors.map(({ rows, entries }) => ({ size: rows, entries, pivots: core.integers(rows) }));
    for (const { size, entries, pivots } of factored) k.luFactor(size, entries.address, size, pivots.address);
    const x = noise(full.cols);
    const b = core.upload(product(full.rows, 1, full.cols, full.data, x));
    solveKronecker(core, factored, b);
    expectClose(b.data, x, 1e-9);
  }
});
