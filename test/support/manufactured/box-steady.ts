// Steady problems on a box. Each is unique by the maximum principle, by coercivity, or because its kernel is small.
import { Box, type Sheet } from "./box";
import {
  aspect,
  type BoxClass,
  diffusion,
  divergence,
  ripple,
  separable,
  side,
  sides,
  smooth,
  start,
  varying,
} from "./box-terms";
import type { Random } from "./random";
import { exponential, front, literal, power, pulse, type Shape, sum, wave } from "./shapes";
import { product, ridge, type Surface, total } from "./surfaces";
import { monotone } from "./terms";

/** The real part of exp(i phase) (X + i Y)^exponent: harmonic, and singular at the origin. */
function corner(exponent: number, phase: number): Surface {
  return {
    value: ([x, y]) => Math.hypot(x, y) ** exponent * Math.cos(exponent * Math.atan2(y, x) + phase),
    text([x, y], [inX, inY]) {
      let [factor, left] = [1, exponent];
      for (let k = 0; k < inX + inY; k++) factor *= left--;
      const angle = `${literal(left)}*atan2(${y}, ${x}) + ${phase + (inY * Math.PI) / 2}`;
      return `${literal(factor)}*(${x}^2 + ${y}^2)^${literal(left / 2)}*cos(${angle})`;
    },
  };
}

/** A shape whose slope past `place` is divided by `ratio`, as where a conductivity is multiplied by that. */
function refracted(shape: Shape, place: number, ratio: number): Shape {
  return {
    value: (z) => shape.value(z < place ? z : place + (z - place) / ratio),
    text: (z, k) =>
      `if(${z} < ${place}, ${shape.text(z, k)}, ${ratio ** -k}*${shape.text(`(${place} + (${z} - ${place})/${ratio})`, k)})`,
  };
}

const absorption = (box: Box, random: Random): string => varying(box, random, random.magnitude(0.5, 20));

/** Gives the second variable its conditions, and returns its terms: a diffusion in y, or a rate in t. */
function across(box: Box, random: Random): (u: Sheet) => string {
  const c = absorption(box, random);
  const rest = box.variables === "xt" ? (u: Sheet) => ` + ${u.d("t")}` : diffusion(box, random, "y");
  if (box.variables === "xt") start(box, 1);
  else sides(box, random, "y");
  return (u) => `${rest(u)} + ${c}*${u.value}`;
}

export const STEADY_BOXES: Record<string, BoxClass> = {
  "box-elliptic"(random, units) {
    const box = new Box(units, "xy", aspect(random));
    if (random.chance(0.25)) box.extra.periodic = random.pick(["x"], ["y"], ["x", "y"]);
    box.unknown(...smooth(box, random));
    const [spread, c] = [diffusion(box, random, "xy"), absorption(box, random)];
    const [mixed, isFloating] = [
      random.chance(0.4) && varying(box, random, random.signed(0.02, 0.1)),
      random.chance(0.2),
    ];
    box.equation(
      (u) => `${spread(u)}${mixed ? ` + ${mixed}*${u.d("xy")}` : ""}${isFloating ? "" : ` + ${c}*${u.value}`}`,
    );
    if (!isFloating) sides(box, random, "xy");
    else {
      for (const name of "xy")
        if (!box.extra.periodic?.includes(name)) for (const z of [0, 1]) box.fix({ [name]: z }, name);
      box.fix({ x: random.pick(0, 0.5), y: random.pick(0, 0.3, 1) });
    }
    return box;
  },

  "box-nonlinear"(random, units) {
    const box = new Box(units, "xy", aspect(random));
    box.unknown(...smooth(box, random, random.pick(3, 6)));
    const [spread, c, g] = [diffusion(box, random, "xy"), absorption(box, random), monotone(random)];
    const [size, at] = [random.between(0.2, 1), { x: 1 }];
    const conduction = (u: Sheet, name: string): string => {
      const k = `(1 + ${size}*${u.value}^2)`;
      const closed = `${k}*${u.d(name + name)} + ${2 * size}*${u.value}*${u.d(name)}^2`;
      return divergence(box, u, name, `${k}*${u.d(name)}`, closed);
    };
    const leading = random.pick<(u: Sheet) => string>(
      (u) => `${spread(u)} + ${5 * size}*${u.value}^3`,
      (u) => `${spread(u)} + ${size}*${u.value}*${u.d("x")}`,
      (u) => `${spread(u)} + ${size}*sqrt(1 + ${u.d("x")}^2 + ${u.d("y")}^2)`,
      (u) => `-${conduction(u, "x")} - ${conduction(u, "y")}`,
    );
    box.equation((u) => `${leading(u)} + ${c}*${u.value}${g(u.value)}`);
    if (random.chance(0.7)) box.fix("boundary");
    else {
      box.fix({ x: 0 });
      box.condition((u) => `${u.d("x", at)} + ${u.d("", at)} + ${size}*${u.d("", at)}^3`);
      sides(box, random, "y");
    }
    return box;
  },

  "box-layers"(random, units) {
    const box = new Box(units, "xy", aspect(random));
    const kind = random.pick("outflow", "outflow", "reaction", "reaction", "front", "spot", "oblique");
    const width =
      kind === "oblique" ? random.magnitude(0.05, 0.2) : random.magnitude(kind === "spot" ? 3e-3 : 1e-4, 0.05);
    const centres = [random.between(0.2, 0.8), random.between(0.2, 0.8)];
    const isBoth = random.chance(0.5);
    const layered = (end: number): Shape =>
      sum(ripple(random, 3), exponential(random.signed(0.5, 1), (2 * end - 1) / width, end));
    const surfaces = {
      outflow: () => product(layered(1), isBoth ? layered(1) : ripple(random)),
      reaction: () => product(layered(0), isBoth ? layered(1) : ripple(random)),
      front: () => product(front(1, centres[0], width), ripple(random)),
      spot: () => product(...centres.map((centre) => pulse(1, centre, width))),
      oblique: () => ridge(front(1, centres[0], width), [0.7, 0.4]),
    };
    box.unknown(surfaces[kind as keyof typeof surfaces](), product(ripple(random, 2), ripple(random, 2)));
    const small = kind === "outflow" ? width : kind === "reaction" ? width ** 2 : 1;
    const wind = (u: Sheet): string => (kind === "outflow" ? ` + ${u.d("x")}${isBoth ? ` + ${u.d("y")}` : ""}` : "");
    const c = varying(box, random, 1);
    box.equation((u) => `-${small}*(${u.d("xx")} + ${u.d("yy")})${wind(u)} + ${c}*${u.value}`);
    box.fix("boundary");
    for (const [i, name] of [..."xy"].entries()) box.axis(name).marks.push(centres[i]);
    Object.assign(box, { steepness: 10 / width, tightest: 1e-8 });
    return box;
  },

  "box-singular"(random, units) {
    const kind = random.pick("disk", "axis", "axis", "edge", "edge", "corner");
    const box = new Box(units, ["axis", "edge"].includes(kind) ? random.pick("xy", "xt") : "xy", aspect(random));
    box.tightest = 1e-8;
    if (kind === "disk") {
      box.extra.periodic = ["y"];
      const mode = (m: number): Surface => {
        const angular = wave(1, 0, 2 * Math.PI * m, random.between(0, 1));
        return product(sum(power(random.signed(0.5, 1), m), power(random.signed(0.2, 1), m + 2)), angular);
      };
      box.unknown(mode(0), mode(random.pick(1, 2, 3)));
      const c = random.magnitude(0.5, 20);
      box.equation((u) => `-${u.d("xx")} - ${u.d("x")}/X - ${u.d("yy")}/(2*pi*X)^2 + ${c}*${u.value}`);
      side(box, random, "x", 1);
    } else if (kind === "axis") {
      const radial = (): Shape => sum(pulse(1, 0, random.between(0.3, 1)), power(random.signed(0.1, 1), 2));
      box.unknown(...separable(box, random, { x: radial }));
      const [rest, dimension, g] = [across(box, random), random.pick(1, 2), monotone(random)];
      box.equation((u) => `-${u.d("xx")} - ${dimension}/X*${u.d("x")}${rest(u)}${g(u.value)}`);
      if (random.chance(0.5)) box.fix({ x: 0 }, "x");
      side(box, random, "x", 1);
    } else if (kind === "edge") {
      const rough = (): Shape => sum(ripple(random, 3), power(random.signed(0.5, 1), exponent));
      const exponent = random.pick(0.5, 1.5, random.between(0.5, 2.9));
      box.unknown(...separable(box, random, { x: rough }));
      const rest = across(box, random);
      box.equation((u) => `-${u.d("xx")}${rest(u)}`);
      box.fix({ x: 0 });
      side(box, random, "x", 1);
    } else {
      const regular = total(smooth(box, random, 3));
      box.unknown(corner(random.pick(0.5, 2 / 3, random.between(0.5, 2.5)), random.between(0, 6)), regular);
      const source = `${regular.text(["X", "Y"], [2, 0])} + ${regular.text(["X", "Y"], [0, 2])}`;
      box.equation((u) => `${u.d("xx")} + ${u.d("yy")}`, source);
      box.fix("boundary");
      box.tightest = 1e-6;
    }
    return box;
  },

  "box-jumps"(random, units) {
    const box = new Box(units, random.pick("xy", "xy", "xt"), aspect(random));
    const [place, ratio] = [random.pick(0.5, random.between(0.1, 0.9)), random.magnitude(0.3, 1000)];
    const k = `if(X < ${place}, 1, ${ratio})`;
    const inFlux = random.chance(0.6);
    const bent = (): Shape =>
      inFlux ? refracted(ripple(random, 4), place, ratio) : sum(ripple(random), power(random.signed(1, 3), 2, place));
    box.unknown(...separable(box, random, { x: bent }));
    const rest = across(box, random);
    box.equation((u) =>
      inFlux
        ? `-${divergence(box, u, "x", `${k}*${u.d("x")}`, `${k}*${u.d("xx")}`)}${rest(u)}`
        : `-${u.d("xx")}${rest(u)} + ${k}*${u.value}`,
    );
    sides(box, random, "x");
    box.axis("x").marks.push(place);
    box.tightest = 1e-10;
    return box;
  },

  "box-fourth-order"(random, units) {
    const box = new Box(units, random.pick("xy", "xy", "xt"), aspect(random));
    box.unknown(...smooth(box, random, random.pick(3, 8)));
    const [c, g, tension] = [absorption(box, random), monotone(random), random.pick(0, random.magnitude(1, 100))];
    const stiffness = box.variables === "xt" ? random.magnitude(1e-3, 1) : 1;
    const rest = (u: Sheet): string =>
      box.variables === "xt"
        ? `${u.d("t")} + ${u.value}*${u.d("x")}`
        : `2*${u.d("xxyy")} + ${u.d("yyyy")} + ${c}*${u.value}`;
    box.equation((u) => `${stiffness}*(${u.d("xxxx")} - ${tension}*${u.d("xx")}) + ${rest(u)}${g(u.value)}`);
    for (const name of box.variables.replace("t", "")) {
      for (const z of [0, 1])
        for (const order of random.pick([0, 1], [0, 1], [0, 2])) box.fix({ [name]: z }, name.repeat(order));
    }
    if (box.variables === "xt") start(box, 1);
    box.tightest = 1e-9;
    return box;
  },

  "box-integral"(random, units) {
    const box = new Box(units, "xy", aspect(random));
    const kind = random.pick("fredholm", "volterra", "mixed", "abel", "differential");
    const polynomial = (): Shape => sum(power(1, 0), power(random.signed(0.3, 1), random.pick(1, 2, 3, 0.5, 1.5)));
    box.unknown(...separable(box, random, kind === "abel" ? { x: polynomial } : {}, random.pick(3, 6)));
    const rate = (): number => random.pick(0, random.signed(0.1, 0.8));
    const [rates, size, g] = [
      { x: rate(), y: rate() },
      varying(box, random, random.signed(0.1, 0.4)),
      monotone(random),
    ];
    const [order, spread] = [random.between(0.2, 0.9), diffusion(box, random, "xy")];
    const integral = (u: Sheet): string => {
      if (kind === "abel") return u.caputo("x", -order);
      if (kind === "mixed") return `(${u.tilted({ x: rates.x }, 1)} + ${u.tilted({ y: rates.y })})/2`;
      return u.tilted(rates, kind === "volterra" ? undefined : 1);
    };
    box.equation((u) => `${u.value} + ${size}*${integral(u)}${kind === "differential" ? spread(u) : ""}${g(u.value)}`);
    if (kind === "differential") sides(box, random, "xy");
    box.tightest = kind === "abel" ? 1e-6 : 1e-10;
    return box;
  },

  "box-systems"(random, units) {
    const kind = random.pick("reaction", "reaction", "elastic", "parabolic", "parabolic");
    const box = new Box(units, kind === "parabolic" ? "xt" : "xy", aspect(random));
    const [space, count] = [box.variables.replace("t", ""), kind === "parabolic" ? random.pick(2, 3) : 2];
    for (let i = 0; i < count; i++) box.unknown(...smooth(box, random, random.pick(3, 6)));
    const lame = random.magnitude(0.5, 50);
    for (let i = 0; i < count; i++) {
      const [own, other] = i === 0 ? "xy" : "yx";
      const [spread, c] = [
        diffusion(box, random, space, kind === "parabolic" ? random.magnitude(0.01, 1) : 1),
        absorption(box, random),
      ];
      const [coupling, form] = [(i === 0 ? 1 : -1) * random.between(0.1, 0.5), random.pick("", "sin")];
      box.equation((...all) => {
        const [u, v] = [all[i], all[(i + 1) % count]];
        if (kind === "elastic")
          return `${lame + 2}*${u.d(own + own)} + ${u.d(other + other)} + ${lame + 1}*${v.d("xy")}`;
        return `${kind === "parabolic" ? u.d("t") : ""}${spread(u)} + ${c}*${u.value} + (${coupling})*${form}(${v.value})`;
      });
      if (kind === "elastic") box.fix("boundary", "", i);
      else sides(box, random, space, i);
      if (kind === "parabolic") start(box, 1, i);
    }
    box.tightest = 1e-9;
    return box;
  },
};
