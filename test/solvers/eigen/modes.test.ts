import { describe, expect, test } from "vitest";
import { solve } from "../../../src/index";
import { largest } from "../../support/one-variable";
import { FIXED, problemOf } from "./problems";

const at = { x: Array.from({ length: 4001 }, (_, i) => i / 4000) };
const ring = (equation) => problemOf(equation, [], [0, 1], { periodic: ["x"] });

function cosine(a, b) {
  const dot = (u, v) => u.reduce((sum, value, i) => sum + value * v[i], 0);
  return Math.abs(dot(a, b)) / Math.sqrt(dot(a, a) * dot(b, b));
}

describe("modes", () => {
  test("those of a string are sines, with their derivatives and their eigenvalue", async () => {
    const solution = await solve(problemOf("-u'' = lambda*u", FIXED));
    for (let i = 0; i < 6; i++) {
      const [mode, k] = [solution.mode(i), (i + 1) * Math.PI];
      expect(largest(mode.evaluate(`u - sin(${k}*x)`, at))).toBeLessThan(1e-9);
      expect(largest(mode.evaluate(`u'/${k} - cos(${k}*x)`, at))).toBeLessThan(1e-9);
      expect(mode.evaluate("lambda")).toBe(solution.eigenvalues[i]);
    }
    expect([...solution.eigenvaluesImag]).toEqual([0, 0, 0, 0, 0, 0]);
  });

  test("the value of largest magnitude is +1, wherever it lies", async () => {
    const solution = await solve(problemOf("-u'' - 4*u' = lambda*u", FIXED));
    for (let i = 0; i < 6; i++) {
      const k = (i + 1) * Math.PI;
      expect(solution.mode(i).evaluate("u", { x: Math.atan(k / 2) / k })).toBeCloseTo(1, 11);
    }
  });

  test.each([30, -1000])("a drift of %f leaves the eigenvalues and the modes accurate", async (b) => {
    const solution = await solve(problemOf(`-u'' - ${b}*u' = lambda*u`, FIXED));
    for (let i = 0; i < 6; i++) {
      const [k, y] = [(i + 1) * Math.PI, b > 0 ? "x" : "(1 - x)"];
      const top = Math.atan((2 * k) / Math.abs(b)) / k;
      const exact = `exp(${Math.abs(b) / 2}*(${top} - ${y}))*sin(${k}*${y})/sin(${k * top})`;
      expect(solution.eigenvalues[i] / (k * k + (b * b) / 4)).toBeCloseTo(1, 11);
      expect(largest(solution.mode(i).evaluate(`u - ${exact}`, at))).toBeLessThan(1e-8);
    }
  });

  test("a strong drift that varies, or meets free ends, leaves them accurate too", async () => {
    const varying = await solve(problemOf("-u'' + 200*(1 + x)*u' + (100 - 1e4*(1 + x)^2)*u = lambda*u", FIXED));
    const free = await solve(problemOf("-u'' + 100*u' = lambda*u", ["u'(0) = 0", "u'(1) = 0"]));
    expect(largest(free.mode(0).evaluate("u - 1", at))).toBeLessThan(1e-8);
    for (let n = 1; n <= 6; n++) {
      expect(varying.eigenvalues[n - 1] / (n * Math.PI) ** 2).toBeCloseTo(1, 9);
      const exact = (x) => `exp(100*${x} + 50*${x}^2 - 150)*sin(${n}*pi*${x})`;
      expect(largest(varying.mode(n - 1).evaluate(`u - u(0.995)*${exact("x")}/(${exact(0.995)})`, at))).toBeLessThan(
        1e-8,
      );
    }
  });

  test.each([
    ["a double eigenvalue", ring("-u'' = lambda*u"), [1, 2]],
    ["five that agree to rounding", ring("-u'' + 1e5*sin(5*pi*x)^2*u = lambda*u"), [0, 1, 2, 3, 4]],
    ["a close pair", problemOf("-u'' + if(abs(x - 0.5) < 0.1, 1e4, 0)*u = lambda*u", FIXED), [0, 1]],
  ])("those of %s are independent", async (_, problem, group) => {
    const solution = await solve(problem);
    const values = group.map((i) => solution.mode(i).evaluate("u", at));
    for (const [i, a] of values.entries()) {
      expect(solution.eigenvalues[group[i]] / solution.eigenvalues[group[0]]).toBeCloseTo(1, 7);
      for (const b of values.slice(0, i)) expect(cosine(a, b)).toBeLessThan(0.01);
    }
  });

  test("a complex pair gives the real and the imaginary part of one eigenfunction, each with peak +1", async () => {
    const solution = await solve(problemOf("u' = lambda*u", ["u(1) = 2*u(0)"]), { modes: 4 });
    expect(largest(solution.eigenvalues.map((value) => value - Math.LN2))).toBeLessThan(1e-10);
    expect(largest([0, 2, -2, 4].map((k, i) => solution.eigenvaluesImag[i] - k * Math.PI))).toBeLessThan(1e-10);
    const [re, im, slope] = [
      [1, "u"],
      [2, "u"],
      [1, "u'"],
    ].map(([i, text]) => solution.mode(i).evaluate(text, at));
    expect(largest(slope.map((value, i) => value - Math.LN2 * re[i] + 2 * Math.PI * im[i]))).toBeLessThan(1e-8);
    for (const part of [re, im])
      expect([Math.max(...part), largest(part)]).toEqual([1, 1].map((one) => expect.closeTo(one, 5)));
  });

  test("equal real parts are ordered away from the real axis", async () => {
    const { eigenvalues, eigenvaluesImag } = await solve(problemOf(["v = lambda*u", "u'' - v/2 = lambda*v"], FIXED));
    const wanted = [1, -1, 2, -2, 3, -3].map((n) => Math.sign(n) * Math.sqrt((n * Math.PI) ** 2 - 1 / 16));
    expect(
      largest(wanted.map((value, i) => Math.hypot(eigenvalues[i] + 0.25, eigenvaluesImag[i] - value))),
    ).toBeLessThan(1e-9);
  });

  test("the complex eigenvalues of a fractional derivative are zeros of the Mittag-Leffler series", async () => {
    const solution = await solve(problemOf("-D(u, x, 1.5) = lambda*u", FIXED), { modes: 4 });
    for (let i = 0; i < 4; i++) {
      const [re, im] = [-solution.eigenvalues[i], -solution.eigenvaluesImag[i]];
      const sum = [0, 0];
      for (let k = 0; k < 60; k++) {
        const size = Math.hypot(re, im) ** k / solution.evaluate(`gamma(${1.5 * k + 2})`);
        sum[0] += size * Math.cos(k * Math.atan2(im, re));
        sum[1] += size * Math.sin(k * Math.atan2(im, re));
      }
      expect(im).not.toBe(0);
      expect(Math.hypot(...sum)).toBeLessThan(1e-9);
    }
  });
});

test.each([
  ["is not linear in its unknown", "-u'' + u^3 = lambda*u", FIXED, /not linear in u.*constants/],
  ["is not linear in its eigenvalue", "-u'' = lambda^2*u", FIXED, /not linear in lambda/],
  ["has a source", "-u'' = lambda*u + x", FIXED, /not homogeneous/],
  ["has a condition that is not homogeneous", "-u'' = lambda*u", ["u(0) = 1", "u(1) = 0"], /"u\(0\) = 1" is not homog/],
  ["lacks its eigenvalue", "-u'' = 0*lambda*u", FIXED, /no spectrum/],
  ["is an initial value problem", "-u'' = lambda*u", ["u(0) = 0", "u'(0) = 0"], /no spectrum/],
  ["is a final value problem", "-u'' = lambda*u", ["u(1) = 0", "u'(1) = 0"], /no spectrum/],
  ["is a Volterra equation", "u = lambda*int(u(s), s, 0, x)", [], /no spectrum/],
  [
    "has every number as an eigenvalue",
    "-u'' = lambda*u",
    ["u(0) = u(1)", "u'(0) = -u'(1)"],
    /no (discrete )?spectrum/,
  ],
  ["has a continuous spectrum", "x*u = lambda*u", [], /continuous/],
  ["has no lowest eigenvalue", "u'' = lambda*u", FIXED, /fall without end.*near/],
  ["has a weight of both signs", "-u'' = lambda*(x - 0.3)*u", FIXED, /fall without end/],
  ["has too few conditions", "-u'' = lambda*u", ["u(0) = 0"], /Too few conditions.*needs 2/],
  ["has too many conditions", "-u'' = lambda*u", [...FIXED, "u'(0) = 0"], /Too many conditions.*needs 2/],
  ["repeats a condition", "-u'' = lambda*u", ["u(1) = 0", "2*u(1) = 0"], /repeats/],
  ["has data that are not finite", "-u'' + sqrt(x - 0.5)*u = lambda*u", FIXED, /not finite/],
])("an eigenproblem that %s is refused", async (_, equation, conditions, message) => {
  await expect(solve(problemOf(equation, conditions))).rejects.toMatchObject({
    code: "ill-posed",
    message: expect.stringMatching(message),
  });
});

describe("a complex pair with a low real part and a far larger imaginary part", () => {
  const turning = (rate) =>
    problemOf(
      [`-u'' + ${rate}*v = lambda*u`, `-v'' - ${rate}*u = lambda*v`, "-w'' + 15*w = lambda*w"],
      ["u", "v", "w"].flatMap((u) => FIXED.map((text) => text.replace("u", u))),
    );

  test("is among the lowest", async () => {
    const { eigenvalues, eigenvaluesImag } = await solve(turning(5000), { modes: 3 });
    expect([...eigenvalues]).toEqual([0, 0, 15].map((offset) => expect.closeTo(Math.PI ** 2 + offset, 5)));
    expect([...eigenvaluesImag]).toEqual([5000, -5000, 0].map((value) => expect.closeTo(value, 5)));
  });

  test("is found in any units, though the shift has moved on to a cluster of real ones", async () => {
    const equations = ["-u'' + 1e4*v/1e7 = lambda*u", "-9*v'' - 1e11*u = lambda*v"];
    const conditions = ["u", "v"].flatMap((u) => FIXED.map((text) => text.replace("u", u)));
    const { eigenvalues } = await solve(problemOf(equations, conditions), { modes: 3 });
    // Half the trace of the matrix for sin(n pi x).
    expect([...eigenvalues]).toEqual([1, 1, 4].map((square) => expect.closeTo(5 * square * Math.PI ** 2, 4)));
  });

  test("is named in an error if it is out of reach", async () => {
    await expect(solve(turning(1e7))).rejects.toThrow(/about 9.87 ± 1e\+7i/);
  });
});

test("a long search can be aborted", async () => {
  const controller = new AbortController();
  const options = { modes: 400, signal: controller.signal, onProgress: () => controller.abort() };
  await expect(solve(problemOf("-u'' = lambda*u", FIXED), options)).rejects.toMatchObject({ code: "aborted" });
});
