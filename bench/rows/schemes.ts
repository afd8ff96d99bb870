import { built, checkClose, type Rows, rounded, speedup, time } from "../harness";

const CELLS = 64;

/**
 * The system of Aziz and Siraj-ul-Islam (2015) for u_xx + u_yy = f with zero edges: the Haar coefficients of u_xxyy, at
 * the midpoints. Its 4N border rows vanish for these data and are left out, which favours it.
 */
function kroneckerSystem(n: number): { matrix: Float64Array; integrals: number[][] } {
  const ramp = (x: number, order: number): number => (x > 0 ? x ** order / (order || 1) : 0);
  const haar = (l: number, x: number, order: number): number => {
    if (l === 0) return ramp(x, order);
    const count = 2 ** Math.floor(Math.log2(l));
    const at = (fraction: number): number => ramp(x - (l - count + fraction) / count, order);
    return at(0) - 2 * at(0.5) + at(1);
  };
  const table = (entry: (l: number, x: number) => number): number[][] =>
    Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, l) => entry(l, (i + 0.5) / n)));
  const [values, integrals] = [table((l, x) => haar(l, x, 0)), table((l, x) => haar(l, x, 2) - x * haar(l, 1, 2))];
  const matrix = new Float64Array(n ** 4);
  for (let row = 0; row < n * n; row++) {
    const [i, j] = [Math.floor(row / n), row % n];
    for (let k = 0; k < n; k++)
      for (let l = 0; l < n; l++)
        matrix[(row * n + k) * n + l] = values[i][k] * integrals[j][l] + integrals[i][k] * values[j][l];
  }
  return { matrix, integrals };
}

export default async function* (): Rows {
  const { solve } = await built.solver();
  const relaxation = {
    equations: "D(y, t, 0.5) + y^2 = 2*t^1.5/gamma(2.5) + (1 + t^2)^2",
    conditions: "y(0) = 1",
    domain: { t: [0, 1] },
  };
  const marching = { method: "haar", level: 15 };
  const marched = await solve(relaxation, marching);
  checkClose("The fractional problem", [marched.evaluate("y(1)")], [2], 1e-6);
  yield {
    work: "Haar, a nonlinear fractional initial value problem on 2^16 cells",
    detail: `from text to answer, with its error estimate of ${rounded(marched.errorEstimate)}`,
    measured: await time(() => solve(relaxation, marching)),
    unit: " ms",
    atMost: 1000,
  };

  const poisson = {
    equations: "u_xx + u_yy = exp(x*y)",
    conditions: "u = 0 on boundary",
    domain: { x: [0, 1], y: [0, 1] },
  };
  const options = { method: "haar", cells: CELLS, estimate: false };
  const kernels = await (await built.kernels()).loadKernels();
  const { matrix, integrals } = kroneckerSystem(CELLS);
  const point = (i: number): number => (i + 0.5) / CELLS;
  const rhs = new Float64Array(CELLS ** 2).map((_, k) => Math.exp(point(Math.floor(k / CELLS)) * point(k % CELLS)));
  const started = performance.now();
  const coefficients = kernels.lu({ rows: CELLS ** 2, cols: CELLS ** 2, data: matrix }).solve(rhs);
  const dense = performance.now() - started;
  const theirs = coefficients.reduce(
    (sum, c, k) => sum + c * integrals[20][Math.floor(k / CELLS)] * integrals[41][k % CELLS],
    0,
  );
  const ours = (await solve(poisson, options)).evaluate("u", { x: point(20), y: point(41) });
  checkClose("The elliptic problem", [ours], [theirs], 1e-9);
  const peer = "the dense Kronecker system, already built, by our LU";
  yield speedup(
    `Haar, Poisson's equation at ${CELLS} x ${CELLS}`,
    await time(() => solve(poisson, options)),
    peer,
    dense,
    100,
  );
}
