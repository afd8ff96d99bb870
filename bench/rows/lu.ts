import type { Matrix } from "../../src/kernels/index";
import { LONG_WARM_UP, openBlas, plainProduct, squareMatrix } from "../dense";
import { built, checkClose, inTurns, Missing, type Rows, speedup, time } from "../harness";
import { data, npmPeer } from "../peers";

async function mlMatrix(a: Matrix, rhs: Float64Array, ours: Float64Array): Promise<number | Missing> {
  const peer = await npmPeer("ml-matrix", () => import("ml-matrix"));
  if (peer instanceof Missing) return peer;
  const [matrix, column] = [peer.Matrix.from1DArray(a.rows, a.cols, a.data), peer.Matrix.columnVector(rhs)];
  let solution = column;
  const solve = (): void => {
    solution = new peer.LuDecomposition(matrix).solve(column);
  };
  const milliseconds = await time(solve, { calls: 1 });
  checkClose("LU beside ml-matrix", ours, solution.to1DArray(), 1e-9);
  return milliseconds;
}

export default async function* (): Rows {
  const k = await (await built.kernels()).loadKernels();
  const n = 1000;
  const [a, rhs] = [squareMatrix(n, 1), data(n, 2)];
  const x = k.lu(a).solve(rhs);
  checkClose("The solution", plainProduct(a, x), rhs, 1e-10);
  const [ours, narrow, wide, plain] = await inTurns(
    () => time(() => k.lu(a).solve(rhs), LONG_WARM_UP),
    () => openBlas("Nehalem", "lu", n, x),
    () => openBlas("Haswell", "lu", n, x),
    () => mlMatrix(a, rhs, x),
  );
  const work = `LU and one solve, n = ${n}`;
  yield speedup(work, ours, "OpenBLAS 128-bit", narrow, 0.9);
  yield speedup(work, ours, "OpenBLAS AVX2", wide);
  yield speedup(work, ours, "ml-matrix", plain, 15);
}
