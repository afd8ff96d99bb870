// Named schemes, drawn with their resolution, on problems that lie in their classes.
import type { SolveOptions } from "../../../src/index";
import { Box } from "./box";
import { aspect, diffusion, ripple, side, sides, smooth, start, varying } from "./box-terms";
import type { ProblemClass } from "./problem";
import type { Random } from "./random";
import { power, sum } from "./shapes";
import { product } from "./surfaces";
import { monotone } from "./terms";

const POLYNOMIAL = ["legendre", "chebyshev", "chebyshev2", "gegenbauer", "hermite", "bernoulli"];
const ON_LINE = [
  ...["initial", "boundary", "high-order", "periodic", "nonlocal-conditions", "nonlinear-conditions", "system"],
  ...["singular-end", "jump", "constants", "caputo", "relaxation", "multi-term", "variable-order"],
  ...["fractional-boundary", "constant-delay", "proportional-delay", "volterra", "nonlinear-volterra", "fredholm"],
];

const whole = (random: Random, low: number, high: number): number => Math.round(random.magnitude(low, high));

function inOneVariable(random: Random): SolveOptions {
  const polynomial = { method: random.pick(...POLYNOMIAL), cells: whole(random, 3, 16), terms: random.pick(6, 7, 8) };
  return random.pick<SolveOptions>(
    { method: "haar", level: random.pick(4, 5, 6) },
    { method: "haar", cells: whole(random, 30, 150) },
    polynomial,
    { ...polynomial, points: random.pick("gauss", "chebyshev", "uniform") },
    { method: "legendre-tau", cells: whole(random, 4, 12), terms: random.pick(5, 6, 8) },
    { method: "euler", level: random.pick(4, 5) },
    { method: random.pick("green-cas", "sine-cosine"), cells: whole(random, 10, 30), terms: random.pick(3, 5) },
  );
}

function inSpace(random: Random): SolveOptions {
  return random.pick<SolveOptions>(
    { method: "haar", cells: whole(random, 10, 40) },
    { method: random.pick(...POLYNOMIAL), cells: random.pick(1, 2, 3, 4), terms: random.pick(5, 6, 8) },
    { method: random.pick("green-cas", "sine-cosine"), cells: random.pick(4, 6, 8), terms: 3 },
    { method: "multiquadric", cells: random.pick(12, 16, 24) },
  );
}

const steady: ProblemClass = (random, units) => {
  const box = new Box(units, "xy", aspect(random));
  box.unknown(...smooth(box, random, random.pick(3, 6)));
  const [spread, c, g] = [
    diffusion(box, random, "xy"),
    varying(box, random, random.magnitude(0.5, 20)),
    monotone(random),
  ];
  box.equation((u) => `${c}*${u.value}${spread(u)}${g(u.value)}`);
  sides(box, random, "xy");
  const global = random.pick({ method: "jacobi", terms: whole(random, 5, 12) }, { method: "euler", level: 3 });
  return { ...box.finish(), options: random.chance(0.2) ? global : inSpace(random) };
};

const evolving: ProblemClass = (random, units) => {
  const box = new Box(units, "xt");
  const order = random.pick(1, 1, 2, random.between(0.2, 0.9));
  const [cells, steps] = [whole(random, 10, 30), whole(random, 20, 200)];
  const strength = random.magnitude(0.02, 0.3);
  const options = random.pick<SolveOptions>(
    { ...inSpace(random), steps: order === 2 ? 200 : steps },
    ...(order === 1
      ? [
          { method: "haar", cells, steps, stepping: random.pick("euler", "bdf2", "crank-nicolson" as const) } as const,
          { method: random.pick("finite-difference", "laasonen"), cells: 2 * cells, steps },
          { method: "explicit-difference", cells, steps: Math.ceil(20 * strength * cells * cells) + 20 },
        ]
      : order === 2
        ? [{ method: "coiflet-volterra", cells, steps: 10 * cells }]
        : [
            { method: "haar-l1", cells, steps },
            { method: "fast-green-cas", cells: 6, terms: 3, steps },
          ]),
  );
  const growth = sum(power(1, 0), power(random.signed(0.3, 1), 2), power(random.signed(0.3, 1), 3));
  box.unknown(...(order < 1 ? [product(ripple(random, 6), growth)] : smooth(box, random, random.pick(3, 6))));
  const [spread, c, g] = [diffusion(box, random, "x", strength), varying(box, random, 1), monotone(random)];
  box.equation(
    (u) => `${order < 1 ? u.caputo("t", order) : u.d("t".repeat(order))}${spread(u)} + ${c}*${u.value}${g(u.value)}`,
  );
  start(box, Math.ceil(order));
  if (options.method === "coiflet-volterra") box.fix("boundary");
  else for (const z of [0, 1] as const) side(box, random, "x", z);
  return { ...box.finish(), options };
};

/** Those in one variable borrow the problems of other classes. */
export function schemeClasses(others: Record<string, ProblemClass>): Record<string, ProblemClass> {
  return {
    "schemes-line": (random, units) => ({
      ...others[random.pick(...ON_LINE)](random, units),
      options: inOneVariable(random),
    }),
    "schemes-steady": steady,
    "schemes-evolving": evolving,
  };
}
