import { plainProduct, squareMatrix } from "../dense";
import { built, checkClose, inTurns, type Row, type Rows, rounded, time } from "../harness";
import { data } from "../peers";

export default async function* (): Rows {
  const k = await (await built.kernels()).loadKernels();
  const n = 256;
  const [a, b, u, v] = [squareMatrix(n, 1), squareMatrix(n, 2), data(n, 3), data(n, 4)];
  const outer = (left: Float64Array, right: Float64Array): Float64Array =>
    Float64Array.from({ length: n * n }, (_, i) => left[Math.floor(i / n)] * right[i % n]);
  const [x, y] = [outer(u, v), outer(plainProduct(a, u), plainProduct(b, v))];
  checkClose("The Kronecker product", k.kroneckerApply([a, b], x), y, 1e-13);
  checkClose("The Kronecker solve", k.kroneckerSolve([a, b], y), x, 1e-8);
  const [product, apply, solve] = await inTurns(
    () => time(() => k.matmul(a, b)),
    () => time(() => k.kroneckerApply([a, b], x)),
    () => time(() => k.kroneckerSolve([a, b], y)),
  );
  /** `products` is the arithmetic, in matrix products of order n. */
  const rate = (work: string, milliseconds: number, products: number, atLeast?: number): Row => ({
    work: `${work}, n = ${n} per axis, share of the matrix product's rate`,
    detail: `${rounded(milliseconds)} ms; one product ${rounded(product)} ms`,
    measured: (100 * products * product) / milliseconds,
    unit: "%",
    atLeast,
  });
  yield rate("Kronecker apply", apply, 2, 70);
  yield rate("Kronecker solve with both factorizations", solve, 2 + 2 / 3);
}
