// Eigenproblems A x = lambda B x on each mesh that the adaptive loop asks for, by shift and invert.
import type { Core, Vector } from "../../core/core";
import { OndeletteError } from "../../errors";
import { partialIn } from "../../language/calculus";
import type { Expr } from "../../language/expression";
import { isLinear } from "../../language/terms";
import { arnoldi, type RitzPair } from "../arnoldi";
import { watch } from "../krylov";
import { GaveUp, type Outcome, type Task } from "../outcome";
import { samplingGrid } from "./accuracy";
import { type Adaptive, type Indicator, tailOf } from "./adapt";
import { Assembly } from "./assembly";
import { leadingCoefficients, mean, probe, termWeights } from "./data";
import { expansionOf, type Series } from "./discrete";
import type { Variational } from "./problem";
import { type Box, range } from "./region";
import { total, unsupported } from "./roles";
import { legendreTable, transform } from "./shapes";
import { mapped } from "./steady";
import { type Spent, System } from "./system";
import { replaced, unknownLeaves, without } from "./weak-form";

interface Mode {
  readonly real: number;
  readonly imag: number;
  readonly series: Series;
}

/** An eigenvalue this small next to the others is a zero. */
const ZERO = 1e-7;

/** The value of largest magnitude of a series on a cell. */
function peakOf(core: Core, coefficients: Float64Array, size: number, dimension: number, zooms: number): number {
  const { nodes, table } = samplingGrid(size);
  let grids = range(dimension).map(() => nodes);
  for (let zoom = 0; ; zoom++) {
    const values = transform(
      core,
      grids.map((grid) => (zoom ? legendreTable(grid, size) : table)),
      coefficients,
    );
    const best = values.reduce((most, value, i) => (Math.abs(value) > Math.abs(values[most]) ? i : most), 0);
    if (zoom === zooms) return values[best];
    grids = grids.map((grid, a) => {
      const i = Math.floor(best / nodes.length ** (dimension - 1 - a)) % nodes.length;
      const [from, to] = [grid[i - 1] ?? grid[i], grid[i + 1] ?? grid[i]];
      return nodes.map((t) => from + t * (to - from));
    });
  }
}

export class Modes implements Adaptive<Mode[]> {
  private readonly spent: Spent = { work: 0, steps: 0 };
  private readonly eigenvalue: Expr;
  /** About the size of the gaps between the lowest eigenvalues. */
  private readonly unit: number;
  private shift: number;
  private block = 3;

  constructor(
    private readonly task: Task,
    private readonly problem: Variational,
  ) {
    const { core, settings } = task;
    const { graph, model, region, roles } = problem;
    this.eigenvalue = graph.scalar(model.eigenvalue as number);
    const exprs = problem.pieces.flatMap(({ terms }) => terms.map(({ expr }) => expr));
    const fields = unknownLeaves(exprs).filter((z) => z !== this.eigenvalue);
    const forcing = problem.pieces.flatMap(({ terms, sites }) =>
      terms.map(({ expr }) => ({ value: without(graph, expr, [...fields, graph.slot("idle")]), sites })),
    );
    const forced = [...forcing, ...problem.fixed.map(({ value, site }) => ({ value, sites: [site] }))].some(
      ({ value, sites }) => value.hasUnknown || probe(core, problem, value, sites).some(Boolean),
    );
    if (forced || !isLinear(exprs, (z) => z === this.eigenvalue) || !isLinear(exprs, (z) => fields.includes(z))) {
      throw new OndeletteError(
        "ill-posed",
        "An eigenproblem must be linear in its eigenvalue, and linear and homogeneous in its unknowns. Remove the other terms.",
      );
    }
    if (
      problem.spares.some(({ sites }) => sites[0].sides.includes(undefined)) ||
      problem.multipliers.some(({ floats }) => !floats)
    ) {
      throw unsupported(
        "This eigenproblem has more conditions than its equations take. Remove those that follow from the others.",
      );
    }
    const field = roles.smoothness.findIndex(Boolean);
    const half = roles.smoothness[field];
    const mass = graph.neg(partialIn(graph, this.eigenvalue)(problem.equations[field]));
    const [leading] = leadingCoefficients(problem, field);
    const sizes = (expr: Expr): number[] => (expr.hasUnknown ? [] : probe(core, problem, expr));
    const weight = termWeights(
      core,
      problem,
      mass,
      roles.smoothness.map(() => 1),
    ).factors[field];
    this.unit = weight ? mean(sizes(leading).map(Math.abs)) / Math.max(...region.lengths) ** (2 * half) / weight : 0;
    this.unit ||= 1 / Math.max(...region.lengths);
    const [potential, density] = [without(graph, problem.equations[field], [this.eigenvalue]), mass].map((expr) =>
      partialIn(graph, problem.leaf(field))(expr),
    );
    const rising = sizes(graph.scale((-1) ** half, graph.mul(leading, density)));
    if (settings.near === undefined && rising.some((value) => value < 0)) {
      throw new OndeletteError(
        "ill-posed",
        "These eigenvalues fall without end, so none is lowest. Change the sign of the eigenvalue, or set the option near.",
      );
    }
    const floor = sizes(graph.div(potential, density)).reduce(
      (least, value) => Math.min(least, value),
      Number.POSITIVE_INFINITY,
    );
    // A shift that is an eigenvalue would drown the others in rounding.
    this.shift =
      settings.near === undefined
        ? (Number.isFinite(floor) ? floor : 0) - 7 * this.unit
        : settings.near + 0.0137 * this.unit;
  }

  async solve(degree: number): Promise<Mode[]> {
    const { core, settings } = this.task;
    for (let attempt = 0; attempt < 20; attempt++) {
      const modes = await core.scopedAsync(() => this.nearShift(degree));
      if (!modes) continue;
      if (settings.near === undefined) {
        const [lowest, highest] = [modes[0].real, modes[modes.length - 1].real];
        this.shift = lowest - Math.max(this.unit, 0.05 * (highest - lowest));
      }
      return modes;
    }
    throw new GaveUp(
      "The search for the lowest eigenvalues did not settle. Ask for fewer modes, or set the option near.",
    );
  }

  /** The modes, with one more that scales a zero eigenvalue. Undefined if it changed the search, which must be repeated. */
  private async nearShift(degree: number): Promise<Mode[] | undefined> {
    const { core, monitor, settings } = this.task;
    const { problem, shift, eigenvalue } = this;
    const { graph, region } = problem;
    const wanted = Math.max(settings.modes, 4) + 1;
    while (region.leaves().length * (degree - 1) ** region.dimension < 12 * wanted) {
      for (const cell of region.leaves()) for (const a of range(region.dimension)) region.split(cell, a);
    }
    const system = new System(core, problem, degree, this.spent);
    const shifted = new Map([
      [eigenvalue, graph.literal(shift)],
      [graph.slot("idle"), eigenvalue],
    ]);
    system.use(mapped(problem.pieces, (expr) => replaced(graph, expr, shifted)));
    const masses = mapped(problem.pieces, (expr) => graph.neg(partialIn(graph, eigenvalue)(expr)));
    const mass = new Assembly(
      system.discrete,
      masses
        .map(({ terms, sites }) => ({ terms: terms.filter(({ expr }) => expr !== graph.zero), sites }))
        .filter(({ terms }) => terms.length > 0),
    );
    if (!system.factor())
      throw new OndeletteError(
        "ill-posed",
        "This eigenproblem is singular for every eigenvalue, or its coefficients are not finite. Check its conditions and data.",
      );
    const apply = (x: Vector, out: Vector): void => {
      mass.residual(x, out);
      system.solve(out);
    };
    const starts = range(this.block).map((k) =>
      Float64Array.from({ length: system.size }, (_, i) =>
        system.discrete.fixed.has(i) ? 0 : Math.sin((i + 1) * (i + k * k + 2) * (k + 1.3)),
      ),
    );
    const tolerance = Math.max(0.03 * settings.tol, 1e-13);
    const pairs = await watch(
      arnoldi(core, system.size, {
        apply,
        starts,
        least: wanted + 3 * this.block,
        most: 3 * wanted + 40 * this.block,
        enough: (all) => all.slice(0, wanted).every(({ residual }) => residual <= tolerance),
      }),
      monitor,
      `Finding modes among ${system.size} unknowns`,
    );
    const eigenvalueOf = ({ real, imag }: RitzPair): { real: number; imag: number } => {
      const square = real * real + imag * imag;
      return { real: shift + real / square, imag: Math.abs(imag) > 1e-7 * Math.abs(real) ? imag / square : 0 };
    };
    const found = pairs.slice(0, wanted);
    const below = pairs.filter(
      ({ real, imag, residual }) =>
        real < -Math.abs(imag) && residual < 0.1 && -real > 1e-6 * Math.abs(found[wanted - 1].real),
    );
    if (settings.near === undefined && below.length > 0) {
      this.shift = shift + 1.3 * Math.min(...below.map((pair) => eigenvalueOf(pair).real - shift)) - this.unit;
      return undefined;
    }
    const copies = (a: RitzPair): number =>
      found.filter((b) => Math.hypot(a.real - b.real, a.imag - b.imag) < 1e-6 * Math.hypot(a.real, a.imag)).length;
    if (found.some((pair) => copies(pair) >= this.block || !(pair.residual < 10 * tolerance))) {
      if (this.block > 20)
        throw new GaveUp("The eigenvalues are too close together to tell apart. Loosen tol, or set the option near.");
      this.block *= 2;
      return undefined;
    }
    const gap = ({ real, imag }: Omit<Mode, "series">): number =>
      settings.near === undefined ? real : Math.hypot(real - settings.near, imag);
    const modes = found
      .map((pair) => ({ ...eigenvalueOf(pair), series: this.normalised(system.discrete.seriesOf(pair.vector())) }))
      .sort((a, b) => gap(a) - gap(b));
    return [...modes.splice(0, settings.modes).sort((a, b) => a.real - b.real), ...modes];
  }

  /** Scaled so that its value of largest magnitude is 1, found by zooming in so many times. */
  private normalised(series: Series, zooms = 0): Series {
    const { region, roles } = this.problem;
    const parts = [...series.cells.values()].flatMap((fields) =>
      fields.flatMap((c, f) => (f === roles.pressure ? [] : [{ c, size: series.sizes[f] }])),
    );
    const peaks = (list: typeof parts, depth: number): number[] =>
      list.map(({ c, size }) => peakOf(this.task.core, c, size, region.dimension, depth));
    const largest = (values: number[]): number => values.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    const rough = peaks(parts, 0);
    const least = 0.9 * Math.abs(largest(rough));
    const peak = largest(
      zooms > 0
        ? peaks(
            parts.filter((_, i) => Math.abs(rough[i]) >= least),
            zooms,
          )
        : rough,
    );
    return {
      ...series,
      cells: new Map(
        [...series.cells].map(([cell, fields]) => [cell, fields.map((c) => c.map((value) => value / peak))]),
      ),
    };
  }

  /** An eigenvalue's error is the energy of its mode's error, so each tail is weighed against the mode's energy. */
  indicators(modes: Mode[]): Map<Box, Indicator[]> {
    const { region, roles } = this.problem;
    const all = new Map<Box, Indicator[]>(region.leaves().map((cell) => [cell, []]));
    const half = Math.max(...roles.smoothness);
    for (const { series } of modes.slice(0, this.task.settings.modes)) {
      let energy = 0;
      const tails = [...series.cells].flatMap(([cell, fields]) => {
        const widths = region.widths(cell);
        const volume = widths.reduce((a, b) => a * b);
        return fields.flatMap((coefficients, f) => {
          if (f === roles.pressure) return [];
          const size = series.sizes[f];
          coefficients.forEach((c, i) => {
            const degrees = widths.map((_, a) => Math.floor(i / size ** (widths.length - 1 - a)) % size);
            const waves = total(
              degrees.map((k, a) => ((k < half ? 0 : 2 * k) / widths[a] + 1 / region.lengths[a]) ** (2 * half)),
            );
            energy += (c * c * volume * waves) / degrees.reduce((norm, k) => norm * (2 * k + 1), 1);
          });
          return [
            {
              cell,
              ...tailOf(coefficients, size, widths.length),
              stiffness: widths.map((width) => (volume * ((2 * size) / width) ** (2 * half)) / size),
            },
          ];
        });
      });
      for (const { cell, errors, falls, stiffness } of tails) {
        all.get(cell)?.push({
          errors: errors.map((error, a) => Math.max((error * error * stiffness[a]) / energy, 0.003 * error)),
          falls,
        });
      }
    }
    return all;
  }

  distance(coarse: Mode[], fine: Mode[]): number {
    const sizes = fine.map(({ real, imag }) => Math.hypot(real, imag));
    const zero = ZERO * Math.max(...sizes, this.unit);
    const neighbour = Math.min(...sizes.filter((size) => size > zero));
    const errors = fine.map(
      ({ real, imag }, i) =>
        Math.hypot(real - coarse[i].real, Math.abs(imag) - Math.abs(coarse[i].imag)) /
        (sizes[i] > zero ? sizes[i] : neighbour),
    );
    return Math.max(...errors.slice(0, this.task.settings.modes));
  }

  outcome(all: Mode[], errorEstimate: number): Outcome {
    const found = all.slice(0, this.task.settings.modes);
    const modes = found.map(({ real, series }) =>
      expansionOf(this.problem, { ...this.normalised(series, 10), scalars: [real] }),
    );
    const [real, imag] = [Float64Array.from(found, (mode) => mode.real), Float64Array.from(found, (mode) => mode.imag)];
    const { unknowns, cells } = found[0].series;
    return {
      expansion: modes[0],
      errorEstimate,
      method: "galerkin",
      unknowns,
      cells: cells.size,
      newtonSteps: 0,
      spectrum: { real, imag, modes },
    };
  }
}
