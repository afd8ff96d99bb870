// The innermost loops of the matrix product: two rows of C, accumulated in registers. Eight sums, four vectors of B,
// two of A and one product fill the fifteen vector registers that V8 has on x86-64; any larger tile spills.
//
// All steps are in bytes. `a0` and `a1` walk along two rows of A, `b` down a strip of B, and `c0` and `c1` point into
// the two rows of C. For a lone row the caller passes it twice: both halves of C are read before either is written.
import { addProduct } from "./simd";

/** Writes alpha sum + beta C to two entries of each row. */
export function finish(upper: v128, lower: v128, alpha: f64, beta: f64, c0: usize, c1: usize): void {
  let first = f64x2.mul(upper, f64x2.splat(alpha));
  let second = f64x2.mul(lower, f64x2.splat(alpha));
  if (beta !== 0) {
    first = addProduct(first, v128.load(c0), f64x2.splat(beta));
    second = addProduct(second, v128.load(c1), f64x2.splat(beta));
  }
  v128.store(c0, first);
  v128.store(c1, second);
}

/** Two rows by `strips` strips of eight columns, which lie `stripStep` apart in B. */
export function wideTiles(
  strips: i32,
  depth: i32,
  alpha: f64,
  a0: usize,
  a1: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  stripStep: usize,
  beta: f64,
  c0: usize,
  c1: usize,
): void {
  for (; strips > 0; strips--, b += stripStep, c0 += 64, c1 += 64) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let t0 = s0;
    let t1 = s0;
    let t2 = s0;
    let t3 = s0;
    let upper = a0;
    let lower = a1;
    let row = b;
    const end = b + <usize>depth * bStep;
    do {
      const x = v128.load64_splat(upper);
      const y = v128.load64_splat(lower);
      let z = v128.load(row);
      s0 = addProduct(s0, x, z);
      t0 = addProduct(t0, y, z);
      z = v128.load(row, 16);
      s1 = addProduct(s1, x, z);
      t1 = addProduct(t1, y, z);
      z = v128.load(row, 32);
      s2 = addProduct(s2, x, z);
      t2 = addProduct(t2, y, z);
      z = v128.load(row, 48);
      s3 = addProduct(s3, x, z);
      t3 = addProduct(t3, y, z);
      upper += aStep;
      lower += aStep;
      row += bStep;
    } while (row !== end);
    finish(s0, t0, alpha, beta, c0, c1);
    finish(s1, t1, alpha, beta, c0 + 16, c1 + 16);
    finish(s2, t2, alpha, beta, c0 + 32, c1 + 32);
    finish(s3, t3, alpha, beta, c0 + 48, c1 + 48);
  }
}

/** Two rows by the last `width` columns, fewer than eight. */
export function narrowTiles(
  width: i32,
  depth: i32,
  alpha: f64,
  a0: usize,
  a1: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  beta: f64,
  c0: usize,
  c1: usize,
): void {
  if (width & 4) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let t0 = s0;
    let t1 = s0;
    for (let left = depth, offset: usize = 0, row = b; left > 0; left--, offset += aStep, row += bStep) {
      const x = v128.load64_splat(a0 + offset);
      const y = v128.load64_splat(a1 + offset);
      const z0 = v128.load(row);
      const z1 = v128.load(row, 16);
      s0 = addProduct(s0, x, z0);
      t0 = addProduct(t0, y, z0);
      s1 = addProduct(s1, x, z1);
      t1 = addProduct(t1, y, z1);
    }
    finish(s0, t0, alpha, beta, c0, c1);
    finish(s1, t1, alpha, beta, c0 + 16, c1 + 16);
    b += 32;
    c0 += 32;
    c1 += 32;
  }
  if (width & 2) {
    let s = f64x2.splat(0);
    let t = s;
    for (let left = depth, offset: usize = 0, row = b; left > 0; left--, offset += aStep, row += bStep) {
      const z = v128.load(row);
      s = addProduct(s, v128.load64_splat(a0 + offset), z);
      t = addProduct(t, v128.load64_splat(a1 + offset), z);
    }
    finish(s, t, alpha, beta, c0, c1);
    b += 16;
    c0 += 16;
    c1 += 16;
  }
  if (width & 1) {
    let s: f64 = 0;
    let t: f64 = 0;
    for (let left = depth, offset: usize = 0, row = b; left > 0; left--, offset += aStep, row += bStep) {
      const z = load<f64>(row);
      s += load<f64>(a0 + offset) * z;
      t += load<f64>(a1 + offset) * z;
    }
    s = beta === 0 ? alpha * s : alpha * s + beta * load<f64>(c0);
    t = beta === 0 ? alpha * t : alpha * t + beta * load<f64>(c1);
    store<f64>(c0, s);
    store<f64>(c1, t);
  }
}
