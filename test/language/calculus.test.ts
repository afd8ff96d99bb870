import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { sharedCore } from "../../src/core/load";
import { runOnArrays } from "../../src/core/tape";
import { partialIn, totalDerivative } from "../../src/language/calculus";
import { compileTape } from "../../src/language/compile";
import { leavesOf } from "../../src/language/expression";
import { valueAt } from "../../src/language/rewrite";
import { LINE, readerOf, valueAtPoint } from "./support";

/** A central difference of fourth order. */
function difference(f: (x: number) => number, x: number, h = 1e-3): number {
  return (8 * (f(x + h) - f(x - h)) - (f(x + 2 * h) - f(x - 2 * h))) / (12 * h);
}

const { model, read } = readerOf(LINE);
const { graph } = model;
const x = model.axes[0].variable;

describe("derivatives", () => {
  const unary =
    "sin cos tan cot sec csc asin acos atan sinh cosh tanh coth sech csch asinh atanh exp log sqrt cbrt abs sign floor gamma erf erfc airyai airybi";
  test.each([
    ...unary.split(" ").map((name) => `${name}(x^2/2 + 0.3)`),
    ...["acosh(2 + x)", "atan2(x, 1 - x^2)", "x^x", "2^x", "x^-1.5", "min(x, x^2)", "max(x, x^2)", "3/cosh(2*x)"],
    ...["besselj(0, 3*x)", "besselj(1.5, x)", "ml(0.6, 1.2, -2*x)", "if(x < 1, x^3, log(x - 1))"],
  ])("the first three of %s match finite differences", (text) => {
    let node = read(text);
    for (let order = 1; order <= 3; order++) {
      const below = node;
      node = totalDerivative(graph, below, x);
      const expected = difference((at) => valueAtPoint(model, below, at), 0.6);
      expect(Math.abs(valueAtPoint(model, node, 0.6) - expected)).toBeLessThan(1e-7 * (1 + Math.abs(expected)));
    }
  });

  test("a high derivative matches its closed form", () => {
    const expected = (0.4 + 12) * Math.exp(0.4);
    expect(valueAtPoint(model, read("D(x*exp(x), x, 12)"), 0.4) / expected).toBeCloseTo(1, 13);
  });

  test("the partial in one leaf holds the others fixed", () => {
    const residual = read("u^2*u'' + sin(u')*x");
    const inputs = [read("x"), read("u"), read("u'"), read("u''")];
    expect(new Set(leavesOf([residual]))).toEqual(new Set(inputs));
    const partials = inputs.map((leaf) => partialIn(graph, leaf)(residual));
    const values = runOnArrays(sharedCore(), compileTape(partials, inputs), 1, [2, 3, 0.5, 7]).map((row) => row[0]);
    [Math.sin(0.5), 42, 2 * Math.cos(0.5), 9].forEach((expected, i) => {
      expect(values[i]).toBeCloseTo(expected, 14);
    });
  });

  test("an integral with a moving limit follows Leibniz's rule", () => {
    expect(totalDerivative(graph, read("int(u(s)*cos(s), s, 0, x)"), x)).toBe(read("u*cos(x)"));
  });
});

describe("the graph", () => {
  test("equal expressions are one node, and constants are folded", () => {
    expect(read("sin(x)*(1 + 2)")).toBe(read("f*a"));
    expect(read("0*u + 1*x^1 - 0")).toBe(x);
  });

  test("a fork leaves nothing behind in its parent", () => {
    const [first, second] = [model.read("x + 123", graph.fork()), model.read("x + 123", graph.fork())];
    expect(first).not.toBe(second);
    expect(model.read("f", graph.fork())).toBe(read("f"));
  });

  test("substitution does not capture a variable of integration", () => {
    const inner = read("int(x*u(s), s, 0, 1)");
    if (inner.kind !== "integral") throw new Error("not an integral");
    expect(valueAt(graph, inner, x, inner.variable).free).toEqual([inner.variable.index]);
  });
});

interface Sample {
  text: string;
  at: (x: number) => number;
}

const { sample } = fc.letrec<{ sample: Sample }>((tie) => ({
  sample: fc.oneof(
    { maxDepth: 5, depthSize: "large" },
    fc.integer({ min: -9, max: 9 }).map((n): Sample => ({ text: `(${n}/4)`, at: () => n / 4 })),
    fc.constant<Sample>({ text: "x", at: (value) => value }),
    fc
      .tuple(fc.constantFrom("sin", "cos", "atan", "tanh"), tie("sample"))
      .map(([name, a]): Sample => ({ text: `${name}(${a.text})`, at: (v) => Math[name](a.at(v)) })),
    fc
      .tuple(tie("sample"), fc.integer({ min: 0, max: 18 }))
      .map(([a, n]): Sample => ({ text: `cos(${a.text})^${n}`, at: (v) => Math.cos(a.at(v)) ** n })),
    fc.tuple(tie("sample"), tie("sample")).map(
      ([a, b]): Sample => ({
        text: `(${a.text}*${b.text} - ${a.text}/(2 + sin(${b.text})))`,
        at: (v) => a.at(v) * b.at(v) - a.at(v) / (2 + Math.sin(b.at(v))),
      }),
    ),
  ),
}));

test("a tape computes random expressions as JavaScript does, at every point of several blocks", () => {
  const points = Float64Array.from({ length: 301 }, (_, i) => i / 150);
  const agrees = (samples: Sample[]): void => {
    const roots = samples.map(({ text }) => read(text));
    const rows = runOnArrays(sharedCore(), compileTape(roots, [x]), points.length, [points]);
    samples.forEach(({ at }, k) => {
      const errors = points.map((point, i) => Math.abs(rows[k][i] - at(point)) / (1 + Math.abs(at(point))));
      expect(Math.max(...errors)).toBeLessThan(1e-10);
    });
  };
  fc.assert(fc.property(fc.array(sample, { minLength: 1, maxLength: 3 }), agrees), { seed: 1, numRuns: 150 });
});
