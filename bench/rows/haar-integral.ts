import type { Matrix } from "../../src/kernels/index";
import { plainProduct } from "../dense";
import { built, checkClose, inTurns, type Rows, rounded, speedup, time } from "../harness";
import { data } from "../peers";

/** Entry (i, l) is the half-integral of Haar function l at midpoint i, from the textbook formula. */
function operationalMatrix(n: number): Matrix {
  const entries = new Float64Array(n * n);
  const ramp = (x: number): number => (x > 0 ? 2 * Math.sqrt(x / Math.PI) : 0);
  for (let i = 0; i < n; i++) {
    const x = (i + 0.5) / n;
    entries[i * n] = ramp(x);
    for (let count = 1; count < n; count *= 2) {
      for (let j = 0; j < count; j++) {
        entries[i * n + count + j] = ramp(x - j / count) - 2 * ramp(x - (j + 0.5) / count) + ramp(x - (j + 1) / count);
      }
    }
  }
  return { rows: n, cols: n, data: entries };
}

export default async function* (): Rows {
  const k = await (await built.kernels()).loadKernels();
  const n = 4096;
  const [series, matrix, long] = [data(n), operationalMatrix(n), data(64 * n)];
  checkClose("The integral", k.haarIntegral(series, 0.5), plainProduct(matrix, series), 1e-12);
  const atFirstAndLast = k.haarIntegral(long, 0.5, { at: [0.5 / long.length, 1 - 0.5 / long.length] });
  const longIntegral = k.haarIntegral(long, 0.5);
  checkClose("The long integral", [longIntegral[0], longIntegral[long.length - 1]], atFirstAndLast, 1e-11);
  let order = 0.5;
  const withNewOrder = (): Float64Array => {
    order += 1e-6;
    return k.haarIntegral(series, order);
  };
  const [ours, unplanned, longer, dense] = await inTurns(
    () => time(() => k.haarIntegral(series, 0.5)),
    () => time(withNewOrder),
    () => time(() => k.haarIntegral(long, 0.5)),
    () => time(() => plainProduct(matrix, series)),
  );
  const peer = "the dense matrix, already built,";
  yield speedup(`Haar fractional integral, N = ${n}`, ours, peer, dense, 50);
  yield speedup(`Haar fractional integral, N = ${n}, a new order each call`, unplanned, peer, dense);
  yield {
    work: "Haar fractional integral, time for 64 times the terms",
    detail: `${rounded(longer)} ms; N log N gives 96x, N^2 4096x`,
    measured: longer / ours,
    unit: "x",
  };
}
