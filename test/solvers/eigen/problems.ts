export const FIXED = ["u(0) = 0", "u(1) = 0"];
export const PINNED = [...FIXED, "u''(0) = 0", "u''(1) = 0"];

export function problemOf(equations, conditions, interval = [0, 1], more = {}) {
  return { equations: [equations].flat(), conditions, domain: { x: interval }, eigenvalue: "lambda", ...more };
}

/** Every sign change of f that so many steps show, by bisection. */
export function rootsOf(f, from, to, steps = 500) {
  const roots: number[] = [];
  for (let i = 0; i < steps; i++) {
    let [a, b] = [i, i + 1].map((k) => from + ((to - from) * k) / steps);
    const sign = Math.sign(f(a));
    if (sign === Math.sign(f(b))) continue;
    for (let halving = 0; halving < 52; halving++) {
      const middle = (a + b) / 2;
      [a, b] = Math.sign(f(middle)) === sign ? [middle, b] : [a, middle];
    }
    roots.push(a);
  }
  return roots;
}
