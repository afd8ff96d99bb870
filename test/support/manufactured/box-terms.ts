// Random solutions, coefficients and conditions that the classes on a box share.
import type { Box, Sheet } from "./box";
import type { Manufactured, Units } from "./problem";
import type { Random } from "./random";
import { literal, type Shape, sum, wave } from "./shapes";
import { product, ridge, type Surface } from "./surfaces";

export type BoxClass = (random: Random, units: Units) => Box;

export function finished(
  classes: Record<string, BoxClass>,
): Record<string, (...given: Parameters<BoxClass>) => Manufactured> {
  return Object.fromEntries(
    Object.entries(classes).map(([name, describe]) => [name, (random, units) => describe(random, units).finish()]),
  );
}

export function aspect(random: Random): Record<string, number> {
  return { y: random.pick(1, 1, random.magnitude(0.1, 10)) };
}

export function ripple(random: Random, fastest = random.pick(3, 6, 12)): Shape {
  return wave(random.signed(0.7, 1), random.between(-1, 0.5), random.between(1, fastest), random.between(0, 6));
}

export function periodicRipple(random: Random): Shape {
  const first = wave(random.signed(0.5, 0.8), 0, 2 * Math.PI * random.pick(1, 1, 2), random.between(0, 6));
  return sum(first, wave(random.signed(0.1, 0.3), 0, 2 * Math.PI * random.pick(0, 3), 1));
}

/** A sum of two products. `own` gives the factors along the variables that it names. */
export function separable(
  box: Box,
  random: Random,
  own: Record<string, () => Shape> = {},
  fastest?: number,
): Surface[] {
  const factors = (most?: number): Shape[] => [...box.variables].map((name) => own[name]?.() ?? ripple(random, most));
  return [product(...factors(fastest)), product(...factors(2))];
}

/** A smooth solution that is no sum of a few products, unless the box is periodic. */
export function smooth(box: Box, random: Random, fastest?: number): Surface[] {
  const periodic = [box.extra.periodic ?? []].flat();
  const own = Object.fromEntries(periodic.map((name) => [name, () => periodicRipple(random)]));
  const [first, second] = separable(box, random, own, fastest);
  const slopes = [...box.variables].map(() => random.signed(0.3, 1));
  return [first, periodic.length > 0 ? second : ridge(wave(0.4, 0, random.between(1, 4), 1), slopes)];
}

/** A coefficient between 0.5 and 1.5 times `size`, which may vary with those of `variables` that are not periodic. */
export function varying(box: Box, random: Random, size: number, variables = box.variables): string {
  const free = [...variables].filter((name) => !box.extra.periodic?.includes(name)).map((name) => name.toUpperCase());
  if (free.length === 0) return literal(size);
  const [a, b, rate] = [random.pick(...free), random.pick(...free), random.between(0.5, 4)];
  const forms = [`*(1 + sin(${rate}*${a} + ${b})/2)`, `*(0.5 + ${a}*${b})`, `*(0.5 + exp(-${rate}*${a}))`];
  return literal(size) + random.pick("", "", ...forms);
}

/** A Dirichlet, Neumann or Robin condition, with the signs that the maximum principle needs. */
export function side(box: Box, random: Random, variable: string, z: 0 | 1, index = 0): void {
  const [at, kind, weight] = [{ [variable]: z }, random.pick(0, 0, 1, 2), random.magnitude(0.3, 30)];
  if (kind < 2) box.fix(at, variable.repeat(kind), index);
  else box.condition((...all) => `${z ? "" : "-"}${all[index].d(variable, at)} + ${weight}*${all[index].d("", at)}`);
}

/** Conditions for second derivatives in each of the variables that is not periodic. */
export function sides(box: Box, random: Random, variables: string, index = 0): void {
  if (variables === box.variables.replace("t", "") && !box.extra.periodic && random.chance(0.3)) {
    box.fix("boundary", "", index);
    return;
  }
  for (const name of variables)
    if (!box.extra.periodic?.includes(name)) for (const z of [0, 1] as const) side(box, random, name, z, index);
}

export function start(box: Box, order: number, index = 0): void {
  for (let k = 0; k < order; k++) box.fix({ t: 0 }, "t".repeat(k), index);
}

/** Minus a diffusion of about the given strength along each variable, at times with a drift. */
export function diffusion(box: Box, random: Random, variables: string, strength = 1): (u: Sheet) => string {
  const terms = [...variables].map((name) => ({
    name,
    spread: varying(box, random, strength * random.pick(1, 1, random.magnitude(0.2, 5))),
    drift: random.chance(0.4) && varying(box, random, strength * random.signed(0.1, 3)),
  }));
  return (u) =>
    terms
      .map(({ name, spread, drift }) => ` - ${spread}*${u.d(name + name)}${drift ? ` + ${drift}*${u.d(name)}` : ""}`)
      .join("");
}

/** The derivative of a flux, as typed; `closed` is the same with the product rule applied. */
export function divergence(box: Box, u: Sheet, variable: string, flux: string, closed: string): string {
  return u.either(box.derivative(flux, variable), `(${closed})`);
}
