// What a name followed by brackets means: a function, an operator, an integral, or a value at another point.
import type { OndeletteError } from "../errors";
import { usageOf } from "./advice";
import { builtinName, FUNCTIONS, OPERATORS } from "./builtins";
import type { Context } from "./context";
import type { Expr, Integral, Operator, Variable } from "./expression";
import { LIMITS } from "./limits";
import { substitute } from "./rewrite";
import { describeBinding } from "./scope";
import { brief, excerpt, plural } from "./source";
import { didYouMean } from "./suggest";
import { type CallSyntax, decimalCommaAdvice, partsOf, type Syntax } from "./syntax";

export function resolveCall(context: Context, node: CallSyntax): Expr {
  const { callee, args } = node;
  if (callee.kind !== "name") return atPoint(context, node);
  const builtin = builtinName(callee.name);
  if (builtin !== undefined && !hidesBuiltin(context, callee.name, node)) return builtinCall(context, builtin, node);
  const binding = context.scope.bindings.get(callee.name);
  if (context.local(callee.name)) {
    const name = excerpt(context.source, callee);
    throw context.fail(node, `${name} is a variable of integration here. Write ${name}*(...) for a product.`);
  }
  if (binding === undefined) throw context.unknownName(callee, true);
  if (binding.kind !== "noise") return atPoint(context, node);
  if (args.length !== 1) throw wrongCount(context, node, `${brief(callee.name)}(t)`);
  return context.graph.noise(binding.index, context.resolve(args[0]));
}

/** A declared function hides a built-in one where the call fits it, so `I(0)` and `I(u, t, 0.5)` can stand together. */
function hidesBuiltin(context: Context, name: string, { args }: CallSyntax): boolean {
  const binding = context.scope.bindings.get(name);
  if (binding?.kind === "noise") return args.length === 1;
  if (binding?.kind !== "unknown" && binding?.kind !== "definition") return false;
  if (args.length !== context.point.length) return false;
  if (OPERATORS.has(name) && args.length > 1 && mentions(context, args[0], "unknown")) return false;
  return binding.kind !== "definition" || context.named(binding).kind !== "literal";
}

/** Whether a name of this kind stands in the syntax without arguments of its own. */
function mentions(context: Context, node: Syntax, kind: "unknown" | "variable"): boolean {
  if (node.kind !== "name") {
    return (node.kind === "call" ? node.args : partsOf(node)).some((part) => mentions(context, part, kind));
  }
  return (context.local(node.name) ? "variable" : context.scope.bindings.get(node.name)?.kind) === kind;
}

function wrongCount(context: Context, node: CallSyntax, usage: string): OndeletteError {
  const name = excerpt(context.source, node.callee);
  const comma = decimalCommaAdvice(context.source.text.slice(node.callee.end, node.end));
  const product = node.args.length === 1 && context.scope.declares(name) ? `, or ${name}*(...) for a product` : "";
  return context.fail(
    node,
    `${name} is given ${plural(node.args.length, "argument")}. Write ${usage}${product}.${comma}`,
  );
}

function builtinCall(context: Context, name: string, node: CallSyntax): Expr {
  const { args } = node;
  const expect = (count: number): void => {
    if (args.length !== count) throw wrongCount(context, node, usageOf(name));
  };
  const pointwise = FUNCTIONS.get(name);
  if (pointwise) {
    expect(pointwise.arity);
    return pointwise.build(
      context.graph,
      args.map((arg) => context.resolve(arg)),
    );
  }
  const operator = OPERATORS.get(name);
  if (operator) {
    const least = name === "diff" && context.point.length === 1 ? 1 : operator === "caputo" ? 2 : 3;
    if (args.length < least || args.length > 3) throw wrongCount(context, node, usageOf(name));
    return operatorCall(context, operator, node);
  }
  expect(name === "if" ? 3 : name === "int" ? 4 : 5);
  if (name === "if") return context.choose(args[0], context.resolve(args[1]), context.resolve(args[2]));
  return integralCall(
    context,
    node,
    name === "int" ? undefined : { noise: noiseIndex(context, args[4]), sense: name as "ito" | "strat" },
  );
}

function variableNamed(context: Context, node: Syntax): Variable | undefined {
  if (node.kind !== "name") return undefined;
  return context.local(node.name) ?? context.point[context.scope.variables.indexOf(node.name)];
}

function operatorCall(context: Context, operator: Operator["operator"], node: CallSyntax): Expr {
  const { graph, scope } = context;
  const [operand, along, third] = node.args;
  const variable = along === undefined ? context.point[0] : variableNamed(context, along);
  if (variable === undefined) {
    const usage = `${excerpt(context.source, node.callee)}(u, ${scope.variables[scope.variables.length - 1]}, order)`;
    throw context.fail(along, `The second argument names a variable (${scope.variables.join(", ")}). Write ${usage}.`);
  }
  // In diff(u, x, t) and Mathematica's D[u, x, t], the third argument is a second variable and not an order.
  const foreign =
    (node.callee.kind === "name" && node.callee.name === "diff") || context.source.text[node.callee.end] === "[";
  const second = foreign && third !== undefined ? variableNamed(context, third) : undefined;
  if (second) {
    const inner = context.operator(node, operator, context.resolve(operand), variable, graph.one);
    return context.operator(node, operator, inner, second, graph.one);
  }
  const order = third === undefined ? graph.one : context.resolve(third);
  if (order.kind === "literal" && !(order.value >= 0)) {
    const advice = operator === "integral" ? "A derivative is D or DRL." : "An integral is I(u, t, order).";
    throw context.fail(third, `The order is ${order.value}, and must be 0 or more. ${advice}`, "ill-posed");
  }
  if (order.kind === "literal" && order.value > LIMITS.derivativeOrder) {
    throw context.fail(
      third,
      `The order is ${order.value}, and the limit is ${LIMITS.derivativeOrder}. Write a system.`,
      "limit",
    );
  }
  return context.operator(node, operator, context.resolve(operand), variable, order);
}

function noiseIndex(context: Context, node: Syntax): number {
  const name = node.kind === "name" ? node.name : "";
  const binding = context.scope.bindings.get(name);
  if (binding?.kind === "noise") return binding.index;
  const noises = [...context.scope.bindings].filter(([, { kind }]) => kind === "noise").map(([noise]) => noise);
  throw context.fail(
    node,
    `The last argument names a noise, declared in [noise] as B = { hurst = 0.5 }.${didYouMean(name, noises)}`,
  );
}

function integralCall(context: Context, node: CallSyntax, against: Integral["against"]): Expr {
  const [integrand, over, from, to] = node.args;
  if (over.kind !== "name")
    throw context.fail(over, `The second argument names the variable of integration: ${usageOf("int")}.`);
  const hidden = context.scope.bindings.get(over.name);
  if (hidden?.kind === "unknown") {
    throw context.fail(
      over,
      `${brief(over.name)} is ${describeBinding(hidden)}. Give the variable of integration another name.`,
    );
  }
  const variable = context.graph.newVariable(over.name);
  const body = context.within(over.name, variable, integrand);
  return context.graph.integral(body, variable, context.resolve(from), context.resolve(to), against);
}

/** Refuses `y(1 - y)` and `u (1 + x)`, which are more often meant as products. */
function checkNotProduct(context: Context, node: CallSyntax): void {
  const [arg] = node.args;
  if (node.args.length > 1 || arg.kind === "number") return;
  const moving = mentions(context, arg, "variable");
  const spaced = /\s/.test(context.source.text[node.callee.end]) && arg.kind !== "name";
  // Nobody writes a product as y(y) or y(log(y)).
  if (moving ? !spaced : !mentions(context, arg, "unknown") || arg.kind === "name" || arg.kind === "call") return;
  const [callee, inside] = [node.callee, arg].map((part) => excerpt(context.source, part));
  const call = moving ? `${callee}(${inside})` : "the inner unknown with its own argument";
  throw context.fail(
    node,
    `This could be a product or a value at another point. Write ${callee}*(${inside}) for the first, or ${call} for the second.`,
  );
}

function atPoint(context: Context, node: CallSyntax): Expr {
  const { graph, scope, point } = context;
  const usage = (): string => `${excerpt(context.source, node.callee)}(${scope.variables.join(", ")})`;
  const value = context.resolve(node.callee);
  checkNotProduct(context, node);
  const at = node.args.map((arg) => context.resolve(arg));
  if (at.length !== point.length) {
    // A definition in fewer variables may list just those: g(x), in a problem in x and t.
    const own =
      value.free.length === at.length && at.every((arg, i) => arg.kind === "variable" && arg.index === value.free[i]);
    if (own && !value.hasUnknown) return value;
    throw wrongCount(context, node, usage());
  }
  node.args.forEach((arg, i) => {
    const slot = arg.kind === "name" && !context.local(arg.name) ? scope.variables.indexOf(arg.name) : -1;
    if (slot < 0 || slot === i) return;
    throw context.fail(
      arg,
      `${scope.variables[slot]} stands in the place of ${scope.variables[i]}. The order of arguments is ${usage()}; set variables = [...] to change it.`,
    );
  });
  if (value.kind === "field" && value.at.every((running, i) => running === point[i]))
    return graph.field(value.unknown, value.orders, at);
  return substitute(graph, value, new Map(point.map((variable, i) => [variable, at[i]])));
}
