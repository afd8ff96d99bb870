/** sin(pi x), exactly zero at the integers. */
export function sinPi(x: f64): f64 {
  const whole = nearest(x);
  const value = Math.sin(Math.PI * (x - whole));
  return isOdd(whole) ? -value : value;
}

/** cos(pi x), exactly zero halfway between the integers. */
export function cosPi(x: f64): f64 {
  const whole = nearest(x);
  const value = Math.sin(Math.PI * (0.5 - abs(x - whole)));
  return isOdd(whole) ? -value : value;
}

export function isOdd(whole: f64): bool {
  return 0.5 * whole !== floor(0.5 * whole);
}
