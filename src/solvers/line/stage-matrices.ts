import { fillIntegralMatrix, type LoadedBasis } from "../../bases/cell-basis";
import type { Core, Integers, Vector } from "../../core/core";
import { hasMemory, type Stage } from "../../model/chain/chain";

/** The stages as the assembly kernels read them, on a cell of width 1. */
export class StageMatrices {
  /** For each stage, the index of its value at a cell edge among the states; -1 for a root or a stage with memory. */
  readonly stateOf: readonly number[];
  /** The stages that have a state. */
  readonly states: readonly number[];
  readonly table: Integers;
  /** For each stage, p by p: from its parent's values to its own. */
  readonly links: Vector;
  /** For each stage, p by p: from its root's values to its own. */
  readonly fromRoot: Vector;

  constructor(
    private readonly core: Core,
    private readonly stages: readonly Stage[],
    private readonly loaded: LoadedBasis,
  ) {
    const { p, integral } = loaded.basis;
    this.states = stages.flatMap((stage, s) => (stage.parent >= 0 && !hasMemory(stage) ? [s] : []));
    this.stateOf = stages.map((_, s) => this.states.indexOf(s));
    this.table = core.integers(stages.flatMap(({ parent, root }, s) => [parent, root, this.stateOf[s]]));
    this.links = core.scratch(stages.length * p * p);
    this.fromRoot = core.vector(stages.length * p * p);
    stages.forEach((stage, s) => {
      if (stage.parent < 0) for (let i = 0; i < p; i++) this.fromRoot.data[(s * p + i) * p + i] = 1;
      else if (hasMemory(stage)) this.setOrder(s, 1, () => stage.order);
      else {
        this.links.data.set(integral, s * p * p);
        this.compose(s);
      }
    });
  }

  /** Makes a stage the integral of the given order at each node, on a cell of the given width. */
  setOrder(stage: number, width: number, orderAt: (node: number) => number): void {
    const { p, nodes } = this.loaded.basis;
    fillIntegralMatrix(this.core, nodes, this.loaded.toModal, width, orderAt, this.links.part(stage * p * p, p * p));
    this.compose(stage);
  }

  private compose(stage: number): void {
    const { p } = this.loaded.basis;
    const [own, parent] = [stage * p * p, this.stages[stage].parent * p * p];
    this.core.kernels.matmul(
      p,
      p,
      p,
      1,
      this.links.at(own),
      p,
      this.fromRoot.at(parent),
      p,
      0,
      this.fromRoot.at(own),
      p,
    );
  }
}
