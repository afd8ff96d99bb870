/** Stirling's series is at rounding level from here on. */
const STIRLING_FROM: f64 = 16;

function stirlingCorrection(x: f64): f64 {
  const r = 1 / (x * x);
  return (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r * (1.0 / 1680 - r * (1.0 / 1188 - (r * 691) / 360360))))) / x;
}

export function gamma(x: f64): f64 {
  if (x < 0) return x === floor(x) ? Infinity : Math.PI / (Math.sin(Math.PI * x) * gamma(1 - x));
  let divisor: f64 = 1;
  let shifted = x;
  for (; shifted < STIRLING_FROM; shifted += 1) divisor *= shifted;
  const half = Math.pow(shifted, 0.5 * (shifted - 0.5));
  return (sqrt(2 * Math.PI) * half * Math.exp(-shifted) * half * Math.exp(stirlingCorrection(shifted))) / divisor;
}
