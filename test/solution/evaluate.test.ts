import { beforeAll, describe, expect, test } from "vitest";
import { loadCore } from "../../src/core/load";
import { buildModel } from "../../src/model/build";
import { createSolution } from "../../src/solution/solution";

// y = x^2 on [0, 2], as Legendre series on two cells: no solver takes part.
let solution: ReturnType<typeof createSolution>;
beforeAll(async () => {
  await loadCore();
  const model = buildModel({ equations: "y' = 2*x", conditions: "y(0) = 0", domain: { x: [0, 2] } });
  const cells = [
    { anchor: 0, offset: 0, width: 1 },
    { anchor: 2, offset: -1, width: 1 },
  ];
  const coefficients = [Float64Array.of(1 / 3, 1 / 2, 1 / 6, 7 / 3, 3 / 2, 1 / 6)];
  const expansion = {
    kind: "line",
    cells,
    terms: 3,
    coefficients,
    derivatives: [[{ order: 0, which: 0 }]],
    scalars: [],
  };
  solution = createSolution(model, { expansion }, 0);
});

describe("evaluate", () => {
  test.each([
    ["y(1.5) + y'(0.25) + y''(2)", "4.75", 1e-14],
    ["int(y(s), s, 0, 2)", "8/3", 1e-14],
    ["int(y(s), s, 2, 0.5)", "-(8 - 1/8)/3", 1e-14],
    ["int(int(y(r)*s, r, 0, s), s, 0, 2)", "32/15", 1e-14],
    ["int(log(abs(s - 1)), s, 0, 2)", "-2", 1e-13],
    ["int(s^(-0.99), s, 0, 1)", "100", 1e-11],
    ["int((2 - s)^(-0.9) + (2 - s)^(-0.5), s, 1, 2)", "12", 1e-12],
    ["int(log(s)/sqrt(s), s, 0, 1)", "-4", 1e-13],
    ["int(exp(-((s - 0.3)/1e-6)^2), s, 0, 2)", "1e-6*sqrt(pi)", 1e-12],
    ["int(1/sqrt(1 - s^2), s, 0, 1)", "pi/2", 1e-10],
    ["int(sin(pi*s)^(-0.5), s, 0, 1)", "gamma(0.25)/gamma(0.75)/sqrt(pi)", 1e-10],
    ["int(if(sin(5*s) > 0, 1, 0), s, 0, 1)", "pi/5", 1e-12],
    ["int(sin(200*s), s, 0, 1)", "(1 - cos(200))/200", 1e-11],
    ["D(y, x, 0.5)(1.5)", "2*1.5^1.5/gamma(2.5)", 1e-13],
    ["D(y, x, 1.99)(1.5)", "2*1.5^0.01/gamma(1.01)", 1e-12],
    ["D(y, x, x)(1.5)", "2*1.5^0.5/gamma(1.5)", 1e-12],
    ["DRL(y + 1, x, 0.5)(1)", "2/gamma(2.5) + 1/gamma(0.5)", 1e-13],
    ["I(y, x, 2.3)(2)", "2*2^4.3/gamma(5.3)", 1e-13],
  ])("%s is %s", (expression, closedForm, tolerance) => {
    expect(Math.abs(solution.evaluate(expression) / solution.evaluate(closedForm) - 1)).toBeLessThan(tolerance);
  });

  test("an integrand that is zero to rounding ends the quadrature", () => {
    expect(solution.evaluate("int((y(s) - s^2)^2, s, 0, 2)")).toBeLessThan(1e-28);
  });

  test("arrays are read point by point, and a number gives a number", () => {
    expect([...solution.evaluate("y + x", { x: [0.5, 2] })].map((v) => v.toFixed(12))).toEqual([
      "0.750000000000",
      "6.000000000000",
    ]);
    expect(solution.evaluate("y^2", { x: 2 })).toBeCloseTo(16, 12);
  });

  test("a branch not taken may look outside the domain", () => {
    expect(solution.evaluate("if(x > 1, y(x - 1), 7)", { x: 0.5 })).toBe(7);
  });

  test.each([
    ["y(3)", {}, /x = 3 is outside the domain/],
    ["y", { x: -1 }, /outside the domain/],
    ["y", { x: Number.NaN }, /outside the domain/],
    ["y", {}, /depends on x/],
    ["y", { t: 1 }, /no variable t/],
    ["y", { x: "1" }, /must be a number/],
    ["int(1/s, s, 0, 1)", {}, /not integrable at s = 0/],
    ["int(abs(s - 1)^(-1.5), s, 0, 2)", {}, /power -1.5/],
  ])("%s at %o is refused", (expression, at, message) => {
    expect(() => solution.evaluate(expression, at)).toThrow(message);
  });
});
