import { describe, expect, it } from "vitest";
import { createCore } from "../../src/core/load";
import { expectClose, noise, product, transposed } from "./plain";

const core = await createCore();
const k = core.kernels;

/** The matrix with rows `stride` apart and NaN between them, which shows any stray read or write. */
function padded(rows, cols, values, stride) {
  const data = new Float64Array(rows * stride).fill(Number.NaN);
  for (let i = 0; i < rows; i++) data.set(values.subarray(i * cols, (i + 1) * cols), i * stride);
  return core.upload(data);
}

function unpadded(cols, vector, stride) {
  expect(vector.data.every((value, i) => i % stride < cols || Number.isNaN(value))).toBe(true);
  return vector.data.filter((_, i) => i % stride < cols);
}

describe("the matrix product", () => {
  const shapes = [
    [67, 301, 259],
    [5, 531, 515],
    [3, 90, 700],
    [130, 7, 600],
  ];
  for (const m of [1, 2, 3, 6]) for (let n = 1; n <= 17; n++) for (const depth of [0, 1, 5]) shapes.push([m, n, depth]);

  it("matches the plain product for every edge of tile and block, with strides, alpha and beta", () => {
    for (const [m, n, depth] of shapes) {
      const [a, b, c] = [noise(m * depth, 1), noise(depth * n, 2), noise(m * n, 3)];
      const plain = product(m, n, depth, a, b);
      for (const beta of [0, 1, -0.5]) {
        const out = padded(m, n, beta === 0 ? c.map(() => Number.NaN) : c, n + 3);
        const [left, right] = [padded(m, depth, a, depth + 1), padded(depth, n, b, n + 2)];
        k.matmul(m, n, depth, 2, left.address, depth + 1, right.address, n + 2, beta, out.address, n + 3);
        expectClose(
          unpadded(n, out, n + 3),
          plain.map((value, i) => 2 * value + beta * c[i]),
          1e-12,
        );
      }
    }
  });

  it("transposes an operand whose steps are exchanged", () => {
    for (const [m, n, depth] of shapes) {
      const [a, b] = [noise(m * depth, 1), noise(depth * n, 2)];
      const [left, right] = [core.upload(transposed(m, depth, a)), core.scratch(depth * n)];
      k.transpose(depth, n, core.upload(b).address, n, right.address, depth);
      const out = core.scratch(m * n);
      k.matmulStrided(m, n, depth, 1, left.address, 1, m, right.address, 1, depth, 0, out.address, n);
      expectClose(out.data, product(m, n, depth, a, b), 1e-12);
    }
  });

  it("multiplies a vector by a matrix and by its transpose", () => {
    for (const [, m, n] of shapes) {
      const [a, x, y] = [noise(m * n, 1), noise(n, 2), noise(m, 3)];
      const expected = product(m, 1, n, a, x).map((value, i) => 2 * value + 3 * y[i]);
      const [given, first, second] = [core.upload(x), core.upload(y), core.upload(y)];
      k.matvec(m, n, 2, padded(m, n, a, n + 1).address, n + 1, given.address, 3, first.address);
      k.matvecTransposed(n, m, 2, core.upload(transposed(m, n, a)).address, m, given.address, 3, second.address);
      expectClose(first.data, expected, 1e-12);
      expectClose(second.data, expected, 1e-12);
    }
  });
});

describe("LU", () => {
  function expectSolves(n, a) {
    const [lu, pivots] = [padded(n, n, a, n + 1), core.integers(n)];
    expect(k.luFactor(n, lu.address, n + 1, pivots.address)).toBe(0);
    expect(unpadded(n, lu, n + 1).every((value, i) => i % n >= Math.floor(i / n) || Math.abs(value) <= 1)).toBe(true);
    for (const [matrix, one, many] of [
      [a, k.luSolve, k.luSolveMany],
      [transposed(n, n, a), k.luSolveTransposed],
    ]) {
      const b = product(n, 1, n, matrix, noise(n, 5));
      const x = core.upload(b);
      one(n, lu.address, n + 1, pivots.address, x.address);
      expectClose(product(n, 1, n, matrix, x.data), b, 1e-14 * n * Math.max(...x.data.map(Math.abs)));
      if (!many) continue;
      const sides = product(n, 11, n, matrix, noise(11 * n, 6));
      const xs = padded(n, 11, sides, 12);
      many(n, 11, lu.address, n + 1, pivots.address, xs.address, 12);
      const solved = unpadded(11, xs, 12);
      expectClose(product(n, 11, n, matrix, solved), sides, 1e-14 * n * Math.max(...solved.map(Math.abs)));
    }
  }

  it("solves for one and for many right-hand sides, and with the transpose", () => {
    for (let n = 1; n <= 40; n++) expectSolves(n, noise(n * n, n));
    for (const n of [127, 129, 301]) expectSolves(n, noise(n * n, n));
  });

  it("solves matrices that are zero below a band, with or without a full last row", () => {
    const n = 290;
    for (const band of [1, 20, 120]) {
      const a = noise(n * n, band).map((value, i) => (Math.floor(i / n) - (i % n) > band ? 0 : value));
      expectSolves(n, a);
      a[(n - 1) * n + 37] = 5;
      expectSolves(n, a);
      a.set(noise(n), (n - 1) * n);
      expectSolves(n, a);
    }
  });

  it("names the first column without a pivot, and does not hide NaN", () => {
    const n = 150;
    const factor = (a) => k.luFactor(n, core.upload(a).address, n, core.integers(n).address);
    expect(factor(noise(n * n).map((value, i) => (i % n === 140 ? 0 : value)))).toBe(141);
    const triangle = noise(n * n).map((value, i) => (Math.floor(i / n) > i % n ? 0 : value));
    triangle[(n - 1) * n] = Number.NaN;
    expect(factor(triangle)).not.toBe(0);
  });
});
