import { solve } from "../../src/index";
import { contentsOf } from "../../src/solution/contents";
import { measureTrueError } from "../../src/studies/true-error";

/** Solves without [exact], and measures against it over the whole domain. */
export async function run({ exact, ...problem }, options) {
  const solution = await solve(problem, options);
  const error = measureTrueError({ ...problem, exact }, contentsOf(solution).model, solution).relative;
  return { solution, error, estimate: solution.errorEstimate };
}

const line = (equations, conditions, y, x = [1, 2.5]) => ({ equations, conditions, domain: { x }, exact: { y } });

/** None of these is in a source of the schemes. */
export const PROBLEMS = {
  robin: line(
    "y'' + x*y' - y^3 = -4*sin(2*x) + 2*x*cos(2*x) - sin(2*x)^3",
    ["y(1) - y'(1) = sin(2) - 2*cos(2)", "y(2.5) = sin(5)"],
    "sin(2*x)",
  ),
  oscillator: line("y'' + y^3 = -4*sin(2*x) + sin(2*x)^3", ["y(1) = sin(2)", "y'(1) = 2*cos(2)"], "sin(2*x)"),
  relaxation: line("D(y, x, 0.6) + y^2 = 6*(x - 1)^2.4/gamma(3.4) + (1 + (x - 1)^3)^2", "y(1) = 1", "1 + (x - 1)^3"),
  damped: line(
    "y'' + 3*D(y, x, 0.5) + y = 12*x^2 + 72*x^3.5/gamma(4.5) + x^4",
    ["y(0) = 0", "y'(0) = 0"],
    "x^4",
    [0, 1.5],
  ),
  fredholm: line("y = exp(x) - x*(exp(2) - 1)/20 + int(x*y(s)^2, s, 0, 1)/10", [], "exp(x)", [0, 1]),
  elliptic: {
    equations: "(2 + x)*u_xx + u_xy/2 + u_yy - u^3/4 = f",
    conditions: [
      "u(0, y) = U(0, y)",
      "u_x(1, y) + u(1, y) = 2*U(1, y)",
      "u(x, 1) = U(x, 1)",
      "u_y(x, 3) = exp(x)*cos(3)",
    ],
    domain: { x: [0, 1], y: [1, 3] },
    define: { U: "exp(x)*sin(y)", f: "(1 + x)*U + exp(x)*cos(y)/2 - U^3/4" },
    exact: { u: "U" },
  },
  goursat: {
    equations: "u_xy + u = 2*exp(x + y) - exp(y)*(exp(x) - 1) + int(u(s, y), s, 0, x)",
    conditions: ["u(x, 0) = exp(x)", "u(0, y) = exp(y)"],
    domain: { x: [0, 1], y: [0, 1] },
    exact: { u: "exp(x + y)" },
  },
};

/** `operator(u) = operator(U)` for a chosen U, with values at both ends, and initial data up to the given order. */
export function evolution(operator, U, order = 1) {
  return {
    unknowns: "u",
    equations: `${operator("u")} = ${operator("U")}`,
    conditions: [
      "u(x, 0) = U(x, 0)",
      ...(order > 1 ? ["u_t(x, 0) = V(x, 0)"] : []),
      "u(1, t) = U(1, t)",
      "u(2, t) = U(2, t)",
    ],
    domain: { x: [1, 2], t: [0, 1] },
    define: { U, V: "D(U, t, 1)" },
    exact: { u: "U" },
  };
}

export const heat = (u) => `D(${u}, t, 1) + D(${u}, x, 1)/2 - D(${u}, x, 2)/4 + ${u}^2`;
export const wave = (u) => `D(${u}, t, 2) - D(${u}, x, 2)/4 + sin(${u})`;

/** A time-fractional equation, solved by (1 + t^3) times a shape whose second derivative is given. */
export function fractional(alpha, shape = "sin(2*x)", curvature = "-4*sin(2*x)") {
  const forcing = `6*t^(3 - ${alpha})/gamma(4 - ${alpha})*(${shape}) - (1 + t^3)*(${curvature})`;
  return { ...evolution(heat, `(1 + t^3)*(${shape})`, alpha), equations: `D(u, t, ${alpha}) - u_xx = ${forcing}` };
}
