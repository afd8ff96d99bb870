import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { around, enclose } from "../../src/core/interval";
import { loadCore } from "../../src/core/load";
import { Op } from "../../src/core/opcodes";

await loadCore();

/** A double as an exact fraction [numerator, positive denominator]. */
function exact(x) {
  const bits = new BigUint64Array(Float64Array.of(x).buffer)[0];
  const exponent = (bits >> 52n) & 0x7ffn;
  const fraction = bits & (2n ** 52n - 1n);
  const size = exponent === 0n ? fraction : (fraction + 2n ** 52n) << (exponent - 1n);
  return [bits >> 63n ? -size : size, 2n ** 1074n];
}

const atMost = ([a, b], [c, d]) => a * d <= c * b;
const holds = ([low, high], value) => atMost(exact(low), value) && atMost(value, exact(high));
const RATIONAL = {
  add: ([a, b], [c, d]) => [a * d + c * b, b * d],
  sub: ([a, b], [c, d]) => [a * d - c * b, b * d],
  mul: ([a, b], [c, d]) => [a * c, b * d],
  div: ([a, b], [c, d]) => (c > 0n ? [a * d, b * c] : [-a * d, -b * c]),
};

const ordinary = fc.tuple(fc.integer({ min: -1e9, max: 1e9 }), fc.integer({ min: 1, max: 1e9 })).map(([a, b]) => a / b);
const number = fc.oneof(
  ordinary,
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.constantFrom(0, 1, -1, 0.5, 2 ** -1022, 5e-324),
);
const interval = fc.oneof(
  number.map((x) => [x, x]),
  fc.tuple(number, number).map((ends) => ends.sort((a, b) => a - b)),
);
const RUNS = { seed: 8, numRuns: 3000 };

describe("against exact rationals", () => {
  test.each(Object.keys(RATIONAL))("%s encloses its value at every corner", (name) => {
    let bounded = 0;
    const property = fc.property(interval, interval, (x, y) => {
      const result = enclose(Op[name], x, y);
      if (Number.isNaN(result[0])) return true;
      bounded++;
      return x.every((a) => y.every((b) => holds(result, RATIONAL[name](exact(a), exact(b)))));
    });
    fc.assert(property, RUNS);
    expect(bounded).toBeGreaterThan(1200);
  });

  test("the squares of a root's ends enclose its argument", () => {
    const property = fc.property(number.map(Math.abs), (x) => {
      const [low, high] = enclose(Op.sqrt, x).map((end) => RATIONAL.mul(exact(end), exact(end)));
      return atMost(low, exact(x)) && atMost(exact(x), high);
    });
    fc.assert(property, RUNS);
  });

  test("a whole power encloses its value at the ends and in between", () => {
    const property = fc.property(ordinary, ordinary, fc.integer({ min: 0, max: 7 }), (a, b, n) => {
      const result = enclose(Op.pow, [Math.min(a, b), Math.max(a, b)], n);
      return [a, b, a * b < 0 ? 0 : a].every((x) =>
        holds(
          result,
          exact(x).map((part) => part ** BigInt(n)),
        ),
      );
    });
    fc.assert(property, { ...RUNS, numRuns: 500 });
  });

  // Taylor series in fixed point with 600 bits, whose own error is far below any width that is tested.
  const ONE = 2n ** 600n;
  const series = (x, signs) => {
    const [top, bottom] = exact(x);
    let total = 0n;
    for (let n = 0n, term = ONE; term !== 0n; term = (term * top) / (bottom * ++n)) total += signs[n % 4n] * term;
    return [total, ONE];
  };
  const SIGNS = {
    exp: [1n, 1n, 1n, 1n],
    sin: [0n, 1n, 0n, -1n],
    cos: [1n, 0n, -1n, 0n],
    sinh: [0n, 1n, 0n, 1n],
    cosh: [1n, 0n, 1n, 0n],
  };
  const TRUE = {
    ...Object.fromEntries(Object.entries(SIGNS).map(([name, signs]) => [name, (x) => series(x, signs)])),
    tan: (x) => RATIONAL.div(TRUE.sin(x), TRUE.cos(x)),
    tanh: (x) => RATIONAL.div(TRUE.sinh(x), TRUE.cosh(x)),
  };
  const moderate = fc.integer({ min: -4e8, max: 4e8 }).map((n) => n / 10000019);

  test.each(Object.keys(TRUE))("%s is enclosed tightly at a point, and over an interval", (name) => {
    const property = fc.property(moderate, (x) => {
      const [low, high] = enclose(Op[name], x);
      const wide = enclose(Op[name], [x - 1e-3, x + 2e-3]);
      const tight = high - low < 1e-12 * (name === "tan" ? 1 + high ** 2 : 1 + Math.abs(high));
      return (
        tight &&
        holds([low, high], TRUE[name](x)) &&
        ((name === "tan" && Number.isNaN(wide[0])) || holds(wide, TRUE[name](x + 2e-3)))
      );
    });
    fc.assert(property, { ...RUNS, numRuns: 150 });
  });

  test("the exponentials of a logarithm's ends enclose its argument", () => {
    const property = fc.property(moderate.map(Math.exp), (x) => {
      const [low, high] = enclose(Op.log, x);
      return high - low < 1e-13 && atMost(TRUE.exp(low), exact(x)) && atMost(exact(x), TRUE.exp(high));
    });
    fc.assert(property, { ...RUNS, numRuns: 150 });
  });

  test("the interval around a double holds the fraction that rounded to it", () => {
    for (let n = 1; n < 200; n++) expect(holds(around(8 / n), [8n, BigInt(n)])).toBe(true);
  });
});

test("what has no finite enclosure is NaN at both ends, and stays so", () => {
  const none = [NaN, NaN];
  expect(enclose(Op.div, 1, [-1, 1])).toEqual(none);
  expect(enclose(Op.sqrt, [-1e-300, 1])).toEqual(none);
  expect(enclose(Op.log, [0, 1])).toEqual(none);
  expect(enclose(Op.mul, 1e200, 1e200)).toEqual(none);
  expect(enclose(Op.pow, [-1, 1], 0.5)).toEqual(none);
  expect(enclose(Op.gamma, 2)).toEqual(none);
  for (const name of ["mul", "max", "less", "pow"]) expect(enclose(Op[name], none, 0), name).toEqual(none);
});

test("a comparison is undecided where the intervals meet", () => {
  expect(enclose(Op.less, [0, 1], [1, 2])).toEqual([0, 1]);
  expect(enclose(Op.lessEqual, [0, 1], [1, 2])).toEqual([1, 1]);
  expect(enclose(Op.less, [1, 2], [0, 1])).toEqual([0, 0]);
});
