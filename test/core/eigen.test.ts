import { expect, it } from "vitest";
import { eigensystem, eigenvalues, schurForm, solveKroneckerSum, symmetricEigensystem } from "../../src/core/eigen";
import { createCore } from "../../src/core/load";
import { finish } from "../../src/core/steps";
import { expectClose, identity, noise, product, tabulate, transposed } from "./plain";

const core = await createCore();
const k = core.kernels;
const times = (n, a, b) => product(n, n, n, a, b);
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

function sorted({ real, imaginary }) {
  const pairs = Array.from(real.data, (value, i) => [value, imaginary.data[i]]);
  pairs.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return { real: pairs.map((pair) => pair[0]), imaginary: pairs.map((pair) => pair[1]) };
}

/** The five-point Laplacian on a square, most of whose eigenvalues are double. */
function laplacian(side) {
  return tabulate(side * side, side * side, (i, j) => {
    const distance = Math.abs((i % side) - (j % side)) + Math.abs(Math.floor(i / side) - Math.floor(j / side));
    return distance === 0 ? 4 : distance === 1 ? -1 : 0;
  });
}

const MATRICES = [
  ...[1, 2, 3, 4, 5, 9, 30, 101].map((n) => [n, noise(n * n, n)]),
  ...[2, 3, 4, 8, 17].map((n) => [n, tabulate(n, n, (i, j) => (i === (j + 1) % n ? 1 : 0))]),
  ...[1e-200, 1e200].map((scale) => [7, noise(49).map((value) => value * scale)]),
  ...Array.from({ length: 300 }, (_, seed) => [
    3 + (seed % 6),
    noise((3 + (seed % 6)) ** 2, seed).map((x) => Math.round(0.8 * x)),
  ]),
  [5, new Float64Array(25)],
  [20, new Float64Array(400).fill(1)],
  [30, tabulate(30, 30, (i, j) => (i === j ? 2 : i === j + 1 ? 1 : 0))],
  [12, tabulate(12, 12, (i, j) => (j >= i - 1 ? 12 - Math.max(i, j) : 0))],
  [36, laplacian(6)],
];

it("the Schur form is orthogonally similar to the matrix and has standard blocks", () => {
  for (const [n, a] of MATRICES) {
    const form = finish(schurForm(core, n, core.upload(a)));
    const [t, z] = [form.triangle.data, form.vectors.data];
    expectClose(times(n, z, transposed(n, n, z)), identity(n), 2e-15 * n);
    expectClose(times(n, transposed(n, n, z), times(n, t, z)), a, 4e-15 * n * largest(a));
    const inBlock = (i, j) => i === j + 1 && form.imaginary.data[j] > 0;
    expect(largest(tabulate(n, n, (i, j) => (j >= i || inBlock(i, j) ? 0 : t[i * n + j])))).toBe(0);
    form.imaginary.data.forEach((part, i) => {
      if (part <= 0) return;
      expectClose(
        [t[i * (n + 1)], Math.sign(t[i * n + i + 1])],
        [t[(i + 1) * (n + 1)], -Math.sign(t[(i + 1) * n + i])],
        0,
      );
    });
  }
});

it("eigenvectors satisfy their equation, for real values and complex pairs", () => {
  for (const [n, a] of MATRICES) {
    const { real, imaginary, vectors } = finish(eigensystem(core, n, core.upload(a)));
    const blocks = tabulate(n, n, (i, j) => {
      const part = imaginary.data[i];
      return i === j ? real.data[i] : j === i + Math.sign(part) ? -part : 0;
    });
    expectClose(times(n, vectors.data, transposed(n, n, a)), times(n, blocks, vectors.data), 1e-14 * n * largest(a));
    expectClose([Math.hypot(...vectors.data.subarray(0, imaginary.data[0] > 0 ? 2 * n : n))], [1], 1e-14);
  }
});

it("eigenvalues and R agree with SciPy 1.10.1", () => {
  const a = core.upload(tabulate(6, 6, (i, j) => ((3 * i * i + 5 * j + i * j * j) % 11) - 5));
  const real = [
    -4.852572891045924, -4.221928151847957, -4.221928151847957, -0.11915082275354749, -0.11915082275354749,
    8.534730840248917,
  ];
  const imaginary = [0.0, -4.175203149010703, 4.175203149010703, -3.01680294212686, 3.01680294212686, 0.0];
  const symmetric = [
    -12.565032178702175, -8.153112810833603, -1.9030445920353385, 3.097026457673594, 5.030724461616935,
    9.493438662280584,
  ];
  const diagonalOfR = [
    7.874007874011811, -7.183089460221722, 4.627040411502586, 4.36082960228786, 6.854787269481646, -1.7013926184468011,
  ];
  expectClose(sorted(finish(eigenvalues(core, 6, a))).real, real, 1e-13);
  expectClose(sorted(finish(eigenvalues(core, 6, a))).imaginary, imaginary, 1e-13);
  expectClose(symmetricEigensystem(core, 6, a).values.data, symmetric, 1e-13);
  k.qrFactor(6, 6, a.address, 6, core.scratch(6).address, core.scratch(12).address);
  expectClose(
    a.data.filter((_, i) => i % 7 === 0),
    diagonalOfR,
    1e-13,
  );
});

it("double eigenvalues come out real, with independent eigenvectors", () => {
  const n = 64;
  const exact = tabulate(
    8,
    8,
    (i, j) => 4 - 2 * Math.cos(((i + 1) * Math.PI) / 9) - 2 * Math.cos(((j + 1) * Math.PI) / 9),
  ).sort();
  const weights = noise(n).map((value) => 2 ** value);
  const similar = laplacian(8).map((value, i) => (value * weights[i % n]) / weights[Math.floor(i / n)]);
  const system = finish(eigensystem(core, n, core.upload(similar)));
  expectClose(sorted(system).real, exact, 1e-13);
  expect(largest(system.imaginary.data)).toBe(0);
  const gram = times(n, system.vectors.data, transposed(n, n, system.vectors.data));
  expect(symmetricEigensystem(core, n, core.upload(gram)).values.data[0]).toBeGreaterThan(0.01);
});

it("balancing keeps the eigenvalues of a badly scaled matrix, and triangular ones stay exact", () => {
  const a = noise(64);
  const scaled = a.map((value, i) => value * 1e4 ** ((i % 8) - Math.floor(i / 8)));
  expectClose(
    sorted(finish(eigenvalues(core, 8, core.upload(scaled)))).real,
    sorted(finish(eigenvalues(core, 8, core.upload(a)))).real,
    1e-13,
  );
  const lower = tabulate(20, 20, (i, j) => (i === j ? 0.5 : i > j ? 1 : 0));
  expect([...finish(eigenvalues(core, 20, core.upload(lower))).real.data]).toEqual(new Array(20).fill(0.5));
});

it("the symmetric solver gives increasing values and orthonormal vectors", () => {
  for (const [n, given] of MATRICES) {
    const a = tabulate(n, n, (i, j) => given[Math.max(i, j) * n + Math.min(i, j)]);
    const { values, vectors } = symmetricEigensystem(core, n, core.upload(given));
    const z = vectors.data;
    expect(values.data).toEqual(values.data.toSorted((x, y) => x - y));
    expectClose(times(n, z, transposed(n, n, z)), identity(n), 2e-15 * n);
    expectClose(
      times(n, z, a),
      z.map((value, i) => value * values.data[Math.floor(i / n)]),
      4e-15 * n * largest(a),
    );
  }
});

it("a matrix that is not finite is refused", () => {
  for (const bad of [Number.NaN, Number.POSITIVE_INFINITY]) {
    expect(() => finish(eigenvalues(core, 2, core.upload([1, 2, bad, 4])))).toThrow(/NaN or infinity/);
    expect(() => symmetricEigensystem(core, 2, core.upload([1, 2, bad, 4]))).toThrow(/NaN or infinity/);
  }
});

it("Q^T takes a matrix to R, and Q takes it back", () => {
  for (const [m, n] of [
    [1, 1],
    [9, 4],
    [4, 9],
    [40, 40],
  ]) {
    const a = noise(m * n);
    const [qr, b, taus, work] = [core.upload(a), core.upload(a), core.scratch(n), core.scratch(m + n)];
    k.qrFactor(m, n, qr.address, n, taus.address, work.address);
    k.qrApply(m, n, qr.address, n, taus.address, true, n, b.address, n, work.address);
    expectClose(
      b.data,
      tabulate(m, n, (i, j) => (j >= i ? qr.data[i * n + j] : 0)),
      1e-14,
    );
    k.qrApply(m, n, qr.address, n, taus.address, false, n, b.address, n, work.address);
    expectClose(b.data, a, 1e-14);
  }
});

it("a Kronecker sum is solved through Schur forms, and a singular one shows in the pivot", () => {
  for (const [m, n] of [
    [1, 1],
    [2, 7],
    [33, 20],
  ]) {
    const [a, b, x] = [noise(m * m, 1), noise(n * n, 2), noise(m * n, 3)];
    const right = product(m, n, n, x, transposed(n, n, b));
    const c = core.upload(product(m, n, m, a, x).map((value, i) => value + right[i] + 0.3 * x[i]));
    const form = finish(schurForm(core, m, core.upload(a)));
    expect(solveKroneckerSum(core, form, finish(schurForm(core, n, core.upload(b))), c, 0.3)).toBeGreaterThan(1e-4);
    expectClose(c.data, x, 1e-11);
    const opposite = finish(schurForm(core, m, core.upload(a.map((value) => -value))));
    expect(solveKroneckerSum(core, form, opposite, core.vector(m * m))).toBeLessThan(1e-14);
  }
});
