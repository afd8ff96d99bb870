// Zhou, Wang, Wang and Liu (2011): the constant-coefficient part in time is inverted by the Laplace transform, and the
// Volterra equation that results is marched explicitly, with Coiflet quadrature. Space uses the same Coiflet.
import { slidingAxis, stencil } from "../bases/nodal";
import type { Core } from "../core/core";
import { partialIn } from "../language/calculus";
import { type Box, isValueAt, localFields } from "./grid/box";
import type { LineMaker } from "./grid/lines";
import { combine, History, levelsFrom, type TimeRule } from "./grid/time-rules";
import { applied, checkDense, divided, fromRows, tabulate } from "./parts/matrix";
import { evenEdges } from "./parts/mesh";

/** The scaling function lives on [0, 17]. Its first moment is 7, and its next five about that point vanish. */
const FILTER = [
  -2.392638657280051e-3, -4.932601854180402e-3, 2.714039971139949e-2, 3.064755594619984e-2, -1.393102370707997e-1,
  -8.060653071779983e-2, 6.459945432939942e-1, 1.116266213257999, 5.38189055707998e-1, -9.961543386239989e-2,
  -7.992313943479994e-2, 5.14914629324003e-2, 1.238869565706006e-2, -1.583178039255944e-2, -2.71717860053999e-3,
  2.88694866402002e-3, 6.304993947079994e-4, -3.058339735960013e-4,
];
const [CENTRE, SUPPORT] = [7, 17];

/** A derivative of the scaling function at the integers, from its refinement equation; order -1 is its integral. */
function atIntegers(core: Core, order: number): (i: number) => number {
  const inner = Array.from({ length: SUPPORT - 1 }, (_, i) => i + 1);
  const rows = inner.map((i) => inner.map((j) => (i === j ? 1 : 0) - 2 ** order * (FILTER[2 * i - j] ?? 0)));
  const rhs = inner.map((i) =>
    order < 0 ? FILTER.reduce((sum, p, k) => sum + (2 * i - k >= SUPPORT ? p / 2 : 0), 0) : 0,
  );
  if (order > 0) [rows[CENTRE], rhs[CENTRE]] = [inner.map((i) => (CENTRE - i) ** order), order];
  const values = core.scoped(() => applied(core, divided(core, fromRows(core, rows)), rhs));
  return (i) => values[i - 1] ?? (order < 0 && i > 0 ? 1 : 0);
}

/** Weights on the nodes 0 to `last`, from weights on samples beyond them too, which a cubic extrapolates. */
function folded(last: number, weightOf: (sample: number) => number): Float64Array {
  const weights = new Float64Array(last + 1).map((_, j) => weightOf(j));
  const axis = slidingAxis(weights.map((_, j) => j));
  for (let beyond = 1; beyond < SUPPORT; beyond++) {
    for (const sample of [-beyond, last + beyond]) {
      const [first, shares] = stencil(axis, sample);
      for (let k = 0; k < shares.length; k++) weights[first + k] += shares[k] * weightOf(sample);
    }
  }
  return weights;
}

export function coifletLines(cells: number): LineMaker {
  return (core, axis) => {
    checkDense(cells);
    const nodes = evenEdges(axis, cells);
    return {
      points: nodes.slice(1, -1),
      cells,
      output: slidingAxis(nodes, 6),
      derivative(order) {
        const [table, scale] = [atIntegers(core, order), (cells / (axis.end - axis.start)) ** order];
        const row = (l: number): Float64Array => folded(cells, (j) => scale * table(l + CENTRE - j)).subarray(1, -1);
        return fromRows(
          core,
          Array.from({ length: cells - 1 }, (_, i) => row(i + 1)),
        );
      },
      valuesAt: () => tabulate(core, cells + 1, cells - 1, (i, j) => (i === j + 1 ? 1 : 0)),
    };
  };
}

type Powers = readonly (readonly [coefficient: number, exponent: number])[];

/**
 * The inverse Laplace transform of a ratio of sums of powers, by Euler summation along a vertical line (Abate and Whitt
 * 1995). The line passes to the right of every pole, and is followed beyond them.
 */
function inverseLaplace(above: Powers, below: Powers, t: number): number {
  const [lead, top] = below[below.length - 1];
  const radius = (terms: Powers): number =>
    Math.max(0, ...terms.map(([c, order]) => ((terms.length * Math.abs(c)) / Math.abs(lead)) ** (1 / (top - order))));
  const lower = below.slice(0, -1);
  const real = 11.5 / t + radius(lower.filter(([c]) => c * lead < 0));
  const [plain, averaged] = [24 + Math.ceil(Math.min(2000, radius(lower) * t)), 14];
  let [sum, share, binomial] = [0, 1, 2 ** -averaged];
  for (let k = 0; k <= plain + averaged; k++) {
    const [modulus, angle] = [Math.hypot(real, (k * Math.PI) / t), Math.atan2((k * Math.PI) / t, real)];
    const [[a, b], [c, d]] = [above, below].map((terms) =>
      [Math.cos, Math.sin].map((part) =>
        terms.reduce((total, [w, p]) => total + w * modulus ** p * part(p * angle), 0),
      ),
    );
    sum += ((k === 0 ? 0.5 : (-1) ** k * share) * (a * c + b * d)) / (c * c + d * d);
    if (k >= plain) [share, binomial] = [share - binomial, (binomial * (plain + averaged - k)) / (k - plain + 1)];
  }
  return (Math.exp(real * t) * sum) / t;
}

/** The time derivatives of an unknown with their coefficients, by rising order; NaN marks one that is not allowed. */
function timeTerms({ model: { graph }, equations, time = 0 }: Box, unknown: number): Powers {
  const fields = localFields(equations).filter((field) => field.unknown === unknown && field.orders[time] > 0);
  const terms = fields.map((field) => {
    const partials = equations.map(partialIn(graph, field));
    const own = partials[unknown];
    const alone =
      partials.every((partial, e) => e === unknown || partial === graph.zero) &&
      field.orders.every((order, k) => k === time || !order);
    return [alone && own.kind === "literal" ? own.value : Number.NaN, field.orders[time]] as const;
  });
  return terms.sort((a, b) => a[1] - b[1]);
}

export function coifletMisfit(box: Box): string | undefined {
  const { model, orders, ends, time } = box;
  for (let unknown = 0; unknown < orders.length; unknown++) {
    const top = orders[unknown][time ?? 0];
    if (!(top > 1 && top <= 2)) return "its highest order in time does not lie in (1, 2]";
    if (timeTerms(box, unknown).some(([c]) => Number.isNaN(c)))
      return "its time derivatives are not linear terms with constant coefficients";
    const given = (k: number): boolean =>
      orders[unknown][k] === 2 && ends[unknown][k].every((end) => isValueAt(end, 0) || isValueAt(end, 1));
    const whole = (k: number): boolean =>
      localFields(box.equations).every((field) => Number.isInteger(field.orders[k]));
    if (!model.axes.every((_, k) => k === time || (given(k) && whole(k))))
      return "it is not of second order in space, with values given at both ends";
  }
  return undefined;
}

/** Here s is the whole part in time, which the rest of the equation gives. The kernel vanishes at 0, so no value needs it. */
export function coifletRule(box: Box): TimeRule {
  return {
    levels: levelsFrom(0),
    takes: () => true,
    conditional: () => true,
    *forms(setup) {
      const { core, unknown, initial, step, steps } = setup;
      const [terms, integral, history] = [timeTerms(box, unknown), atIntegers(core, -1), new History(setup)];
      const zero = new Float64Array(initial[0].length);
      const kernel = new Float64Array(steps + 1).map((_, n) =>
        n === 0 ? 0 : step * inverseLaplace([[1, 0]], terms, n * step),
      );
      const withSpeed: Powers = terms.flatMap(([c, order]) => (order > 1 ? [[c, order - 2] as const] : []));
      for (let n = 0; ; n++) {
        const weights = folded(n, (j) => integral(n + CENTRE - j) - integral(CENTRE - j));
        const past = history.convolved(weights.reverse().map((weight, age) => weight * kernel[age]));
        const drift =
          n === 0 ? 0 : withSpeed.length === terms.length ? n * step : inverseLaplace(withSpeed, terms, n * step);
        const value = combine([1, initial[0]], [drift, initial[1]], [1, past]);
        history.push(yield [[value, 0], ...terms.map(([c], j) => [zero, j === terms.length - 1 ? 1 / c : 0] as const)]);
      }
    },
  };
}
