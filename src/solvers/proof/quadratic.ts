// Reads a model as u' = g(t) + L u + Q(u, u), u(start) = u0, with every constant enclosed.
import { type Interval, product } from "../../core/interval";
import { partialIn } from "../../language/calculus";
import { type Expr, type Field, isLocal, leavesOf, nodesOf } from "../../language/expression";
import { rewriter } from "../../language/rewrite";
import { brief } from "../../language/source";
import type { Axis, Model, Statement } from "../../model/model";
import type { EnclosingGraph } from "./enclosing-graph";
import { unproved } from "./unproved";

/** The cost is cubic in this, and the memory of Q too. */
const MOST_COMPONENTS = 32;
export const ENCLOSED_FUNCTIONS =
  "arithmetic, powers, sqrt, exp, log, sin, cos, tan, sinh, cosh, tanh, abs, sign, floor, min, max and if";

/** Q(x, y) has `coefficient` x[first] y[second] in component `row`. The list of these is symmetric. */
export interface QuadraticTerm {
  readonly row: number;
  readonly first: number;
  readonly second: number;
  readonly coefficient: Interval;
}

export interface QuadraticSystem {
  readonly graph: EnclosingGraph;
  readonly axis: Axis;
  /** Each unknown, followed by its derivatives below the highest. */
  readonly components: readonly Field[];
  readonly initial: readonly Interval[];
  readonly forcing: readonly Expr[];
  /** L, row by row. */
  readonly linear: readonly Interval[];
  readonly quadratic: readonly QuadraticTerm[];
}

function outside(cause: string): Error {
  return unproved(
    `${cause} A proof needs an initial value problem u' = g(t) + L u + Q(u, u): constant coefficients, degree 2 at most.`,
  );
}

function checkPolynomial({ residual, text }: Statement): void {
  for (const node of nodesOf([residual])) {
    if (node.kind === "literal" || node.kind === "variable" || node.kind === "field") continue;
    if (node.kind !== "call") throw outside(`"${brief(text)}" has an integral, a fractional derivative or noise.`);
    if (!node.hasUnknown || ["add", "sub", "neg", "mul"].includes(node.name)) continue;
    const [a, b] = node.args;
    if ((node.name === "div" && !b.hasUnknown) || (node.name === "select" && !a.hasUnknown)) continue;
    if (node.name === "pow" && b.kind === "literal" && b.value === 2) continue;
    throw outside(`"${brief(text)}" is not a quadratic polynomial in the unknowns.`);
  }
}

function fieldsOf(roots: readonly Expr[]): Field[] {
  return leavesOf(roots).filter((node) => node.kind === "field");
}

function withZero(graph: EnclosingGraph, fields: readonly Expr[]): (node: Expr) => Expr {
  return rewriter(graph, (node) => (fields.includes(node) ? graph.zero : undefined));
}

/** For each of `targets`, the expression that exactly one statement gives it. */
function solveFor(
  graph: EnclosingGraph,
  statements: readonly Statement[],
  targets: readonly Field[],
  what: string,
): Expr[] {
  const values = new Map<Expr, Expr>();
  for (const statement of statements) {
    checkPolynomial(statement);
    const own = fieldsOf([statement.residual]).filter((field) => targets.includes(field));
    const slope = own.length === 1 && !values.has(own[0]) ? partialIn(graph, own[0])(statement.residual) : undefined;
    if (slope?.kind !== "literal" || !(graph.enclosure(slope.value)[0] > 0 || graph.enclosure(slope.value)[1] < 0)) {
      throw outside(`"${brief(statement.text)}" does not give one ${what} explicitly.`);
    }
    values.set(own[0], graph.neg(graph.div(withZero(graph, own)(statement.residual), slope)));
  }
  if (values.size < targets.length)
    throw outside(`There must be ${targets.length} statements that each give one ${what}.`);
  return targets.map((target) => values.get(target) as Expr);
}

function initialValues(model: Model, graph: EnclosingGraph, components: readonly Field[]): Expr[] {
  const points = fieldsOf(model.conditions.map(({ residual }) => residual)).map(({ at }) => at[0]);
  if (points.some((at) => at.kind !== "literal" || at.value !== model.axes[0].start)) {
    throw outside("A condition is not at the start of the interval, spelled as in the domain.");
  }
  if (points.length === 0) throw outside("There are no initial values.");
  const targets = components.map(({ unknown, orders }) => graph.field(unknown, orders, [points[0]]));
  return solveFor(graph, model.conditions, targets, "initial value");
}

export function quadraticSystem(model: Model, graph: EnclosingGraph): QuadraticSystem {
  if (model.axes.length > 1) throw outside("The problem has more than one variable.");
  if (model.scalars.length > 0) throw outside("The problem has an unknown constant or an eigenvalue.");
  if (model.periodic.length > 0 || model.patches) throw outside("The problem is periodic or has patches.");
  for (const equation of model.equations) checkPolynomial(equation);
  const fields = fieldsOf(model.equations.map(({ residual }) => residual));
  if (!fields.every(isLocal)) throw outside("An equation takes an unknown at another point.");

  const derivative = (unknown: number, order: number): Field => graph.field(unknown, [order], [model.axes[0].variable]);
  const orders = model.unknowns.map((_, k) =>
    Math.max(...fields.map((one) => (one.unknown === k ? one.orders[0] : 0))),
  );
  if (orders.includes(0)) throw outside(`No derivative of ${brief(model.unknowns[orders.indexOf(0)])} appears.`);
  const components = orders.flatMap((order, k) => Array.from({ length: order }, (_, i) => derivative(k, i)));
  if (components.length > MOST_COMPONENTS) throw unproved(`A proof handles ${MOST_COMPONENTS} components at most.`);
  const tops = orders.map((order, k) => derivative(k, order));
  const highest = solveFor(graph, model.equations, tops, "highest derivative");
  const slopes = components.map(({ unknown, orders: [order] }) =>
    order + 1 === orders[unknown] ? highest[unknown] : derivative(unknown, order + 1),
  );

  const constant = (node: Expr, otherwise: string): Interval => {
    if (node.kind !== "literal") throw outside(otherwise);
    const range = graph.enclosure(node.value);
    if (Number.isNaN(range[0]))
      throw unproved(`A constant has no finite enclosure. Proofs know ${ENCLOSED_FUNCTIONS}.`);
    return range;
  };
  const atOrigin = withZero(graph, components);
  const partials = components.map((field) => partialIn(graph, field));
  const linear: Interval[] = [];
  const quadratic: QuadraticTerm[] = [];
  slopes.forEach((slope, row) => {
    partials.forEach((partial, first) => {
      linear.push(constant(atOrigin(partial(slope)), "A coefficient depends on the variable."));
      partials.forEach((again, second) => {
        const curvature = again(partial(slope));
        if (curvature === graph.zero) return;
        const cause = curvature.hasUnknown
          ? "An equation has degree above 2."
          : "A coefficient depends on the variable.";
        quadratic.push({ row, first, second, coefficient: product(0.5, constant(curvature, cause)) });
      });
    });
  });
  const initial = initialValues(model, graph, components).map((value) =>
    constant(value, "An initial value is not a constant."),
  );
  return { graph, axis: model.axes[0], components, initial, forcing: slopes.map(atOrigin), linear, quadratic };
}
