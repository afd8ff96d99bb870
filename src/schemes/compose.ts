// Makes a scheme from its parts: chooses the engine for the problem at hand, and says which options that reads.
import { rewriter } from "../language/rewrite";
import type { Model } from "../model/model";
import type { Settings, SolveOptions } from "../options";
import { estimated } from "./estimate";
import { type Box, boxOf } from "./grid/box";
import type { Layout } from "./grid/lattice";
import { type SplineStyle, splineLines } from "./grid/lines";
import { solveModes } from "./grid/modes";
import { solveSteady } from "./grid/steady";
import { initialData, quotientOf, solveByStepping, speedOf, timeOrders } from "./grid/stepping";
import { TIME_RULES, type TimeRule } from "./grid/time-rules";
import { solveOnLine } from "./line/solve";
import { badOption, scaled } from "./parts/mesh";
import type { Engine, TrialMaker } from "./parts/run";
import type { Scheme } from "./scheme";

export type OptionName = keyof SolveOptions;
type RuleName = NonNullable<Settings["stepping"]>;

export interface Recipe {
  /** The options of its trial space. */
  readonly options: readonly OptionName[];
  /** `scale` multiplies the resolution; `several` is set for a tensor grid. */
  trial(settings: Settings, scale: number, several: boolean): TrialMaker;
  /** The default number of time steps. */
  steps?(settings: Settings): number;
  /** Rules in time: the first that suits the problem's orders is the default. Without any, time is collocated like space. */
  readonly stepping?: (settings: Settings) => readonly RuleName[];
  readonly lift?: Layout["lift"];
  readonly style?: SplineStyle;
  /** Whether an integrand is read off the solution, and never expanded in the family as a function of its own. */
  readonly keepsIntegrals?: boolean;
  /** What narrows its class. */
  misfit?(model: Model): string | undefined;
}

const NONLINEAR: readonly OptionName[] = ["linearization", "iterations"];

function isOnLine({ axes, eigenvalue }: Model): boolean {
  return axes.length === 1 && eigenvalue === undefined;
}

/** Why a problem cannot be stepped in time, or else what `more` has against it. */
export function steppingMisfit(model: Model, more?: (box: Box) => string | undefined): string | undefined {
  const box = model.noises.length > 0 ? "it has noise" : boxOf(model);
  if (typeof box === "string") return box;
  if (box.time === undefined) return "it is not an initial value problem";
  if (box.nonlocal.length > 0) return "it has a delay or an integral of an unknown";
  if (model.unknowns.some((_, unknown) => initialData(box, unknown).includes(undefined)))
    return "its initial conditions do not give the value and each derivative by itself";
  return more?.(box);
}

function ruleFor(box: Box, settings: Settings, defaults: readonly RuleName[]): RuleName {
  const all = box.orders.map((_, unknown) => timeOrders(box, unknown)).filter(({ length }) => length > 1);
  const suits = (name: RuleName): boolean => all.every((orders) => (TIME_RULES[name] as TimeRule).takes(orders));
  const name = settings.stepping ?? defaults.find(suits) ?? "midpoint";
  const names = Object.keys(TIME_RULES) as RuleName[];
  if (!suits(name))
    throw badOption(
      `The rule ${name} does not suit this problem's orders in time. Use one of ${names.filter(suits).join(", ")}.`,
    );
  if (settings.firstStep && TIME_RULES[name].levels(1)[0] > 0)
    throw badOption(`The rule ${name} does not differentiate the initial data. Remove firstStep.`);
  return name;
}

/** Soliman (2021): convection at a constant speed reads the last level at the foot of the characteristic. */
function alongCharacteristics(box: Box, step: number): Layout["equations"] {
  const rewrite = rewriter(box.model.graph, (node) => {
    const speed = node.kind === "field" && speedOf(box, node);
    return speed ? quotientOf(box, node, speed * step, step) : undefined;
  });
  return box.equations.map(rewrite);
}

export function composed(recipe: Recipe): Scheme {
  const stepped = (model: Model): boolean =>
    !isOnLine(model) && recipe.stepping !== undefined && (boxOf(model) as Box).time !== undefined;
  const engine: Engine = (task, { space, time }) => {
    const { model, settings } = task;
    const trial = recipe.trial(settings, space, !isOnLine(model));
    if (isOnLine(model)) return solveOnLine(task, trial, !recipe.keepsIntegrals);
    const box = boxOf(model) as Box;
    const style = { ...recipe.style, regularised: settings.integration === "projected" };
    if (model.eigenvalue !== undefined)
      return solveModes(task, box, { lines: splineLines(trial, { ...style, inCoefficients: false }), lift: "sampled" });
    const layout = { lines: splineLines(trial, style), lift: settings.lift ?? recipe.lift ?? "sampled" };
    if (!recipe.stepping || box.time === undefined) return solveSteady(task, box, layout);
    const [name, { start, end }] = [ruleFor(box, settings, recipe.stepping(settings)), model.axes[box.time]];
    const steps = scaled(settings.steps ?? recipe.steps?.(settings) ?? 100, time);
    const equations = name === "characteristics" ? alongCharacteristics(box, (end - start) / steps) : undefined;
    return solveByStepping(task, box, { ...layout, time: box.time, rule: TIME_RULES[name], steps, equations });
  };
  return {
    options(model) {
      const meshed = recipe.options.filter((name) => model.axes.length === 1 || name !== "breaks");
      if (model.eigenvalue !== undefined) return meshed;
      const lift: OptionName[] = isOnLine(model) || recipe.lift === "exact" ? [] : ["lift"];
      return [
        ...meshed,
        ...NONLINEAR,
        ...lift,
        ...(stepped(model) ? (["steps", "stepping", "firstStep"] as const) : []),
      ];
    },
    misfit(model) {
      if (model.noises.length > 0) return "it has noise";
      const box = isOnLine(model) ? undefined : boxOf(model);
      if (typeof box === "string") return box;
      if (box?.nonlocal.length && model.eigenvalue !== undefined)
        return "it is an eigenproblem with an integral or a shifted argument";
      return recipe.misfit?.(model) ?? (stepped(model) ? steppingMisfit(model) : undefined);
    },
    run: (task) => estimated(task, engine, stepped(task.model) ? ["space", "time"] : ["space"]),
  };
}
