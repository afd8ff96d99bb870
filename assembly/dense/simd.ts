// Small enough that the optimiser always inlines them.

/** sum + x y */
export function addProduct(sum: v128, x: v128, y: v128): v128 {
  return f64x2.add(sum, f64x2.mul(x, y));
}

/** The sums of the two lanes of each of two vectors. */
export function laneSums(first: v128, second: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(first, second, 0, 2), v128.shuffle<f64>(first, second, 1, 3));
}

export function storeLanes(first: usize, second: usize, pair: v128): void {
  store<f64>(first, f64x2.extract_lane(pair, 0));
  store<f64>(second, f64x2.extract_lane(pair, 1));
}
