import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { loadCore } from "../../../src/core/load";
import { Op } from "../../../src/core/opcodes";

const { kernels } = await loadCore();
const table = JSON.parse(readFileSync(new URL("values.json", import.meta.url), "utf8"));
const call = (name, a, b = 0, c = 0, d = 0) => kernels.applyFunction(Op[name], a, b, c, d);
const grid = (from, to, count) => Array.from({ length: count + 1 }, (_, i) => from + ((to - from) * i) / count);
const worst = (points, error) => points.reduce((most, x) => Math.max(most, Math.abs(error(x))), 0);

describe("against mpmath", () => {
  test.each(Object.keys(table))("%s is within a few roundings of its argument", (name) => {
    for (const row of table[name]) {
      const args = row.slice(0, -2);
      // Near a = 1 the Mittag-Leffler function's algebraic tail is itself that sensitive to a rounding of a.
      const allowed = name !== "ml" ? 1.5e-15 : args[0] !== 1 && Math.abs(args[0] - 1) < 0.02 ? 2e-13 : 1e-14;
      expect(Math.abs(call(name, ...args) - row.at(-2)) / row.at(-1), `${name}(${args})`).toBeLessThan(allowed);
    }
  });
});

describe("gamma", () => {
  test("is exactly the factorial up to 22!", () => {
    let factorial = 1n;
    for (let n = 1; n <= 23; factorial *= BigInt(n++)) expect(BigInt(call("gamma", n))).toBe(factorial);
  });

  test("has a reciprocal of zero at its poles and past overflow", () => {
    for (const x of [0, -0, -1, -7, -300, 172, 1e9]) expect(1 / call("gamma", x)).toBe(0);
  });
});

describe("across the switches between methods", () => {
  test("the Mittag-Leffler function keeps to its closed forms", () => {
    const ml = (a, b, z, k = 0) => call("ml", a, b, z, k);
    expect(worst(grid(-700, 700, 9973), (x) => ml(1, 1, x) / Math.exp(x) - 1)).toBeLessThan(4e-15);
    expect(worst(grid(-60, 60, 9973), (x) => ml(1, 1, x, 3) / Math.exp(x) - 1)).toBeLessThan(4e-15);
    expect(worst(grid(-60, 60, 9973), (x) => (ml(1, 2, x) * x) / Math.expm1(x) - 1)).toBeLessThan(4e-15);
    expect(worst(grid(0, 64, 8192), (x) => ml(2, 1, -x * x) - Math.cos(x))).toBeLessThan(4e-15);
    const scaledErfc = (x) => Math.exp(x * x) * call("erfc", x);
    expect(worst(grid(-8, 24, 8192), (x) => ml(0.5, 1, -x) / scaledErfc(x) - 1)).toBeLessThan(4e-15);
  });

  test.each([0.05, 0.3, 0.8, 1.2, 1.7, 2.5, 4.5])("E(a, b) = z E(a, a + b) + 1/Gamma(b) for a = %s", (a) => {
    const defect = (r) => {
      const z = Math.sign(r) * Math.abs(r) ** a;
      const value = call("ml", a, 1, z);
      const scale = Math.max(1, Math.abs(value), Math.abs(z * call("ml", a, 1, z, 1)));
      return (value - z * call("ml", a, a + 1, z) - 1) / scale;
    };
    expect(worst(grid(-80, 80, 2999), defect)).toBeLessThan(1e-14);
  });

  test("Bessel functions of half-integer order are the spherical ones", () => {
    const defect = (order, closed) => (x) => call("besselj", order, x) * Math.sqrt((Math.PI * x) / 2) - closed(x);
    const points = grid(0.5, 60, 4999);
    expect(worst(points, defect(0.5, Math.sin))).toBeLessThan(4e-15);
    const minusThreeHalves = (x) => -Math.cos(x) / x - Math.sin(x);
    expect(worst(points, defect(-1.5, minusThreeHalves))).toBeLessThan(4e-15);
  });

  test("the Wronskian of the Airy functions is 1/pi", () => {
    const wronskian = (x) => call("airyai", x) * call("airybiPrime", x) - call("airyaiPrime", x) * call("airybi", x);
    expect(worst(grid(-30, 30, 4999), (x) => Math.PI * wronskian(x) - 1)).toBeLessThan(5e-15);
  });
});

test("limits are taken at zero and at infinity", () => {
  expect([0, 1, 2.5, -3].map((order) => Math.abs(call("besselj", order, 0)))).toEqual([1, 0, 0, 0]);
  expect([call("erf", Infinity), call("erfc", Infinity), call("erfc", -Infinity)]).toEqual([1, 0, 2]);
  expect([call("airyai", Infinity), call("airybi", 1e5)]).toEqual([0, Infinity]);
  expect([call("ml", 0.5, 1, 0), call("ml", 0.5, 1, -Infinity), call("ml", 0.5, 1, 1e3)]).toEqual([1, 0, Infinity]);
});

test("what is undefined or out of reach is NaN", () => {
  for (const name of Object.keys(table)) expect(call(name, NaN, NaN, NaN, NaN), name).toBeNaN();
  expect(call("besselj", 0.5, -1)).toBeNaN();
  expect(call("polygamma", 0, -2)).toBeNaN();
  expect(call("polygamma", 0.5, 2)).toBeNaN();
  expect(call("ml", 0, 1, 0.5)).toBeNaN();
  expect(call("ml", 0.5, 1, NaN)).toBeNaN();
  expect(call("ml", 0.5, 1, -2, 9)).toBeNaN();
});

test("a Mittag-Leffler value does not depend on which parameters were used before", () => {
  const first = call("ml", 0.7, 1.3, -5);
  for (const a of grid(0.3, 1.9, 20)) call("ml", a, 1, -5);
  expect(call("ml", 0.7, 1.3, -5)).toBe(first);
});
