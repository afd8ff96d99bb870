import { readdirSync, readFileSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { loadCore } from "../../src/core/load";
import { buildModel } from "../../src/model/build";
import { parseProblem } from "../../src/model/parse";
import { formulaRow } from "../../src/plot/mathml";
import { formulasOf } from "../../src/plot/tex";

beforeAll(loadCore);

test.each([
  ["a/b*u", "\\frac{a}{b}u"],
  ["a/(b*u)/2", "\\frac{a}{(bu)\\cdot2}"],
  ["-(a + b)/u", "-\\frac{a+b}{u}"],
  ["a - -u", "a-(-u)"],
  ["u*-a", "u(-a)"],
  ["2*3^u", "2\\cdot{3}^{u}"],
  ["(-u)^2 + u^(a/b)", "{(-u)}^{2}+{u}^{a/b}"],
  ["exp(u)^2", "{(e^{u})}^{2}"],
  ["1e-6*u''''", "10^{-6}{u}^{(4)}"],
  ["D(u + a, x, 0.5)*u", "(D_{x}^{0.5}(u+a))u"],
  ["int(u(s) + a, s, 0, x)", "\\int_{0}^{x}(u(s)+a)ds"],
  ["gamma(a)*alpha1*abs(u)", "\\Gamma(a){\\alpha}_{1}\\left|u\\right|"],
])("%s is set as %s", (text, tex) => {
  const model = buildModel({
    unknowns: "u",
    equations: text,
    domain: { x: [0, 1] },
    parameters: { a: 1, b: 2, α1: 3 },
  });
  expect(formulasOf(model).equations[0].replace(/\\,| /g, "")).toBe(`${tex}=0`);
});

test("every example is typeset", () => {
  const files = readdirSync("examples", { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".toml"));
  const refused = files.filter((name) => {
    const formulas = formulasOf(buildModel(parseProblem(readFileSync(`examples/${name}`))));
    return formulaRow(Object.values(formulas).flat()).includes("<code>");
  });
  expect(files.length).toBeGreaterThan(100);
  expect(refused).toEqual([]);
});
