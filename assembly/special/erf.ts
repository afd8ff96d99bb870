const SERIES_BELOW: f64 = 0.5;
/** exp(-n^2 / 4) is below rounding after so many terms. */
const NODES = 13;

function maclaurin(x: f64): f64 {
  let sum: f64 = 0;
  for (let n: f64 = 13; n > 0; n--) sum = (-x * x * (1 / (2 * n + 1) + sum)) / n;
  return (2 / sqrt(Math.PI)) * (x + x * sum);
}

/** exp(-x^2), without the rounding of the square. */
function gaussian(x: f64): f64 {
  const head = <f64>(<f32>x);
  return Math.exp(-head * head) * Math.exp((head - x) * (head + x));
}

/** erfc by the trapezoidal rule of step 1/2, corrected for the integrand's poles (Matta and Reichel 1971). */
function tail(x: f64): f64 {
  if (x > 28) return 0;
  let sum: f64 = 0;
  for (let n = NODES; n > 0; n--) sum += Math.exp(-0.25 * n * n) / (0.25 * n * n + x * x);
  const poles = x < 2 * Math.PI ? 2 / Math.expm1(4 * Math.PI * x) : 0;
  return (gaussian(x) * (0.5 / x + x * sum)) / Math.PI - poles;
}

export function erf(x: f64): f64 {
  return abs(x) < SERIES_BELOW ? maclaurin(x) : copysign(1 - tail(abs(x)), x);
}

export function erfc(x: f64): f64 {
  if (abs(x) < SERIES_BELOW) return 1 - maclaurin(x);
  return x > 0 ? tail(x) : 2 - tail(-x);
}
