// Ordinary differential equations. Boundary problems are unique by a maximum principle or by coercivity.
import type { Field } from "./line";
import { exponential, front, literal, power, pulse, type Shape, sum, wave } from "./shapes";
import { coefficient, eitherKind, elliptic, endCondition, type LineClass, monotone, reaction, waves } from "./terms";

export const ORDINARY: Record<string, LineClass> = {
  initial(line, random) {
    const order = random.pick(1, 2, 2, 3, 4, 5);
    line.unknown(...waves(random, order > 2 ? 4 : undefined));
    const lower = Array.from({ length: order - 1 }, () => coefficient(random, random.signed(0.1, 1.5)));
    const rest = reaction(random);
    line.equation((u) => [u.d(order), ...lower.map((c, k) => `${c}*${u.d(k + 1)}`), rest(u)].join(" + "));
    line.fix(order);
  },

  implicit(line, random) {
    const [order, rest] = [random.pick(1, 2), reaction(random)];
    const form = random.pick("# + 0.1*#^3", "# + tanh(#)", "# + sin(#)/2", "# + asinh(#)");
    line.unknown(...waves(random, 3));
    const boundary = order === 2 && random.chance(0.6);
    line.equation((u) => `${boundary ? "-" : ""}(${form.replaceAll("#", u.d(order))}) + ${rest(u)}`);
    if (boundary) for (const z of [0, 1]) line.fix(1, z);
    else line.fix(order);
  },

  boundary(line, random) {
    line.unknown(...waves(random));
    eitherKind(line, random, 2);
  },

  "high-order"(line, random) {
    const order = random.pick(3, 4, 4, 6);
    const [sign, rest] = [order === 6 ? "-" : "", reaction(random)];
    line.unknown(...waves(random, 6));
    line.equation((u) => `${sign}${u.d(order)} + ${rest(u)}`);
    line.fix(Math.floor(order / 2), 0);
    if (order === 4 && random.chance(0.5))
      for (const k of [random.pick(0, 3), 2]) line.condition((u) => u.d(k, line.at(1)));
    else line.fix(Math.ceil(order / 2), 1);
  },

  periodic(line, random) {
    const harmonic = (size: number) => wave(size, 0, 2 * Math.PI * random.pick(1, 2, 3, 5), random.between(0, 6));
    const [order, rest, operator] = [random.pick(1, 2), reaction(random), elliptic(random)];
    line.unknown(power(random.signed(0.2, 1), 0), harmonic(0.8), harmonic(0.2));
    line.equation((u) => (order === 1 ? `${u.d(1)} + ${rest(u)}` : operator(u)));
    line.steepness = 50;
    if (random.chance(0.5)) line.extra.periodic = ["x"];
    else for (let k = 0; k < order; k++) line.condition((u) => `${u.d(k, line.at(0))} - ${u.d(k, line.at(1))}`, "0");
  },

  "nonlocal-conditions"(line, random) {
    line.unknown(...waves(random));
    line.equation(elliptic(random));
    const [left, right, inside] = [0, 1, random.between(0.1, 0.9)].map((z) => line.at(z));
    const share = literal(random.signed(0.1, 0.7));
    line.condition(
      random.pick(
        (u: Field) => `${u.d(0, right)} + ${share}*${u.d(0, inside)}`,
        (u: Field) => `${u.d(0, right)} + ${share}*${u.tilted(0, left, right)}`,
        (u: Field) => `${u.d(0, right)} + ${share}*${u.d(0, left)}`,
      ),
    );
    endCondition(line, random, 0);
  },

  "nonlinear-conditions"(line, random) {
    line.unknown(...waves(random));
    line.equation(elliptic(random));
    for (const z of [0, 1]) {
      const [at, form] = [line.at(z), random.pick("#^3", "exp(#)", "sinh(#)", "# + #^5")];
      line.condition((u) => `${z ? "" : "-"}${u.d(1, at)} + ${form.replaceAll("#", u.d(0, at))}`);
    }
  },

  system(line, random) {
    const [count, boundary] = [random.pick(2, 3, 4), random.chance(0.5)];
    for (let i = 0; i < count; i++) line.unknown(...waves(random));
    for (let i = 0; i < count; i++) {
      const [order, rest, operator] = [random.pick(1, 2), reaction(random), elliptic(random)];
      // A boundary problem's coupling stays under the least reaction, 0.25.
      const coupling = `${literal(random.signed(0.05, boundary ? 0.2 : 2))}*${random.pick("", "sin", "tanh")}`;
      const own = (u: Field): string => (boundary && order === 2 ? operator(u) : `${u.d(order)} + ${rest(u)}`);
      line.equation((...all) => `${own(all[i])} + ${coupling}(${all[(i + 1) % count].value})`);
      if (boundary && order === 2) for (const z of [0, 1] as const) endCondition(line, random, z, i);
      else line.fix(order, 0, i);
    }
  },

  layer(line, random) {
    const [width, size, rest] = [random.magnitude(1e-6, 3e-2), random.signed(0.3, 1), reaction(random)];
    const [side, centre] = [random.pick(0, 1), random.between(0.2, 0.8)];
    const atEnd = (z: number) => exponential(size, (z ? 1 : -1) / width, z);
    const [shapes, principal] = random.pick<[ReturnType<typeof waves>, (u: Field) => string]>(
      [[atEnd(side)], (u) => `-${width}*${u.d(2)} ${side ? "+" : "-"} ${u.d(1)}`],
      [[atEnd(0), atEnd(1)], (u) => `-${width}^2*${u.d(2)}`],
      [[front(size, centre, width)], (u) => `-${width}^2*${u.d(2)} - (z - ${centre})*${u.d(1)}`],
    );
    line.unknown(...waves(random, 5), ...shapes);
    line.equation((u) => `${principal(u)} + ${rest(u)}`);
    for (const z of [0, 1]) line.fix(1, z);
    line.marks.push(centre);
    line.steepness = 1 / width;
  },

  "singular-end"(line, random) {
    const [shape, rest, boundary] = [random.pick(1, 2, random.between(0.5, 8)), reaction(random), random.chance(0.5)];
    line.unknown(
      power(random.signed(0.5, 1), 0),
      power(random.signed(0.2, 1), 2),
      power(random.signed(0.2, 1), random.pick(3, 4, 7, 2.5)),
    );
    line.equation((u) => `${u.d(2)} + ${shape}/z*${u.d(1)} ${boundary ? "-" : "+"} (${rest(u)})`);
    if (!boundary) return line.fix(2);
    line.condition((u) => u.d(1, line.at(0)), "0");
    endCondition(line, random, 1);
  },

  stiff(line, random) {
    const [rate, g, pair] = [random.magnitude(1e2, 1e8), monotone(random), random.chance(0.5)];
    const transient = random.chance(0.7) ? [exponential(random.signed(0.3, 1), -rate)] : [];
    line.unknown(...waves(random), ...transient);
    if (pair) line.unknown(...waves(random));
    line.equation((u, v) => `${u.d(1)} + ${rate}*(${u.value}${g(u.value)}${pair ? ` - sin(${v.value})` : ""})`);
    line.fix(1);
    if (transient.length > 0) line.steepness = rate;
    if (!pair) return;
    line.equation((u, v) => `${v.d(1)} + ${v.value} + ${u.value}`);
    line.fix(1, 0, 1);
  },

  jump(line, random) {
    const [order, first, second] = [random.pick(1, 2), random.between(0.05, 0.95), random.between(0.05, 0.95)];
    const step = random.pick(0, random.between(0.5, 5));
    line.unknown(...waves(random), power(random.signed(0.5, 2), order + random.pick(0, 0, 1), first));
    eitherKind(line, random, order, (u) => (step ? ` + if(z < ${second}, 0, ${step})*${u.value}` : ""));
    line.marks.push(first, second);
  },

  pulse(line, random) {
    const [order, centre, width] = [random.pick(1, 2), random.between(0.05, 0.95), random.magnitude(5e-4, 3e-2)];
    line.unknown(...waves(random, 5), pulse(random.signed(0.3, 1), centre, width));
    eitherKind(line, random, order);
    line.marks.push(centre);
    // A second derivative's rounding is integrated twice, over the whole interval.
    line.steepness = width ** -order;
  },

  // No formula in x gives the pulse away: it is written in a second unknown, or in a curved function of z.
  "hidden-pulse"(line, random) {
    const [centre, width] = [random.between(0.05, 0.95), random.magnitude(1e-5, 1e-2)];
    const [bump, smooth] = [pulse(random.signed(0.3, 1), centre, width), sum(...waves(random, 5))];
    const clock = random.pick(0, 1, 2);
    line.unknown(smooth, bump);
    if (clock > 0) line.unknown(power(1, 1));
    line.equation((u, v) => `${u.d(1)} - ${bump.text(v?.value ?? "sinh(asinh(z))", 1)}`, smooth.text("z", 1));
    line.fix(1);
    if (clock > 0) line.equation((_, v) => v.d(clock));
    for (let z = 0; z < clock; z++) line.fix(1, z, 1);
    line.marks.push(centre);
    line.steepness = 10 / width;
  },

  // The solution falls by up to 1e-200 and recovers, turning all the while if it has two components.
  trough(line, random) {
    const [depth, turning] = [random.magnitude(5, 450), random.pick(0, random.magnitude(5, 500))];
    const component = (phase: number): Shape => ({
      value: (z) => Math.exp(-4 * depth * z * (1 - z)) * Math.cos(turning * z + phase),
      text: (z) => `exp(${-4 * depth}*${z}*(1 - ${z}))*cos(${turning}*${z} + ${phase})`,
    });
    const own = (u: Field): string => `${u.d(1)} + ${4 * depth}*(1 - 2*z)*${u.value}`;
    line.unknown(component(0.7));
    line.fix(1);
    line.steepness = 10 * (depth + turning);
    if (turning === 0) return line.equation(own, "0");
    line.unknown(component(0.7 + Math.PI / 2));
    line.equation((u, v) => `${own(u)} - ${turning}*${v.value}`, "0");
    line.equation((u, v) => `${own(v)} + ${turning}*${u.value}`, "0");
    line.fix(1, 0, 1);
  },

  constants(line, random) {
    const k = line.constant("k", random.signed(0.5, 2));
    const [order, rest, form] = [random.pick(1, 2), reaction(random), random.pick("1", "(1 + z)", "(2 + sin(#))")];
    line.unknown(...waves(random, 5));
    // The source has one sign, so the surplus condition is monotone in k.
    const source = (u: Field): string => `${k(u)}*${form.replace("#", order === 1 ? u.value : "z")}`;
    line.equation((u) => `${order === 1 ? "" : "-"}${u.d(order)} + ${rest(u)} + ${source(u)}`);
    line.fix(order, 0);
    line.fix(1, 1);
    line.steepness = 200;
  },

  algebraic(line, random) {
    const [order, g, rest, operator] = [random.pick(1, 2), monotone(random), reaction(random), elliptic(random)];
    const coupling = random.between(0.2, 2);
    for (let i = 0; i < 2; i++) line.unknown(...waves(random));
    // v increases with u, so eliminating it leaves a monotone reaction.
    line.equation((u, v) => `${order === 1 ? `${u.d(1)} + ${rest(u)}` : operator(u)} + ${coupling}*${v.value}`);
    line.equation((u, v) => `${v.value}${g(v.value)} - ${u.value}`);
    for (let z = 0; z < order; z++) line.fix(1, z);
  },
};
