// Problems that have no answer to give, with the code and the words of the error that each must throw.
import { posed } from "../../support/one-variable";

const dirichlet = "y(0) = 0; y(1) = 0";
const refused = (problem, code, message) => ({ problem, code, message });
const singular = (...texts) => refused(posed(...texts), "ill-posed", /no solution or a family/);
const blowsUp = (place, ...texts) =>
  refused(posed(...texts), "no-convergence", new RegExp(`blows up near x = ${place}`));

export const REFUSALS = {
  "a free power past a singular point": singular("y' = y/(x - 1)", "y(0) = 1", [0, 2]),
  "a condition that names no point": refused(posed("y' = y", "y = 1", [0, 1]), "ill-posed", /as in y\(0\) = 1/),
  "a solution that comes within 1e-22 of a constant and leaves it again": refused(
    posed("y' = 50*cos(x)*y*(1 - y)", "y(0) = 0.5", [0, 5]),
    "no-convergence",
    /amplifies rounding|blows up/,
  ),
  "a free power at a singular start": singular("x*y' = 0.5*y + x", "y(0) = 0", [0, 1]),
  "a free cube at a singular start": singular("y'' - 2/x*y' = 0", "y(0) = 1; y'(0) = 0", [0, 1]),
  "Bratu's problem past its fold": refused(
    posed("y'' + 4*exp(y) = 0", dirichlet, [0, 1]),
    "no-convergence",
    /fold, at 87.8%/,
  ),
  "Bratu's problem just past its fold": refused(
    posed("y'' + 3.514*exp(y) = 0", dirichlet, [0, 1]),
    "no-convergence",
    /No solution/,
  ),
  "a condition with no real solution": refused(
    posed("y' = y", "y(0)^2 = -1", [0, 1]),
    "no-convergence",
    /no initial values/,
  ),
  resonance: singular("y'' + pi^2*y = 1", dirichlet, [0, 1]),
  "resonance with no forcing": singular("y'' + pi^2*y = 0", dirichlet, [0, 1]),
  "resonance in a high mode that the solution does not show": singular(
    "y'' + (20*pi)^2*(y - x) = 0",
    "y(0) = 0; y(1) = 1",
    [0, 1],
  ),
  "periodic resonance": singular("y'' + y = cos(2*x)", "", [0, "2*pi"], { periodic: ["x"] }),
  "a free constant": singular("y'' = cos(pi*x)", "y'(0) = 0; y'(1) = 0", [0, 1]),
  "Neumann data that do not balance": singular("y'' = 1", "y'(0) = 0; y'(1) = 0", [0, 1]),
  "a free constant in a nonlinear problem": singular("y'' + y'^3 = 1", "y'(0) = 1; y'(1) = 1", [0, 1]),
  "a free constant in a fractional problem": singular("D(y, x, 1.5) = 0", "y'(0) = 0; y'(1) = 0", [0, 1]),
  "a Fredholm equation at an eigenvalue": refused(
    posed("y = x + 3*int(x*s*y(s), s, 0, 1)", "", [0, 1]),
    "ill-posed",
    /eigenvalue of its kernel/,
  ),
  "a Green's kernel at an eigenvalue": refused(
    posed("y = 1 + pi^2*int(min(x, s)*(1 - max(x, s))*y(s), s, 0, 1)", "", [0, 1]),
    "ill-posed",
    /eigenvalue of its kernel/,
  ),
  "the same equation twice": refused(
    posed("y' + z' = 1; 2*y' + 2*z' = 2", "y(0) = 0; z(0) = 0", [0, 1]),
    "ill-posed",
    /singular/,
  ),
  "the same condition twice": refused(
    posed("y'' = y", "y(1) = 1; 0.1*y(1) = 0.1", [0, 1]),
    "ill-posed",
    /repeats or contradicts/,
  ),
  "initial values that contradict": refused(
    posed("y'' = y", "y(0) = 1; y(0) = 2", [0, 1]),
    "ill-posed",
    /repeats or contradicts/,
  ),
  "too few conditions": refused(posed("y'' = y", "y(0) = 1", [0, 1]), "ill-posed", /Too few conditions.*needs 2/),
  "too few for a fractional order": refused(
    posed("D(y, x, 1.5) = y", "y(0) = 1", [0, 1]),
    "ill-posed",
    /Too few.*order 1.5/,
  ),
  "too many conditions": refused(posed("y' = y", "y(0) = 1; y(1) = 2", [0, 1]), "ill-posed", /Too many.*y\(1\) = 2/),
  "a history with no initial value": refused(
    posed("y' = y(x - 1)", "", [0, 2], { history: { y: 1 } }),
    "ill-posed",
    /history\] implies no initial condition/,
  ),
  "an unknown name": refused(
    posed("y' = -alpah*y", "y(0) = 1", [0, 1], { parameters: { alpha: 1 } }),
    "syntax",
    /alpha/,
  ),
  "a pole": blowsUp("1:", "y' = y^2", "y(0) = 1", [0, 2]),
  "a tangent": blowsUp("1.570796", "y' = 1 + y^2", "y(0) = 0", [0, 2]),
  "a logarithmic blow-up": blowsUp("1:", "y' = exp(y)", "y(0) = 0", [0, 2]),
  "a pole at the very end": blowsUp("1:", "y' = 1/(1 - x)^2", "y(0) = 1", [0, 1]),
  "a fractional blow-up": blowsUp("0.17", "D(y, x, 0.5) = y^2", "y(0) = 1", [0, 1]),
  "a vertical tangent": refused(posed("y' = -0.5/y", "y(0) = 1", [0, 2]), "no-convergence", /x = 1\b/),
  "an overflow": blowsUp("[67]", "y' = y", "y(0) = 1", [0, 1000]),
  "a pole in the data": refused(
    posed("y'' = 1/(x - 0.3)^3", dirichlet, [0, 1]),
    "no-convergence",
    /singular at x = 0.3/,
  ),
  chatter: refused(posed("y' = 0.5 - sign(y)", "y(0) = 1", [0, 5]), "no-convergence", /x = 2/),
  chaos: refused(
    posed("u' = 10*(v - u); v' = u*(28 - w) - v; w' = u*v - 8/3*w", "u(0) = 1; v(0) = 1; w(0) = 1", [0, 60]),
    "no-convergence",
    /amplifies rounding/,
  ),
  "an instability that rounding feeds": refused(
    posed("y' = 60*(y - sin(x)) + cos(x)", "y(0) = 0", [0, 1]),
    "no-convergence",
    /amplifies rounding/,
  ),
  "a slope that a singular end forbids": refused(
    posed("y'' + 2/x*y' + y = 0", "y'(0) = 1; y(1) = 1", [0, 1]),
    "no-convergence",
    /singular at x = 0/,
  ),
  "an initial slope that a singular end forbids": refused(
    posed("y'' + 2/x*y' + y = 0", "y(0) = 1; y'(0) = 1", [0, 1]),
    "ill-posed",
    /singular there/,
  ),
  "DRL from a value that it cannot keep": refused(
    posed("DRL(y, x, 0.5) = -y", "y(0) = 1", [0, 1]),
    "ill-posed",
    /singular there/,
  ),
  "NaN in the data, marching": refused(posed("y' = sqrt(0.5 - x)", "y(0) = 0", [0, 1]), "ill-posed", /NaN.*x = 0.5/),
  "NaN in the data of a boundary problem": refused(posed("y'' = log(sin(7*x))", dirichlet, [0, 1]), "ill-posed", /NaN/),
  "NaN in a narrow stretch": refused(
    posed("y' = sqrt((x - 0.4)^2 - 1e-8)", "y(0) = 0", [0, 1]),
    "ill-posed",
    /NaN.*x = 0.(4|399)/,
  ),
  "the root of a negative solution": refused(
    posed("y' = -1 - sqrt(y)", "y(0) = 1", [0, 2]),
    "no-convergence",
    /negative number/,
  ),
  "a delay with no history": refused(posed("y' = y(x - 1)", "y(0) = 1", [0, 2]), "ill-posed", /\[history\]/),
  "an argument past the end": refused(posed("y' = y(2*x)", "y(0) = 1", [0, 1]), "ill-posed", /outside the domain/),
  "a state-dependent argument in the future": refused(
    posed("y' = y(y)", "y(0) = 0.5", [0, 3]),
    "ill-posed",
    /future|outside/,
  ),
  "a kernel that is not integrable": refused(
    posed("y = 1 + int(y(s)/(x - s), s, 0, x)", "", [0, 1]),
    "ill-posed",
    /not integrable/,
  ),
  "a Fredholm kernel that is not integrable": refused(
    posed("y = 1 + int(y(s)*abs(x - s)^(-1.2), s, 0, 1)", "", [0, 1]),
    "ill-posed",
    /not integrable/,
  ),
  "a separable kernel that is not integrable": refused(
    posed("y = 1 + x*int(y(s)/s, s, 0, 1)", "", [0, 1]),
    "ill-posed",
    /not integrable/,
  ),
  "a Fredholm equation of the first kind": refused(
    posed("int(exp(x*s)*y(s), s, 0, 1) = x", "", [0, 1]),
    "ill-posed",
    /first kind/,
  ),
  "a Volterra equation of the first kind that fails at the start": refused(
    posed("int(y(s), s, 0, x) = 1 + x", "", [0, 1]),
    "ill-posed",
    /first kind/,
  ),
  "a tolerance below rounding": refused(
    posed("y'' = y", "y(0) = 1; y(1) = 2", [0, 1], { solver: { tol: 1e-18 } }),
    "no-convergence",
    /Loosen tol/,
  ),
};
