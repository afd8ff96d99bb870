// `ondelette/plot`. Every picture is the text of an SVG file, made without a DOM.
import type { Ensemble } from "../ensemble";
import { OndeletteError } from "../errors";
import { titleOf } from "../model/parameters";
import { isTable } from "../model/shape";
import { type Check, checkedOptions, wholeNumber } from "../options";
import { contentsOf } from "../solution/contents";
import type { Solution } from "../solution/solution";
import type { Branch } from "../studies/continuation";
import type { Convergence } from "../studies/converge";
import { oneOf, TEXT, TEXTS } from "../studies/outputs";
import type { Sweep } from "../studies/sweep";
import { coefficientCharts, errorCharts, meshCharts } from "./diagnostics";
import type { Chart } from "./figure";
import { reportPage } from "./report";
import { solutionCharts, type ViewOptions } from "./solution-charts";
import { branchCharts, convergenceCharts, ensembleCharts, sweepCharts } from "./study-charts";
import { type PictureOptions, toSvg } from "./svg";

export type { PictureOptions };

/** What a report shows. */
export interface ReportOptions extends ViewOptions, Pick<PictureOptions, "title"> {
  /** A better solution of the same problem, to chart the error against in place of `[exact]`. */
  reference?: Solution;
}

/** What a picture of a solution shows, and its size. */
export interface PlotOptions extends ReportOptions, PictureOptions {
  /** What to draw. Default `"solution"`. */
  show?: "solution" | "error" | "mesh" | "coefficients";
}

const VIEWS: Readonly<Record<string, (solution: Solution, view: ViewOptions, reference?: Solution) => Chart[]>> = {
  solution: solutionCharts,
  error: errorCharts,
  mesh: meshCharts,
  coefficients: coefficientCharts,
};

const PICTURE_CHECKS = { width: wholeNumber(200, 8000), height: wholeNumber(150, 8000), title: TEXT };
const REPORT_CHECKS: Record<keyof ReportOptions, Check> = {
  title: TEXT,
  expressions: TEXTS,
  against: TEXT,
  at: ["an object with a number for each variable", (at) => isTable(at) && Object.values(at).every(Number.isFinite)],
  log: oneOf(["x", "y", "xy"]),
  samples: wholeNumber(2, 2000),
  reference: ["a solution", (value) => isTable(value) && "evaluate" in value],
};

/** Curves, heat maps or modes, as suits the problem; or, with `show`, the error, the mesh or the wavelet coefficients. */
export function plot(solution: Solution, options?: PlotOptions): string {
  const checks = { ...PICTURE_CHECKS, ...REPORT_CHECKS, show: oneOf(Object.keys(VIEWS)) };
  const given = checkedOptions<PlotOptions>(checks, options);
  const title = titleOf(contentsOf(solution).model.problem);
  return toSvg({ title, charts: VIEWS[given.show ?? "solution"](solution, given, given.reference) }, given);
}

/** The text of one HTML file: the typeset problem, the solution, its error, its mesh and its wavelet coefficients. */
export function report(solution: Solution, options?: ReportOptions): string {
  const given = checkedOptions<ReportOptions>(REPORT_CHECKS, options);
  const title = given.title ?? titleOf(contentsOf(solution).model.problem);
  return reportPage(solution, given, title || "Solution", given.reference);
}

/** `key` is a list that only the result of `maker` has. */
function plotter<T extends object>(maker: string, key: keyof T, chartsOf: (result: T) => Chart[]) {
  return (result: T, options?: PictureOptions): string => {
    if (!Array.isArray(result?.[key]))
      throw new OndeletteError("syntax", `This picture takes what ${maker} gave, after awaiting it.`);
    const figure = { title: (result as { title?: string }).title, charts: chartsOf(result) };
    return toSvg(figure, checkedOptions<PictureOptions>(PICTURE_CHECKS, options));
  };
}

/** The error against the size and against the time, on logarithmic axes. */
export const plotConvergence = plotter<Convergence>("converge", "rows", convergenceCharts);
/** Each output against the parameters. */
export const plotSweep = plotter<Sweep>("sweep", "parameters", sweepCharts);
/** The branch diagram, with its folds. */
export const plotBranch = plotter<Branch>("continuation", "points", branchCharts);
/** The mean over time, in bands between the quantiles. */
export const plotEnsemble = plotter<Ensemble>("ensemble", "statistics", ensembleCharts);
