// Eigenproblems. Each is written on the unit interval or square, where a change of variable or of unknown leads to
// constant coefficients, and is then posed in the units drawn for it.
import type { Problem } from "../../../src/index";
import type { Manufactured, ProblemClass, Units } from "./problem";
import type { Random } from "./random";
import { literal } from "./shapes";
import {
  besselZeros,
  type Complex,
  drawEnd,
  drawRequest,
  type End,
  first,
  layeredSpectrum,
  real,
  ringSpectrum,
  roots,
  Side,
  spectrumError,
  stringSpectrum,
} from "./spectra";

const { PI } = Math;
/** How many eigenvalues of each family are listed. */
const KNOWN = 70;
const FIXED: End = [1, 0];

/** In its texts `mu` is the eigenvalue in plain units. */
interface Posed extends Partial<Problem> {
  readonly equations: string[];
  readonly conditions: string[];
  readonly spectrum: Complex[];
  /** The size of the terms that cancel in an eigenvalue. */
  readonly terms?: number;
}

/** The k-th derivative of an unknown on the unit interval, at the running point or at an end. */
type Derivative = (k: number, end?: number, unknown?: string) => string;
type Family = (random: Random, d: Derivative, side: Side) => Posed;

function condition([value, slope]: End, end: number, plain: string, derivative: string): string {
  if (!value || !slope) return `${slope ? derivative : plain} = 0`;
  return `${literal((2 * end - 1) * slope)}*${derivative} + ${literal(value)}*${plain} = 0`;
}

function finish(random: Random, units: Units, sides: Side[], posed: Posed, most: number, near: boolean): Manufactured {
  const { equations, spectrum, terms = 10, ...rest } = posed;
  const unit = units.sizes[3];
  const scaled = spectrum.map(([re, im]): Complex => [re * unit, im * unit]);
  const options = drawRequest(random, scaled, most, near);
  const least = Math.min(...spectrum.map((value) => Math.hypot(...value) || Number.POSITIVE_INFINITY));
  return {
    problem: {
      ...rest,
      equations: equations.map((text, e) =>
        units.weights[e] === 1 ? text : `${units.weights[e]}*(${text.replace(" = ", `) = ${units.weights[e]}*(`)})`,
      ),
      domain: Object.fromEntries(sides.map(({ name, interval }) => [name, interval])),
      define: { mu: `lambda/${unit}`, ...rest.define },
      eigenvalue: "lambda",
    },
    options,
    error: spectrumError(scaled, options),
    rounding: (1e-13 + 30 * Number.EPSILON * Math.abs(units.shift)) * (3 + terms / least),
  };
}

function onLine(near: boolean, ...families: Family[]): ProblemClass {
  return (random, units) => {
    const side = new Side("x", units);
    const d: Derivative = (k, end, unknown = "u") => {
      const text = side.scaled(unknown + "'".repeat(k) + (end === undefined ? "" : `(${side.at(end)})`), k);
      const size = unknown === "u" ? 1 : units.sizes["uvw".indexOf(unknown)];
      return size === 1 ? text : `(${text}/${size})`;
    };
    return finish(random, units, [side], random.pick(...families)(random, d, side), 20, near);
  };
}

/** A map t of the unit interval onto itself, and its slope. */
function drawStretch(random: Random, z: string, periodic: boolean) {
  const [depth, waves, rate] = [random.signed(0.1, 0.9), 2 * PI * random.pick(1, 1, 2, 3), random.signed(0.3, 4)];
  const wavy = {
    t: (s: number) => s + (depth * Math.sin(waves * s)) / waves,
    slope: (s: number) => 1 + depth * Math.cos(waves * s),
    text: `(1 + ${literal(depth)}*cos(${waves}*${z}))`,
  };
  const steep = {
    t: (s: number) => Math.expm1(rate * s) / Math.expm1(rate),
    slope: (s: number) => (rate * Math.exp(rate * s)) / Math.expm1(rate),
    text: `(${rate / Math.expm1(rate)}*exp(${rate}*${z}))`,
  };
  return random.pick({ t: (s: number) => s, slope: () => 1, text: "1" }, wavy, periodic ? wavy : steep);
}

const layered: Family = (random, d, side) => {
  const { t, slope, text } = drawStretch(random, side.z, false);
  const count = random.pick(1, 1, 2, 3, 4);
  const edges = [0, ...first(count - 1, (i) => random.between((i + 0.6) / count, (i + 1.4) / count)), 1];
  const layers = first(count, (i) => ({
    width: t(edges[i + 1]) - t(edges[i]),
    stiffness: random.pick(1, random.magnitude(0.05, 20)),
    potential: random.pick(0, 0, random.signed(1, 50), random.signed(50, 3000)),
    mass: random.pick(1, random.magnitude(0.05, 20)),
  }));
  const steps = (key: "stiffness" | "potential" | "mass"): string =>
    layers
      .map((layer) => literal(layer[key]))
      .reduceRight((rest, value, i) => `if(x < ${side.at(edges[i + 1])}, ${value}, ${rest})`);
  const ends = [drawEnd(random), drawEnd(random)];
  const flux = side.scaled(`D(${steps("stiffness")}/${text}*${d(1)}, x, 1)`, 1);
  return {
    equations: [`-${flux} + ${steps("potential")}*${text}*u = mu*${steps("mass")}*${text}*u`],
    conditions: ends.map(([value, weight], end) =>
      condition([value, (weight * layers[end * (count - 1)].stiffness) / slope(end)], end, d(0, end), d(1, end)),
    ),
    spectrum: real(layeredSpectrum(layers, ends[0], ends[1], KNOWN)),
    terms: Math.max(...layers.map(({ potential, stiffness, mass }) => (Math.abs(potential) + 10 * stiffness) / mass)),
  };
};

const ring: Family = (random, d, side) => {
  const { text } = drawStretch(random, side.z, true);
  const [offset, twisted] = [random.pick(0, random.signed(1, 500)), random.chance(0.4)];
  const values = twisted ? first(KNOWN, (i) => (PI * (i | 1)) ** 2) : ringSpectrum(KNOWN);
  return {
    equations: [`-${side.scaled(`D(${d(1)}/${text}, x, 1)`, 1)} = (mu - ${literal(offset)})*${text}*u`],
    conditions: twisted ? [0, 1].map((k) => `${d(k, 0)} = -${d(k, 1)}`) : [],
    ...(!twisted && { periodic: ["x"] }),
    spectrum: real(values.map((value) => value + offset)),
    terms: 10 + Math.abs(offset),
  };
};

/** A deep sech^2 well or the oscillator, too narrow to feel the ends. */
const well: Family = (random, d, { z }) => {
  const [rate, s] = [random.magnitude(40, 400), `(${z} - ${random.between(0.4, 0.6)})`];
  const depth = random.between(KNOWN + 1, 2 * KNOWN);
  const [potential, level] = random.pick<[string, (n: number) => number]>(
    [`${rate ** 4}*${s}^2`, (n) => rate * rate * (2 * n + 1)],
    [`${-depth * (depth + 1) * rate * rate}*sech(${rate}*${s})^2`, (n) => -((rate * (depth - n)) ** 2)],
  );
  return {
    equations: [`-${d(2)} + ${potential}*u = mu*u`],
    conditions: [0, 1].map((end) => `${d(0, end)} = 0`),
    spectrum: real(first(KNOWN, level)),
    terms: 10 * Math.abs(level(0)),
  };
};

function determinant(rows: number[][]): number {
  if (rows.length === 1) return rows[0][0];
  const minor = (j: number): number[][] => rows.slice(1).map((row) => row.filter((_, k) => k !== j));
  return rows[0].reduce((sum, value, j) => sum + (-1) ** j * value * determinant(minor(j)), 0);
}

/** The orders that vanish at a clamped, a pinned, a free and a sliding end. */
const SUPPORTS = [
  [0, 1],
  [0, 2],
  [2, 3],
  [1, 3],
];

function beamSpectrum(supports: number[][]): number[] {
  const characteristic = (k: number): number =>
    determinant(
      supports.flatMap((orders, z) =>
        orders.map((n) => [
          Math.cos(k * z + (n * PI) / 2),
          Math.sin(k * z + (n * PI) / 2),
          (-1) ** n * Math.exp(-k * z),
          Math.exp(k * (z - 1)),
        ]),
      ),
    );
  const held = supports.flat();
  const rigid = Math.max(0, 2 - held.filter((n) => n === 0).length - Number(held.includes(1)));
  return [...first(rigid, () => 0), ...roots(characteristic, 0.5, 0.7, KNOWN).map((k) => k ** 4)];
}

const beam: Family = (random, d) => {
  const supports = first(2, () => random.pick(...SUPPORTS));
  const bed = random.pick(0, 0, random.magnitude(1, 1e5));
  return {
    equations: [`${d(4)} + ${bed}*u = mu*u`],
    conditions: supports.flatMap((orders, end) => orders.map((n) => `${d(n, end)} = 0`)),
    spectrum: real(beamSpectrum(supports).map((value) => value + bed)),
    terms: 1000,
  };
};

/** With stiffness and mass (1 + a z)^4, the deflection times (1 + a z)^2 is that of a uniform beam (Abrate 1995). */
const taperedBeam: Family = (random, d, side) => {
  const section = `(1 + ${literal(random.between(-0.8, 3))}*${side.z})^4`;
  return {
    equations: [`${side.scaled(`D(${section}*${d(2)}, x, 2)`, 2)} = mu*${section}*u`],
    conditions: [0, 1].flatMap((end) => [0, 1].map((n) => `${d(n, end)} = 0`)),
    spectrum: real(beamSpectrum([SUPPORTS[0], SUPPORTS[0]])),
  };
};

/** A pinned beam on an elastic bed, which buckles or vibrates under a load: its lowest mode has several waves. */
const loadedBeam: Family = (random, d) => {
  const [bed, load] = [random.magnitude(1, 1e7), random.magnitude(1, 3000)];
  const squares = first(2 * KNOWN, (i) => (PI * (i + 1)) ** 2);
  const conditions = [0, 1].flatMap((end) => [0, 2].map((n) => `${d(n, end)} = 0`));
  return random.chance(0.5)
    ? { equations: [`${d(4)} + ${bed}*u = -mu*${d(2)}`], conditions, spectrum: real(squares.map((k) => k + bed / k)) }
    : {
        equations: [`${d(4)} + ${load}*${d(2)} = mu*u`],
        conditions,
        spectrum: real(squares.map((k) => k * (k - load))),
        terms: load * load,
      };
};

/** Radial modes in 2 to 5 dimensions, with an angular part that need not be whole. */
const radial: Family = (random, d, { z }) => {
  const [dimension, power] = [random.pick(2, 2, 3, 3, 4, 5), random.pick(0, 0, 1, 2, 5, random.between(0.5, 4))];
  const barrier = power === 0 ? "" : ` + ${power * (power + dimension - 2)}*u/${z}^2`;
  return {
    equations: [`-${d(2)} - ${dimension - 1}*${d(1)}/${z}${barrier} = mu*u`],
    conditions: [`${d(power === 0 ? 1 : 0, 0)} = 0`, `${d(0, 1)} = 0`],
    spectrum: real(besselZeros(power + dimension / 2 - 1, KNOWN).map((zero) => zero ** 2)),
  };
};

const powerWeight: Family = (random, d, { z }) => {
  const power = random.pick(-1, 1, 2, random.between(-1, 4));
  return {
    equations: [`-${d(2)} = mu*${z}^${literal(power)}*u`],
    conditions: [0, 1].map((end) => `${d(0, end)} = 0`),
    spectrum: real(besselZeros(1 / (power + 2), KNOWN).map((zero) => ((zero * (power + 2)) / 2) ** 2)),
  };
};

/** Poeschl and Teller's potential, with a pole at each end. */
const poles: Family = (random, d, { z }) => {
  const [a, b] = first(2, () => random.pick(2, 3, random.between(1.5, 6)));
  const potential = `${a * (a - 1)}/sin(pi/2*${z})^2 + ${b * (b - 1)}/sin(pi/2*(1 - ${z}))^2`;
  return {
    equations: [`-${d(2)} + pi^2/4*(${potential})*u = mu*u`],
    conditions: [0, 1].map((end) => `${d(0, end)} = 0`),
    spectrum: real(first(KNOWN, (n) => ((PI / 2) * (a + b + 2 * n)) ** 2)),
  };
};

/** u = exp(int r) v, where v is a mode of a string. */
const drifting: Family = (random, d, { z }) => {
  const size = random.pick(-1, 1) * random.magnitude(0.5, 150);
  const [tilt, waves] = [random.pick(0, random.signed(0.1, 0.9), random.signed(0.1, 0.9)), random.between(1, 7)];
  const rate = `(${size}*(1 + ${literal(tilt)}*sin(${waves}*${z})))`;
  const ends = first(2, () => random.pick(FIXED, drawEnd(random, 3)));
  return {
    equations: [`-${d(2)} + 2*${rate}*${d(1)} + (${size * tilt * waves}*cos(${waves}*${z}) - ${rate}^2)*u = mu*u`],
    conditions: ends.map(([value, slope], end) => {
      const outward = (2 * end - 1) * size * (1 + tilt * Math.sin(waves * end));
      return condition([value - slope * outward, slope], end, d(0, end), d(1, end));
    }),
    spectrum: real(stringSpectrum(ends[0], ends[1], KNOWN)),
    terms: 10 + size * size,
  };
};

/** Waves on a ring with drift and dispersion. With the fourth order, the lowest are far from the real axis. */
const travelling: Family = (random, d) => {
  const [speed, dispersion] = [random.pick(-1, 1) * random.magnitude(0.1, 3000), random.pick(0, random.signed(0.1, 3))];
  const [load, fourth] = [random.magnitude(10, 2000), random.chance(0.5)];
  const even = fourth ? `${d(4)} + ${load}*${d(2)}` : `-${d(2)}`;
  const waves = first(2 * KNOWN + 1, (i) => 2 * PI * (i - KNOWN));
  return {
    equations: [`${even} + ${literal(speed)}*${d(1)}${dispersion ? ` + ${literal(dispersion)}*${d(3)}` : ""} = mu*u`],
    conditions: [],
    periodic: ["x"],
    spectrum: waves.map((k) => [fourth ? k * k * (k * k - load) : k * k, speed * k - dispersion * k ** 3]),
    terms: fourth ? load * load : 10,
  };
};

function eigenvaluesOf(a: number, b: number, c: number, e: number): Complex[] {
  const [mean, square] = [(a + e) / 2, ((a - e) / 2) ** 2 + b * c];
  const root = Math.sqrt(Math.abs(square));
  return [1, -1].map((sign) => (square < 0 ? [mean, sign * root] : [mean + sign * root, 0]));
}

/** Two species that diffuse and react, and at times a third that they drive, whose real eigenvalues lie nearer to 0. */
const reacting: Family = (random, d) => {
  const [ratio, turn] = [random.pick(1, random.magnitude(0.1, 10)), random.magnitude(1, 2e4)];
  const [a, b, c, e] = [random.signed(1, 50), turn, random.pick(-1, -1, 0.01) * turn, random.signed(1, 50)];
  const [names, order] = [random.pick("uv", "uvw"), random.pick(0, 1)];
  const [u, v, w] = [..."uvw"].map((name) => d(0, undefined, name));
  const squares = first(2 * KNOWN, (i) => (PI * (i + 1 - order)) ** 2);
  return {
    unknowns: [...names],
    equations: [
      `-${d(2)} + ${literal(a)}*${u} + ${b}*${v} = mu*${u}`,
      `-${ratio}*${d(2, undefined, "v")} + ${literal(c)}*${u} + ${literal(e)}*${v} = mu*${v}`,
      `-${d(2, undefined, "w")} + ${u} + 3*${w} = mu*${w}`,
    ].slice(0, names.length),
    conditions: [...names].flatMap((name) => [0, 1].map((end) => `${d(order, end, name)} = 0`)),
    spectrum: squares.flatMap((k) => [
      ...eigenvaluesOf(k + a, b, c, ratio * k + e),
      ...real(names.length > 2 ? [k + 3] : []),
    ]),
    terms: 100 + turn,
  };
};

/** A sum of operators in x and in y, so that its eigenvalues are sums too. A square has multiple ones. */
function onRectangle(patched: boolean): ProblemClass {
  return (random, units) => {
    const aspect = random.pick(1, 1, 2, random.magnitude(0.3, 3));
    const sides = [new Side("x", units), new Side("y", { length: units.length * aspect, shift: 0 })];
    const d = (a: number, k: number, end?: number): string => {
      const place = end === undefined ? "" : a === 0 ? `(${sides[0].at(end)}, y)` : `(x, ${sides[1].at(end)})`;
      return sides[a].scaled(`u${k ? `_${sides[a].name.repeat(k)}` : ""}${place}`, k);
    };
    const alike = random.pick(FIXED, FIXED, [0, 1] as const, undefined, undefined);
    const parts = sides.map(({ name, z }, a) => {
      const weight = a === 0 ? 1 : aspect ** -2;
      const ends = first(2, () => alike ?? drawEnd(random, 30));
      const kind = random.pick("plain", "plain", "plain", "stretched", "drift", patched ? "plain" : "ring");
      const rate = kind === "drift" ? random.signed(0.3, 4) : 0;
      const speed = kind === "ring" ? random.pick(0, random.magnitude(1, 100)) : 2 * rate;
      const { text, slope } = kind === "stretched" ? drawStretch(random, z, false) : { text: "1", slope: () => 1 };
      const second = text === "1" ? d(a, 2) : `${sides[a].scaled(`D(${d(a, 1)}/${text}, ${name}, 1)`, 1)}/${text}`;
      const values: Complex[] =
        kind === "ring"
          ? first(21, (i) => [(2 * PI * (i - 10)) ** 2, 2 * PI * (i - 10) * speed])
          : real(stringSpectrum(ends[0], ends[1], 30).map((value) => value + rate * rate));
      return {
        operator: `${weight}*(-${second} + ${literal(speed)}*${d(a, 1)})`,
        periodic: kind === "ring" ? [name] : [],
        conditions: (kind === "ring" ? [] : ends).map(([value, flux], end) =>
          condition([value - flux * rate * (2 * end - 1), flux / slope(end)], end, d(a, 0, end), d(a, 1, end)),
        ),
        values: values.map(([re, im]): Complex => [weight * re, weight * im]),
      };
    });
    const sums = parts[0].values.flatMap(([a, b]) => parts[1].values.map(([c, e]): Complex => [a + c, b + e]));
    const cut = (a: number): number[][] => {
      const [[start, end], middle] = [sides[a].interval, random.pick(0.5, random.between(0.2, 0.8))];
      return [
        [start, start + middle * (end - start)],
        [start + middle * (end - start), end],
      ];
    };
    const [[left, right], [low, high]] = [cut(0), cut(1)];
    const patches = [{ x: left, y: sides[1].interval }, ...[low, high].map((y) => ({ x: right, y }))];
    const posed = {
      equations: [`${parts[0].operator} + ${parts[1].operator} = mu*u`],
      conditions: parts.flatMap(({ conditions }) => conditions),
      periodic: parts.flatMap(({ periodic }) => periodic),
      ...(patched && { patches: patches as Problem["patches"] }),
      spectrum: sums.sort((a, b) => a[0] - b[0]).slice(0, 100),
      terms: 100,
    };
    return { ...finish(random, units, sides, posed, 9, random.chance(0.25)), tightest: patched ? 1e-7 : 1e-9 };
  };
}

const STURM = [layered, layered, layered, ring, well];
const FOURTH = [beam, beam, taperedBeam, loadedBeam];
const SINGULAR = [radial, radial, powerWeight, poles];
const UNSYMMETRIC = [drifting, travelling, reacting];

export const MODE_CLASSES: Record<string, ProblemClass> = {
  "modes-sturm-liouville": onLine(false, ...STURM),
  "modes-fourth-order": onLine(false, ...FOURTH),
  "modes-singular": onLine(false, ...SINGULAR),
  "modes-unsymmetric": onLine(false, ...UNSYMMETRIC),
  "modes-near": onLine(true, ...STURM, ...FOURTH, ...SINGULAR, ...UNSYMMETRIC),
  "modes-box": onRectangle(false),
  "modes-patches": onRectangle(true),
};
