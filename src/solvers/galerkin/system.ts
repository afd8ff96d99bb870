// The discrete equations on the present mesh, for Newton's method.
import type { Core, Vector } from "../../core/core";
import { Frontal } from "../frontal";
import { Fronts } from "../fronts";
import { finish } from "../krylov";
import type { NonlinearSystem } from "../newton";
import { Assembly } from "./assembly";
import { naturalSizes } from "./data";
import { Discrete } from "./discrete";
import { dissection, groupsOf } from "./dissection";
import type { Piece, Variational } from "./problem";
import type { Box } from "./region";
import { total } from "./roles";

/** Doubles that the factors may take: 720 MB. */
const MOST_STORAGE = 9e7;
/** Operations for all the factorisations of one solve, which is about a minute. */
const MOST_WORK = 6e11;
/** Assembling one entry of a front costs about this many operations. */
const ASSEMBLY_WORK = 200;

/** The next mesh is beyond what one solve may spend. The message completes "it would need". */
export class Exhausted extends Error {}

export interface Spent {
  work: number;
  steps: number;
}

export class System implements NonlinearSystem {
  readonly discrete: Discrete;
  readonly size: number;
  linear = true;
  private readonly order: (Box | undefined)[];
  private readonly frontal: Frontal;
  private readonly point: Vector;
  private assembly?: Assembly;
  private scales: number[] = [];

  /** It lives on the core's stack until the caller's scope ends. */
  constructor(
    private readonly core: Core,
    private readonly problem: Variational,
    degree: number,
    private readonly spent: Spent,
  ) {
    const { region, roles } = problem;
    const shapes = total(roles.smoothness.map((ends) => (degree + (ends ? 1 : -1)) ** region.dimension));
    if (region.leaves().length * shapes ** 2 > 1.5 * MOST_STORAGE) throw new Exhausted("more memory");
    const discrete = new Discrete(core, problem, degree);
    this.discrete = discrete;
    this.size = discrete.size;
    const freeIn = (cell: Box): number[] => {
      const free: number[] = [];
      for (let field = 0; field < problem.fields; field++) {
        const offset = discrete.offsets[field];
        for (const i of discrete.links(cell, field).global) if (!discrete.isFixed[offset + i]) free.push(offset + i);
      }
      return free;
    };
    const { pressure } = roles;
    const meanIn =
      pressure === undefined
        ? undefined
        : (cell: Box): number => discrete.offsets[pressure] + discrete.links(cell, pressure).global[0];
    this.order = dissection(region);
    const fronts = new Fronts(groupsOf(region, this.order, freeIn, meanIn), this.size);
    if (fronts.storage + fronts.stack > MOST_STORAGE) throw new Exhausted("more memory");
    this.frontal = new Frontal(core, fronts);
    this.point = core.vector(this.size);
  }

  use(pieces: readonly Piece[]): void {
    this.assembly = new Assembly(this.discrete, pieces);
  }

  residual(x: Vector, out: Vector): void {
    this.point.data.set(x.data);
    this.assembly?.residual(x, out);
  }

  factor(): boolean {
    return finish(this.factorInSteps());
  }

  factorInSteps(): Generator<void, boolean> {
    const { operations, storage } = this.frontal.fronts;
    this.spent.steps++;
    this.spent.work += operations + ASSEMBLY_WORK * storage;
    if (this.spent.work > MOST_WORK) throw new Exhausted("more time");
    return this.frontal.factor((group, ...front) =>
      this.assembly?.addJacobian(this.point, this.order[group] as Box, ...front),
    );
  }

  solve(rhs: Vector): void {
    this.frontal.solve(rhs);
  }

  /** The largest degree of freedom of each unknown. */
  magnitudes(x: Vector): number[] {
    const { offsets } = this.discrete;
    return this.problem.model.unknowns.map((_, f) =>
      this.core.kernels.maxAbs(offsets[f + 1] - offsets[f], x.at(offsets[f])),
    );
  }

  weigh(correction: Vector): void {
    const now = this.magnitudes(this.point);
    const sizes = this.magnitudes(correction).map((size, f) => Math.max(size, now[f]));
    this.scales = naturalSizes(this.core, this.problem, sizes).map((size, f) =>
      Math.max(sizes[f], 1e-3 * size, Number.MIN_VALUE),
    );
  }

  norm(correction: Vector): number {
    return Math.max(...this.magnitudes(correction).map((size, f) => size / this.scales[f]));
  }
}
