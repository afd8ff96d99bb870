// Integrates the terms of a weak form cell by cell, and their derivatives, one axis at a time (Orszag 1980).
import { gaussRule, type Rule } from "../../bases/legendre";
import type { Core, Integers, Vector } from "../../core/core";
import { applyKronecker } from "../../core/kronecker";
import { Tape } from "../../core/tape";
import { partialIn } from "../../language/calculus";
import { compileTape } from "../../language/compile";
import { type Expr, type Field, leavesOf, type Scalar } from "../../language/expression";
import type { Discrete } from "./discrete";
import type { Piece } from "./problem";
import { type Box, combinations, leavesAt, range, type Sides } from "./region";
import { legendreTable, type Matrix, product, tabulate, transform } from "./shapes";
import { type Term, unknownLeaves } from "./weak-form";

/** A derivative of a field, or of its test functions. */
interface Derivative {
  readonly field: number;
  readonly orders: readonly number[];
}

interface Integrand {
  readonly tests: readonly Derivative[];
  readonly trials: readonly Derivative[];
  readonly values: Tape;
  /** The pairs of a test and a trial whose partial derivative is not zero, and the tape of those. */
  readonly pairs: readonly (readonly Derivative[])[];
  readonly slopes: Tape;
  readonly readsPlace: boolean;
}

const END_RULES: readonly Rule[] = [0, 1].map((side) => ({
  nodes: Float64Array.of(side),
  weights: Float64Array.of(1),
}));

export class Assembly {
  private readonly core: Core;
  private readonly parts = new Map<Box, { integrand: Integrand; sides: Sides }[]>();
  private readonly tables = new Map<number, Matrix>();
  private readonly strides = new Map<string, Int32Array>();
  private readonly rule: Rule;

  constructor(
    private readonly discrete: Discrete,
    pieces: readonly Piece[],
  ) {
    this.core = discrete.core;
    this.rule = gaussRule(discrete.degree + 3);
    const compiled = new Map<string, Integrand>();
    for (const { terms, sites } of pieces) {
      const key = terms.map(({ test, orders, expr }) => `${test}:${orders}:${expr.id}`).join();
      const integrand = compiled.get(key) ?? this.compile(terms);
      compiled.set(key, integrand);
      for (const { root, sides } of sites) {
        for (const cell of leavesAt(root, sides))
          this.parts.set(cell, [...(this.parts.get(cell) ?? []), { integrand, sides }]);
      }
    }
  }

  private compile(terms: readonly Term[]): Integrand {
    const { graph, model } = this.discrete.problem;
    const exprs = terms.map(({ expr }) => expr);
    const leaves = unknownLeaves(exprs) as (Field | Scalar)[];
    const inputs = [...leaves, ...model.axes.map(({ variable }) => variable)];
    const tests = terms.map(({ test, orders }) => ({ field: test, orders }));
    const trials = leaves.map((z) =>
      z.kind === "field"
        ? { field: z.unknown, orders: z.orders }
        : { field: model.unknowns.length + z.index, orders: model.axes.map(() => 0) },
    );
    const pairs: Derivative[][] = [];
    const slopes: Expr[] = [];
    leaves.forEach((leaf, j) => {
      exprs.map(partialIn(graph, leaf)).forEach((slope, i) => {
        if (slope !== graph.zero) pairs[slopes.push(slope) - 1] = [tests[i], trials[j]];
      });
    });
    const load = (outputs: Expr[]): Tape => new Tape(this.core, compileTape(outputs, inputs));
    const readsPlace = leavesOf(exprs).some(({ kind }) => kind === "variable");
    return { tests, trials, pairs, values: load(exprs), slopes: load(slopes), readsPlace };
  }

  private ruleAt(side: number | undefined): Rule {
    return side === undefined ? this.rule : END_RULES[side];
  }

  /**
   * Along one axis of the unit cell. With a trial alone, its shapes at the points. With a test, its shapes times the
   * weights and any trial's shapes, with a column for each point.
   */
  private table(axis: number, side: number | undefined, test?: Derivative, trial?: Derivative): Matrix {
    const code = (z?: Derivative): number => (z ? 1 + 8 * z.field + z.orders[axis] : 0);
    const key = (code(test) * 4096 + code(trial)) * 3 + (side ?? 2);
    let table = this.tables.get(key);
    if (table) return table;
    const { nodes, weights } = this.ruleAt(side);
    const [v, u] = [test, trial].map((z) => {
      if (!z) return tabulate(nodes.length, 1, () => 1);
      const { size, toLegendre } = this.discrete.shapes[z.field];
      return product(this.core, legendreTable(nodes, size, z.orders[axis]), toLegendre);
    });
    table = test
      ? tabulate(
          v.cols * u.cols,
          nodes.length,
          (i, q) => weights[q] * v.data[q * v.cols + Math.floor(i / u.cols)] * u.data[q * u.cols + (i % u.cols)],
        )
      : u;
    this.tables.set(key, table);
    return table;
  }

  /** out += the product of the tables of all axes, scaled to the cell, times `values`. */
  private contract(
    widths: number[],
    sides: Sides,
    values: Vector,
    out: Vector,
    test?: Derivative,
    trial?: Derivative,
  ): void {
    const { core } = this;
    const mark = core.mark();
    let scale = 1;
    const factors = widths.map((width, a) => {
      scale *= width ** ((test && sides[a] === undefined ? 1 : 0) - (test?.orders[a] ?? 0) - (trial?.orders[a] ?? 0));
      const { rows, cols, data } = this.table(a, sides[a], test, trial);
      return { rows, cols, entries: core.upload(data) };
    });
    const result = core.scratch(out.length);
    applyKronecker(core, factors, values, result);
    core.kernels.addScaled(out.length, scale, result.address, out.address);
    core.release(mark);
  }

  /** Runs each integrand on a cell, and hands over its outputs at the points, one by one. */
  private visit(
    x: Vector,
    cell: Box,
    tape: "values" | "slopes",
    use: (integrand: Integrand, sides: Sides, i: number, values: Vector) => void,
  ): void {
    const { core, discrete } = this;
    const { region } = discrete.problem;
    const widths = region.widths(cell);
    const weights: Vector[] = [];
    for (const { integrand, sides } of this.parts.get(cell) ?? []) {
      const { inputs, outputs } = integrand[tape].code;
      const nodes = widths.map((_, a) => this.ruleAt(sides[a]).nodes);
      const count = nodes.reduce((all, { length }) => all * length, 1);
      const [given, results] = [core.vector(inputs * count), core.scratch(outputs * count)];
      integrand.trials.forEach((trial, j) => {
        if (!weights[trial.field]) {
          weights[trial.field] = this.onCell(trial.field);
          discrete.gather(x.data, cell, trial.field, weights[trial.field].data);
        }
        this.contract(widths, sides, weights[trial.field], given.part(j * count, count), undefined, trial);
      });
      if (integrand.readsPlace) {
        for (const [a, column] of region.points(cell, nodes).entries())
          given.data.set(column, (integrand.trials.length + a) * count);
      }
      integrand[tape].run(count, given, results);
      for (let i = 0; i < outputs; i++) use(integrand, sides, i, results.part(i * count, count));
    }
  }

  /** Zeros, one for each shape of a field, or for each pair of shapes of two. */
  private onCell(field: number, other?: number): Vector {
    const { shapes, problem } = this.discrete;
    return this.core.vector(
      (shapes[field].size * (other === undefined ? 1 : shapes[other].size)) ** problem.region.dimension,
    );
  }

  /** The integral of the terms themselves, with no test function. */
  integral(x: Vector): number {
    let sum = 0;
    for (const cell of this.parts.keys()) {
      const widths = this.discrete.problem.region.widths(cell);
      const add = (_: Integrand, sides: Sides, _i: number, values: Vector): void => {
        const weights = widths.map((width, a) =>
          this.ruleAt(sides[a]).weights.map((w) => (sides[a] === undefined ? w * width : w)),
        );
        sum += transform(
          this.core,
          weights.map((data) => ({ rows: 1, cols: data.length, data })),
          values.data.slice(),
        )[0];
      };
      this.core.scoped(() => this.visit(x, cell, "values", add));
    }
    return sum;
  }

  /** It is zero where a degree of freedom is fixed. */
  residual(x: Vector, out: Vector): void {
    const { core, discrete } = this;
    out.data.fill(0);
    for (const cell of this.parts.keys()) {
      core.scoped(() => {
        const widths = discrete.problem.region.widths(cell);
        const sums: Vector[] = [];
        this.visit(x, cell, "values", ({ tests }, sides, i, values) => {
          sums[tests[i].field] ??= this.onCell(tests[i].field);
          this.contract(widths, sides, values, sums[tests[i].field], tests[i]);
        });
        sums.forEach(({ data }, field) => {
          const { local, global, weight } = discrete.links(cell, field);
          const [all, offset] = [out.data, discrete.offsets[field]];
          for (let k = 0; k < local.length; k++) all[offset + global[k]] += weight[k] * data[local[k]];
        });
      });
    }
    const all = out.data;
    for (const index of discrete.fixed.keys()) all[index] = 0;
  }

  /** Adds a cell's part of the Jacobian at x to a front, in which degree of freedom i has row `places[i]`. */
  addJacobian(x: Vector, cell: Box, front: Vector, size: number, places: Integers): void {
    const { core, discrete } = this;
    const { fields, region } = discrete.problem;
    core.scoped(() => {
      const widths = region.widths(cell);
      const blocks: Vector[] = [];
      this.visit(x, cell, "slopes", ({ pairs }, sides, i, values) => {
        const [test, trial] = pairs[i];
        const block = test.field * fields + trial.field;
        blocks[block] ??= this.onCell(test.field, trial.field);
        this.contract(widths, sides, values, blocks[block], test, trial);
      });
      const free = range(fields).map((field) => {
        const { local, global, weight } = discrete.links(cell, field);
        const [to, shapes, weights] = [
          core.integers(local.length),
          core.integers(local.length),
          core.scratch(local.length),
        ];
        const [toData, shapeData, weightData, offset] = [to.data, shapes.data, weights.data, discrete.offsets[field]];
        const place = places.data;
        let count = 0;
        for (let k = 0; k < local.length; k++) {
          if (discrete.isFixed[offset + global[k]]) continue;
          toData[count] = place[offset + global[k]];
          shapeData[count] = local[k];
          weightData[count++] = weight[k];
        }
        return { count, shapes, to, weights };
      });
      blocks.forEach((block, index) => {
        const pair = [Math.floor(index / fields), index % fields];
        const [rows, columns] = pair.map((field) => discrete.shapes[field].size);
        const [v, u] = pair.map((field, i) => {
          const offsets = this.offsetsIn(rows * columns, i ? columns : rows, i ? 1 : columns);
          const { count, shapes, to, weights } = free[field];
          const from = core.integers(count);
          const [fromData, shapeData] = [from.data, shapes.data];
          for (let k = 0; k < count; k++) fromData[k] = offsets[shapeData[k]];
          return [count, from.address, to.address, weights.address] as const;
        });
        core.kernels.scatterMatrix(...v, ...u, block.address, front.address, size);
      });
    });
  }

  /** A block has a test's index and a trial's along each axis in turn: where the shapes of one of them are. */
  private offsetsIn(extent: number, size: number, step: number): Int32Array {
    const key = `${extent},${size},${step}`;
    const all = (): number[][] => combinations(this.discrete.problem.model.axes.map(() => range(size)));
    const offsets =
      this.strides.get(key) ?? Int32Array.from(all(), (index) => index.reduce((sum, i) => sum * extent + i * step, 0));
    this.strides.set(key, offsets);
    return offsets;
  }
}
