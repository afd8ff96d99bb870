// One HTML file that needs nothing else: no script, no font and no request.
import { contentsOf } from "../solution/contents";
import type { Solution } from "../solution/solution";
import { describeProblem } from "../studies/describe";
import { coefficientCharts, errorCharts, exactFunctions, meshCharts } from "./diagnostics";
import { factsOf, resultsOf } from "./facts";
import type { Chart } from "./figure";
import { escaped } from "./markup";
import { formulaRow } from "./mathml";
import { solutionCharts, type ViewOptions } from "./solution-charts";
import { toSvg } from "./svg";
import { formulasOf } from "./tex";

const WIDTH = 900;
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
const STYLE = `
body { margin: 0 auto; padding: 2.5rem 1rem; max-width: ${WIDTH}px; color: #1d2330; background: #fff;
  font: 16px/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
h1 { margin: 0; font-size: 1.7rem; line-height: 1.25 }
h2 { margin: 2.2rem 0 .6rem; padding-top: .8rem; border-top: 1px solid #dde1e8; font-size: 1.05rem }
p, dt { color: #565f70 } p { margin: .3rem 0 }
math { display: inline-flex; flex-wrap: wrap; justify-content: center; align-items: baseline; row-gap: .3em;
  math-style: normal; font-family: "STIX Two Math", "Cambria Math", "Latin Modern Math", "DejaVu Math TeX Gyre", math }
mtd { padding: .1em .4em }
.formulas { display: flex; flex-wrap: wrap; gap: .4rem 2.4rem; justify-content: center; align-items: baseline;
  margin: .9rem 0; overflow-x: auto; padding: .2rem; font-size: 1.1rem }
.equations { flex-direction: column; align-items: center; margin-top: 1.8rem; font-size: 1.4rem }
dl { display: flex; flex-wrap: wrap; gap: .8rem 2.4rem; margin: 1rem 0 }
dt { font-size: .85rem } dd { margin: 0; font-weight: 600; font-variant-numeric: tabular-nums }
body > section > svg { max-width: 100%; height: auto } section { break-inside: avoid }`;

function terms(pairs: readonly (readonly [string, string])[]): string {
  const items = pairs.map(([term, value]) => `<div><dt>${escaped(term)}</dt><dd>${escaped(value)}</dd></div>`);
  return pairs.length === 0 ? "" : `<dl>${items.join("")}</dl>`;
}

function paragraph(text: unknown): string {
  return typeof text === "string" ? `<p>${escaped(text)}</p>` : "";
}

function section(heading: string, charts: readonly Chart[], before: string, low = true): string {
  const height = low && charts.length === 1 && !charts[0].equalUnits ? 300 : undefined;
  const picture = charts.length === 0 ? "" : toSvg({ charts }, { width: WIDTH, height });
  return `<section><h2>${heading}</h2>${before}${picture}</section>`;
}

export function reportPage(solution: Solution, view: ViewOptions, title: string, reference?: Solution): string {
  const { model } = contentsOf(solution);
  const { equations, conditions, domain, definitions, parameters } = formulasOf(model);
  const comparable = reference !== undefined || exactFunctions(solution).length > 0;
  const kind = describeProblem(model);
  const errorNote = comparable
    ? "The estimate is relative to each unknown's largest magnitude. The chart is absolute."
    : "The estimate is relative to each unknown's largest magnitude. There is no exact solution to chart it against.";
  return [
    '<!doctype html><html lang="en"><head><meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${escaped(title)}</title><style>${STYLE}</style></head><body>`,
    `<h1>${escaped(title)}</h1>`,
    paragraph(kind[0].toUpperCase() + kind.slice(1)),
    paragraph(model.problem.source),
    formulaRow(equations, "equations"),
    formulaRow([...conditions, ...domain]),
    formulaRow([...definitions, ...parameters]),
    section(
      "Solution",
      solutionCharts(solution, view),
      terms(resultsOf(solution)) + solution.notes.map(paragraph).join(""),
      false,
    ),
    section(
      "Error",
      comparable ? errorCharts(solution, view, reference) : [],
      terms(factsOf(solution)) + paragraph(errorNote),
    ),
    section("Mesh", meshCharts(solution), ""),
    section(
      "Wavelet coefficients",
      coefficientCharts(solution, view),
      paragraph("Each tile lies where its wavelet does. A blank is finer than the mesh."),
    ),
    "</body></html>\n",
  ].join("\n");
}
