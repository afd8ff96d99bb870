// Delay and integral equations. Those that look ahead are contractions, and so have one solution.
import type { Field, Line, Place } from "./line";
import type { Random } from "./random";
import { literal, power, sum, tidy } from "./shapes";
import { eitherKind, fractionalSolution, type LineClass, monotone, reaction, waves } from "./terms";

/** A first-order initial value problem with one more term, in which the unknown is read elsewhere. */
function delayed(line: Line, random: Random, term: (u: Field) => string): void {
  const factor = `${literal(random.signed(0.3, 2))}*${random.pick("", "", "sin")}`;
  eitherKind(line, random, 1, (u) => ` + ${factor}(${term(u)})`);
}

function smoothDelay(place: (line: Line, random: Random) => (u: Field) => Place): LineClass {
  return (line, random) => {
    const at = place(line, random);
    line.unknown(...waves(random, 8));
    line.history();
    delayed(line, random, (u) => u.d(0, at(u)));
  };
}

/** The integral from 0 of (z - s)^(order - 1) u(s). */
function abel(line: Line, u: Field, order: number): string {
  const typed = line.integral(`${line.gap}^${literal(tidy(order - 1))}*${u.d(0, line.dummy)}`, line.at(0), line.here);
  return u.either(typed, `gamma(${order})*${u.caputo(-order)}`);
}

export const MEMORY: Record<string, LineClass> = {
  /** The history does not continue the solution, and the solution has a kink where the delay passes the start. */
  "constant-delay"(line, random) {
    const lag = random.magnitude(0.02, 0.8);
    line.unknown(...waves(random), power(random.signed(0.3, 1), random.pick(1, 2), lag));
    line.history(random.pick(power(random.signed(0.2, 1), 0), sum(...waves(random))));
    delayed(line, random, (u) => u.d(0, line.behind(lag)));
    line.marks.push(lag, 2 * lag);
  },

  "variable-delay": smoothDelay((line, random) => {
    const form = random.pick("(1 + sin(5*z)/2)", "(1 + z)", "z^2", "sin(4*z)^2");
    const place = line.behind(`(${random.magnitude(0.005, 0.5)}*${form})`);
    return () => place;
  }),

  "state-dependent-delay": smoothDelay((line, random) => {
    const lag = random.magnitude(0.02, 0.3);
    return (u) => line.behind(`(${lag}*(1 + sin(${u.value})/2))`);
  }),

  "proportional-delay"(line, random) {
    const [place, k] = [line.proportional(random.between(0.1, 0.95)), random.pick(0, 0, 1)];
    const size = literal(random.signed(0.1, k ? 0.6 : 2));
    line.unknown(...waves(random));
    eitherKind(line, random, 1, (u) => ` + ${size}*${u.d(k, place)}`);
  },

  "distributed-delay"(line, random) {
    const [place, rate] = [line.behind(random.magnitude(0.02, 1)), random.pick(0, random.between(0.5, 5))];
    line.unknown(...waves(random));
    line.history();
    delayed(line, random, (u) => u.tilted(rate, place, line.here));
  },

  "neutral-delay"(line, random) {
    const [lag, size] = [random.magnitude(0.05, 0.8), literal(random.signed(0.1, 0.8))];
    line.unknown(...waves(random));
    line.history(random.pick(undefined, sum(...waves(random))));
    eitherKind(line, random, 1, (u) => ` + ${size}*${u.d(1, line.behind(lag))}`);
    line.marks.push(lag);
  },

  "fractional-delay"(line, random) {
    const [order, lag, size] = [random.between(0.3, 0.95), random.between(0.1, 0.8), literal(random.signed(0.3, 1.5))];
    const rest = reaction(random);
    line.unknown(...fractionalSolution(random, order));
    line.history(power(random.signed(0.2, 1), 0));
    line.equation((u) => `${u.caputo(order)} + ${rest(u)} + ${size}*${u.d(0, line.behind(lag))}`);
    line.fix(1);
    line.marks.push(lag);
  },

  "boundary-delay"(line, random) {
    const place = random.pick(line.behind(random.between(0.05, 0.7)), line.proportional(random.between(0.2, 0.9)));
    const size = literal(random.signed(0.05, 0.2));
    line.unknown(...waves(random));
    line.history();
    eitherKind(line, random, 2, (u) => ` + ${size}*${u.d(0, place)}`);
  },

  volterra(line, random) {
    const rate = random.pick(0, random.between(-1, 5), random.magnitude(10, 1000));
    const [size, g] = [literal(random.signed(0.2, 0.8) * Math.max(1, rate)), monotone(random)];
    const term = (u: Field): string => ` + ${size}*${u.tilted(rate, line.at(0), line.here)}`;
    line.unknown(...waves(random));
    if (rate < 10 && random.chance(0.5)) eitherKind(line, random, 1, term);
    else line.equation((u) => `${u.value}${g(u.value)}${term(u)}`);
  },

  "nonlinear-volterra"(line, random) {
    const [a, b, p] = [random.between(0.5, 1), random.between(0.2, 1), random.pick(1, 2, 3, 0.5, 1.5)];
    const [order, size] = [random.pick(1, 2, 0.5, random.between(0.3, 0.9)), random.between(0.1, 1)];
    const square = sum(power(a * a, 0), power(2 * a * b, p), power(b * b, 2 * p));
    line.unknown(power(a, 0), power(b, p));
    line.equation((u) => {
      const typed = line.integral(
        `${line.gap}^${literal(tidy(order - 1))}*${u.d(0, line.dummy)}^2`,
        line.at(0),
        line.here,
      );
      return `${u.value} + ${size}*${u.either(typed, `gamma(${order})*${square.fractional("z", -order, 0)}`)}`;
    });
  },

  fredholm(line, random) {
    const [start, end] = [line.at(0), line.at(1)];
    const [kinked, g] = [random.chance(0.5), monotone(random)];
    const rate = kinked ? random.magnitude(1, 300) : random.between(-1, 1);
    const second = random.chance(0.4);
    // The operator's norm stays under 0.25 beside a differential operator, and under 1 beside the identity.
    const size = literal(random.signed(0.1, 0.45) * (kinked ? rate : 1) * (second ? 0.25 : 1));
    const integral = (u: Field): string =>
      kinked
        ? u.either(
            line.integral(`exp(-${rate}*abs(${line.gap}))*${u.d(0, line.dummy)}`, start, end),
            `(${u.tilted(rate, start, line.here)} + ${u.tilted(-rate, line.here, end)})`,
          )
        : u.tilted(rate, start, end);
    line.unknown(...waves(random));
    if (second) eitherKind(line, random, 2, (u) => ` + ${size}*${integral(u)}`);
    else line.equation((u) => `${u.value}${g(u.value)} + ${size}*${integral(u)}`);
  },

  "weakly-singular-volterra"(line, random) {
    const [order, size, derivative] = [
      random.pick(0.5, random.between(0.15, 0.95)),
      random.between(0.1, 2),
      random.chance(0.3),
    ];
    line.unknown(...fractionalSolution(random, derivative ? 1 + order : order));
    if (derivative) eitherKind(line, random, 1, (u) => ` + ${size}*${abel(line, u, order)}`);
    else line.equation((u) => `${u.value} + ${size}*${abel(line, u, order)}`);
  },

  "weakly-singular-fredholm"(line, random) {
    const order = random.pick(0.5, random.between(0.25, 0.9));
    const size = literal(tidy(random.signed(0.1, 0.4) * order));
    line.unknown(...[0, 1, 3].map((exponent) => power(random.signed(0.3, 1), exponent)));
    line.equation((u) => {
      const kernel = `abs(${line.gap})^${literal(tidy(order - 1))}`;
      // Ahead of z, a cubic is its own Taylor series about z.
      const ahead = [1, 1, 2, 6].map(
        (factorial, k) => `${u.d(k)}*(1 - z)^${tidy(k + order)}/${factorial * (k + order)}`,
      );
      const typed = line.integral(`${kernel}*${u.d(0, line.dummy)}`, line.at(0), line.at(1));
      return `${u.value} + ${size}*${u.either(typed, `(${[abel(line, u, order), ...ahead].join(" + ")})`)}`;
    });
  },

  abel(line, random) {
    const order = random.pick(0.5, random.between(0.15, 0.85));
    line.unknown(...fractionalSolution(random, random.pick(1, 0.5, order)));
    line.equation((u) => abel(line, u, order));
    // The first kind differentiates its data.
    line.steepness = 1000;
  },
};
