/** D^order y = rate(t, y) on [0, end] with y(0) = start, for an order between 0 and 1. */
export interface FractionalProblem {
  readonly order: number;
  readonly start: number;
  readonly end: number;
  readonly rate: (t: number, y: number) => number;
  /** The derivative of `rate` in y. */
  readonly slope: (t: number, y: number) => number;
}

/** (k + 1)^p - 2 k^p + (k - 1)^p, without the cancellation that would cost k^2 roundings. */
function secondDifference(k: number, p: number): number {
  return k ** p * (Math.expm1(p * Math.log1p(1 / k)) + Math.expm1(p * Math.log1p(-1 / k)));
}

function history(weights: Float64Array, rates: Float64Array, n: number): number {
  let sum = 0;
  for (let j = 1; j < n; j++) sum += weights[n - j] * rates[j];
  return sum;
}

/** The implicit trapezoidal product-integration rule on equal steps, with Newton's method and a direct history sum. */
export function trapezoidal(
  { order, start, end, rate, slope }: FractionalProblem,
  steps: number,
  gamma: (x: number) => number,
): Float64Array {
  const h = end / steps;
  const factor = h ** order / gamma(order + 2);
  const weights = Float64Array.from({ length: steps + 1 }, (_, k) => secondDifference(k, order + 1));
  const [y, rates] = [new Float64Array(steps + 1), new Float64Array(steps + 1)];
  y[0] = start;
  rates[0] = rate(0, start);
  for (let n = 1; n <= steps; n++) {
    const first = n ** order * ((n - 1) * Math.expm1(order * Math.log1p(-1 / n)) + order);
    const known = start + factor * (first * rates[0] + history(weights, rates, n));
    let value = y[n - 1];
    for (let iteration = 0; iteration < 20; iteration++) {
      const change = (value - known - factor * rate(n * h, value)) / (1 - factor * slope(n * h, value));
      value -= change;
      if (Math.abs(change) < 1e-9) break;
    }
    y[n] = value;
    rates[n] = rate(n * h, value);
  }
  return y;
}
