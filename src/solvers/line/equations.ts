// The equations of a chain, or its conditions, compiled once for a solve and then run at any set of points.
import type { Core, Integers, Vector } from "../../core/core";
import { Tape, type TapeCode } from "../../core/tape";
import { gradientOf } from "../../language/calculus";
import { compileTape } from "../../language/compile";
import { type Expr, isLocal, nodesOf } from "../../language/expression";
import { termSizes } from "../../language/terms";
import type { Chain } from "../../model/chain/chain";
import type { Evaluator } from "../evaluation/evaluator";
import type { Points } from "../evaluation/points";
import type { Context, Leaf, Program, Sink } from "../evaluation/program";

/** A partial derivative that is not identically zero, and the row of the tape's output that holds it. */
export interface Term {
  readonly equation: number;
  /** The stage, the scalar, or the place in `remote`. */
  readonly of: number;
  readonly row: number;
}

/**
 * The tape's inputs are the stages, the scalars that are used, the data, and the remote leaves (unknowns elsewhere,
 * integrals). Its outputs are the residuals, their sizes before cancellation, the partials, and the extras.
 * Stages and scalars beyond the chain's own are constants that a solver supplies.
 */
export class Equations {
  readonly count: number;
  readonly stageRows: number;
  readonly scalars: readonly number[];
  readonly remoteNodes: readonly Expr[];
  readonly remote: readonly Leaf[];
  readonly stageTerms: Term[] = [];
  readonly scalarTerms: Term[] = [];
  readonly remoteTerms: Term[] = [];
  readonly firstExtra: number;
  readonly dataRows: number;
  /** What depends on the point alone, and so is computed once for all iterations. */
  readonly data: Program | undefined;
  readonly code: TapeCode;

  constructor(chain: Chain, evaluator: Evaluator, residuals: readonly Expr[], extras: readonly Expr[] = []) {
    const { graph, stages, axis } = chain;
    const opened = (node: Expr): boolean => node.kind === "call" && node.hasUnknown;
    const stageOf = (node: Expr): number =>
      node.kind === "field" && isLocal(node) && node.orders[0] === 0 ? node.unknown : -1;
    const leaves = nodesOf([...residuals, ...extras], opened).filter((node) => node.hasUnknown && !opened(node));
    this.count = residuals.length;
    this.stageRows = Math.max(stages.length, ...leaves.map((leaf) => stageOf(leaf) + 1));
    this.scalars = leaves.flatMap((leaf) => (leaf.kind === "scalar" ? [leaf.index] : []));
    this.remoteNodes = leaves.filter((leaf) => leaf.kind !== "scalar" && stageOf(leaf) < 0);
    this.remote = this.remoteNodes.map((node) => evaluator.leaf(node));

    const outputs = [...residuals, ...residuals.map(termSizes(graph))];
    const partialsIn = gradientOf(graph, residuals);
    const differentiate = (leaf: Expr, of: number, terms: Term[]): void => {
      partialsIn(leaf).forEach((partial, equation) => {
        if (partial !== graph.zero) terms.push({ equation, of, row: outputs.push(partial) - 1 });
      });
    };
    for (const leaf of leaves)
      if (stageOf(leaf) >= 0 && stageOf(leaf) < stages.length) differentiate(leaf, stageOf(leaf), this.stageTerms);
    for (const index of this.scalars)
      if (index < chain.scalarCount) differentiate(graph.scalar(index), index, this.scalarTerms);
    for (const [k, leaf] of this.remoteNodes.entries()) differentiate(leaf, k, this.remoteTerms);
    this.firstExtra = outputs.length;
    outputs.push(...extras);

    const data = nodesOf(outputs, opened).filter((node) => !node.hasUnknown && node.kind !== "literal");
    this.dataRows = data.length;
    this.data = data.length > 0 ? evaluator.program(data) : undefined;
    const stageInputs = Array.from({ length: this.stageRows }, (_, s) => graph.field(s, [0], [axis.variable]));
    const inputs = [...stageInputs, ...this.scalars.map((index) => graph.scalar(index)), ...data, ...this.remoteNodes];
    this.code = compileTape(outputs, inputs);
  }
}

/** Equations loaded into a core, with room for their inputs and outputs at `count` points. */
export class Sampled {
  /** Row s is stage s, which the solver fills. */
  readonly inputs: Vector;
  readonly outputs: Vector;
  /** The stage terms, as the assembly kernels read them; their partials start at row 2 `equations.count`. */
  readonly terms: Integers;
  private readonly tape: Tape;
  private points: Points | undefined;

  constructor(
    core: Core,
    readonly equations: Equations,
    readonly count: number,
  ) {
    this.tape = new Tape(core, equations.code);
    this.inputs = core.vector(equations.code.inputs * count);
    this.outputs = core.scratch(equations.code.outputs * count);
    this.terms = core.integers(equations.stageTerms.flatMap(({ equation, of }) => [equation, of]));
  }

  moveTo(context: Context, points: Points): void {
    const { data, stageRows, scalars } = this.equations;
    this.points = points;
    data?.runInto(context, points, this.inputs.part((stageRows + scalars.length) * this.count, 0));
  }

  run(context: Context): void {
    const { count } = this;
    const { stageRows, scalars, dataRows, remote } = this.equations;
    for (let k = 0; k < scalars.length; k++) this.fill(stageRows + k, context.reader.scalar(scalars[k]));
    for (let k = 0; k < remote.length; k++) {
      this.fill(stageRows + scalars.length + dataRows + k, remote[k].values(context, this.points as Points));
    }
    this.tape.run(count, this.inputs, this.outputs);
  }

  output(row: number): Float64Array {
    return this.outputs.data.subarray(row * this.count, (row + 1) * this.count);
  }

  /** Passes on the derivatives through the remote leaves. Equation e at point i is row `firstRow + e count + i`. */
  pullRemote(context: Context, firstRow: number, sink: Sink): void {
    for (const term of this.equations.remoteTerms) {
      const weights = this.output(term.row).slice();
      this.equations.remote[term.of].pullBack?.(
        context,
        this.points as Points,
        weights,
        this.rowsOf(term, firstRow),
        sink,
      );
    }
  }

  pullScalars(firstRow: number, sink: Sink): void {
    for (const term of this.equations.scalarTerms)
      sink.scalar(term.of, this.output(term.row), this.rowsOf(term, firstRow));
  }

  /** The first residual that is not finite, and whether the data are to blame. */
  firstFault(): { equation: number; point: number; inData: boolean } | undefined {
    const { count, equations } = this;
    const index = this.outputs.data.subarray(0, equations.count * count).findIndex((value) => !Number.isFinite(value));
    if (index < 0) return undefined;
    const point = index % count;
    const firstData = equations.stageRows + equations.scalars.length;
    const finite = (row: number): boolean => Number.isFinite(this.inputs.data[row * count + point]);
    const inData = Array.from({ length: equations.dataRows }, (_, k) => firstData + k).some((row) => !finite(row));
    return { equation: Math.floor(index / count), point, inData };
  }

  private rowsOf({ equation }: Term, firstRow: number): Int32Array {
    const rows = new Int32Array(this.count);
    for (let i = 0; i < rows.length; i++) rows[i] = firstRow + equation * this.count + i;
    return rows;
  }

  private fill(row: number, values: Float64Array | number): void {
    if (typeof values === "number") this.inputs.data.fill(values, row * this.count, (row + 1) * this.count);
    else this.inputs.data.set(values, row * this.count);
  }
}
