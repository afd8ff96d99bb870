// Random solutions, coefficients and conditions that the classes in one variable share.
import type { Field, Line } from "./line";
import type { Random } from "./random";
import { exponential, literal, power, type Shape, tidy, wave } from "./shapes";

export type LineClass = (line: Line, random: Random) => void;

export function waves(random: Random, fastest = random.pick(3, 8, 25)): Shape[] {
  return [
    wave(random.signed(0.5, 1), random.between(-1, 0.5), random.between(2, fastest), random.between(0, 6)),
    wave(random.signed(0.1, 0.3), 0, random.between(0.5, 2), random.between(0, 6)),
  ];
}

/** A solution whose derivative of the given order is bounded: smooth, or starting like a power. */
export function fractionalSolution(random: Random, order: number): Shape[] {
  const smooth = [1, 2, 3].filter((exponent) => exponent >= Math.floor(order));
  const rough = [order, order, 2 * order, order + 1, order + random.between(0.05, 1.5)];
  return [
    power(random.signed(0.8, 1.2), 0),
    power(random.signed(0.2, 1), tidy(random.pick(...(random.chance(0.7) ? rough : smooth)))),
    random.chance(0.3)
      ? exponential(random.signed(0.1, 0.3), random.signed(0.3, 1.5))
      : power(random.signed(0.2, 1), random.pick(2, 3, 5)),
  ];
}

/** A coefficient between 0.5 and 1.5 times `size`. */
export function coefficient(random: Random, size: number): string {
  const rate = random.between(0.5, 6);
  const variation = random.pick("", "", `*(1 + sin(${rate}*z)/2)`, "*(0.5 + z^2)", `*(0.5 + exp(-${rate}*z))`);
  return literal(size) + variation;
}

/** A non-decreasing function of its argument, which keeps a maximum principle and so uniqueness; at times zero. */
export function monotone(random: Random): (u: string) => string {
  const size = random.between(0.2, 1.5);
  const form = random.pick("", "", "#^3", "exp(#)", "sinh(#)", "atan(#)", "(# + sin(#))");
  return (u) => (form === "" ? "" : ` + ${size}*${form.replaceAll("#", u)}`);
}

/** c(z) u + g(u), increasing in u. */
export function reaction(random: Random): (u: Field) => string {
  const [c, g] = [coefficient(random, random.magnitude(0.5, 5)), monotone(random)];
  return (u) => `${c}*${u.value}${g(u.value)}`;
}

/** -u'' + b(z) u' + c(z) u + g(u), which obeys the maximum principle. */
export function elliptic(random: Random): (u: Field) => string {
  const [b, rest] = [coefficient(random, random.signed(0.1, 3)), reaction(random)];
  return (u) => `-${u.d(2)} + ${b}*${u.d(1)} + ${rest(u)}`;
}

/** A Dirichlet, Neumann or Robin condition, with the signs that the maximum principle needs. */
export function endCondition(line: Line, random: Random, z: 0 | 1, index = 0): void {
  const [at, weight] = [line.at(z), random.pick(0, random.magnitude(0.3, 30), random.magnitude(0.3, 30))];
  if (random.chance(0.5)) line.fix(1, z, index);
  else line.condition((...all) => `${z ? "" : "-"}${all[index].d(1, at)} + ${weight}*${all[index].d(0, at)}`);
}

/** A first-order initial value problem or a second-order boundary problem, for the unknown already added. */
export function eitherKind(line: Line, random: Random, order: number, more: (u: Field) => string = () => ""): void {
  const rest = order === 1 ? reaction(random) : elliptic(random);
  line.equation((u) => `${order === 1 ? `${u.d(1)} + ` : ""}${rest(u)}${more(u)}`);
  if (order === 1) line.fix(1);
  else for (const z of [0, 1] as const) endCondition(line, random, z);
}
