// Eigenproblems on a box, by a block Krylov method on the shifted inverse. A block as wide as the number of modes sought
// finds each multiple eigenvalue as often as it occurs.
import { halves } from "../../bases/mesh";
import { moved, type Sheet } from "../../bases/sheet";
import type { Line } from "../../bases/spline";
import { joined } from "../../bases/strip";
import { eigenvalues } from "../../core/eigen";
import { OndeletteError } from "../../errors";
import { partialIn } from "../../language/calculus";
import type { Expr } from "../../language/expression";
import { rewriter } from "../../language/rewrite";
import { isLinear } from "../../language/terms";
import { fieldsOf } from "../../model/faces";
import type { LinearMap } from "../krylov";
import { GaveUp, type Outcome, type Task } from "../outcome";
import { adapt, cellCount, expansionOf, type GridProblem, type Trial } from "./adapt";
import type { Gauge } from "./gauge";
import type { Layout } from "./layout";
import { localField, unsupported } from "./lower";
import { pointCount } from "./meshes";
import { Network } from "./network";
import { peakOf } from "./peak";
import { dominantPairs, type RitzPair } from "./ritz";
import { largest } from "./sampler";
import { GridSystem } from "./system";

interface Mode {
  readonly real: number;
  readonly imag: number;
  readonly sheets: readonly Sheet[];
}

interface EigenTrial extends Trial {
  /** Those sought, in order, and then a few more. */
  readonly modes: readonly Mode[];
}

/** Modes beyond those sought, which keep the last of those from converging slowly. */
const GUARDS = 3;
const LARGEST_DENSE = 1400;

class EigenProblem implements GridProblem<EigenTrial> {
  readonly target: number;
  private readonly experience = { rung: 0 };
  private readonly weight: (residual: Expr) => Expr;
  private shift: number;
  /** How many eigenvalues, counted from the shift, it takes to include those sought. */
  private reach: number | undefined;

  constructor(
    private readonly task: Task,
    readonly layout: Layout,
    readonly gauge: Gauge,
  ) {
    const { graph, eigenvalue } = layout.model;
    this.target = 3 * task.settings.tol;
    this.weight = partialIn(graph, graph.scalar(eigenvalue as number));
    this.shift = this.firstShift();
  }

  async solve(lines: readonly Line[], previous: EigenTrial | undefined): Promise<EigenTrial> {
    const { modes: count, near } = this.task.settings;
    let modes = previous?.modes ?? [];
    // The shift moves to just below the lowest eigenvalue that has been seen, and stays below it.
    for (let round = 0; round < 8; round++) {
      const isRough = modes.length === 0;
      modes = await this.search(lines, modes, isRough ? 1e-2 : Math.max(1e-13, 0.01 * this.task.settings.tol));
      const reals = modes.map(({ real }) => real);
      const [lowest, spread] = [Math.min(...reals), Math.max(...reals) - Math.min(...reals)];
      const isClear = near !== undefined || lowest > this.shift;
      if (near === undefined) this.shift = lowest - (isClear ? 0.3 : 3) * (spread || Math.abs(lowest) || 1);
      else if (reals.some((real) => Math.abs(real - this.shift) < 1e-3 * spread)) this.shift += 0.0173 * spread;
      if (isRough || !isClear) continue;
      const sheets = modes.slice(0, count).flatMap((mode) => mode.sheets);
      const scales = modes.slice(0, count).flatMap((mode) => {
        const sizes = mode.sheets.map((sheet) => this.gauge.size(sheet));
        return sizes.map(() => Math.max(...sizes));
      });
      return { lines, sheets, scales, modes };
    }
    throw new GaveUp(
      "The eigenvalues go on falling, so there may be no lowest. Check the sign of the operator, or use the option near.",
    );
  }

  compare(coarse: EigenTrial, fine: EigenTrial): number {
    const sizes = fine.modes.map(({ real, imag }) => Math.hypot(real, imag));
    const zero = 1e-8 * Math.max(...sizes);
    const neighbour = Math.min(...sizes.filter((size) => size > zero));
    const errors = fine.modes.slice(0, this.task.settings.modes).map(({ real, imag }, i) => {
      const from = (other: Mode | undefined): number =>
        other ? Math.hypot(real - other.real, Math.abs(imag) - Math.abs(other.imag)) : Number.POSITIVE_INFINITY;
      // Two that are equally near to the target may come in either order.
      const error = Math.min(
        from(coarse.modes[i]),
        ...(this.task.settings.near === undefined ? [] : coarse.modes.map(from)),
      );
      return error / (sizes[i] > zero ? sizes[i] : neighbour);
    });
    return Math.max(...errors);
  }

  outcome({ lines, modes: found }: EigenTrial, errorEstimate: number): Outcome {
    const { task } = this;
    const modes = found.slice(0, task.settings.modes).sort((a, b) => a.real - b.real);
    const expansions = modes.map(({ sheets, real }) => {
      const own = sheets.slice(0, task.model.unknowns.length);
      const peak = own.map((sheet) => peakOf(task.core, sheet)).reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
      return expansionOf(
        task,
        own.map(({ splines, data }) => ({ splines, data: data.map((value) => value / peak) })),
        [real],
      );
    });
    return {
      expansion: expansions[0],
      errorEstimate,
      method: "tensor",
      unknowns: modes[0].sheets.reduce((sum, { data }) => sum + data.length, 0),
      cells: cellCount(lines),
      newtonSteps: 0,
      spectrum: {
        real: Float64Array.from(modes, ({ real }) => real),
        imag: Float64Array.from(modes, ({ imag }) => imag),
        modes: expansions,
      },
    };
  }

  /** A little below the least of the potential, or next to `near`. Throws if the spectrum falls without end. */
  private firstShift(): number {
    const { model, sampler, blocks, orders } = this.layout;
    const { graph, axes } = model;
    const atZero = rewriter(graph, (node) => (node.kind !== "call" && node.hasUnknown ? graph.zero : undefined));
    let [least, unit] = [0, 0];
    model.equations.forEach((_, e) => {
      const { residual, unknown } = blocks[e];
      const order = orders[unknown][0];
      const [value, highest] = [localField(model, unknown), localField(model, unknown, 0, order)];
      const slopes = [
        partialIn(graph, value)(this.weight(residual)),
        partialIn(graph, value)(residual),
        partialIn(graph, highest)(residual),
      ];
      const [weight, potential, leading] = sampler.onGrid(
        slopes.map(atZero),
        sampler.lattice(axes.length > 2 ? 12 : 48),
      );
      const ratios = (values: Float64Array): Float64Array =>
        values
          .map((one, i) => -one / weight[i])
          .filter(Number.isFinite)
          .sort();
      const stiffness = ratios(leading).map(
        (ratio) => (ratio * (-1) ** (order >> 1)) / (axes[0].end - axes[0].start) ** order,
      );
      if (
        order > 0 &&
        order % 2 === 0 &&
        stiffness[0] < 0 &&
        this.task.settings.near === undefined &&
        model.equations.length === 1
      ) {
        throw new OndeletteError(
          "ill-posed",
          "The eigenvalues fall without end, so there are no lowest ones. Change the sign of the eigenvalue, or use the option near.",
        );
      }
      least = Math.min(least, ratios(potential)[0] ?? 0);
      unit = Math.max(unit, Math.abs(stiffness[stiffness.length >> 1] ?? 0));
    });
    const { near } = this.task.settings;
    return near === undefined ? least - 0.731 * (unit || 1) : near + 1.37e-4 * (Math.abs(near) || unit || 1);
  }

  /** An eigenvalue with a large imaginary part can be low and yet far from the shift. Where there may be such, all of the first grid's are looked at. */
  private reachOf(size: number, apply: LinearMap): number {
    const { core, settings } = this.task;
    const { model, faces } = this.layout;
    const fields = model.equations.flatMap(({ residual }) => fieldsOf(residual));
    const drifts = fields.some(({ orders }) =>
      orders.some((order, a) => order % 2 === 1 && (faces.periodic[a] || order > 1)),
    );
    if (settings.near !== undefined || !(drifts || model.unknowns.length > 1)) return settings.modes;
    if (size > LARGEST_DENSE) return 4 * settings.modes;
    const [matrix, unit] = [core.scratch(size * size), core.scratch(size)];
    for (let j = 0; j < size; j++) {
      unit.data.fill(0)[j] = 1;
      apply(unit, matrix.part(j * size, size));
    }
    const { real, imaginary } = eigenvalues(core, size, matrix);
    const nearest = Array.from(real.data, (part, i) => {
      const square = part ** 2 + imaginary.data[i] ** 2;
      return { distance: square ** -0.5, real: part / square };
    })
      .sort((a, b) => a.distance - b.distance)
      .slice(0, Math.ceil(size / 3));
    const reals = nearest.map((one) => one.real).sort((a, b) => a - b);
    return (
      nearest.map((one) => one.real <= reals[settings.modes - 1] + 1e-3 * Math.abs(one.real)).lastIndexOf(true) + 1
    );
  }

  private search(lines: readonly Line[], known: readonly Mode[], accuracy: number): Promise<Mode[]> {
    const { task, layout, shift } = this;
    const { core, monitor, settings } = task;
    return core.scopedAsync(async () => {
      const [network, weights] = [new Network(layout, lines), new Network(layout, lines, undefined, this.weight)];
      const { size, splines, starts } = network;
      // Elimination pays for itself over so many solves.
      if (lines.length === 2 && size < 1e5) this.experience.rung = 1;
      const system = new GridSystem(network, { ...settings, atol: 0 }, this.experience);
      const work = core.vector(size);
      network.eigenvalue = shift;
      system.residual(core.vector(size), work);
      if (largest(work.data) > 0)
        throw new OndeletteError(
          "ill-posed",
          "An eigenproblem must have the solution zero. Remove the terms without the unknown.",
        );
      if (!system.factor())
        throw new GaveUp("The operator is singular for every eigenvalue tried. Check the conditions.");
      const first = known.map(({ sheets }) => sheets.map((sheet, u) => moved(core, sheet, splines[u]).data));
      const apply: LinearMap = (x, out) => {
        weights.evaluate(x, out);
        core.kernels.setScaled(size, -1, out.address, out.address);
        system.solveAlone(out, 0.1 * accuracy);
      };
      if (known.length > 0) this.reach ??= this.reachOf(size, apply);
      const count = this.reach ?? settings.modes;
      const pairs = await dominantPairs(core, monitor, {
        size,
        wanted: count + (settings.near === undefined ? 0 : 1),
        width: count + GUARDS,
        accuracy,
        start: first.map(joined),
        apply,
      });
      const modes = pairs.map(({ real, imag, vector }: RitzPair) => {
        const square = real * real + imag * imag;
        const sheets = splines.map((own, u) => ({ splines: own, data: vector.slice(starts[u], starts[u + 1]) }));
        // The pair for 1 / (eigenvalue - shift) lists the conjugate first, whose imaginary part has the other sign.
        if (imag < 0) for (const { data } of sheets) data.set(data.map((value) => -value));
        return { real: shift + real / square, imag: imag / square, sheets };
      });
      const { near } = settings;
      const key = ({ real, imag }: Mode): number => (near === undefined ? real : Math.hypot(real - near, imag));
      return modes.sort((a, b) => key(a) - key(b));
    });
  }
}

export function solveEigenproblem(task: Task, layout: Layout, gauge: Gauge, start: readonly Line[]): Promise<Outcome> {
  const { model, blocks, linear } = layout;
  if (
    !linear ||
    !isLinear(
      blocks.map(({ residual }) => residual),
      ({ kind }) => kind === "scalar",
    ) ||
    model.scalars.length > 1
  ) {
    throw unsupported(
      "an eigenproblem that is not linear in both the unknowns and the eigenvalue",
      "Make the eigenvalue one of the constants, with a normalisation and a guess.",
    );
  }
  if (layout.spare.length > 0)
    throw unsupported(
      "an eigenproblem with a condition at a point or on an integral",
      "Remove it: modes need no normalisation.",
    );
  let lines = start;
  while (pointCount(lines) < 12 * (task.settings.modes + GUARDS))
    lines = lines.map((line) => ({ ...line, cells: line.cells.flatMap(halves) }));
  return adapt(task, new EigenProblem(task, layout, gauge), lines);
}
