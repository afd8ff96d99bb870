import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseProblem, verify } from "../../../src/index";

const example = (name) => parseProblem(readFileSync(`examples/haar-rigorous/${name}.toml`));
const ivp = (equations, conditions, end = 1, more = {}) => ({
  equations,
  conditions,
  domain: { t: [0, end] },
  ...more,
});
const spread = (start, end, count) => Array.from({ length: count + 1 }, (_, i) => start + ((end - start) * i) / count);
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** Checks all three bounds against closed forms, given as text for each unknown. */
function expectSound(result, exact, [start, end]) {
  const cells = 2 ** (result.level + 1);
  const gap = (of) =>
    `sqrt(${Object.entries(exact)
      .map(([name, form]) => `(${of(name, form)})^2`)
      .join(" + ")})`;
  const error = gap((name, form) => `${name} - (${form})`);
  expect(largest(result.solution.evaluate(error, { t: spread(start, end, 6 * cells) }))).toBeLessThanOrEqual(
    result.bound,
  );
  expect(largest(result.solution.evaluate(error, { t: spread(start, end, cells) }))).toBeLessThanOrEqual(
    result.edgeBound,
  );
  if (Object.values(exact).some((form) => /if|abs/.test(form))) return;
  // The midpoint rule errs low on a squared error that is nearly a parabola in each cell, by 1% here.
  const middles = spread(start, end, 20 * cells).filter((_, i) => i % 2 === 1);
  const slopes = result.solution.evaluate(
    gap((name, form) => `(${name})' - (${form})'`),
    { t: middles },
  );
  expect(Math.hypot(...slopes) * Math.sqrt((end - start) / middles.length)).toBeLessThanOrEqual(result.derivativeBound);
}

describe("the examples", () => {
  // The radii of an independent implementation in plain floating point.
  test.each([
    ["example-1-logistic", 6, 5.24e-3, 2.5e-4],
    ["example-1-logistic", 10, 3.22e-4, 9.7e-7],
    ["example-1-logistic-half", 6, 4.4e-3, 1.6e-4],
    ["example-2-forced-logistic", 6, 9.19e-3, 4.8e-4],
    ["example-3-lorenz", 10, 1.08e-2, 6.9e-4],
  ])("%s is proved at level %i with the known radii", async (name, level, nu, rho) => {
    const problem = example(name);
    const result = await verify(problem, { level });
    expect(result.derivativeBound / nu).toBeCloseTo(1, 1);
    expect(result.edgeBound / rho).toBeCloseTo(1, 1);
    if (problem.exact) expectSound(result, problem.exact, [0, 1]);
    for (const { expr, value } of problem.reference ?? []) {
      expect(Math.abs(result.solution.evaluate(expr) - value)).toBeLessThan(result.edgeBound);
    }
  });

  test("too few cells give no proof, and without a level enough are found", async () => {
    expect(await verify(example("example-1-logistic"), { level: 3 })).toEqual({
      proved: false,
      reason: expect.stringMatching(/level above 3/),
    });
    expect((await verify(example("example-3-lorenz"), { level: 8 })).proved).toBe(false);
    expect(await verify(example("example-3-lorenz"))).toMatchObject({ proved: true, level: 9 });
  });
});

describe("the true error never exceeds the bound", () => {
  const decimal = (min, max) =>
    fc.integer({ min: Math.round(100 * min), max: Math.round(100 * max) }).map((n) => `${n / 100}`);
  const families = {
    "logistic growth": [
      { a: decimal(-6, 8), b: decimal(0.02, 0.98) },
      "u' = a*u*(1 - u)",
      "u(0) = b",
      { u: "b/(b + (1 - b)*exp(-a*t))" },
    ],
    "a Riccati equation": [
      { a: decimal(0.1, 0.6), b: decimal(-1.2, 0.3) },
      "u' = a*(1 + u^2)",
      "u(0) = tan(b)",
      { u: "tan(a*t + b)" },
    ],
    "a jump off the edges": [
      { a: decimal(0.2, 4), b: decimal(0.01, 0.99) },
      "u' + a*u = if(t < b, 0, 3)",
      "u(0) = 1",
      { u: "exp(-a*t) + if(t < b, 0, 3/a*(1 - exp(-a*(t - b))))" },
    ],
    "smooth forcing": [
      { a: decimal(0.5, 20), b: decimal(-1, 1) },
      "u' = b*u^2 + a*cos(a*t) - b*sin(a*t)^2",
      "u(0) = 0",
      { u: "sin(a*t)" },
    ],
    "forcing with an unbounded slope": [
      { a: decimal(0.1, 0.9), b: decimal(-1, 1) },
      "2u' = 2(a + 1)*t^a",
      "u(0) = b",
      { u: "b + t^(a + 1)" },
    ],
    "a second-order equation": [
      { a: decimal(0.2, 3), b: decimal(-2, 2) },
      "u'' + a^2*u = 0",
      ["u(0) = 0", "u'(0) = a*b"],
      { u: "b*sin(a*t)" },
    ],
    "a coupled system": [
      { a: decimal(0.2, 3), b: decimal(-1, 1) },
      ["x' = -a*x", "y' = b*x*y"],
      ["x(0) = 1", "y(0) = 2"],
      { x: "exp(-a*t)", y: "2*exp(b*(1 - exp(-a*t))/a)" },
    ],
  };

  test.each(Object.keys(families))("for %s", async (name) => {
    const [parameters, equations, conditions, exact] = families[name];
    let proofs = 0;
    const property = fc.asyncProperty(
      fc.record(parameters),
      decimal(0.3, 2),
      fc.integer({ min: 1, max: 6 }),
      async (values, end, level) => {
        const result = await verify(ivp(equations, conditions, end, { parameters: { ...values } }), { level });
        if (!result.proved) return;
        proofs++;
        expectSound(result, exact, [0, Number(end)]);
      },
    );
    await fc.assert(property, { seed: 8, numRuns: 30 });
    expect(proofs).toBeGreaterThan(10);
  });

  test("in odd units, on intervals far from zero", async () => {
    const magnitude = (most) =>
      fc.tuple(decimal(1, 9.99), fc.integer({ min: -most, max: most })).map((parts) => parts.join("e"));
    const units = { S: magnitude(9), L: magnitude(9), W: magnitude(9), shift: decimal(-100, 100) };
    const draw = fc.record({ ...units, a: decimal(-6, 8), b: decimal(0.02, 0.98), c: decimal(0, 1) });
    const z = "(t/L - shift)";
    const problems = [
      ["W*L*u' = W*a*u*(1 - u/S)", `S*b/(b + (1 - b)*exp(-a*${z}))`],
      [`W*L*u' = W*(c*u^2/S + S*(a*cos(a*${z}) - c*(b + sin(a*${z}))^2))`, `S*(b + sin(a*${z}))`],
      [`L*u' + u = if(${z} < c, 0, S)`, `S*(b*exp(-${z}) + if(${z} < c, 0, 1 - exp(c - ${z})))`],
    ];
    let proofs = 0;
    const property = fc.asyncProperty(
      draw,
      fc.constantFrom(...problems),
      fc.integer({ min: 3, max: 7 }),
      async (values, [equations, u], level) => {
        const domain = { t: ["shift*L", "(shift + 1)*L"] };
        const result = await verify(
          { equations, conditions: "u(shift*L) = b*S", domain, parameters: { ...values } },
          { level },
        );
        if (!result.proved) return;
        proofs++;
        expectSound(
          result,
          { u },
          [0, 1].map((end) => (Number(values.shift) + end) * Number(values.L)),
        );
      },
    );
    await fc.assert(property, { seed: 8, numRuns: 90 });
    expect(proofs).toBeGreaterThan(60);
  });

  test("on an interval whose ends are not doubles, with a jump at an edge", async () => {
    const problem = { equations: "u' = if(t <= 0.4, 1, -1)", conditions: "u(0.1) = 0", domain: { t: [0.1, 0.7] } };
    const result = await verify(problem, { level: 4 });
    expectSound(result, { u: "0.3 - abs(t - 0.4)" }, [0.1, 0.7]);
    expect(result.bound).toBeLessThan(1e-7);
  });

  test("when a spike hides between the midpoints", async () => {
    const result = await verify(ivp("u' = if(0.3 < t < 0.30001, 100000, 0)", "u(0) = 0"), { level: 3 });
    expect(Math.abs(result.solution.evaluate("u(1)") - 1)).toBeLessThanOrEqual(result.edgeBound);
  });

  test.each(["((1e17 + 1) - 1e17)", "(1.00000000000000001 - 1)*1e17", "(1 + 1e-17 - 1)*1e17"])(
    "when rounding would lose %s, which is 1",
    async (one) => {
      const result = await verify(ivp(`u' + u = ${one}`, "u(0) = 0"), { level: 3 });
      expect(Math.abs(result.solution.evaluate("u(1)") - 1 + 1 / Math.E)).toBeLessThanOrEqual(result.bound);
    },
  );
});

test("a solution that blows up in the interval is never proved", async () => {
  const blowUp = fc.oneof(fc.constant(1000), fc.integer({ min: 990, max: 1000 }), fc.integer({ min: 10, max: 1000 }));
  const property = fc.asyncProperty(blowUp, fc.integer({ min: 0, max: 8 }), async (thousandths, level) => {
    const parameters = { T: `${thousandths}/1000` };
    for (const [equation, start] of [
      ["u' = u^2", "1/T"],
      ["u' = pi/(2*T)*(1 + u^2)", "0"],
    ]) {
      expect((await verify(ivp(equation, `u(0) = ${start}`, 1, { parameters }), { level })).proved).toBe(false);
    }
  });
  await fc.assert(property, { seed: 8, numRuns: 60 });
});

test.each([
  ["u' = sin(u)", "u(0) = 1", /not a quadratic polynomial/],
  ["u' = u^3", "u(0) = 0.1", /not a quadratic polynomial/],
  ["u' = u*u*u", "u(0) = 0.1", /degree above 2/],
  ["u' = floor(u)", "u(0) = 0.1", /not a quadratic polynomial/],
  ["u' = if(u < 1, 1, 2)", "u(0) = 0.1", /not a quadratic polynomial/],
  ["u' = u^2.00000000000000000001", "u(0) = 0.1", /not a quadratic polynomial/],
  ["u' = t*u", "u(0) = 1", /coefficient depends/],
  ["u*u' = 1", "u(0) = 1", /explicitly/],
  ["u' = u(t/2)", "u(0) = 1", /another point/],
  ["D(u, t, 0.5) = -u", "u(0) = 1", /fractional/],
  ["u'' = u", ["u(0) = 0", "u(1) = 1"], /not at the start/],
  ["u'' = u", "u(0) = 0", /initial value/],
  ["u' = u", ["u(0) = 0", "u(0) = 1"], /initial value/],
  ["u' = u", "u(1e-400) = 1", /not at the start/],
  ["u' = 1/(t - 0.3)", "u(0) = 1", /no finite enclosure near t = 0.3/],
  ["u' = erf(t)", "u(0) = 1", /no finite enclosure/],
  ["u' = gamma(0.5)*u", "u(0) = 1", /constant has no finite enclosure/],
  ["u' = if(0.1 + 0.2 > 0.3, 1, 0)", "u(0) = 1", /too close/],
])("%s with %s is outside the class, and the reason is given", async (equation, conditions, reason) => {
  expect(await verify(ivp(equation, conditions), { level: 4 })).toEqual({
    proved: false,
    reason: expect.stringMatching(reason),
  });
});

test("a partial differential equation is outside the class", async () => {
  const problem = { equations: "u_t = u_xx", conditions: "u(x, 0) = 1", domain: { x: [0, 1], t: [0, 1] } };
  expect((await verify(problem)).reason).toMatch(/more than one variable/);
});

test("bad input throws, and a signal interrupts", async () => {
  await expect(verify(ivp("u' = (", "u(0) = 1"))).rejects.toMatchObject({ code: "syntax" });
  await expect(verify(ivp("u' = u", "u(0) = 1"), { level: 2.5 })).rejects.toMatchObject({ code: "syntax" });
  const controller = new AbortController();
  const options = { level: 15, signal: controller.signal, onProgress: () => controller.abort() };
  await expect(verify(example("example-3-lorenz"), options)).rejects.toMatchObject({ code: "aborted" });
});
