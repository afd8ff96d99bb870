// Problems in several variables with known answers, none of which is among the examples.
const XT = { x: [0, 1], t: [0, 1] };
const XY = { x: [0, 1], y: [0, 1] };
const XYT = { x: [0, 1], y: [0, 1], t: [0, 0.5] };
const CIRCLE = { x: [0, "2*pi"], t: [0, 1] };
const COLD_ENDS = ["u(0, t) = 0", "u(1, t) = 0"];

/** The equation `left = ` what `left` gives for the exact solution U. */
export function manufactured(domain, left, U, conditions, more = {}) {
  const right = left.replace(/\bu(_[a-z]+)?\b/g, (_, tail = "") => derivative("U", tail.slice(1)));
  return { domain, equations: [`${left} = ${right}`], conditions, define: { U }, exact: { u: "U" }, ...more };
}

function derivative(name, variables) {
  return [...variables].reduce((text, variable) => `D(${text}, ${variable}, 1)`, name);
}

const given = (domain, equation, U, conditions, more = {}) => ({
  domain,
  equations: [equation].flat(),
  conditions,
  define: { U },
  exact: { u: "U" },
  ...more,
});
const START = "u(x, 0) = U(x, 0)";
const DIRICHLET = [START, "u = U on boundary"];
const WALLS = ["u = U on boundary"];
const series = (count, term) => Array.from({ length: count }, (_, k) => term(k)).join(" + ");

export const EVOLUTION = {
  "a travelling Burgers front": given(
    XT,
    "u_t + u*u_x = 0.005*u_xx",
    "0.5 - 0.5*tanh((x - 0.2 - t/2)/0.02)",
    DIRICHLET,
  ),
  "time as the first variable": given({ t: [2, 3], x: [-1, 2] }, "u_t = u_xx", "exp(-t)*sin(x)", [
    "u(2, x) = U(2, x)",
    "u = U on boundary",
  ]),
  "advection from an inflow": given(XT, "u_t + 2*u_x = 0", "sin(5*(x - 2*t))", [START, "u(0, t) = U(0, t)"]),
  "periodic advection": given(CIRCLE, "u_t + 3*u_x = 0", "exp(sin(x - 3*t))", [START, "u(0, t) = u(2*pi, t)"]),
  "a periodic KdV soliton": given(
    { x: [-20, 20], t: [0, 1] },
    "u_t + 6*u*u_x + u_xxx = 0",
    "2*sech(x - 4*t)^2",
    [START],
    { periodic: ["x"] },
  ),
  "a first-order wave system": given(XT, ["u_t = v_x", "v_t = u_x"], "sin(pi*x)*cos(pi*t)", [
    START,
    "v(x, 0) = 0",
    ...COLD_ENDS,
  ]),
  "a Schrodinger soliton as a real system": given(
    { x: [-22, 22], t: [0, 1] },
    ["u_t + v_xx + 2*(u^2 + v^2)*v = 0", "v_t - u_xx - 2*(u^2 + v^2)*u = 0"],
    "sech(x)*cos(t)",
    [START, "v(x, 0) = 0", "u = U on boundary", "v = sech(x)*sin(t) on boundary"],
  ),
  "a vibrating beam": given(XT, "u_tt + u_xxxx = 0", "sin(pi*x)*cos(pi^2*t)", [
    START,
    "u_t(x, 0) = 0",
    ...COLD_ENDS,
    "u_xx = 0 on boundary",
  ]),
  "a mixed derivative in space and time": manufactured(XT, "u_t - u_xxt + u*u_x", "sin(2*x - t)", DIRICHLET),
  "a fourth-order nonlinear equation": manufactured(CIRCLE, "u_t + u*u_x + u_xx + u_xxxx", "sin(x + t)", [START], {
    periodic: ["x"],
  }),
  "an unknown with no time derivative": given(XT, ["u_t = v_xx", "v = 2*u"], "exp(-2*t)*cos(x)", [
    START,
    "v = 2*U on boundary",
  ]),
  "nonlinear diffusion": manufactured(XT, "u_t - D((1 + u^2)*u_x, x, 1)", "2*sin(3*x + t)", DIRICHLET),
  "a radiating end": given(XT, "u_t = u_xx", "exp(t + x)", [
    START,
    "u_x(0, t) = U(0, t)",
    "u_x(1, t) + u(1, t)^4 = U(1, t) + U(1, t)^4",
  ]),
  "a dynamic boundary condition": given(XT, "u_t = u_xx", "exp(t - x)", [
    START,
    "u(0, t) = U(0, t)",
    "u_t(1, t) + u_x(1, t) = 0",
  ]),
  "an integral in place of a boundary condition": given(XT, "u_t = u_xx", "exp(t + x)", [
    START,
    "u(0, t) = exp(t)",
    "int(u(s, t), s, 0, 1) = exp(t)*(e - 1)",
  ]),
  "a nonlocal reaction": manufactured(
    XT,
    "u_t - u_xx + u*int(exp(-abs(x - s))*u(s, t), s, 0, 1)",
    "cos(x + t)",
    DIRICHLET,
  ),
  "a memory kernel": manufactured(XT, "u_t - u_xx + int(exp(s - t)*u(x, s), s, 0, t)", "cos(x + 2*t)", DIRICHLET),
  "a wave with a memory kernel": manufactured(XT, "u_tt - u_xx + int(exp(-s)*u(x, t - s), s, 0, t)", "cos(x + 9*t)", [
    ...DIRICHLET,
    "u_t(x, 0) = -9*sin(x)",
  ]),
  "a delay": given(
    { x: [0, "pi"], t: [0, 2] },
    "u_t = u_xx + u - u(x, t - 1)",
    "sin(x)*(1 - t + if(t > 1, (t - 1)^2/2, 0))",
    [START, "u = 0 on boundary"],
    { history: { u: "sin(x)" } },
  ),
  "a sphere with no condition at its centre": given(
    { r: [0, 1], t: [0, 0.3] },
    "u_t = u_rr + 2/r*u_r",
    "exp(-pi^2*t)*if(r > 0, sin(pi*r)/r, pi)",
    ["u(r, 0) = U(r, 0)", "u(1, t) = 0"],
  ),
  "a final value": given({ x: [0.5, 2], t: [0, 1] }, "u_t + x^2*u_xx/2 + x*u_x - u = 0", "x^2*exp(2*(1 - t))", [
    "u(x, 1) = x^2",
    "u = U on boundary",
  ]),
  "a variable order in time": manufactured(XT, "D(u, t, 0.4 + t/2) - u_xx", "(1 + t^2)*cos(x)", DIRICHLET),
  "an order that varies in space": given(
    XT,
    "D(u, t, 0.3 + 0.5*x) = u_xx + (1/gamma(1.7 - 0.5*x)*t^(0.7 - 0.5*x) + 1 + t)*cos(x)",
    "(1 + t)*cos(x)",
    DIRICHLET,
  ),
  "a condition that ties the start to the end": given(XT, "u_t = u_xx", "exp(-t)*cos(x)", [
    "u(x, 0) - u(x, 1) = (1 - 1/e)*cos(x)",
    ...WALLS,
  ]),
  "Riemann-Liouville subdiffusion": given(XT, "u_t = DRL(u_xx/pi^2, t, 0.3)", "ml(0.7, 1, -t^0.7)*sin(pi*x)", [
    START,
    ...COLD_ENDS,
  ]),
  "a very small order": given(XT, "D(u, t, 0.1) = u_xx/pi^2", "ml(0.1, 1, -t^0.1)*sin(pi*x)", [START, ...COLD_ENDS]),
  "a long fractional oscillation": given(
    { x: [0, 1], t: [0, 20] },
    "D(u, t, 1.8) = u_xx",
    "ml(1.8, 1, -pi^2*t^1.8)*sin(pi*x)",
    [START, "u_t(x, 0) = 0", ...COLD_ENDS],
  ),
  "two orders in one system": given(
    XT,
    ["D(u, t, 0.5) = u_xx + v + (gamma(3)/gamma(2.5)*t^1.5 + t^2 - t)*sin(x)", "v_t = v_xx + (1 + t)*sin(x)"],
    "t^2*sin(x)",
    [...DIRICHLET, "v(x, 0) = 0", "v = t*sin(x) on boundary"],
  ),
  "a singular start in space": given(
    XT,
    "u_t = D(u, x, 1.5) - exp(-t)*(x^1.5 + gamma(2.5))",
    "exp(-t)*x^1.5",
    DIRICHLET,
  ),
  "two materials": given(
    XT,
    "u_t = D(if(x < 0.4, 1, 4)*u_x, x, 1)",
    "exp(-4*t)*if(x < 0.4, 2*sin(2*(x - 0.4)), sin(x - 0.4))",
    DIRICHLET,
  ),
  "a short pulse late in time": given(
    XT,
    "u_t = u_xx + (1e3*exp(-(1e3*(t - 0.7))^2) + pi^2*sqrt(pi)/2*erfc(1e3*(0.7 - t)))*sin(pi*x)",
    "sqrt(pi)/2*erfc(1e3*(0.7 - t))*sin(pi*x)",
    [START, ...COLD_ENDS],
  ),
  "a source that is switched off": given(
    XT,
    "u_t = u_xx/pi^2 + if(t < 0.3, sin(pi*x), 0)",
    "if(t < 0.3, 1 - exp(-t), (exp(0.3) - 1)*exp(-t))*sin(pi*x)",
    [START, ...COLD_ENDS],
  ),
  "a narrow source that moves": manufactured(
    { x: [0, 1], t: [0, 0.01] },
    "u_t - u_xx",
    "1 + t*100*exp(-1e6*(x - 0.37 - t)^2)",
    DIRICHLET,
  ),
  "a wave that steepens": given({ x: [0, 1], t: [0, 0.9] }, "u_t + u*u_x = 0", "x/(t - 1)", [
    START,
    "u(1, t) = U(1, t)",
  ]),
  "a narrow initial peak": given(
    XT,
    "u_t = 0.001*u_xx",
    "1 + exp(-(x - 0.613)^2/(1e-7 + 0.004*t))/sqrt(1 + 4e4*t)",
    DIRICHLET,
  ),
  "a wall that is suddenly heated": given({ x: [0, 1], t: [0, 0.1] }, "u_t = u_xx", "erfc(x/sqrt(4*t))", [
    "u(x, 0) = 0",
    "u(0, t) = 1",
    "u(1, t) = U(1, t)",
  ]),
  "a step in the initial data": given({ x: [-1, 2], t: [0, 0.1] }, "u_t = u_xx", "erf(x/sqrt(4*t))", [
    "u(x, 0) = sign(x)",
    "u = U on boundary",
  ]),
  "an unknown that stays zero": given(XT, ["u_t = u_xx", "v_t = v_xx + u_xx + u"], "exp(-t)*sin(x)", [
    ...DIRICHLET,
    "v(x, 0) = 0",
    "v = 0 on boundary",
  ]),
  "unknowns of very different sizes": given(
    XT,
    ["u_t = u_xx + 1e-12*(v - 1e12*U)*u", "v_t = v_xx + 1e12*(u - U)"],
    "exp(-t)*cos(x)",
    [...DIRICHLET, "v(x, 0) = 1e12*U(x, 0)", "v = 1e12*U on boundary"],
  ),
  "tiny units": given({ x: [0, 1e-6], t: [0, 1e-3] }, "u_t = 1e-9*u_xx", "1e-20*exp(-1e3*t)*cos(1e6*x)", DIRICHLET),
};

export const STEADY = {
  "Robin and Neumann sides": manufactured(XY, "u_xx + u_yy", "exp(x)*cos(3*y)", [
    "2*u(0, y) - u_x(0, y) = U(0, y)",
    "u_x(1, y) = U(1, y)",
    "u_y(x, 0) = 0",
    "u(x, 1) = U(x, 1)",
  ]),
  "one periodic direction": manufactured({ x: [0, "2*pi"], y: [0, 1] }, "u_xx + u_yy + u_x", "exp(sin(x) + y)", WALLS, {
    periodic: ["x"],
  }),
  "a pure Neumann problem with its mean": given(XY, "u_xx + u_yy = -2*pi^2*(U - 3)", "3 + cos(pi*x)*cos(pi*y)", [
    "u_n = 0 on boundary",
    "int(int(u(s, r), s, 0, 1), r, 0, 1) = 3",
  ]),
  "a torus with one value": manufactured(
    { x: [0, "2*pi"], y: [0, "2*pi"] },
    "u_xx + u_yy",
    "sin(x + 2*y)",
    ["u(1, 0) = sin(1)"],
    { periodic: ["x", "y"] },
  ),
  "an unknown constant": given(XY, "u_xx + u_yy = c", "x^2 + 2*y^2", [...WALLS, "u(0.5, 0.5) = 0.75"], {
    constants: ["c"],
  }),
  "variable coefficients and a mixed derivative": manufactured(
    XY,
    "(2 + x*y)*u_xx + u_xy + exp(x)*u_yy - y*u_x",
    "sin(4*x - 3*y^2)",
    WALLS,
  ),
  "a disk with no condition at its centre": given(
    { r: [0, 1], s: [0, "2*pi"] },
    "u_rr + u_r/r + u_ss/r^2 = 0",
    "1 + r^3*cos(3*s) + r*sin(s)",
    ["u(1, s) = U(1, s)"],
    { periodic: ["s"] },
  ),
  "thin layers from convection": given(
    XY,
    "0.001*(u_xx + u_yy) = u_x + u_y",
    "(1 - exp(1000*(x - 1)))*(1 - exp(1000*(y - 1)))",
    WALLS,
  ),
  "a high wave number": given(XY, "u_xx + u_yy + 2500*u = 0", "sin(30*x + 40*y)", WALLS),
  "a narrow source": manufactured(XY, "u_xx + u_yy", "x + exp(-1e6*((x - 0.31)^2 + (y - 0.77)^2))", WALLS),
  "a source that jumps": given(XY, "u_xx + u_yy = if(x < 0.3, 0, 2)", "max(x - 0.3, 0)^2 + x*y", WALLS),
  "a singular corner": given(XY, "u_xx + u_yy = 0", "(x^2 + y^2)^(1/3)*sin(2/3*atan2(y, x))", WALLS),
  "values that disagree at a corner": given(XY, "u_xx + u_yy = 0", "atan2(y, x)", [
    "u(0, y) = pi/2",
    "u(x, 0) = 0",
    "u(1, y) = U(1, y)",
    "u(x, 1) = U(x, 1)",
  ]),
  "two materials": given(
    XY,
    "D(if(x < 0.4, 1, 5)*u_x, x, 1) + D(if(x < 0.4, 1, 5)*u_y, y, 1) = 0",
    "sin(y)*(cosh(x - 0.4) + if(x < 0.4, 5, 1)*sinh(x - 0.4))",
    WALLS,
  ),
  "a minimal surface": given(
    { x: [-1.4, 1.4], y: [-1.4, 1.4] },
    "(1 + u_y^2)*u_xx - 2*u_x*u_y*u_xy + (1 + u_x^2)*u_yy = 0",
    "log(cos(x)/cos(y))",
    WALLS,
  ),
  "a logarithm of the unknown": manufactured(XY, "u_xx + u_yy + log(u)", "2 + sin(3*x*y)", WALLS),
  "a steady shock": given({ x: [-1, 1], y: [0, 1] }, "0.02*(u_xx + u_yy) = u*u_x", "-tanh(x/0.04)", WALLS),
  "unknowns of very different sizes": given(
    XY,
    ["u_xx + u_yy = 1e-12*v - U", "v_xx + v_yy = 1e12*(u^2 - U^2)"],
    "exp(x)*cos(y)",
    [...WALLS, "v = 1e12*U on boundary"],
  ),
  "a clamped plate": manufactured(XY, "u_xxxx + 2*u_xxyy + u_yyyy", "(sin(pi*x)*sin(pi*y))^2", [
    "u = 0 on boundary",
    "u_n = 0 on boundary",
  ]),
  "a plate as two equations": given(
    XY,
    [
      "u_xx + u_yy = v",
      `v_xx + v_yy = ${series(3, (k) => `${[1, 2, 1][k]}*${derivative("U", ["xxxx", "xxyy", "yyyy"][k])}`)}`,
    ],
    "(sin(pi*x)*sin(pi*y))^2",
    ["u = 0 on boundary", "u_n = 0 on boundary"],
  ),
  "fractional orders in both directions": manufactured(XY, "D(u, x, 1.7) + D(u, y, 1.4)", "x^3*y^2 + y^3", WALLS),
  "a kernel that does not separate": given(
    XY,
    "u - int(int(exp(x*s + y*r)*u(s, r), s, 0, 1), r, 0, 1)/9 = U - (exp(x + 1) - 1)/(x + 1)*(exp(y + 1) - 1)/(y + 1)/9",
    "exp(x + y)",
    [],
  ),
  "Goursat data": given({ x: [0, 2], y: [0, 3] }, "u_xy = -u", "besselj(0, 2*sqrt(x*y))", [
    "u(x, 0) = 1",
    "u(0, y) = 1",
  ]),
  "a solution that is periodic in time": manufactured(
    { x: [0, 1], t: [0, "2*pi"] },
    "u_t - u_xx + u^3",
    "sin(t + x)",
    WALLS,
    { periodic: ["t"] },
  ),
};

export const THREE_VARIABLES = {
  "Poisson's equation in a box": manufactured(
    { x: [0, 1], y: [-1, 1], z: [2, 3] },
    "u_xx + u_yy + u_zz",
    "sin(2*x*y + z)",
    WALLS,
  ),
  "a nonlinear problem in a cube": manufactured(
    { ...XY, z: [0, 1] },
    "(2 + x*z)*(u_xx + u_yy + u_zz) + 3*u_y - u^3",
    "exp(x*y - z)",
    WALLS,
  ),
  "a vibrating membrane": given(XYT, "u_tt = u_xx + u_yy", "sin(pi*x)*sin(2*pi*y)*cos(sqrt(5)*pi*t)", [
    "u(x, y, 0) = U(x, y, 0)",
    "u_t(x, y, 0) = 0",
    "u = 0 on boundary",
  ]),
  "advection on a torus": given(
    { x: [0, "2*pi"], y: [0, "2*pi"], t: [0, 1] },
    "u_t + u_x + 2*u_y = 0",
    "sin(x - t)*cos(y - 2*t)",
    ["u(x, y, 0) = U(x, y, 0)"],
    { periodic: ["x", "y"] },
  ),
  "Burgers' equation in a plane": given(
    XYT,
    "u_t + u*u_x + u*u_y = 0.05*(u_xx + u_yy)",
    "1/(1 + exp((x + y - t)/0.1))",
    ["u(x, y, 0) = U(x, y, 0)", ...WALLS],
  ),
  "a reacting pair with insulated walls": given(
    XYT,
    ["u_t = u_xx + u_yy + 2*pi^2*u - 3*v", "v_t = (v_xx + v_yy)/2 + pi^2*v + 3*u"],
    "cos(pi*x)*cos(pi*y)*cos(3*t)",
    ["u(x, y, 0) = U(x, y, 0)", "v(x, y, 0) = 0", "u_n = 0 on boundary", "v_n = 0 on boundary"],
  ),
};
