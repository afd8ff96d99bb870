import { expect, test } from "vitest";
import { buildModel } from "../../src/model/build";
import { describeProblem } from "../../src/studies/describe";
import "../language/support";

test.each([
  [
    { equations: "u'' = x^2*u/2", conditions: "u(0) = u(1) = 1" },
    "linear ordinary differential equation of order 2, boundary value problem",
  ],
  [
    { equations: "D(u, x, 1.5) = u^2", conditions: "u(0) = u'(0) = 1" },
    "nonlinear fractional differential equation of order 1.5, initial value problem",
  ],
  [
    { equations: "u' = u(x - 1)", conditions: "u(0) = 1" },
    "linear delay differential equation of order 1, initial value problem",
  ],
  [{ equations: "u = 1 + int(u(s)*x, s, 0, 1)" }, "linear integral equation"],
  [
    { equations: "u = 1 + ito(sin(u(s)), s, 0, x, B)", noise: { B: { hurst: 0.5 } } },
    "nonlinear stochastic integral equation",
  ],
  [
    { equations: "-u'' = k*u", eigenvalue: "k" },
    "linear ordinary differential equation of order 2, eigenvalue problem",
  ],
  [
    { equations: ["u_t = v_x", "v_t = u*u_x"], domain: { x: [0, 1], t: [0, 1] } },
    "system of 2 nonlinear partial differential equations of order 1",
  ],
])("%j is a %s", (problem, words) => {
  expect(describeProblem(buildModel({ domain: { x: [0, 1] }, ...problem }))).toBe(words);
});
