import { describe, expect, it } from "vitest";
import { loadKernels } from "../../src/kernels/index";
import { expectClose, kroneckerProduct, noise, product, tabulate, transposed } from "../core/plain";
import { expectRefusal } from "./compare";

const k = await loadKernels();
const random = (rows, cols, seed = 1) => ({ rows, cols, data: noise(rows * cols, seed) });
const square = (data) => ({ rows: Math.sqrt(data.length), cols: Math.sqrt(data.length), data });
const times = (a, x) => product(a.rows, x.length / a.cols, a.cols, a.data, x);

describe("dense matrices", () => {
  it("multiply and solve", () => {
    expect(k.matmul({ rows: 1, cols: 2, data: [1, 2] }, square([3, 4, 5, 6]))).toEqual({
      rows: 1,
      cols: 2,
      data: Float64Array.of(13, 16),
    });
    expect([...k.matmul(random(2, 0), random(0, 1)).data]).toEqual([0, 0]);
    const [a, x] = [random(37, 37), random(37, 5, 2)];
    expectClose(k.lu(a).solve(k.matvec(a, noise(37))), noise(37), 1e-12);
    expectClose(k.lu(a).solveMatrix(k.matmul(a, x)).data, x.data, 1e-12);
  });

  it("keep their factors through other work and changes to the original", () => {
    const [a, b] = [random(20, 20, 1), random(30, 30, 2)];
    const [first, second] = [k.lu(a), k.lu(b)];
    const rhs = times(a, noise(20));
    a.data.fill(0);
    for (let round = 0; round < 2; round++) {
      expectClose(first.solve(rhs), noise(20), 1e-12);
      k.buffer(1000);
      expectClose(first.solve(rhs), noise(20), 1e-12);
      expectClose(second.solve(times(b, noise(30))), noise(30), 1e-12);
    }
  });

  it("are refused when singular, even if rounding leaves a pivot", () => {
    expectRefusal(() => k.lu(square([1, 2, 2, 4])), /singular.*column 1/);
    expectRefusal(() => k.lu(square([1, 2, 3, 4, 5, 6, 7, 8, 9])), /singular/);
    for (let seed = 0; seed < 300; seed++) {
      const n = seed === 0 ? 400 : 2 + (seed % 40);
      const deficient = k.matmul(random(n, n - 1, seed), random(n - 1, n, seed + 1000));
      expectRefusal(() => k.lu(deficient), /singular/);
    }
    expectRefusal(() => k.lu(square([1, Number.NaN, 0, 1])), /NaN or infinity/);
  });

  it("are accepted when merely badly scaled or ill-conditioned", () => {
    expectClose(k.lu(square([1e-150, 0, 0, 1e150])).solve([1e-150, 1e150]), [1, 1], 1e-15);
    const scaled = square(noise(100).map((value, i) => value * 1e10 ** Math.floor(i / 10)));
    expectClose(k.lu(scaled).solve(times(scaled, noise(10))), noise(10), 1e-10);
    const hilbert = square(tabulate(10, 10, (i, j) => 1 / (i + j + 1)));
    expectClose(k.lu(hilbert).solve(times(hilbert, noise(10))), noise(10), 1e-2);
  });

  it("are refused for a wrong shape, before anything is written", () => {
    const out = new Float64Array(4).fill(7);
    expectRefusal(() => k.matmul(random(2, 3), random(2, 2), { out }), /2 by 3 matrix cannot multiply a 2 by 2/);
    expectRefusal(() => k.matmul({ rows: 2, cols: 2, data: [1, 2, 3] }, random(2, 2), { out }), /3 entries, where 4/);
    expectRefusal(() => k.matmul(random(3, 2), random(2, 2), { out }), /out has 4 entries, where 6/);
    expectRefusal(() => k.matmul(square([1, 2, "3", 4]), random(2, 2), { out }), /must be a number/);
    expectRefusal(
      () => k.kroneckerSolve([random(2, 2), square([1, 1, 1, 1])], out, { out }),
      /factors\[1\] is singular/,
    );
    expect([...out]).toEqual([7, 7, 7, 7]);
    expectRefusal(() => k.lu(random(2, 3)), /must be square/);
    expectRefusal(() => k.lu(random(2, 2)).solve([1, 2, 3]), /rhs has 3 entries/);
  });
});

it("every function answers nonsense with an OndeletteError", () => {
  const nonsense = [
    undefined,
    null,
    "db2",
    -1.5,
    {},
    [null],
    { rows: 1.5, cols: 2, data: [1, 2, 3] },
    new BigInt64Array(2),
  ];
  for (const [name, call] of Object.entries(k)) {
    for (const first of nonsense) {
      for (const second of nonsense)
        expect(() => call(first, second), name).toThrow(expect.objectContaining({ name: "OndeletteError" }));
    }
  }
});

describe("structured matrices", () => {
  it("Kronecker products and sums act as the formed matrices do", () => {
    const [a, b, x] = [random(5, 5, 1), random(7, 7, 2), noise(35)];
    const formed = times(kroneckerProduct(a, b), x);
    expectClose(k.kroneckerApply([a, b], x), formed, 1e-14);
    expectClose(k.kroneckerSolve([a, b], formed), x, 1e-11);
    const right = product(5, 7, 7, x, transposed(7, 7, b.data));
    expectClose(
      k.kroneckerSumSolve(
        a,
        b,
        times(a, x).map((value, i) => value + right[i]),
      ),
      x,
      1e-12,
    );
    expectRefusal(
      () => k.kroneckerSumSolve(a, square(transposed(5, 5, a.data).map((value) => -value)), noise(25)),
      /singular/,
    );
  });

  it("a banded solve gives the discrete parabola, and refuses the Neumann matrix", () => {
    const size = 100_000;
    const data = tabulate(size, 3, (_, place) => (place === 1 ? 2 : -1));
    data[0] = data[3 * size - 1] = Number.NaN;
    const a = { size, lower: 1, upper: 1, data };
    const parabola = tabulate(1, size, (_, i) => ((i + 1) * (size - i)) / 2);
    const ones = new Float64Array(size).fill(1);
    expectClose(k.bandApply(a, parabola), ones, 0);
    expectClose(k.bandLu(a).solve(ones), parabola, 1e-8 * parabola[size / 2]);
    data[1] = data[3 * size - 2] = 1;
    expectRefusal(() => k.bandLu({ ...a, data: data.map((value) => value / 3) }), /singular/);
  });

  it("a Toeplitz matrix multiplies and solves, also where a leading block is singular", () => {
    for (const [n, diagonal] of [
      [1, 2],
      [2, 0],
      [50, 0],
      [50, 1e-13],
      [300, 0.3],
      [300, 30],
    ]) {
      const [column, row, x] = [noise(n, 1), noise(n, 2), noise(n, 3)];
      column[0] = diagonal;
      const b = times(square(tabulate(n, n, (i, j) => (i >= j ? column[i - j] : row[j - i]))), x);
      expectClose(k.toeplitz(column, row).apply(x), b, 1e-13);
      expectClose(k.toeplitz(column, row).solve(b), x, 1e-11);
    }
    expectRefusal(() => k.toeplitz([1, 1, 1]).solve([1, 2, 3]), /singular/);
    expectRefusal(() => k.toeplitz([1, 2], [1]).solve([1]), /2 by 1/);
  });

  it("a Toeplitz system too large to form is solved", () => {
    const n = 17_000;
    const matrix = k.toeplitz(
      tabulate(1, n, (_, i) => 1 / (1 + i)),
      tabulate(1, n, (_, j) => -1 / (1 + j * j)),
    );
    expectClose(matrix.solve(matrix.apply(noise(n))), noise(n), 1e-13);
  });
});

describe("buffers", () => {
  it("serve as inputs and outputs, even both at once, and survive the growth of the memory", () => {
    const a = random(9, 9);
    const held = { ...a, data: k.buffer(a.data) };
    k.buffer(2 ** 22).free();
    expect(k.matmul(held, held, { out: held.data }).data).toBe(held.data);
    expectClose(held.data.read(), times(a, a.data), 1e-14);
    held.data.write([5, 6], 79);
    expect([...held.data.read(79, 81)]).toEqual([5, 6]);
    expectRefusal(() => held.data.write([5, 6], 80), /do not fit/);
  });

  it("never overlap, in whatever order they are freed", () => {
    const live = [];
    noise(600).forEach((value, step) => {
      if (value < -0.2 && live.length > 0) live.splice(step % live.length, 1)[0].buffer.free();
      else live.push({ step, buffer: k.buffer(noise(step % 23, step)) });
      k.haarIntegral(noise(8), 0.5);
    });
    for (const { step, buffer } of live) expect(buffer.read()).toEqual(noise(step % 23, step));
  });

  it("are refused once freed, or by another core", async () => {
    const [buffer, other] = [k.buffer([1, 2]), await loadKernels()];
    expectRefusal(() => other.haarValues(buffer), /another loadKernels/);
    buffer.free();
    buffer.free();
    expectRefusal(() => k.haarValues(buffer), /has been freed/);
    expectRefusal(() => buffer.read(), /has been freed/);
  });

  it("outlive a call that exhausts the memory, and the next call works", () => {
    const kept = k.buffer([1, 2, 3, 4]);
    expectRefusal(() => k.buffer(2 ** 28), /MiB/, "limit");
    expectRefusal(() => k.matmul(random(70_000, 1), random(1, 70_000)), /MiB/, "limit");
    expectRefusal(() => k.haarMatrix(2 ** 16), /MiB/, "limit");
    expect([...k.matmul(square(kept), square(kept)).data]).toEqual([7, 10, 15, 22]);
  });
});
