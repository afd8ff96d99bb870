// The schemes that expand in a wavelet family, each a choice of the shared parts.
import { BERNOULLI, type Family, HERMITE, jacobi, polynomialFamily, SINE_COSINE, TRIBONACCI } from "../bases/families";
import { gaussRule, legendreValues } from "../bases/legendre";
import type { Core } from "../core/core";
import type { Model } from "../model/model";
import type { Settings } from "../options";
import { composed, type OptionName, type Recipe, steppingMisfit } from "./compose";
import { type Box, boxOf } from "./grid/box";
import { multiquadricTrial, quasiInterpolationTrial } from "./multiquadric";
import { checkDense, divided, fromRows, tabulate } from "./parts/matrix";
import { badOption, cellCount, edgesFor, evenEdges, fractionsOf, isEven, jacobiFractions, scaled } from "./parts/mesh";
import {
  withBlockPulses,
  withMidpointKernels,
  withOperationalMatrices,
  withProjectedResidual,
  withRestarts,
} from "./parts/rules";
import { cellAnalysis, cellTrial, eulerTrial, haarTrial, type Trial } from "./parts/trial";
import { optionsOf, type Scheme } from "./scheme";

const MESH: readonly OptionName[] = ["cells", "breaks"];
const HAAR_CELLS = 64;

function integrated(core: Core, trial: Trial, { integration }: Settings): Trial {
  if (integration === "block-pulse" && !isEven(trial.edges))
    throw badOption("Block pulses need equal cells. Remove breaks.");
  if (integration === "projected") checkDense(trial.size);
  return integration === "projected"
    ? withOperationalMatrices(core, trial)
    : integration === "block-pulse"
      ? withBlockPulses(core, trial)
      : trial;
}

function haar(defaults: Pick<Recipe, "stepping" | "lift" | "misfit">): Scheme {
  return composed({
    options: ["level", ...MESH, "integration"],
    trial: (settings, scale, several) => (core, axis) => {
      const cells = several && settings.level === undefined ? HAAR_CELLS / 2 : HAAR_CELLS;
      return integrated(core, haarTrial(core, edgesFor(settings, axis, cells, scale)), settings);
    },
    steps: ({ level, cells }) => (typeof cells === "number" ? cells : 2 ** ((level ?? 4) + 1)),
    ...defaults,
  });
}

type Defaults = Required<Pick<Settings, "terms" | "points" | "expand" | "integration">> & { readonly cells: number };

const POLYNOMIAL: Defaults = { cells: 4, terms: 8, points: "gauss", expand: "derivative", integration: "exact" };

/** A family with the same functions in every cell. */
function cellwise(familyOf: (settings: Settings) => Family, defaults: Defaults): Recipe["trial"] {
  return (given, scale, several) => (core, axis, order) => {
    const pulses = given.integration === "block-pulse";
    const terms = given.terms ?? given.family?.length ?? defaults.terms;
    const { expand = pulses ? "derivative" : defaults.expand, points = pulses ? "uniform" : defaults.points } = given;
    const [settings, family] = [{ ...given, integration: given.integration ?? defaults.integration }, familyOf(given)];
    const edges = edgesFor(settings, axis, defaults.cells, scale);
    if (pulses && points !== "uniform") throw badOption('Block pulses need points: "uniform".');
    if (expand === "solution") {
      // Polynomials of degree below M, joined smoothly, are the d-fold integrals of those of degree below M - d.
      const free = Math.ceil(order);
      if (terms <= free || settings.integration !== "exact")
        throw badOption(`Expanding the solution needs exact integration, and more terms than the order, ${free}.`);
      const analysis = cellAnalysis(core, family, edges, gaussRule(terms).nodes);
      return { ...cellTrial(core, edges, fractionsOf(points, terms - free, terms), analysis), raised: free - order };
    }
    const fractions = fractionsOf(points, terms);
    const analysis = cellAnalysis(core, family, edges, fractions);
    // In several variables the end weights of block pulses are stable, and those of the polynomials are not.
    if (pulses && several && isEven(edges))
      return { ...withBlockPulses(core, haarTrial(core, evenEdges(axis, analysis.points.length))), analysis };
    const span = family.span?.(terms);
    const local = pulses
      ? divided(
          core,
          fromRows(
            core,
            Array.from(fractions, (s) => legendreValues(2 * s - 1, new Float64Array(terms))),
          ),
        )
      : span && tabulate(core, span.length / terms, terms, (n, j) => span[(j * span.length) / terms + n]);
    return integrated(core, cellTrial(core, edges, fractions, analysis, local), settings);
  };
}

function wavelet(
  familyOf: (settings: Settings) => Family,
  more: readonly OptionName[],
  defaults = POLYNOMIAL,
  rest?: Partial<Recipe>,
): Scheme {
  return composed({
    options: [...MESH, "terms", "points", "integration", ...more],
    trial: cellwise(familyOf, defaults),
    // An operational matrix makes a rough derivative of the initial samples, which Crank-Nicolson would never damp.
    stepping: ({ integration, firstStep }) =>
      integration === "block-pulse"
        ? ["block-pulse"]
        : [integration === "projected" && !firstStep ? "bdf2" : "crank-nicolson", "l1"],
    ...rest,
  });
}

function ownFamily({ family, terms }: Settings): Family {
  if (!family) throw badOption("The method polynomial needs the option family, such as [[1], [0, 1], [0, 0, 1]].");
  if (terms !== undefined && terms > family.length)
    throw badOption(`terms is ${terms}, but the family has only ${family.length} polynomials.`);
  return polynomialFamily((count) => family.slice(0, count));
}

function sineCosine({ terms = 1 }: Settings): Family {
  if (terms % 2 === 0) throw badOption("terms must be odd: a constant, and as many cosines as sines.");
  return SINE_COSINE;
}

function oneVariable({ axes, eigenvalue }: Model): string | undefined {
  return axes.length > 1
    ? "it has more than one variable"
    : eigenvalue === undefined
      ? undefined
      : "it is an eigenproblem";
}

function greenCas(stepping: Recipe["stepping"], misfit?: Recipe["misfit"]): Scheme {
  const count = (settings: Settings): number => cellCount(settings, 8) * (settings.terms ?? 5);
  return composed({
    options: ["cells", "terms"],
    trial: (settings, scale) => (core, axis) => {
      const { terms = 5 } = settings;
      if (terms % 2 === 0) throw badOption("terms must be odd: the frequencies run from -M to M.");
      const cells = scaled(cellCount(settings, 8), scale);
      const cas = {
        values: (s: number) =>
          Array.from(
            { length: terms },
            (_, j) => Math.SQRT2 * Math.sin(2 * Math.PI * ((j - (terms >> 1)) * s + 1 / 8)),
          ),
      };
      const analysis = cellAnalysis(core, cas, evenEdges(axis, cells), fractionsOf("uniform", terms));
      return { ...withMidpointKernels(core, haarTrial(core, evenEdges(axis, cells * terms))), analysis };
    },
    steps: count,
    stepping,
    misfit,
  });
}

function upToFirstOrder(model: Model): string | undefined {
  if (model.axes.length === 1) return "it has no variable of space";
  return steppingMisfit(model, ({ orders, time = 0 }) =>
    orders.some((order) => order[time] > 1) ? "its order in time is above 1" : undefined,
  );
}

const MULTIQUADRIC = composed({
  options: ["shape"],
  trial: (settings, scale, several) => (core, axis, order) => {
    const { terms = 10, shape = several ? 0.815 : 20 } = settings;
    if (!several) return multiquadricTrial(core, axis, order, scaled(terms, Math.min(scale, 1.5)), shape);
    const cells = cellCount(settings, 32);
    return quasiInterpolationTrial(core, axis, scale === 1 ? cells : 2 * scaled(cells / 2, scale), shape);
  },
  steps: () => 1000,
  stepping: () => ["numerov", "crank-nicolson", "l1"],
  style: { window: 6 },
});

export const WAVELET_SCHEMES: Readonly<Record<string, Scheme>> = {
  haar: haar({ stepping: () => ["midpoint"] }),
  "haar-l1": haar({ stepping: () => ["l1"], lift: "blended", misfit: upToFirstOrder }),
  legendre: wavelet(() => jacobi(0), ["expand"]),
  chebyshev: wavelet(() => jacobi(-0.5), ["expand"]),
  chebyshev2: wavelet(() => jacobi(0.5), ["expand"]),
  gegenbauer: wavelet(({ lambda = 1 }) => jacobi(lambda - 0.5), ["expand", "lambda"]),
  hermite: wavelet(() => HERMITE, ["expand"]),
  bernoulli: wavelet(
    () => BERNOULLI,
    ["expand"],
    { ...POLYNOMIAL, expand: "solution" },
    { stepping: () => ["characteristics", "crank-nicolson", "l1"] },
  ),
  tribonacci: wavelet(() => TRIBONACCI, [], { ...POLYNOMIAL, cells: 1, points: "uniform" }),
  "sine-cosine": wavelet(sineCosine, [], { ...POLYNOMIAL, terms: 5, points: "uniform" }, { style: { window: 4 } }),
  polynomial: wavelet(ownFamily, ["family"]),
  "legendre-tau": composed({
    options: [...MESH, "terms", "integration"],
    trial: (settings, scale) => (core, axis, order) => {
      const { integration } = settings;
      if (integration === "block-pulse")
        throw badOption("The tau method has no points for block pulses. Use exact or projected integration.");
      const trial = cellwise(() => jacobi(0), POLYNOMIAL)(settings, scale, false)(core, axis, order);
      const restarts = integration === "projected" && Number.isInteger(order) && order < trial.terms;
      return withProjectedResidual(core, restarts ? withRestarts(core, trial, order) : trial);
    },
    misfit: oneVariable,
  }),
  euler: composed({
    options: ["level"],
    trial:
      ({ level = 3 }, scale, several) =>
      (core, axis, order) => {
        const cells = 2 ** Math.max(0, level + Math.round(Math.log2(scale)));
        checkDense(2 * cells);
        return { ...eulerTrial(core, evenEdges(axis, cells)), raised: several ? Math.ceil(order) - order : undefined };
      },
    lift: "exact",
    style: { inCoefficients: true },
    keepsIntegrals: true,
    misfit: (model) =>
      model.axes.length > 1 && (boxOf(model) as Box).nonlocal.length > 0
        ? "it has several variables, and an integral or a shifted argument"
        : undefined,
  }),
  "green-cas": greenCas(() => ["block-pulse"]),
  "fast-green-cas": greenCas(() => ["fast-l1"], upToFirstOrder),
  jacobi: composed({
    options: ["terms", "exponents"],
    trial:
      ({ terms = 6, exponents: [a, b] = [0, 0] }, scale) =>
      (core, axis) => {
        const edges = evenEdges(axis, 1);
        const fractions = jacobiFractions(core, Math.max(1, terms + Math.round(2.5 * Math.log(scale))), a, b);
        return withOperationalMatrices(
          core,
          cellTrial(core, edges, fractions, cellAnalysis(core, jacobi(a, b), edges, fractions)),
          true,
        );
      },
    lift: "exact",
    style: { window: 256 },
  }),
  multiquadric: {
    ...MULTIQUADRIC,
    options: (model) => [...optionsOf(MULTIQUADRIC, model), oneVariable(model) ? "cells" : "terms"],
  },
};
