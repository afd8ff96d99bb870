// Problems with noise whose solutions are closed forms of the driving path. A class writes them on the unit interval, in
// z and in noises of unit variance at its end, for unknowns of size one.
import type { Solution } from "../../../src/index";
import { errorAt, type Manufactured, type ProblemClass, type Units } from "./problem";
import type { Random } from "./random";
import { literal } from "./shapes";

type Sense = "ito" | "strat";
type Truth = (z: number, w: number, v: number) => number;

/** Where y = f(x), f' is `slope(y)` and f'' is `bend(y)`. */
interface Flow {
  readonly f: (x: number) => number;
  readonly slope: (y: string) => string;
  readonly bend: (y: string) => string;
}

const FLOWS: readonly Flow[] = [
  { f: Math.exp, slope: (y) => y, bend: (y) => y },
  { f: Math.tanh, slope: (y) => `(1 - ${y}^2)`, bend: (y) => `(-2*${y}*(1 - ${y}^2))` },
  { f: Math.sinh, slope: (y) => `sqrt(1 + ${y}^2)`, bend: (y) => y },
  { f: Math.asinh, slope: (y) => `sech(${y})`, bend: (y) => `(-sech(${y})^2*tanh(${y}))` },
  { f: Math.atan, slope: (y) => `cos(${y})^2`, bend: (y) => `(-2*sin(${y})*cos(${y})^3)` },
  { f: (x) => 1 / (1 + Math.exp(-x)), slope: (y) => `${y}*(1 - ${y})`, bend: (y) => `${y}*(1 - ${y})*(1 - 2*${y})` },
];

class Driven {
  readonly start: number;
  readonly end: number;
  readonly length: number;
  readonly conditions: string[] = [];
  private readonly equations: string[] = [];
  private readonly truths: Truth[] = [];

  constructor(
    private readonly units: Units,
    readonly hurst: number,
  ) {
    this.start = Number((units.shift * units.length).toPrecision(6));
    this.end = Number((this.start + units.length).toPrecision(12));
    this.length = this.end - this.start;
  }

  z(time = "s"): string {
    return `((${time} - ${literal(this.start)})/${this.length})`;
  }

  noise(time = "s", name = "B"): string {
    return `(${name}(${time})/${this.length ** this.hurst})`;
  }

  unknown(k = 0, time = "s"): string {
    return `(${"XY"[k]}(${time})/${this.units.sizes[k]})`;
  }

  drift(body: string): string {
    return `int(${body}, s, ${this.start}, t)/${this.length}`;
  }

  /** The integral of `body` against a noise, plus what makes it the symmetric one, given the body's slope in that noise. */
  symmetric(sense: Sense, body: string, slope: string, name = "B"): string {
    const integral = `${sense}(${body}, s, ${this.start}, t, ${name})/${this.length ** this.hurst}`;
    const weight = this.hurst === 0.5 ? "0.5" : `${this.hurst}*${this.z()}^(${2 * this.hurst - 1})`;
    return sense === "strat" ? integral : `${integral} + ${this.drift(`${weight}*${slope}`)}`;
  }

  add(right: string, truth: Truth, left = this.unknown(this.truths.length, "t")): void {
    const weight = this.units.weights[this.truths.length];
    this.equations.push(`${weight}*${left} = ${weight}*(${right})`);
    this.truths.push(truth);
  }

  finish(random: Random, mostSteps = 4096): Manufactured {
    const { start, end, length, hurst, equations, conditions, truths, units } = this;
    const steps = Math.min(mostSteps, random.pick(64, 100, 128, 256, 333, 500, 1000, 1024, 2048, 4096));
    const names = equations.join().includes("W") ? ["B", "W"] : ["B"];
    const t = Array.from({ length: steps + 1 }, (_, i) => Math.min(end, start + (length * i) / steps));
    const error = (solution: Solution): number => {
      const [w, v = w] = names.map((name) => solution.evaluate(`${name}(t)`, { t }).map((b) => b / length ** hurst));
      const values = truths.map((truth, k) => [
        "XY"[k],
        t.map((_, i) => units.sizes[k] * truth(i / steps, w[i], v[i])),
      ]);
      return errorAt({ t }, Object.fromEntries(values))(solution);
    };
    const noise = Object.fromEntries(names.map((name) => [name, { hurst }]));
    return {
      problem: { equations, conditions, domain: { t: [start, end] }, noise },
      options: { seed: Math.round(random.between(0, 999) * 1000 + random.between(0, 999)), steps },
      error,
      rounding: 10 * Number.EPSILON * steps * (1 + Math.abs(units.shift)),
    };
  }
}

/** A rate of drift in z, and its integral. */
function drawRate(d: Driven, random: Random): [string, (z: number) => number] {
  const [size, pace, place] = [random.signed(0.1, 3), random.between(1, 20), random.between(0.1, 0.9)];
  return random.pick<[string, (z: number) => number]>(
    ["0", () => 0],
    [literal(size), (z) => size * z],
    [literal(size), (z) => size * z],
    [`${literal(size)}*cos(${pace}*${d.z()})`, (z) => (size * Math.sin(pace * z)) / pace],
    [`if(${d.z()} < ${place}, 0, ${size})`, (z) => size * Math.max(0, z - place)],
    [`${literal(size / 2)}/sqrt(${d.z()})`, (z) => size * Math.sqrt(z)],
  );
}

/** Drift and noises all move the unknown along one flow, so it is f of their sum (Doss 1977). */
function alongFlow(d: Driven, random: Random, strongest: number): void {
  const { f, slope, bend } = random.pick(...FLOWS);
  const [x, y, [rate, travel]] = [random.signed(0.1, 1), d.unknown(), drawRate(d, random)];
  const sigma = random.pick(-1, 1) * random.magnitude(0.03, strongest);
  const second = d.hurst > 0.25 && random.chance(0.2) ? random.between(0.1, 0.5) * strongest : 0;
  const sense = random.pick<Sense>("ito", "strat");
  const driven = (size: number, name: string): string =>
    d.symmetric(sense, `${literal(size)}*${slope(y)}`, `${size ** 2}*${bend(y)}`, name);
  const terms = [literal(f(x)), d.drift(`${rate}*${slope(y)}`), driven(sigma, "B")];
  if (second) terms.push(driven(second, "W"));
  d.add(terms.join(" + "), (z, w, v) => f(x + travel(z) + sigma * w + second * v));
}

/** The integrand is a function of the noise, with a kink if `kinked`. */
function ofNoise(d: Driven, random: Random, kinked: boolean): void {
  const [k, level, w] = [random.between(0.3, 2), random.signed(0, 0.5), d.noise()];
  const sense = kinked ? "ito" : random.pick<Sense>("ito", "strat");
  const [body, slope, primitive] = kinked
    ? [
        `abs(${w} - ${literal(level)})`,
        `sign(${w} - ${literal(level)})`,
        (b: number) => ((b - level) * Math.abs(b - level)) / 2,
      ]
    : [`cos(${k}*${w})`, `(-${k}*sin(${k}*${w}))`, (b: number) => Math.sin(k * b) / k];
  d.add(`${literal(1 + primitive(0))} + ${d.symmetric(sense, body, slope)}`, (_, b) => 1 + primitive(b));
}

/** A drift, perhaps stiff, pulls the unknown towards sin(k w), which it may start away from. */
function pulled(d: Driven, random: Random, sense: Sense): void {
  const [k, pull, gap] = [random.between(0.3, 1.5), random.magnitude(0.3, 1e7), random.pick(0, random.signed(0.1, 2))];
  const [wave, lag] = [`sin(${k}*${d.noise()})`, `(${d.unknown()} - 2 - sin(${k}*${d.noise()}))`];
  const noise = d.symmetric(sense, `${k}*cos(${k}*${d.noise()})`, `(-${k * k}*${wave})`);
  d.add(
    `${2 + gap} - ${d.drift(`${pull}*${lag}`)} + ${noise}`,
    (z, w) => 2 + Math.sin(k * w) + gap * Math.exp(-pull * z),
  );
}

const wiener: ProblemClass = (random, units) => {
  const d = new Driven(units, 0.5);
  random.pick(
    () => alongFlow(d, random, 2),
    () => alongFlow(d, random, 2),
    () => ofNoise(d, random, random.chance(0.6)),
    () => pulled(d, random, random.pick("ito", "strat")),
  )();
  return d.finish(random);
};

const fractionalNoise: ProblemClass = (random, units) => {
  const d = new Driven(units, random.between(0.17, 0.95));
  random.pick(
    // A rough path takes long steps however many there are, so a strong one is beyond any scheme.
    () => alongFlow(d, random, Math.min(2, 4 * d.hurst - 0.3)),
    () => alongFlow(d, random, Math.min(2, 4 * d.hurst - 0.3)),
    () => ofNoise(d, random, false),
    () => pulled(d, random, random.pick("ito", "strat")),
  )();
  return d.finish(random);
};

/** A point that turns by the noise and the drift, and grows or decays. */
function rotation(d: Driven, random: Random, sense: Sense): void {
  const [sigma, turn, growth, phase] = [0.8, 10, 2, 3].map((most) => random.signed(0.1, most));
  for (const [k, sign] of [-1, 1].entries()) {
    const [own, other] = [d.unknown(k), `${literal(sign)}*${d.unknown(1 - k)}`];
    const wave = k === 0 ? Math.cos : Math.sin;
    const drift = d.drift(`${literal(growth)}*${own} + ${literal(turn)}*${other}`);
    const noise = d.symmetric(sense, `${literal(sigma)}*${other}`, `(-${sigma ** 2}*${own})`);
    d.add(`${wave(phase)} + ${drift} + ${noise}`, (z, w) => Math.exp(growth * z) * wave(phase + turn * z + sigma * w));
  }
}

/** Under the kernel exp(g(s) - g(t)), the unknown is exp(-g) times a geometric Brownian motion. */
function fading(d: Driven, random: Random, sense: Sense): void {
  const [sigma, rate, power] = [random.signed(0.1, 0.8), random.signed(0.2, 4), random.pick(1, 1, 2)];
  const g = (time: string): string => `${literal(rate)}*${d.z(time)}^${power}`;
  const body = `exp(${g("s")} - ${g("t")})*${d.unknown()}`;
  const noise = d.symmetric(sense, `${literal(sigma)}*${body}`, `${sigma ** 2}*${body}`);
  d.add(`exp(-${g("t")}) + ${noise}`, (z, w) => Math.exp(sigma * w - rate * z ** power));
}

/** Under Abel's kernel the unknown is sigma w plus a Mittag-Leffler function, whose slope is unbounded at the start. */
function relaxing(d: Driven, random: Random): void {
  const [order, rate, sigma] = [random.between(0.1, 0.9), random.between(0.2, 0.9), random.between(0.1, 1)];
  const gamma = (x: number): number => {
    // Stirling's series, after shifting the argument up by 20.
    const y = x + 20;
    const log = (y - 0.5) * Math.log(y) - y + 1 / (12 * y) - 1 / (360 * y ** 3) + 1 / (1260 * y ** 5);
    return Array.from({ length: 20 }).reduce<number>((g, _, i) => g / (x + i), Math.sqrt(2 * Math.PI) * Math.exp(log));
  };
  const series = Array.from({ length: Math.ceil(25 / order) }, (_, n) => 1 / gamma(order * n + 1));
  const body = `((t - s)/${d.length})^(${order - 1})*(${d.unknown()} - ${sigma}*${d.noise()})`;
  d.add(
    `1 + ${sigma}*${d.noise("t")} - ${rate / gamma(order)}*${d.drift(body)}`,
    (z, w) => sigma * w + series.reduceRight((sum, c) => c - rate * z ** order * sum, 0),
  );
}

const noisyMemory: ProblemClass = (random, units) => {
  const d = new Driven(units, random.pick(0.5, random.between(0.25, 0.9)));
  const sense = random.pick<Sense>("ito", "strat");
  // With a kernel in t, the Wick correction of a fractional noise is not local, and is refused.
  random.pick(
    () => rotation(d, random, sense),
    () => fading(d, random, d.hurst === 0.5 ? sense : "strat"),
    () => relaxing(d, random),
  )();
  return d.finish(random, 1024);
};

export const NOISE: Record<string, ProblemClass> = {
  wiener,
  "fractional-noise": fractionalNoise,
  "noise-with-memory": noisyMemory,
};
