// The classes that are solved in weak form: on patches, flows, plates with free edges, and the named Galerkin schemes.
import type { Sheet } from "./box";
import { Line } from "./line";
import { type Corner, type Edge, type Outline, Patchwork, swell } from "./patchwork";
import type { ProblemClass } from "./problem";
import type { Random } from "./random";
import { exponential, front, literal, pulse, wave } from "./shapes";
import { product, ridge, type Surface, total } from "./surfaces";

const UNIONS: Outline[] = ["L", "L", "step", "T", "U", "Z", "cross", "hole"];

/** Derivatives with the same unit of length along both axes. */
const slopes =
  (box: Patchwork) =>
  (u: Sheet, variables: string, at?: Edge["at"]): string =>
    box.isotropic(variables) === 1 ? u.d(variables, at) : `(${box.isotropic(variables)}*${u.d(variables, at)})`;

/**
 * A value, a flux, or a loss through each edge, of which the first is a value unless the equation fixes the level. With
 * a diffusivity that depends on u, a condition on the slope alone would allow several solutions.
 */
function mixedConditions(
  box: Patchwork,
  random: Random,
  index: number,
  { held = false, radiates = false, diffusivity = "" },
): void {
  if (random.chance(0.25)) {
    box.fix("boundary", "", index);
    return;
  }
  box.edges.forEach(({ across, at, outward }, i) => {
    const kind = i === 0 && !held ? "value" : random.pick("value", "slope", outward ? "loss" : "slope");
    const [rate, power] = [literal(outward * random.magnitude(0.1, 100)), radiates ? random.pick(1, 3) : 1];
    if (kind === "value" || (kind === "slope" && !diffusivity)) box.fix(at, kind === "slope" ? across : "", index);
    else
      box.condition((...all) => {
        const [value, slope] = [all[index].d("", at), all[index].d(across, at)];
        const flux = diffusivity ? `${diffusivity.replace("u", value)}*${slope}` : slope;
        return kind === "loss" ? `${flux} + ${rate}*${value}^${power}` : flux;
      });
  });
}

const patches: ProblemClass = (random, units) => {
  const box = new Patchwork(random, units, random.pick(...UNIONS));
  const d = slopes(box);
  const [width, rate] = [random.magnitude(0.03, 0.2), random.magnitude(10, 3e4)];
  const layer = [product(exponential(1, rate, 1), wave(1, 0, 2, 1))];
  const feature = random.pick<Surface[]>(
    [],
    [swell(random, 15)],
    [product(pulse(1, random.between(0, 1), width), pulse(1, random.between(0, 1), width))],
    [ridge(front(0.5, random.between(0.2, 0.8), 2 * width), [random.between(0.3, 1), random.between(-0.5, 0.5)])],
    layer,
  );
  box.unknown(swell(random), ...feature);
  box.tightest = feature.length > 0 ? 1e-8 : 1e-10;
  const k = random.pick("1", `(1.5 + sin(${random.between(1, 4)}*X + Y))`, `exp(${random.signed(0.5, 3)}*X*Y)`);
  const [ratio, skew] = [random.pick(1, random.magnitude(0.05, 20)), random.pick(0, 0, random.signed(0.1, 1.2))];
  const wind = random.pick(0, random.signed(0.5, 5));
  const decay = feature === layer ? rate ** 2 : random.pick(0, random.magnitude(0.1, 1000));
  if (feature === layer) box.steepness += rate;
  const diffusion = (u: Sheet) => `${d(u, "xx")} + ${ratio}*${d(u, "yy")} + ${skew * Math.sqrt(ratio)}*${d(u, "xy")}`;
  box.equation((u) => `-${k}*(${diffusion(u)}) + ${wind}*(${d(u, "x")} + X*${d(u, "y")}) + ${decay}*${u.value}`);
  mixedConditions(box, random, 0, { held: decay > 0 });
  return box.finish();
};

/**
 * r^power cos(power t + phase) about a corner, where the angle t starts on its edge along x, and is cut in the direction
 * `cut`. It is harmonic and meant for the Laplacian alone, so its second derivatives are left out.
 */
function singularity({ x, y, odd }: Corner, aspect: number, cut: number[], power: number, phase: number): Surface {
  // Reflected so that the missing quadrant is the fourth.
  const [p, q] = [odd[0], -odd[1] * aspect];
  const [c, s] = [-p * cut[0], -q * cut[1]];
  const turn = Math.atan2(s, c);
  return {
    value(z) {
      const [a, b] = [p * (z[0] - x), q * (z[1] - y)];
      return Math.hypot(a, b) ** power * Math.cos(power * (turn + Math.atan2(c * b - s * a, c * a + s * b)) + phase);
    },
    text(z, [i, j]) {
      if (i + j > 1) return "0";
      const [a, b] = [`(${p}*(${z[0]} - ${x}))`, `(${q}*(${z[1]} - ${y}))`];
      const angle = `(${turn} + atan2(${c}*${b} - ${literal(s)}*${a}, ${c}*${a} + ${s}*${b}))`;
      const [factor, lower] = [(power * p) ** i * (power * q) ** j, power - i - j];
      return `${literal(factor)}*(${a}^2 + ${b}^2)^(${lower / 2})*cos(${lower}*${angle} + ${phase + (j * Math.PI) / 2})`;
    },
  };
}

const corners: ProblemClass = (random, units) => {
  const box = new Patchwork(random, units, random.pick("L", "L", "step", "T", "U", "Z"));
  const d = slopes(box);
  const corner = random.pick(...box.corners.filter(({ reentrant }) => reentrant));
  // The cut leaves through the middle of the mouth of a slot, or else through the corner of the bounding box.
  const far = corner.odd.map((sign) => (sign + 1) / 2);
  const mouth = box.outline === "U" ? [[0.5, far[1]], [far[0], 0.5], far].find((z) => !box.inside(z)) : far;
  const cut = [corner.x, corner.y].map((place, a) => (mouth as number[])[a] - place);
  const [first, second] = [random.chance(0.6), random.chance(0.6)];
  const natural = first === second ? random.pick(2, 2, 4) / 3 : random.pick(1, 5) / 3;
  // Where both values are given, the data may bring any power.
  const power = first && second && random.chance(0.4) ? random.between(0.5, 2.5) : natural;
  box.unknown(singularity(corner, box.aspect, cut, power, first ? -Math.PI / 2 : 0), swell(random, 3));
  box.tightest = power < 0.5 ? 1e-3 : power < 1 ? 1e-5 : 1e-7;
  const decay = random.pick(0, 0, random.magnitude(0.1, 30));
  const isSystem = random.chance(0.25);
  const own = (u: Sheet) => `-${d(u, "xx")} - ${d(u, "yy")} + ${decay}*${u.value}`;
  if (isSystem) box.unknown(swell(random, 3));
  box.equation((u, v) => (isSystem ? `${own(u)} + 3*${v.value}` : own(u)));
  if (isSystem) {
    box.equation((u, v) => `${own(v)} - 3*${u.value}`);
    box.fix("boundary", "", 1);
  }
  for (const { across, place, at } of box.edges) {
    const meets = place === (across === "x" ? corner.x : corner.y);
    const given = meets ? (across === "y" ? first : second) : place === 0 || random.chance(0.5);
    box.fix(at, given ? "" : across);
  }
  return box.finish();
};

const nonlinearPatches: ProblemClass = (random, units) => {
  const box = new Patchwork(random, units, random.pick(...UNIONS));
  const d = slopes(box);
  const laplacian = (u: Sheet) => `(${d(u, "xx")} + ${d(u, "yy")})`;
  const steepness = (u: Sheet) => `(${d(u, "x")}^2 + ${d(u, "y")}^2)`;
  const [rate, link] = [random.magnitude(0.3, 30), random.signed(0.5, 10)];
  const kinds: ((u: Sheet) => string)[] = [
    (u) => `-${laplacian(u)} + ${rate}*${u.value}^3`,
    (u) => `-${laplacian(u)} + ${rate}*sinh(${u.value})`,
    (u) => `-${laplacian(u)} + ${rate}*exp(${u.value})`,
    (u) => `-(1 + ${u.value}^2)*${laplacian(u)} - 2*${u.value}*${steepness(u)}`,
    (u) => `-exp(${u.value}/3)*(${laplacian(u)} + ${steepness(u)}/3)`,
    (u) => `-${laplacian(u)} + 0.3*${u.value}*${d(u, "x")} + (1 + ${rate})*${u.value}`,
  ];
  const isSystem = random.chance(0.4);
  box.tightest = isSystem ? 1e-7 : 1e-9;
  for (let i = 0; i < (isSystem ? 2 : 1); i++) box.unknown(swell(random, 4));
  // A skew coupling keeps monotone equations monotone, and their solution unique.
  const [own, other] = [0, 1].map(() => random.pick(...kinds.slice(0, isSystem ? 3 : undefined)));
  box.equation((u, v) => (isSystem ? `${own(u)} + ${link}*${v.value}` : own(u)));
  if (isSystem) box.equation((u, v) => `${other(v)} - ${literal(link)}*${u.value}`);
  const diffusivity = ["(1 + u^2)", "exp(u/3)"][kinds.indexOf(own) - 3];
  for (let i = 0; i < (isSystem ? 2 : 1); i++) mixedConditions(box, random, i, { radiates: true, diffusivity });
  return box.finish();
};

/** `factor` times the derivative of a surface along one axis. */
function derived(surface: Surface, slope: Surface, axis: number, factor: number): Surface {
  const raised = (orders: readonly number[]) => orders.map((order, a) => order + Number(a === axis));
  return {
    value: (z) => factor * slope.value(z),
    text: (z, orders) => `${literal(factor)}*(${surface.text(z, raised(orders))})`,
  };
}

/** The two components of the flow whose stream function is a product of waves, the first of a whole period if `periodic`. */
function eddy(random: Random, aspect: number, periodic: boolean): Surface[] {
  const waves = [0, 1].map((a) => {
    const [growth, frequency] = a === 0 && periodic ? [0, 2 * Math.PI] : [random.between(-1, 1), random.between(1, 5)];
    const [size, phase] = [Math.hypot(growth, frequency), random.between(0, 6)];
    return [wave(1, growth, frequency, phase), wave(size, growth, frequency, phase + Math.atan2(frequency, growth))];
  });
  const stream = product(waves[0][0], waves[1][0]);
  const size = Math.min(1, aspect) / 4;
  return [
    derived(stream, product(waves[0][0], waves[1][1]), 1, size / aspect),
    derived(stream, product(waves[0][1], waves[1][0]), 0, -size),
  ];
}

/** The pressure is the third unknown, w. */
const flow: ProblemClass = (random, units) => {
  const [speed, , pressure] = units.sizes;
  const outline = random.pick<Outline>("box", "box", "box", "step", "T", "hole");
  const box = new Patchwork(random, { ...units, sizes: [speed, speed, pressure] }, outline);
  const d = slopes(box);
  const periodic = outline === "box" && random.chance(0.3);
  const eddies = [0, 1].map(() => eddy(random, box.aspect, periodic));
  for (const a of [0, 1]) box.unknown(total(eddies.map((pair) => pair[a])));
  box.unknown(periodic ? product(wave(1, 0, 2 * Math.PI, 1), wave(1, 0.5, 2, 0)) : swell(random, 4));
  box.tightest = outline === "box" ? 1e-8 : 1e-6;
  const walled = random.chance(0.4);
  // Faster flows through open sides can have several steady states.
  const inertia = random.chance(0.6);
  const nu = inertia ? random.magnitude(walled ? 0.02 : 0.5, 3) : random.magnitude(0.01, 100);
  const drag = random.pick(0, 0, random.magnitude(0.1, 100));
  ["x", "y"].forEach((axis, a) => {
    box.equation((u, v, p) => {
      const own = [u, v][a];
      const convection = inertia ? ` + ${u.value}*${d(own, "x")} + ${v.value}*${d(own, "y")}` : "";
      return `-${nu}*(${d(own, "xx")} + ${d(own, "yy")})${convection} + ${drag}*${own.value} + ${d(p, axis)}`;
    });
  });
  box.equation((u, v) => `${d(u, "x")} + ${d(v, "y")}`, "0");
  if (periodic) box.extra.periodic = ["x"];
  const edges = box.edges.filter(({ across }) => !periodic || across === "y");
  const kinds = edges.map(({ across, along, at }, i) => {
    const kind = i === 0 || walled ? "wall" : random.pick("wall", "wall", "slip", "outlet", "traction", "pressure");
    const [normal, tangent] = across === "x" ? [0, 1] : [1, 0];
    const stress = kind === "traction" ? 2 * nu : nu;
    if (kind === "wall" || kind === "slip") box.fix(at, "", normal);
    else if (kind === "pressure") box.fix(at, "", 2);
    else box.condition((...all) => `${stress}*${d(all[normal], across, at)} - ${all[2].d("", at)}`);
    if (kind === "traction") box.condition((...all) => `${d(all[tangent], across, at)} + ${d(all[normal], along, at)}`);
    else box.fix(at, kind === "wall" || kind === "pressure" ? "" : across, tangent);
    return kind;
  });
  const [{ x, y }] = box.corners;
  if (kinds.every((kind) => kind === "wall" || kind === "slip")) box.fix({ x, y }, "", 2);
  return box.finish();
};

const plates: ProblemClass = (random, units) => {
  const box = new Patchwork(random, units, random.pick<Outline>("box", "box", "box", "L", "T", "hole"));
  const d = slopes(box);
  box.unknown(swell(random), swell(random));
  box.tightest = 1e-8;
  const mu = random.pick(0.3, 0, random.between(0.1, 0.49));
  const [bed, tension] = [random.pick(0, 0, random.magnitude(1, 1e4)), random.pick(0, 0, random.magnitude(1, 100))];
  box.equation(
    (w) =>
      `${d(w, "xxxx")} + 2*${d(w, "xxyy")} + ${d(w, "yyyy")} - ${tension}*(${d(w, "xx")} + ${d(w, "yy")}) + ${bed}*${w.value}`,
  );
  const [held, loose] = [0, 1].map((i) => random.pick(...box.edges.filter((_, k) => k % 2 === i)));
  const free = box.edges.filter((edge) => {
    const { across, along, at } = edge;
    const kinds = edge === loose ? ["free", "free", "guided"] : ["free", "guided", "clamped", "supported"];
    const kind = edge === held && bed === 0 ? "clamped" : random.pick(...kinds);
    const [twice, plain] = [across + across, kind === "guided" && random.chance(0.5)];
    if (kind === "clamped" || kind === "guided") box.fix(at, across);
    else if (kind === "supported" && random.chance(0.5)) box.fix(at, twice);
    else box.condition((w) => `${d(w, twice, at)} + ${mu}*${d(w, along + along, at)}`);
    const shear = (w: Sheet) =>
      `${d(w, twice + across, at)} + ${2 - mu}*${d(w, across + along + along, at)} - ${tension}*${d(w, across, at)}`;
    if (kind === "clamped" || kind === "supported") box.fix(at);
    else if (plain) box.fix(at, twice + across);
    else box.condition(shear);
    return kind === "free";
  });
  for (const { x, y } of box.corners) {
    if (free.filter(({ at }) => at.x === x || at.y === y).length === 2) box.fix({ x, y }, "xy");
  }
  return box.finish();
};

const galerkinSchemes: ProblemClass = (random, units) => {
  const line = new Line(units);
  const smooth = wave(1, random.between(-1, 1), random.between(0.5, 8), random.between(0, 6));
  const method = `${random.pick("daubechies", "interpolation", "adaptive")}-galerkin`;
  const decay = random.magnitude(0.1, 100);
  if (method === "adaptive-galerkin") {
    const harmonic = (most: number) => wave(1, 0, 2 * Math.PI * Math.ceil(random.between(0.1, most)), 1);
    line.unknown(harmonic(3), random.pick(harmonic(12), pulse(1, 0.5, random.magnitude(0.003, 0.05))));
    const ripple = random.pick(0, random.between(0.1, 0.9));
    line.equation((u) => `${u.d(2)} - ${decay}*(1 + ${ripple}*sin(2*pi*z))*${u.value}`);
    line.extra.periodic = ["x"];
    line.steepness = 300;
    const [level, order, threshold] = [random.pick(10, 12, 13), random.pick(12, 18, 24), random.pick(1e-6, 1e-12)];
    return { ...line.finish(), options: { method, level, order, threshold } };
  }
  if (method === "interpolation-galerkin") {
    const refinement = random.pick("uniform", "graded", "graded");
    const [rate, side] = [random.magnitude(2, refinement === "graded" ? 1e5 : 100), random.pick(0, 1)];
    const wind = (2 * side - 1) * rate;
    line.unknown(smooth, exponential(1, wind, side));
    line.steepness = 30 + rate;
    line.equation((u) => `-${u.d(2)} + ${wind}*${u.d(1)} + ${decay}*${u.value}`);
    for (const end of [0, 1]) line.fix(1, end);
    const cells = random.pick(32, 64, 128);
    return { ...line.finish(), options: { method, refinement, cells, order: random.pick(4, 6, 8) } };
  }
  line.unknown(smooth, ...(random.chance(0.3) ? [front(0.5, random.between(0.2, 0.8), 0.1)] : []));
  const [wind, power] = [random.signed(0.1, 3), random.pick(1, 3)];
  line.equation((u) => `-(1 + z^2)*${u.d(2)} + ${wind}*${u.d(1)} + ${decay}*${u.value}^${power}`);
  const robin = random.chance(0.4);
  line.fix(1);
  if (robin) line.condition((u) => `${u.d(1, line.at(1))} + 2*${u.d(0, line.at(1))}`);
  else line.fix(1, 1);
  const [level, order] = [random.pick(6, 7, 8, 10), random.pick(6, 8, 12, 16)];
  const closure = !robin && random.chance(0.2) ? ({ closure: "published" } as const) : {};
  return { ...line.finish(), options: { method, level, order, ...closure } };
};

export const WEAK_CLASSES: Record<string, ProblemClass> = {
  patches,
  corners,
  "nonlinear-patches": nonlinearPatches,
  flow,
  plates,
  "galerkin-schemes": galerkinSchemes,
};
