import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { solve } from "../../../src/index";
import { blind, largest, oneVariableExamples } from "../../support/one-variable";
import { FIXED, PINNED, problemOf, rootsOf } from "./problems";

const { PI, sin, cos, tanh, cosh } = Math;
const first = (count, value) => Array.from({ length: count }, (_, i) => value(i));
const waves = (count, power = 2) => first(count, (i) => ((i + 1) * PI) ** power);

/** Solves, and checks the eigenvalues against tol and against the solver's own estimate. */
async function expectSpectrum(problem, wanted, options = {}) {
  const solution = await solve(problem, { modes: wanted.length, tol: 1e-8, ...options });
  expect(solution.eigenvalues).toHaveLength(wanted.length);
  const neighbour = Math.abs(wanted.find((value) => value !== 0));
  const error = largest(wanted.map((value, i) => (solution.eigenvalues[i] - value) / (Math.abs(value) || neighbour)));
  expect(error).toBeLessThanOrEqual(options.tol ?? 1e-8);
  expect(solution.errorEstimate).toBeLessThanOrEqual(options.tol ?? 1e-8);
  expect(error).toBeLessThanOrEqual(Math.max(3 * solution.errorEstimate, 5e-12));
  return solution;
}

test.each(oneVariableExamples().filter(([, problem]) => problem.eigenvalue))(
  "the example %s meets its references",
  async (_, problem) => {
    const { eigenvalues, errorEstimate } = await solve(blind(problem), { tol: 1e-8 });
    for (const { mode, value, tol } of problem.reference)
      expect(Math.abs(eigenvalues[mode - 1] - value)).toBeLessThanOrEqual(3 * errorEstimate * value + tol);
  },
);

describe("eigenvalues agree with closed forms", () => {
  const circle = { periodic: ["x"] };
  const beamEnds = (order) => [0, 1].flatMap((end) => [0, 1].map((k) => `u${"'".repeat(order + k)}(${end}) = 0`));
  const clamped = rootsOf((k) => cos(k) - 1 / cosh(k), 1, 22).map((k) => k ** 4);
  test.each([
    ["a string", problemOf("-u'' = lambda*u", FIXED), waves(6)],
    ["free ends, with a zero", problemOf("-u'' = lambda*u", ["u'(0) = 0", "u'(1) = 0"]), [0, ...waves(5)]],
    ["a weight", problemOf("-u'' = lambda*u/(1 + x)^2", FIXED), waves(6).map((k) => 0.25 + k / Math.LN2 ** 2)],
    ["a spectrum far from zero", problemOf("-u'' + 1e7*u = lambda*u", FIXED), waves(6).map((k) => k + 1e7)],
    ["a drift", problemOf("-u'' + 100*u' = lambda*u", FIXED), waves(6).map((k) => k + 2500)],
    ["a clamped beam", problemOf("u'''' = lambda*u", beamEnds(0)), clamped],
    ["a free beam, with a double zero", problemOf("u'''' = lambda*u", beamEnds(2)), [0, 0, ...clamped]],
    ["a buckling column", problemOf("u'''' = -lambda*u''", PINNED), waves(6)],
    ["order six", problemOf("-u'''''' = lambda*u", [...PINNED, "u''''(0) = 0", "u''''(1) = 0"]), waves(12, 6)],
    ["a first-order system", problemOf(["u' = v", "-v' = lambda*u"], FIXED), waves(6)],
    [
      "a system in unequal units",
      problemOf(["-u'' + 1e6*v = lambda*u", "-v'' + 1e-6*u = lambda*v"], [...FIXED, "v(0) = 0", "v(1) = 0"]),
      waves(3).flatMap((k) => [k - 1, k + 1]),
    ],
    [
      "the harmonic oscillator on a wide interval",
      problemOf("-u'' + x^2*u = lambda*u", ["u(-300) = 0", "u(300) = 0"], [-300, 300]),
      first(6, (i) => 2 * i + 1),
    ],
    [
      "a well with fifty levels below zero",
      problemOf("-u'' + (x^2 - 100)*u = lambda*u", ["u(-15) = 0", "u(15) = 0"], [-15, 15]),
      first(6, (i) => 2 * i - 99),
    ],
    [
      "hydrogen",
      problemOf("-u'' - 2/x*u = lambda*u", ["u(0) = 0", "u(300) = 0"], [0, 300]),
      first(6, (i) => -1 / (i + 1) ** 2),
    ],
    [
      "Bessel's equation of order 0",
      problemOf("-u'' - u'/x = lambda*u", ["u'(0) = 0", "u(1) = 0"]),
      [2.404825557695773, 5.520078110286311, 8.653727912911013].map((zero) => zero ** 2),
    ],
    ["Bessel's equation of order 1/2", problemOf("-u'' - u'/x + u/(4*x^2) = lambda*u", FIXED), waves(6)],
    [
      "a jump in the stiffness",
      problemOf("-D(if(x < 0.5, 1, 4)*u', x, 1) = lambda*u", FIXED),
      rootsOf((k) => cos(k / 2) * sin(k / 4) + 2 * sin(k / 2) * cos(k / 4), 1, 26).map((k) => k * k),
    ],
    [
      "the eigenvalue in a condition",
      problemOf("-u'' = lambda*u", ["u(0) = 0", "u'(1) = lambda*u(1)"]),
      rootsOf((k) => cos(k) - k * sin(k), 0.1, 16).map((k) => k * k),
    ],
    ["a ring", problemOf("-u'' = lambda*u", [], [0, 2 * PI], circle), [0, 1, 1, 4, 4, 9, 9]],
    [
      "a kernel with a kink",
      problemOf("u = lambda*int(min(x, s)*u(s), s, 0, 1)", []),
      first(4, (i) => ((i + 0.5) * PI) ** 2),
    ],
    [
      "an integral term that pulls one mode down",
      problemOf("-u'' - 500*int(u(s), s, 0, 1) = lambda*u", ["u'(0) = 0", "u'(1) = 0"]),
      [-500, ...waves(3)],
    ],
    [
      "an integral condition, with defective eigenvalues",
      problemOf("-u'' = lambda*u", ["u(0) = 0", "int(u(s), s, 0, 1) = 0"]),
      waves(3)
        .map((k) => 4 * k)
        .flatMap((k) => [k, k]),
    ],
    ["a surplus condition that holds", problemOf("-u'' = lambda*u", [...FIXED, "u''(0) = 0"]), waves(6)],
    ["100 modes of a string", problemOf("-u'' = lambda*u", FIXED), waves(100)],
    ["100 modes of a beam", problemOf("u'''' = lambda*u", PINNED), waves(100, 4)],
  ])("%s", async (_, problem, wanted) => {
    await expectSpectrum(problem, wanted);
  });

  test("Mathieu's characteristic values at q = 5 are those of Abramowitz and Stegun, table 20.1", async () => {
    const { eigenvalues } = await solve(problemOf("u'' + (lambda - 10*cos(2*x))*u = 0", [], [0, 2 * PI], circle));
    const table = [-5.80004602, -5.7900806, 1.85818754, 2.09946045, 7.44910974, 9.23632771];
    expect(largest(table.map((value, i) => eigenvalues[i] - value))).toBeLessThan(1e-8);
  });

  test("tol 1e-12 is reached", async () => {
    await expectSpectrum(problemOf("-u'' = lambda*u", FIXED), waves(6), { tol: 1e-12 });
  });

  test.each([
    ["D", 1.9, 2],
    ["DRL", 1.7, 1.7],
  ])(
    "those of %s of order %f are all the first zeros of a Mittag-Leffler function",
    async (operator, order, second) => {
      const problem = problemOf(`-${operator}(u, x, ${order}) = lambda*u`, FIXED);
      const probe = await solve(problem, { modes: 1 });
      const zeros = rootsOf((z) => probe.evaluate(`ml(${order}, ${second}, -${z})`), 1, 130, 40);
      await expectSpectrum(problem, zeros);
    },
  );

  test("a kernel of rank two has one double eigenvalue", async () => {
    const problem = problemOf("u = lambda*int(cos(x - s)*u(s), s, 0, 2*pi)", [], [0, 2 * PI]);
    await expectSpectrum(problem, [1 / PI, 1 / PI], { modes: 6 });
  });

  test("a problem with two eigenvalues gives both, and says so", async () => {
    const problem = problemOf("u'' = u", ["-u'(0) = lambda*u(0)", "u'(1) = lambda*u(1)"]);
    const { notes } = await expectSpectrum(problem, [tanh(0.5), 1 / tanh(0.5)], { modes: 6 });
    expect(notes.join()).toMatch(/only 2 eigenvalues/);
  });
});

describe("no deep mode is missed", () => {
  const robin = (k) => rootsOf((w) => w * cos(w) - k * sin(w), 1, 11).map((w) => w * w);
  test.each([30, 1e3, 1e6])("below a Robin condition with coefficient %f", async (k) => {
    await expectSpectrum(problemOf("-u'' = lambda*u", ["u(0) = 0", `u'(1) = ${k}*u(1)`]), [-k * k, ...robin(k)]);
  });

  test.each([
    [40, 40, [-1600, -1600]],
    [1e5, 300, [-1e10, -9e4]],
    [1e5, -1e5, [-1e10]],
  ])("with coefficients %f and %f at the two ends", async (left, right, wanted) => {
    await expectSpectrum(problemOf("-u'' = lambda*u", [`u'(0) = -${left}*u(0)`, `u'(1) = ${right}*u(1)`]), wanted);
  });

  test("in a narrow well", async () => {
    const { eigenvalues } = await solve(problemOf("-u'' - 6e6*sech(1000*(x - 0.37))^2*u = lambda*u", FIXED));
    expect(largest([eigenvalues[0] / -4e6 - 1, eigenvalues[1] / -1e6 - 1])).toBeLessThan(1e-8);
    expect(eigenvalues[2]).toBeGreaterThan(0);
  });
});

describe("near picks the nearest eigenvalues, in increasing order", () => {
  const string = problemOf("-u'' = lambda*u", FIXED);
  test.each([
    ["at an eigenvalue", string, (40 * PI) ** 2, waves(41).slice(-3)],
    [
      "with a pole at each end",
      problemOf("-u'' + 2*pi^2/sin(pi*x)^2*u = lambda*u", FIXED),
      (20 * PI) ** 2,
      waves(21).slice(-3),
    ],
    ["far from the spectrum", string, -1e7, waves(4)],
    [
      "where they fall without end",
      problemOf("u'' = lambda*u", FIXED),
      0,
      waves(3)
        .map((k) => -k)
        .reverse(),
    ],
    ["the lower of two that tie", problemOf(["u' = lambda*v", "-v' = lambda*u"], FIXED), 0, [-2 * PI, -PI, 0, PI]],
    [
      "half of a complex pair",
      problemOf("-u'' + u'/10 = lambda*u", [], [0, 2 * PI], { periodic: ["x"] }),
      3,
      [1, 4, 4],
    ],
    ["on both sides", problemOf(["u' = lambda*v", "-v' = lambda*u"], FIXED), 0.1, [-PI, 0, PI]],
    [
      "for a compact operator",
      problemOf("int(min(x, s)*u(s), s, 0, 1) = lambda*u", []),
      1,
      [2.5, 1.5, 0.5].map((k) => (k * PI) ** -2),
    ],
  ])("%s", async (_, problem, near, wanted) => {
    await expectSpectrum(problem, wanted, { near });
  });
});

test("moving the interval and changing the units changes nothing", async () => {
  const decades = (most) => fc.integer({ min: -10 * most, max: 10 * most }).map((k) => 10 ** (k / 10));
  const cases = fc.tuple(decades(6), decades(12), decades(12), fc.integer({ min: -50, max: 50 }), fc.boolean());
  await fc.assert(
    fc.asyncProperty(cases, fc.integer({ min: 1, max: 12 }), async ([length, stiffness, mass, place, beam], modes) => {
      const [a, b] = [place * length, (place + 1) * length];
      const ends = (beam ? ["u", "u''"] : ["u"]).flatMap((u) => [`${u}(${a}) = 0`, `${u}(${b}) = 0`]);
      const problem = problemOf(`${stiffness}*${beam ? "u''''" : "(-u'')"} = lambda*${mass}*u`, ends, [a, b]);
      const power = beam ? 4 : 2;
      await expectSpectrum(
        problem,
        waves(modes, power).map((k) => (k * stiffness) / mass / (b - a) ** power),
      );
    }),
    { seed: 7, numRuns: 40 },
  );
});

test("a reflectionless well of any depth, width and place has its known levels", async () => {
  const wells = fc.tuple(
    fc.integer({ min: 1, max: 7 }),
    fc.integer({ min: 60, max: 5000 }),
    fc.integer({ min: 35, max: 65 }),
  );
  await fc.assert(
    fc.asyncProperty(wells, async ([levels, rate, place]) => {
      const well = `${levels * (levels + 1) * rate ** 2}*sech(${rate}*(x - ${place / 100}))^2`;
      const { eigenvalues } = await solve(problemOf(`-u'' - ${well}*u = lambda*u`, FIXED), { modes: levels + 1 });
      expect(largest(first(levels, (i) => eigenvalues[i] / ((levels - i) * rate) ** 2 + 1))).toBeLessThan(1e-8);
      expect(eigenvalues[levels]).toBeGreaterThan(0);
    }),
    { seed: 11, numRuns: 15 },
  );
});
