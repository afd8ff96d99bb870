import { expect } from "vitest";
import { loadCore, sharedCore } from "../../src/core/load";
import { runOnArrays } from "../../src/core/tape";
import { OndeletteError } from "../../src/errors";
import { compileTape } from "../../src/language/compile";
import type { Expr } from "../../src/language/expression";
import { buildModel } from "../../src/model/build";
import type { Model } from "../../src/model/model";

await loadCore();

export const LINE = {
  unknowns: ["u"],
  equations: ["u'' = u"],
  domain: { x: [0, 2] },
  parameters: { a: 3, alpha: 0.5, lambda: 7 },
  define: { f: "sin(x)" },
};

export const SHEET = {
  unknowns: ["u"],
  equations: ["u_t = u_xx"],
  domain: { x: [0, 1], t: [0, 1] },
  define: { W: "x^2*t", g: "cos(x)" },
};

/** Reads texts in one graph, where equal expressions are one object. */
export function readerOf(problem: object): { model: Model; read: (text: string) => Expr } {
  const model = buildModel(problem);
  return { model, read: (text) => model.read(text, model.graph) };
}

/** The value of a pointwise expression at a point of the domain. */
export function valueAtPoint(model: Model, node: Expr, ...point: number[]): number {
  const inputs = model.axes.map((axis) => axis.variable);
  return runOnArrays(sharedCore(), compileTape([node], inputs), 1, point)[0][0];
}

export function errorOf(work: () => unknown): OndeletteError {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(OndeletteError);
    return error as OndeletteError;
  }
  throw new Error("no error was thrown");
}
