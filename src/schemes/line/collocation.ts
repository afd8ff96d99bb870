// The equations of a chain at all their points, and its conditions, as one dense nonlinear system.

import { type Positions, plainPositions, valuesOf } from "../../bases/mesh";
import { type NodalAxis, nodalReader, stencil } from "../../bases/nodal";
import type { Reader } from "../../bases/reader";
import { largest } from "../../core/arrays";
import type { Core, Vector } from "../../core/core";
import type { Steps } from "../../core/steps";
import type { Expr, Field } from "../../language/expression";
import { isLinear } from "../../language/terms";
import { Evaluator, PANEL_POINTS } from "../../solvers/evaluation/evaluator";
import { nowhere, type Points, pointsAlong } from "../../solvers/evaluation/points";
import type { Context, Program, Sink } from "../../solvers/evaluation/program";
import type { NonlinearSystem } from "../../solvers/newton";
import { applied, checkDense, entryOf, Factors, type Matrix, product, zeros } from "../parts/matrix";
import { linearPart } from "../parts/run";
import type { Stages, Table } from "./stages";

interface Block {
  readonly program: Program;
  /** What the Jacobian is taken of. */
  readonly slope: Program;
  readonly points: Points;
  readonly test?: Matrix;
  readonly first: number;
}

export class Collocation implements NonlinearSystem {
  readonly size: number;
  readonly linear: boolean;
  /** A place outside the interval at which an unknown was needed. */
  trespass: number | undefined;

  private readonly blocks: Block[] = [];
  /** The rows that tie the initial values to the coefficients, where the family fixes them. */
  private readonly ties: { starts: Matrix; offset: number; k: number; index: number }[] = [];
  private readonly factors: Factors;
  private readonly context: Context;
  private readonly plain = new WeakMap<Positions, Float64Array>();
  private readonly tables = new WeakMap<Float64Array, Map<string, Table>>();
  private readonly fine = new Map<number, NodalAxis>();
  private x: Float64Array = new Float64Array();
  private evaluations = 0;
  private scales: number[] = [];

  constructor(
    private readonly core: Core,
    private readonly stages: Stages,
    picard: boolean,
  ) {
    const { chain, trials } = stages;
    this.size = stages.size;
    checkDense(this.size);
    this.factors = new Factors(core, this.size, this.units());
    const evaluator = new Evaluator(chain.graph, true);
    let first = 0;
    const add = (residual: Expr, slope: Expr, points: Points, test?: Matrix): void => {
      const program = evaluator.program([residual]);
      this.blocks.push({
        program,
        slope: slope === residual ? program : evaluator.program([slope]),
        points,
        test,
        first,
      });
      first += test?.rows ?? points.count;
    };
    chain.equations.forEach(({ residual }, root) => {
      const { points: at, test, starts } = trials[root];
      const points = pointsAlong(chain.axis.variable, plainPositions(at));
      this.plain.set(points.coordinates.get(0) as Positions, at);
      add(residual, picard ? linearPart(chain.graph, residual) : residual, points, test);
      for (const { index, exponent: k } of starts ? stages.powersOf(stages.valueStage(root)) : [])
        this.ties.push({ starts: starts as Matrix, offset: stages.offsets[root], k, index });
    });
    const conditions = [...chain.conditions, ...chain.ties];
    for (const { residual } of conditions) add(residual, residual, nowhere());
    this.linear = isLinear([...chain.equations, ...conditions].map(({ residual }) => residual));
    const reader: Reader = {
      sample: (stage, [derivative], [at]) => this.sample(stage, derivative, this.plainOf(at)),
      edges: () => plainPositions(trials[0].edges),
      scalar: (index) => this.x[stages.scalarsAt + index],
    };
    this.context = { core, reader, panelPoints: Math.min(2 * PANEL_POINTS, Math.max(8, trials[0].terms + 6)) };
  }

  private plainOf(positions: Positions): Float64Array {
    if (!this.plain.has(positions)) this.plain.set(positions, valuesOf(positions));
    return this.plain.get(positions) as Float64Array;
  }

  private isOutside(x: number): boolean {
    const { start, end } = this.stages.chain.axis;
    const slack = 1e-14 * Math.max(Math.abs(start), Math.abs(end));
    return !(x >= start - slack && x <= end + slack);
  }

  /** Tables met in the first evaluation are kept. Later ones belong to points that move with the iterate. */
  private withTable<T>(stage: number, derivative: number, at: Float64Array, use: (table: Table) => T): T {
    const [key, kept] = [`${stage},${derivative}`, this.tables.get(at) ?? new Map<string, Table>()];
    const lasting = this.evaluations === 0 || this.fine.get(stage)?.nodes === at;
    if (!kept.has(key) && lasting) this.tables.set(at, kept.set(key, this.stages.table(stage, derivative, at)));
    return this.core.scoped(() => use(kept.get(key) ?? this.stages.table(stage, derivative, at)));
  }

  /** The many points of a quadrature read a stage through its interpolant, at O(1) each. */
  private interpolant(stage: number, at: Float64Array): NodalAxis | undefined {
    const { trials, chain } = this.stages;
    if (at.length <= 2 * trials[chain.stages[stage].root].points.length + 64) return undefined;
    if (!this.fine.has(stage)) this.fine.set(stage, this.stages.gaussAxis(stage));
    return this.fine.get(stage);
  }

  /** A stage of the vector that was last evaluated. */
  sample(stage: number, derivative: number, at: Float64Array): Float64Array {
    const axis = this.interpolant(stage, at);
    const exact = (points: Float64Array): Float64Array =>
      this.withTable(stage, derivative, points, (table) => this.stages.valuesOf(table, this.x));
    const values = axis
      ? nodalReader({ kind: "nodal", axes: [axis], values: [exact(axis.nodes)], scalars: [] }).sample(
          0,
          [0],
          [plainPositions(at)],
        )
      : exact(at);
    for (let i = 0; i < at.length; i++) {
      if (!this.isOutside(at[i])) continue;
      values[i] = Number.NaN;
      if (at[i] > this.stages.chain.axis.end || !this.stages.chain.model.histories.some(Boolean))
        this.trespass ??= at[i];
    }
    return values;
  }

  residual(x: Vector, out: Vector): void {
    this.x = x.data.slice();
    for (const { program, points, test, first } of this.blocks) {
      const [values] = program.run(this.context, points);
      const rows = test ? applied(this.core, test, values) : values;
      out.data.set(rows, first);
    }
    this.ties.forEach(({ starts, offset, k, index }, i) => {
      const value = applied(this.core, starts, this.x.subarray(offset, offset + starts.cols))[k];
      out.data[this.size - 1 - i] = value - this.x[index];
    });
    this.evaluations++;
  }

  private sinkInto({ rows: height, entries }: Matrix): Sink {
    const { core, size, stages } = this;
    const add = ({ matrix, offset, columns }: Table, point: number, weight: number, row: number): void => {
      if (weight === 0) return;
      core.kernels.addScaled(
        matrix.cols,
        weight,
        matrix.entries.at(point * matrix.cols),
        entries.at(row * size + offset),
      );
      for (const { index, values } of columns) entries.data[row * size + index] += weight * values[point];
    };
    return {
      field: ({ unknown: stage, orders: [derivative] }: Field, [positions], weights, rows) => {
        const at = this.plainOf(positions);
        const axis = this.interpolant(stage, at);
        this.withTable(stage, derivative, axis?.nodes ?? at, (table) => {
          const count = axis?.nodes.length ?? 0;
          const moments = new Float64Array(height * count);
          weights.forEach((weight, i) => {
            if (!axis) add(table, i, weight, rows[i]);
            if (!axis || weight === 0) return;
            const [first, shares] = stencil(axis, at[i]);
            for (let j = 0; j < shares.length; j++) moments[rows[i] * count + first + j] += weight * shares[j];
          });
          for (let k = 0; k < moments.length; k++) add(table, k % count, moments[k], Math.floor(k / count));
        });
      },
      scalar: (index, weights, rows) => {
        for (let i = 0; i < rows.length; i++) entries.data[rows[i] * size + stages.scalarsAt + index] += weights[i];
      },
    };
  }

  /** The Jacobian at the vector that was last evaluated; from `firstBlock` on, if only the conditions are wanted. */
  jacobian(firstBlock = 0): Matrix {
    const { core, size } = this;
    const { entries } = this.factors;
    entries.data.fill(0);
    for (const { slope, points, test, first } of this.blocks.slice(firstBlock)) {
      const { count } = points;
      const target = test
        ? zeros(core, count, size)
        : { rows: count, cols: size, entries: entries.part(first * size, count * size) };
      const rows = new Int32Array(count).map((_, i) => i);
      slope.pullBack(this.context, points, new Float64Array(count).fill(1), rows, this.sinkInto(target));
      if (!test) continue;
      const projected = product(core, test, target);
      entries.data.set(projected.entries.data, first * size);
    }
    this.ties.forEach(({ starts, offset, k, index }, i) => {
      const row = entries.data.subarray((size - 1 - i) * size);
      for (let j = 0; j < starts.cols; j++) row[offset + j] = entryOf(starts, k, j);
      row[index] = -1;
    });
    return { rows: size, cols: size, entries };
  }

  factor(): Steps<boolean> {
    this.jacobian();
    return this.factors.factor();
  }

  solve(rhs: Vector): void {
    this.factors.solve(rhs);
  }

  /** An unknown at its own points. */
  private valueTable(root: number): Table {
    const { stages } = this;
    const [{ points }, stage] = [stages.trials[root], stages.valueStage(root)];
    const kept = this.tables.get(points) ?? new Map<string, Table>();
    if (!kept.has(`${stage},0`)) this.tables.set(points, kept.set(`${stage},0`, stages.table(stage, 0, points)));
    return kept.get(`${stage},0`) as Table;
  }

  /** How large each entry of the vector must be to change its unknown by 1: a power of the interval's length. */
  private units(): Float64Array {
    const units = new Float64Array(this.size).fill(1);
    this.stages.trials.forEach((_, root) => {
      const { matrix, offset, columns } = this.valueTable(root);
      units.fill(1 / largest(matrix.entries.data), offset, offset + matrix.cols);
      for (const { index, values } of columns) units[index] = 1 / largest(values);
    });
    return units.map((unit) => (unit > 0 && Number.isFinite(unit) ? unit : 1));
  }

  /** The size of each unknown at its points, and of each unknown constant. */
  private sizes(x: Float64Array): number[] {
    const { stages } = this;
    const functions = stages.trials.map((_, root) => largest(stages.valuesOf(this.valueTable(root), x)));
    return [...functions, ...stages.chain.model.scalars.map((_, i) => Math.abs(x[stages.scalarsAt + i]))];
  }

  weigh(correction: Vector): void {
    const changes = this.sizes(correction.data.slice());
    const sizes = this.sizes(this.x).map((size, i) => Math.max(size, changes[i]));
    // An unknown that is zero is all rounding, so it borrows a scale from the others.
    this.scales = sizes.map((size) => Math.max(size, 1e-6 * largest(sizes)) || 1);
  }

  norm(correction: Vector): number {
    return largest(this.sizes(correction.data.slice()).map((size, i) => size / this.scales[i]));
  }
}
