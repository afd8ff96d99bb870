import { LONG_WARM_UP, openBlas, plainProduct, squareMatrix } from "../dense";
import { built, checkClose, inTurns, type Rows, speedup, time } from "../harness";
import { data } from "../peers";

export default async function* (): Rows {
  const k = await (await built.kernels()).loadKernels();
  for (const n of [256, 511, 1001, 2000]) {
    const [a, b, x] = [squareMatrix(n, 1), squareMatrix(n, 2), data(n, 3)];
    const c = k.matmul(a, b);
    checkClose("The product", plainProduct(c, x), plainProduct(a, plainProduct(b, x)), 1e-12);
    const [ours, narrow, wide] = await inTurns(
      () => time(() => k.matmul(a, b), LONG_WARM_UP),
      () => openBlas("Nehalem", "matmul", n, c.data),
      () => openBlas("Haswell", "matmul", n, c.data),
    );
    yield speedup(`matrix product, n = ${n}`, ours, "OpenBLAS 128-bit", narrow, 1);
    yield speedup(`matrix product, n = ${n}`, ours, "OpenBLAS AVX2", wide);
  }
}
