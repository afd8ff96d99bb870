import type { Vector } from "../core/core";
import type { Heap } from "../core/heap";
import { checkFits, checkOptions, invalid } from "./checks";
import { denseFactorization } from "./dense";
import { checkFinite, checkTarget, deliver, download, input, lengthOf } from "./operands";
import { probeVector } from "./singularity";
import type { Factorization, Output, Target, ToeplitzMatrix, Values } from "./types";

/** Levinson's recursion is used if it finds a known solution this well: one correction then reaches rounding level. */
const LEVINSON_ERROR = 1e-7;

class Toeplitz {
  private readonly key = Symbol();
  /** Chosen at the first solve. */
  private solver: Factorization | undefined;

  constructor(
    private readonly heap: Heap,
    private readonly column: Float64Array,
    private readonly row: Float64Array,
  ) {}

  apply<T extends Target>(x: Values, options: Output<T>): T {
    const { heap } = this;
    const [m, n] = [this.column.length, this.row.length];
    checkOptions(options, "out");
    lengthOf(heap, "x", x, n);
    checkTarget(heap, "out", options.out, m);
    return this.withPlan((plan) => {
      const y = heap.core.scratch(m);
      heap.core.kernels.toeplitzApply(m, n, plan.address, input(heap, x).address, y.address);
      return deliver(y, options.out);
    });
  }

  solve<T extends Target>(rhs: Values, options: Output<T>): T {
    const [m, n] = [this.column.length, this.row.length];
    if (m !== n) throw invalid(`Only a square matrix can be solved with, and this one is ${m} by ${n}.`);
    checkOptions(options, "out");
    checkTarget(this.heap, "out", options.out, lengthOf(this.heap, "rhs", rhs, n));
    this.solver ??= this.levinsonIsAccurate()
      ? {
          solve: (b, given) =>
            this.withPlan((plan) => deliver(this.correctedLevinson(plan, input(this.heap, b)), given?.out)),
        }
      : denseFactorization(this.heap, n, () => this.formed());
    return this.solver.solve(rhs, options);
  }

  private withPlan<T>(work: (plan: Vector) => T): T {
    const { core } = this.heap;
    const [m, n] = [this.column.length, this.row.length];
    const load = (): Vector => {
      const plan = core.scratch(core.kernels.toeplitzPlanSize(m, n));
      core.scoped(() =>
        core.kernels.toeplitzPlan(m, n, core.upload(this.column).address, core.upload(this.row).address, plan.address),
      );
      return plan;
    };
    return this.heap.runWith(this.key, load, work);
  }

  private levinson(b: Vector): Vector {
    const { core } = this.heap;
    const n = b.length;
    const [column, row, x] = [core.upload(this.column), core.upload(this.row), core.scratch(n)];
    core.kernels.levinsonSolve(n, column.address, row.address, b.address, x.address, core.scratch(4 * n).address);
    return x;
  }

  private product(plan: Vector, x: Vector): Vector {
    const y = this.heap.core.scratch(x.length);
    this.heap.core.kernels.toeplitzApply(x.length, x.length, plan.address, x.address, y.address);
    return y;
  }

  private levinsonIsAccurate(): boolean {
    const { core } = this.heap;
    const n = this.row.length;
    return this.withPlan((plan) => {
      const known = probeVector(core, n);
      const found = this.levinson(this.product(plan, known));
      core.kernels.addScaled(n, -1, known.address, found.address);
      return core.kernels.maxAbs(n, found.address) <= LEVINSON_ERROR;
    });
  }

  private correctedLevinson(plan: Vector, b: Vector): Vector {
    const { addScaled } = this.heap.core.kernels;
    const x = this.levinson(b);
    const residual = this.product(plan, x);
    addScaled(b.length, -1, b.address, residual.address);
    addScaled(b.length, -1, this.levinson(residual).address, x.address);
    return x;
  }

  private formed(): Vector {
    const n = this.row.length;
    const matrix = this.heap.core.scratch(n * n);
    const entries = matrix.data;
    for (let i = 0; i < n; i++)
      for (let j = 0; j < n; j++) entries[i * n + j] = i >= j ? this.column[i - j] : this.row[j - i];
    return matrix;
  }
}

export function toeplitz(heap: Heap, column: Values, row: Values = column): ToeplitzMatrix {
  checkFits("The matrix", 4 * (lengthOf(heap, "column", column) + lengthOf(heap, "row", row)));
  const copy = (name: string, values: Values): Float64Array =>
    heap.run(() => {
      const vector = input(heap, values);
      checkFinite(heap.core, name, vector);
      return download(vector);
    });
  const matrix = new Toeplitz(heap, copy("column", column), copy("row", row));
  return {
    apply: (x, options = {}) => matrix.apply(x, options),
    solve: (rhs, options = {}) => matrix.solve(rhs, options),
  };
}
