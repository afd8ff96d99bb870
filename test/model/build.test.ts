import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { buildModel } from "../../src/model/build";
import { normalSlot } from "../../src/model/model";
import { parseProblem } from "../../src/model/parse";
import { errorOf, LINE, readerOf, SHEET } from "../language/support";

const examples = readdirSync("examples", { recursive: true, encoding: "utf8" }).filter((file) =>
  file.endsWith(".toml"),
);

test("every example builds a model, and its unknowns can be inferred", () => {
  expect(examples.length).toBeGreaterThan(200);
  for (const file of examples) {
    const problem = parseProblem(readFileSync(`examples/${file}`));
    const inferred = buildModel({ ...problem, unknowns: undefined }).unknowns;
    expect(inferred.toSorted(), file).toEqual(buildModel(problem).unknowns.toSorted());
  }
});

test("the problem is left unchanged, and its records are not read", () => {
  const problem = structuredClone(LINE);
  for (const key of ["title", "source", "notes", "reference", "published"]) {
    Object.defineProperty(problem, key, { enumerable: true, get: () => expect.unreachable(key) });
  }
  buildModel(problem);
  for (const [key, value] of Object.entries(LINE)) expect(problem[key]).toEqual(value);
});

describe("statements", () => {
  test("a single string is a list of one, and = 0 may be left out", () => {
    const { model, read } = readerOf({ equations: "u'' + u", conditions: "u(0) == 1", domain: { x: [0, "2*pi"] } });
    expect(model.equations).toEqual([{ residual: read("u'' + u"), text: "u'' + u" }]);
    expect(model.conditions[0].residual).toBe(read("u(0) - 1"));
    expect(model.axes[0].end).toBe(2 * Math.PI);
  });

  test("one string may hold a chain or a list of conditions", () => {
    const { model, read } = readerOf({ ...LINE, conditions: "u(0) = u(1) = 2, u'(0) = 3" });
    expect(model.conditions.map((one) => one.residual)).toEqual(["u(0) - 2", "u(1) - 2", "u'(0) - 3"].map(read));
  });

  test("u_n on the boundary is the gradient against the normal", () => {
    const { model, read } = readerOf({ ...SHEET, conditions: ["u_n = 0 on boundary"] });
    const { graph } = model;
    const terms = ["x", "t"].map((name) => graph.mul(graph.slot(normalSlot(name)), read(`u_${name}`)));
    expect(model.conditions[0]).toMatchObject({ onBoundary: true, residual: graph.sum(terms) });
  });

  test("variables states the order of arguments", () => {
    const model = buildModel({ ...SHEET, variables: ["t", "x"], conditions: ["u(0, x) = 1"], periodic: "x" });
    expect(model.axes.map((axis) => axis.name)).toEqual(["t", "x"]);
    expect(model.periodic).toEqual([1]);
  });

  test("constants come before the eigenvalue, and may have guesses", () => {
    const model = buildModel({
      ...SHEET,
      equations: "u_xx = c + k*u",
      constants: "c",
      eigenvalue: "k",
      guess: { c: "1/4" },
    });
    expect(model).toMatchObject({ scalars: ["c", "k"], eigenvalue: 1, scalarGuesses: [0.25, undefined] });
  });
});

describe("names", () => {
  test("parameters may be called e, D, I or gamma, beside the functions of those names", () => {
    const { read } = readerOf({ ...LINE, parameters: { e: 2, D: 3, I: 5, gamma: 0.5 } });
    expect(read("e^x + D*I + gamma(4)*gamma")).toBe(read("2^x + 15 + 3"));
    expect(read("γ(1 - u) + Γ(4)")).toBe(read("0.5*(1 - u) + 6"));
    expect(errorOf(() => read("gamma (1 - u)")).message).toContain("gamma*(...)");
    expect(read("D(u, x, gamma) + I(u, x, e)")).toBe(read("D(u, x, 0.5) + I(u, x, 2)"));
  });

  test("an unknown may be called I or e, listed or not", () => {
    const equations = ["e' = -I*e", "I' = I(e, t, 0.5)"];
    const model = buildModel({ equations, conditions: ["I(0) = 1", "e(0) = 2"], domain: { t: [0, 1] } });
    expect(model.unknowns).toEqual(["e", "I"]);
  });

  test("constructor and __proto__ are names like any other", () => {
    const toml = `equations = "constructor' = __proto__*toString"\n[domain]\nvalueOf = [0, 1]\n[parameters]\n__proto__ = 2\ntoString = 3`;
    const json = `{"equations": "constructor' = __proto__*toString", "domain": {"valueOf": [0, 1]}, "parameters": {"__proto__": 2, "toString": 3}}`;
    for (const text of [toml, json]) {
      const { model, read } = readerOf(parseProblem(text));
      expect(model.equations[0].residual).toBe(read("constructor' - 6"));
      expect(errorOf(() => read("hasOwnProperty")).message).toContain("Unknown name");
    }
  });

  test("a Greek letter and its spelling are one name", () => {
    const { model, read } = readerOf({
      equations: "θ'' = -ω² sin(theta)",
      domain: { t: [0, 1] },
      parameters: { omega: 2 },
    });
    expect(model.unknowns).toEqual(["θ"]);
    expect(model.equations[0].residual).toBe(read("theta'' - -4*sin(θ)"));
  });

  test("parameters and definitions may use each other in any order", () => {
    const { read } = readerOf({ ...LINE, parameters: { a: "2*b", b: 3 }, define: { f: "g*u", g: "a*x" } });
    expect(read("f")).toBe(read("6*x*u"));
  });

  test("the unknown of an integral equation is inferred", () => {
    expect(buildModel({ equations: "y = x + int(x*s*y(s), s, 0, 1)", domain: { x: [0, 1] } }).unknowns).toEqual(["y"]);
  });
});

describe("a faulty problem is refused with its cause", () => {
  test.each([
    [{ equation: "u' = u" }, "syntax", "Did you mean equations?"],
    [{ tol: 1e-3 }, "syntax", "[solver]"],
    [{ equations: [] }, "syntax", "no equations"],
    [{ equations: [5] }, "syntax", "equations[0] must be a text"],
    [{ equations: ["u' = u", "u(0) = 1"] }, "ill-posed", "belong in conditions"],
    [{ equations: ["u' = u", "u'' = 1"], unknowns: ["u", "v"] }, "ill-posed", "v is in no equation"],
    [{ equations: "u' = k*u", unknowns: undefined }, "syntax", "Unknown name k"],
    [{ equations: "u + v = x", unknowns: undefined }, "syntax", "u, v could each be one"],
    [{ equations: "u' < 1" }, "syntax", 'needs "="'],
    [{ equations: "u'' = log(a - 4)*u" }, "ill-posed", "log(a - 4) is not a number"],
    [{ equations: "u'' = f", define: { f: "x + 1/(a - 3)" } }, "ill-posed", "define.f: x + 1/(a - 3)"],
    [{ equations: "u^(4) + u = 0", conditions: "u(0) = 0, u(1) = 0, u'(0) = 0, u'(1) = 1" }, "syntax", "u''''"],
    [{ conditions: "u(0) = 0,5" }, "syntax", "0.5"],
    [{ conditions: "u(3) = 0" }, "ill-posed", "outside the domain"],
    [{ conditions: "a = 3" }, "ill-posed", "No unknown"],
    [{ conditions: "u = 0 on x = 0" }, "syntax", "on boundary"],
    [{ conditions: "u = 0 at x = 0" }, "syntax", "u(0"],
    [{ domain: undefined }, "syntax", "no domain"],
    [{ domain: [0, 1] }, "syntax", "names each variable"],
    [{ domain: { x: [0, 1, 5] } }, "syntax", "not a comma"],
    [{ domain: { x: [1, 0] } }, "ill-posed", "start must be less"],
    [{ domain: { x: [0, Number.POSITIVE_INFINITY] } }, "unsupported", "finite"],
    [{ domain: { x: [0, "inf"] } }, "unsupported", "finite"],
    [{ domain: { x: [0, Number.NaN] } }, "ill-posed", "NaN"],
    [{ parameters: { a: Number.NaN } }, "ill-posed", "parameters.a"],
    [{ parameters: { a: "0,5" } }, "syntax", "0.5"],
    [{ parameters: { a: "2*x" } }, "syntax", "[define]"],
    [{ parameters: { a: true } }, "syntax", "but is true"],
    [{ parameters: { x: 1 } }, "syntax", "declared twice"],
    [{ parameters: { conditions: ["u(0) = 1"] } }, "syntax", "above the first [table]"],
    [{ exact: { conditions: ["u(0) = 1"] } }, "syntax", "above the first [table]"],
    [{ define: { f: "g + 1", g: "h", h: "2*f" } }, "syntax", "f -> g -> h -> f"],
    [{ define: { "f(x)": "x" } }, "syntax", "no arguments"],
    [{ guess: { U: "x" } }, "syntax", "Did you mean u?"],
    [{ guess: { u: "u + 1" } }, "syntax", "without unknowns"],
    [{ history: { v: 1 } }, "syntax", "not an unknown function"],
    [{ periodic: ["y"] }, "syntax", "not in the domain"],
    [{ variables: ["x", "x"] }, "syntax", "once"],
    [{ noise: { B: { hurst: 1 } } }, "ill-posed", "between 0 and 1"],
    [{ noise: { B: { hurts: 0.5 } } }, "syntax", "hurst"],
    [{ patches: [{ x: [0, 1] }] }, "ill-posed", "bounding box"],
  ])("%j", (change, code, cause) => {
    const error = errorOf(() => buildModel({ ...LINE, ...change }));
    expect(error.message).toContain(cause);
    expect(error.code).toBe(code);
  });

  test.each([[null], [undefined], [5], ["u' = u"], [[]], [new Map()]])("%s is not a problem", (value) => {
    expect(errorOf(() => buildModel(value)).message).toContain("must be an object");
  });
});
