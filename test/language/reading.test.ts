import { describe, expect, test } from "vitest";
import { errorOf, LINE, readerOf, SHEET, valueAtPoint } from "./support";

describe("arithmetic", () => {
  const { model, read } = readerOf(LINE);
  const x = 0.7;
  test.each([
    ["-x^2", -(x * x)],
    ["2^3^2", 512],
    ["2^-x", 2 ** -x],
    ["1 - x - 2", -1 - x],
    ["6/x/2*5", 15 / x],
    ["2e3 + 2e - x", 2000 + 2 * Math.E - x],
    ["1.5e−2 + .5 + 2.", 2.515],
    ["x(1 - x)^2", x * (1 - x) ** 2],
    ["x^2(1 - x)", x * x * (1 - x)],
    ["x⁻¹ + x¹⁰", 1 / x + x ** 10],
    ["cot(x) + sec(x) + csc(x)", 1 / Math.tan(x) + 1 / Math.cos(x) + 1 / Math.sin(x)],
    ["coth(x) + 2*sech(x) + 3*csch(x)", 1 / Math.tanh(x) + 2 / Math.cosh(x) + 3 / Math.sinh(x)],
    ["sech(2000*x) + csch(2000*x) + coth(2000*x) + (sech(2000*x))'' + (csch(2000*x))''", 1],
    ["ml(1, 1, x)", Math.exp(x)],
    ["log10(x) + log2(x) + ceil(x) + heaviside(x - 1)", Math.log10(x) + Math.log2(x) + 1],
    ["if(0.5 < x <= 0.7, 1, 2) + if(0.5 < x < 0.7, 10, 20) + if(x >= 0.7, 100, 200) + if(x > 0.7, 0, 1000)", 1121],
    ["if(x < 0 or x > 0.5 and x < 1, 1, 2) + if(x > 0 && x > 1, 10, 20)", 21],
    ["(x > 0.5).*3", 3],
    ["if(x < 1, 5, log(x - 1))", 5],
    ["if(a > 5, 1/(a - 3), 4)", 4],
    ["f(2*x) + f'(0) + f''", Math.sin(2 * x) + 1 - Math.sin(x)],
    [Array.from({ length: 100 }, (_, k) => `${k % 3 ? "+" : "-"} ${k}*x`).join(" "), (4950 - 2 * 1683) * x],
    [`1${"*x/2".repeat(20)}`, (x / 2) ** 20],
  ])("%s has its usual value", (text, expected) => {
    expect(valueAtPoint(model, read(text), x) / expected).toBeCloseTo(1, 13);
  });
});

describe("what people type", () => {
  const line = readerOf(LINE).read;
  test.each([
    ["2x + 2 sin(x) + 2(x + 1) + (x + 1)(x + 2)", "2*x + 2*sin(x) + 2*(x + 1) + (x + 1)*(x + 2)"],
    ["u u' + a u^2 + a(1 - u)", "u*u' + a*u^2 + a*(1 - u)"],
    ["x**2 + x.^2 + 1./x + u.*x", "x^2 + x^2 + 1/x + u*x"],
    ["ln(x) + Gamma(x) + Γ(x) + arctan(x)", "log(x) + gamma(x) + gamma(x) + atan(x)"],
    ["2πx − α×u″ + λu² + u⁽⁴⁾", "2*pi*x - alpha*u'' + lambda*u^2 + u''''"],
    ["u’’ + u′(0) + u‴ + u”", "u'' + u'(0) + u''' + u''"],
    ["u\u00a0+\u2009x\u200b\t+\n1;", "u + x + 1"],
    ["u(x) + u'(x) + u(x)'' + u_x", "u + u' + u'' + u'"],
    ["d^2u/dx^2 + du/dx + d²u/dx² + d2u/dx^2", "u'' + u' + u'' + u''"],
    ["d2u/dx2 + UnitStep[x - 1]", "u'' + heaviside(x - 1)"],
    ["du/dx(0) + x du/dx u", "u'(0) + x*u'*u"],
    ["d/dx(x*u') + (x*u')'", "D(x*u', x, 1) + D(x*u', x, 1)"],
    ["u''[x] + Sin[Pi x] + E^x + D[u[x], {x, 2}] + BesselJ[0, x]", "u'' + sin(pi*x) + exp(x) + u'' + besselj(0, x)"],
    ["np.exp(-x)*math.pi + diff(u, x, 2) + diff(u)", "exp(-x)*pi + u'' + u'"],
    ["e^{-x} + [x + 1]*u + √(x)", "exp(-x) + (x + 1)*u + sqrt(x)"],
    ["D(u(x/2), x, 1)", "u'(x/2)*0.5"],
    ["D(u, x, 2)(1) + DRL(u, x, 0)", "u''(1) + u"],
  ])("%s reads as %s", (typed, clean) => {
    expect(line(typed)).toBe(line(clean));
  });

  const sheet = readerOf(SHEET).read;
  test.each([
    ["∂u/∂t + ∂²u/∂x² + ∂²u/∂x∂t + d^2u/dxdt", "u_t + u_xx + u_xt + u_tx"],
    ["u_{xx} + u_x_t + uₓₓ + (u_x)_t + diff(u, x, t)", "u_xx + u_xt + u_xx + u_xt + u_xt"],
    ["W(1, t) + g(x) + W_t", "t + cos(x) + x^2"],
  ])("%s reads as %s in two variables", (typed, clean) => {
    expect(sheet(typed)).toBe(sheet(clean));
  });

  test.each([
    ["1/2x", "/(2*x) or /2*x"],
    ["e^2x", "e^(2*x) or e^2*x"],
    ["sin x", "Write sin(x)"],
    ["sin^2(x)", "Write sin(x)^2"],
    ["sin⁻¹(x)", "asin"],
    ["sinx", "sin(x)"],
    ["sin 2x", "Write sin(2...)"],
    ["dudx", "Write a derivative as u'"],
    ["Derivative[1][u][x]", "as u''(x)"],
    ["u(1 - u)", "u*(1 - u)"],
    ["u' (1 + x)", "u'*(1 + x)"],
    ["a(x)", "a*(x)"],
    ["(x*u')(1)", "two ways"],
    ["u^(4)(0)", "u''(0)"],
    ["u(0)'", "u'(0)"],
    ["a_x", "derivative of a parameter"],
    ["uxx", "u_xx"],
    ["ax", "a*x"],
    ["uu_x", "u*u"],
    ["u_y", "the domain has x"],
    ["lamda*u", "Did you mean lambda?"],
    ["sinn(x)", "Did you mean sin?"],
    ["0,5*u", "0.5"],
    ["u(0,5)", "0.5"],
    ["D(u, x, 0,5)", "0.5"],
    ["(1,5)*u", "1.5"],
    ["2 3", "operator is missing"],
    ["|u|", "abs(x)"],
    ["\\frac{1}{2}", "LaTeX"],
    ["d^2u/dx", "orders above and below"],
    ["D_x^alpha u", "D(u, x, alpha)"],
    ["D^0.5 u(x)", "DRL(u(x), x, 0.5)"],
    ["D2u", "u'"],
    ["ü", "u'"],
    ["d^alpha u/dx^alpha", "D(u, x, order)"],
    ["d/dx u", "one bracket"],
    ["sin(x", "never closed"],
    ["x)", "closes nothing"],
    ["x +", "missing at the end"],
    ["", "missing at the end"],
    ["if(x, 1, 2)", "comparison"],
    ["if(x == 1, 1, 2)", "Comparisons are"],
    ["D(u, 2, x)", "names a variable"],
    ["u_n", "on boundary"],
    ["int(s(1 - s), s, 0, 1)", "s*(...)"],
  ])("%s is refused with the advice %s", (typed, advice) => {
    const error = errorOf(() => line(typed));
    expect(error.code).toBe("syntax");
    expect(error.message).toContain(advice);
    expect(error.spot?.text).toBe(typed);
  });

  test.each([
    ["u(t, 0)", "t stands in the place of x"],
    ["u(0)", "u(x, t)"],
    ["u'", "u_x"],
  ])("%s is refused in two variables", (typed, advice) => {
    expect(errorOf(() => sheet(typed)).message).toContain(advice);
  });

  test("an error puts carets under its spot", () => {
    const error = errorOf(() => line("u + lamda*u"));
    expect(error.spot).toEqual({ key: "expression", text: "u + lamda*u", start: 4, end: 9 });
    expect(error.message.split("\n").slice(1)).toEqual(["  expression: u + lamda*u", "                  ^^^^^"]);
  });

  test("an error in a long text shows a short piece, without control characters", () => {
    const { message } = errorOf(() => line(`${"x + ".repeat(5000)}\u001b[2J${" + x".repeat(5000)}`));
    expect(message.length).toBeLessThan(400);
    expect(message).not.toContain("\u001b");
  });
});

describe("integrals and operators", () => {
  const { model, read } = readerOf(LINE);
  const x = model.axes[0].variable;

  test("a bare unknown in an integrand is taken at the running point", () => {
    expect(read("int(u*s, s, 0, 1)").free).toEqual([x.index]);
  });

  test("a variable of integration hides the variable of its name, for unknowns and definitions too", () => {
    expect(read("int(u*f + u', x, 0, 1)").free).toEqual([]);
    const volterra = read("int(u, x, 0, x)");
    if (volterra.kind !== "integral") throw new Error("not an integral");
    expect(volterra.to).toBe(x);
    expect(volterra.body).toBe(model.graph.field(0, [0], [volterra.variable]));
  });

  test("an operator along a variable of integration is the operator along the axis, taken there", () => {
    for (const text of [
      "int(D(u(s), s, 0.5), s, 0, 1)",
      "int(D(u, x, 0.5), x, 0, 1)",
      "int(D(u, x, 0.5)(s), s, 0, 1)",
    ]) {
      const node = read(text);
      if (node.kind !== "integral") throw new Error("not an integral");
      expect(node.body).toBe(model.graph.operator("caputo", read("u"), x, read("0.5"), node.variable));
    }
  });

  test("an operator can be taken at a point", () => {
    expect(read("I(u, x, alpha)(1)")).toBe(model.graph.operator("integral", read("u"), x, read("0.5"), read("1")));
  });

  test("the derivative of a flux with a jump is kept whole", () => {
    expect(read("(if(x < 1, 1, 10)*u')'")).toMatchObject({ kind: "operator", operator: "caputo", order: read("1") });
  });

  test("a negative order is refused", () => {
    expect(errorOf(() => read("D(u, x, -0.5)"))).toMatchObject({ code: "ill-posed", spot: { start: 8, end: 12 } });
  });

  test("stochastic integrals name their noise and sense", () => {
    const noisy = readerOf({ ...LINE, noise: { W: { hurst: 0.5 }, B: { hurst: "alpha/2" } } });
    expect(noisy.model.noises[1]).toEqual({ name: "B", hurst: 0.25 });
    expect(noisy.read("strat(u(s), s, 0, x, B)")).toMatchObject({ against: { noise: 1, sense: "strat" } });
    expect(noisy.read("ito(u(s), s, 0, x, W)")).toMatchObject({ against: { noise: 0, sense: "ito" } });
    expect(noisy.read("B")).toBe(noisy.read("B(x)"));
    expect(errorOf(() => noisy.read("B'")).code).toBe("ill-posed");
  });
});
