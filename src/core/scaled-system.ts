import type { Core, Integers, Vector } from "./core";
import type { Steps } from "./steps";

/** A dense linear system whose rows may be in any units: they are equilibrated before the pivots are chosen. */
export class ScaledSystem {
  /** Row-major. `factor` overwrites it. */
  readonly matrix: Vector;
  /** The typical size of each unknown. */
  readonly sizes: Vector;
  private readonly weights: Vector;
  private readonly pivots: Integers;

  constructor(
    private readonly core: Core,
    readonly size: number,
  ) {
    this.matrix = core.scratch(size * size);
    this.sizes = core.scratch(size);
    this.weights = core.scratch(size);
    this.pivots = core.integers(size);
    this.sizes.data.fill(1);
  }

  /** False if the matrix is singular or not finite. */
  factor(): boolean {
    const { size, matrix, pivots } = this;
    return this.equilibrate() && this.core.kernels.luFactor(size, matrix.address, size, pivots.address) === 0;
  }

  /** The same, with a pause after each panel. */
  *factorInSteps(): Steps<boolean> {
    const { size, matrix, pivots } = this;
    let first = this.equilibrate() ? 0 : -1;
    while (first >= 0 && first < size) {
      first = this.core.kernels.luFactorStep(size, first, matrix.address, size, pivots.address);
      if (first < size) yield;
    }
    return first === size;
  }

  solve(rhs: Vector): void {
    const [values, weights] = [rhs.data, this.weights.data];
    for (let i = 0; i < this.size; i++) values[i] *= weights[i];
    this.core.kernels.luSolve(this.size, this.matrix.address, this.size, this.pivots.address, rhs.address);
  }

  private equilibrate(): boolean {
    const { size, matrix, sizes, weights } = this;
    return this.core.kernels.equilibrate(size, size, size, matrix.address, sizes.address, weights.address);
  }
}
