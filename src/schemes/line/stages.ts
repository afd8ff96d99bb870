// The stages of a chain as linear maps of one vector: the coefficients of each root, then the scalars.
import type { Expansion } from "../../bases/expansion";
import { scaledPower, snapped } from "../../bases/integrated";
import { gaussRule } from "../../bases/legendre";
import { type NodalAxis, slidingAxis } from "../../bases/nodal";
import type { Core } from "../../core/core";
import { runOnArrays } from "../../core/tape";
import { compileTape } from "../../language/compile";
import type { Chain } from "../../model/chain/chain";
import { applied, type Matrix, zeros } from "../parts/matrix";
import { spread } from "../parts/mesh";
import type { TrialMaker } from "../parts/run";
import type { Trial } from "../parts/trial";

/** A stage at some points: a matrix on the coefficients from `offset` on, and a column for each scalar in it. */
export interface Table {
  readonly matrix: Matrix;
  readonly offset: number;
  readonly columns: readonly { readonly index: number; readonly values: Float64Array }[];
}

export class Stages {
  readonly trials: readonly Trial[];
  /** Where each root's coefficients start, and then where the scalars do. */
  readonly offsets = [0];
  readonly scalarsAt: number;
  readonly size: number;

  constructor(
    private readonly core: Core,
    readonly chain: Chain,
    make: TrialMaker,
  ) {
    const tops = chain.roots.map((_, root) => chain.stages[this.valueStage(root)].depth);
    const byOrder = new Map([...new Set(tops)].map((top) => [top, make(core, chain.axis, snapped(top))]));
    this.trials = tops.map((top) => byOrder.get(top) as Trial);
    for (const { size } of this.trials) this.offsets.push(this.offsets[this.offsets.length - 1] + size);
    this.scalarsAt = this.offsets[tops.length];
    this.size = this.scalarsAt + chain.scalarCount;
  }

  /** The stage that is a root's unknown itself. */
  valueStage(root: number): number {
    return this.chain.starts[root].derivatives[0].which;
  }

  /** The initial values in a stage, each with its place in the vector and the exponent of the power that it multiplies. */
  powersOf(stage: number): { index: number; exponent: number }[] {
    const { stages } = this.chain;
    const powers = [];
    for (let at = stage; at >= 0; at = stages[at].parent) {
      const { initial, depth } = stages[at];
      if (initial !== undefined)
        powers.push({ index: this.scalarsAt + initial, exponent: snapped(stages[stage].depth - depth) });
    }
    return powers;
  }

  /** The order of the integral that takes the trial functions to a stage. */
  orderOf(stage: number): number {
    const { root, depth } = this.chain.stages[stage];
    return snapped(depth + (this.trials[root].raised ?? 0));
  }

  /** For a stage of variable order, how far that lies above its typical value at each point. */
  private excess(stage: number, at: Float64Array): Float64Array | undefined {
    const { variableOrder, order } = this.chain.stages[stage];
    const tape = variableOrder && compileTape([variableOrder], [this.chain.axis.variable]);
    return tape && runOnArrays(this.core, tape, at.length, [at])[0].map((value) => value - order);
  }

  columns(stage: number, derivative: number, at: Float64Array): Table["columns"] {
    const excess = this.excess(stage, at);
    return this.powersOf(stage).map(({ index, exponent }) => {
      const power = scaledPower(exponent - derivative);
      const values = at.map((x, i) =>
        (excess ? scaledPower(exponent - derivative + excess[i]) : power)(x - this.chain.axis.start),
      );
      return { index, values };
    });
  }

  table(stage: number, derivative: number, at: Float64Array): Table {
    const { core } = this;
    const { root } = this.chain.stages[stage];
    const [trial, order, excess] = [this.trials[root], this.orderOf(stage) - derivative, this.excess(stage, at)];
    const matrix = excess ? zeros(core, at.length, trial.size) : trial.rows(order, at);
    excess?.forEach((more, i) => {
      core.scoped(() => {
        const row = trial.rows(order + more, at.subarray(i, i + 1));
        matrix.entries.data.set(row.entries.data, i * trial.size);
      });
    });
    return { matrix, offset: this.offsets[root], columns: this.columns(stage, derivative, at) };
  }

  valuesOf({ matrix, offset, columns }: Table, x: Float64Array): Float64Array {
    const values = applied(this.core, matrix, x.subarray(offset, offset + matrix.cols));
    for (const column of columns)
      for (let i = 0; i < values.length; i++) if (x[column.index]) values[i] += x[column.index] * column.values[i];
    return values;
  }

  /** Gauss points in each cell, through which a stage can be interpolated: exactly, if its order is whole. */
  gaussAxis(stage: number): NodalAxis {
    const [{ edges, terms }, order] = [this.trials[this.chain.stages[stage].root], this.orderOf(stage)];
    const width = terms + Math.ceil(order) + (Number.isInteger(order) ? 0 : 5);
    return { edges, width, nodes: spread(edges, gaussRule(width).nodes) };
  }

  /** The solution. `sampled` gives a stage at any points, and is needed only for a rule that is not exact. */
  expansion(x: Float64Array, sampled: (stage: number, at: Float64Array) => Float64Array): Expansion {
    const { model } = this.chain;
    const scalars = model.scalars.map((_, i) => x[this.scalarsAt + i]);
    const values = model.unknowns.map((_, unknown) => this.valueStage(unknown));
    const [{ known, points }] = this.trials;
    if (known !== "exactly") {
      const widest = values.map((stage) => this.gaussAxis(stage)).reduce((a, b) => (b.width > a.width ? b : a));
      const axis = known === "in cells" ? widest : slidingAxis(points);
      return { kind: "nodal", axes: [axis], values: values.map((stage) => sampled(stage, axis.nodes)), scalars };
    }
    const functions = values.map((stage, root) => {
      const { edges, terms, series } = this.trials[root];
      const powers = this.powersOf(stage).map(({ index, exponent }) => ({ coefficient: x[index], exponent }));
      const coefficients = series(x.slice(this.offsets[root], this.offsets[root + 1]));
      return { edges, terms, coefficients, order: this.orderOf(stage), powers };
    });
    return { kind: "integrated", functions, scalars };
  }
}
