// Fractional equations. A boundary problem is unique because the difference of two solutions that starts at zero solves
// a Volterra equation with a positive kernel, and so keeps its sign.
import type { Random } from "./random";
import { power, relaxation, tidy } from "./shapes";
import { coefficient, fractionalSolution, type LineClass, reaction } from "./terms";

function anyOrder(random: Random, whole = random.pick(0, 0, 1)): number {
  return tidy(whole + random.pick(0.5, random.between(0.1, 0.99), random.between(0.1, 0.99)));
}

export const FRACTIONAL: Record<string, LineClass> = {
  caputo(line, random) {
    const [order, rest] = [anyOrder(random, random.pick(0, 0, 0, 1, 1, 2)), reaction(random)];
    const stiffness = order < 1 ? random.pick(1, 1, random.magnitude(1, 1e4)) : 1;
    line.unknown(...fractionalSolution(random, order));
    line.equation((u) => `${u.caputo(order)} + ${stiffness}*(${rest(u)})`);
    line.fix(Math.ceil(order));
  },

  /** With no forcing to betray the powers at the start. */
  relaxation(line, random) {
    const [order, rate] = [anyOrder(random), random.signed(0.2, 1)];
    line.unknown(relaxation(order, rate));
    line.equation((u) => `${u.caputo(order)} + (${rate})*${u.value}`, "0");
    line.fix(1, order < 1 ? random.pick(0, 0, 1) : 0);
    if (order > 1) line.condition((u) => u.d(1, line.at(0)), "0");
  },

  /** The solution is rougher than t^order, so the forcing is infinite at the start. */
  "unbounded-forcing"(line, random) {
    const [order, rest] = [random.between(0.5, 0.95), reaction(random)];
    line.unknown(
      power(1, 0),
      power(random.signed(0.3, 1), random.between(0.3, order)),
      power(random.signed(0.2, 1), 2),
    );
    line.equation((u) => `${u.caputo(order)} + ${rest(u)}`);
    line.fix(1);
  },

  "riemann-liouville"(line, random) {
    const [order, rest] = [anyOrder(random), reaction(random)];
    line.unknown(
      power(random.signed(0.7, 1), tidy(order + random.pick(0, 1, random.between(0.1, 2)))),
      power(random.signed(0.1, 0.4), 3),
    );
    line.equation((u) => `${u.riemann(order)} + ${rest(u)}`);
    line.fix(Math.ceil(order));
  },

  "multi-term"(line, random) {
    const [order, rest] = [random.pick(1, 2, anyOrder(random), anyOrder(random)), reaction(random)];
    const lower = [random.between(0.1, 0.9 * order), random.pick(-1, 1) * random.between(0.05, 0.5 * order)];
    const terms = lower
      .slice(0, random.pick(1, 2))
      .map((each) => [each, coefficient(random, random.between(0.2, 2))] as const);
    line.unknown(...fractionalSolution(random, order));
    line.equation((u) => [u.caputo(order), ...terms.map(([each, c]) => `${c}*${u.caputo(each)}`), rest(u)].join(" + "));
    line.fix(Math.ceil(order));
  },

  "variable-order"(line, random) {
    const [middle, swing, rest] = [random.between(0.4, 0.65), random.signed(0.05, 0.25), reaction(random)];
    const order = `(${middle} + (${swing})*${random.pick("z", "sin(3*z)", "exp(-z)")})`;
    const leading = random.pick(0, 0, 1, 2);
    line.unknown(
      power(1, 0),
      power(random.signed(0.2, 1), random.pick(2, 2.5, leading === 2 ? 3 : 1)),
      power(random.signed(0.2, 1), 4),
    );
    line.equation((u) => `${["", `${u.d(1)} + `, `-${u.d(2)} + `][leading]}${u.caputo(order)} + ${rest(u)}`);
    for (const z of leading === 2 ? [0, 1] : [0]) line.fix(1, z);
  },

  "fractional-system"(line, random) {
    const orders = [anyOrder(random), anyOrder(random)];
    for (const order of orders) line.unknown(...fractionalSolution(random, order));
    for (const [i, order] of orders.entries()) {
      const [rest, coupling] = [
        reaction(random),
        `${i ? "-" : "+"} ${random.between(0.2, 1)}*${random.pick("", "sin")}`,
      ];
      line.equation((...all) => `${all[i].caputo(order)} + ${rest(all[i])} ${coupling}(${all[1 - i].value})`);
      line.fix(Math.ceil(order), 0, i);
    }
  },

  "fractional-boundary"(line, random) {
    const [order, rest] = [random.pick(2, anyOrder(random, 1), anyOrder(random, 1)), reaction(random)];
    const [lower, size] = [random.between(0.1, 0.9), order === 2 || random.chance(0.3) ? random.between(0.2, 1) : 0];
    const [robin, end] = [random.pick(0, 0, random.between(0.2, 2)), line.at(1)];
    line.unknown(...fractionalSolution(random, order));
    line.equation((u) => `-${u.caputo(order)}${size ? ` + ${size}*${u.caputo(lower)}` : ""} + ${rest(u)}`);
    line.fix(1);
    line.condition((u) => u.d(0, end) + (robin ? ` + ${robin}*${u.d(1, end)}` : ""));
  },
};
