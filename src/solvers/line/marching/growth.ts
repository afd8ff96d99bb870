import type { Core, Integers, Vector } from "../../../core/core";
import type { Stage } from "../../../model/chain/chain";
import type { Sampled } from "../equations";

/**
 * Radau collocation damps whatever it does not resolve, a growing mode included, so a small seed of one could vanish
 * unnoticed. A mode exp(r t) of the frozen equations is a root of det(sum of partials times r^-depth); a change of sign
 * between the fastest rate that a cell resolves and infinity shows one beyond it.
 */
export class GrowthCheck {
  private readonly matrix: Vector;
  private readonly pivots: Integers;
  private readonly n: number;

  constructor(
    private readonly core: Core,
    private readonly stages: readonly Stage[],
    private readonly sampled: Sampled,
  ) {
    this.n = sampled.equations.count;
    this.matrix = core.scratch(this.n ** 2);
    this.pivots = core.integers(this.n);
  }

  outruns(width: number): boolean {
    return this.sign((2 * width) / this.sampled.count) * this.sign(1e-30 * width) < 0;
  }

  private sign(time: number): number {
    const { n, sampled } = this;
    const [matrix, outputs] = [this.matrix.data.fill(0), sampled.outputs.data];
    for (const { equation, of, row } of sampled.equations.stageTerms) {
      const { root, depth } = this.stages[of];
      matrix[equation * n + root] += outputs[(row + 1) * sampled.count - 1] * time ** depth;
    }
    if (n === 1) return Math.sign(matrix[0]);
    if (this.core.kernels.luFactor(n, this.matrix.address, n, this.pivots.address) !== 0) return 0;
    let sign = 1;
    for (let i = 0; i < n; i++) sign *= Math.sign(matrix[i * n + i]) * (this.pivots.data[i] === i ? 1 : -1);
    return sign;
  }
}
