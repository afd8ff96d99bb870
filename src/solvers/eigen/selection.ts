// The wanted eigenvalues of the discrete problem on any mesh. It remembers where they lie from one mesh to the next.
import type { Cell } from "../../bases/mesh";
import { byRealPart, firstWhole, gapBetween, type Mode } from "./modes";
import { type Eigenproblem, ShiftedInverse } from "./operator";
import { type Band, type Candidate, Windows } from "./windows";

/** Eigenvalues beyond those wanted: they show the gaps, and give a zero its neighbour. */
const SPARE = 2;
const MOST_MOVES = 12;

export interface Selected {
  /** In increasing real part. The last pair is whole, so there may be one more than was asked for. */
  readonly modes: readonly Mode[];
  /** The magnitudes of all the eigenvalues that were seen. */
  readonly sizes: readonly number[];
  /** How far from the shift the search reached. */
  readonly radius: number;
  readonly converged: boolean;
}

export class Selection {
  readonly windows: Windows;
  shift = Number.NaN;
  /** The size of a low eigenvalue, roughly. */
  unit = 1;
  /** Once set, the shift stays, and the eigenvalues below this are left to `bands`. */
  floor: number | undefined;
  /** Those below the floor that hold eigenvalues. One shift cannot serve both a deep mode and the rest. */
  bands: Band[] = [];
  count: number;
  private readonly tolerance: number;
  /** What the window must be centred on: `near`, or a point between it and a distant spectrum. */
  private centre: number | undefined;

  constructor(private readonly problem: Eigenproblem) {
    const { modes, near, tol } = problem.plan.task.settings;
    this.windows = new Windows(problem.pencil.name);
    this.count = modes + SPARE;
    this.centre = near;
    this.tolerance = Math.max(1e-14, Math.min(1e-3 * tol, 1e-9));
  }

  on(cells: readonly Cell[], p: number): Promise<Selected> {
    const { core, settings } = this.problem.plan.task;
    const withMode = ({ real, imag, mode }: Candidate): Mode => ({ real, imag, iterate: mode() });
    return core.scopedAsync(async () => {
      const operator = new ShiftedInverse(this.problem, cells, p);
      if (Number.isNaN(this.shift)) this.start(operator);
      const deep: Mode[] = [];
      let converged = true;
      for (const band of this.bands) {
        await core.scopedAsync(async () => {
          const inside = await this.windows.within(operator, band, this.count, this.tolerance);
          converged &&= this.areConverged(inside);
          deep.push(...inside.map(withMode));
        });
      }
      const window = await this.window(operator);
      const { floor = Number.NEGATIVE_INFINITY } = this;
      const own = this.wanted(window.filter(({ real }) => real >= floor));
      const modes = firstWhole(
        [...deep, ...own.map(withMode)].sort(byRealPart),
        settings.modes + (settings.near === undefined ? 0 : 1),
      );
      this.windows.magnitudes = modes.at(-1)?.iterate.magnitudes;
      return {
        modes,
        sizes: [...deep, ...window].map(({ real, imag }) => Math.hypot(real, imag)),
        radius: window.at(-1)?.distance ?? this.unit,
        converged: converged && this.areConverged(window),
      };
    });
  }

  /** Starts afresh around an eigenvalue that lies below those found so far. */
  moveTo(shift: number): void {
    [this.shift, this.floor, this.bands] = [shift, undefined, []];
  }

  private start(operator: ShiftedInverse): void {
    const { centre } = this;
    this.unit = operator.typicalEigenvalue();
    // Users give known eigenvalues as `near`, and a shift that is one would drown the others in rounding.
    this.shift =
      centre === undefined ? -0.7310586 * this.unit : centre - 1.37e-6 * Math.max(Math.abs(centre), 0.01 * this.unit);
  }

  private areConverged(candidates: readonly Candidate[]): boolean {
    return candidates.every(({ residual }) => residual <= 100 * this.tolerance);
  }

  private wanted(window: readonly Candidate[]): Candidate[] {
    const { modes, near } = this.problem.plan.task.settings;
    // Of two that are equally near, every mesh must pick the same: the lower.
    const centre = { real: (near ?? 0) - 1e-9 * (window.at(-1)?.distance ?? 0), imag: 0 };
    const distance = (value: Candidate): number => gapBetween(value, centre);
    return firstWhole(window.toSorted(near === undefined ? byRealPart : (a, b) => distance(a) - distance(b)), modes);
  }

  /** The eigenvalues around the shift, which is moved, or the window widened, until the wanted ones are surely inside. */
  private async window(operator: ShiftedInverse): Promise<Candidate[]> {
    const { core, settings } = this.problem.plan.task;
    const mark = core.mark();
    for (let moves = 0; ; moves++) {
      core.release(mark);
      const window = await this.windows.around(operator, this.shift, this.count, this.tolerance);
      if (window.length === 0 || moves === MOST_MOVES) return window;
      const better = this.floor === undefined && moves < MOST_MOVES - 4 ? this.betterShift(window) : undefined;
      if (better !== undefined) this.shift = better;
      else if (this.isWideEnough(window) || this.count > 4 * settings.modes + 24) return window;
      else this.count += Math.max(SPARE, this.count >> 1);
    }
  }

  private isWideEnough(window: readonly Candidate[]): boolean {
    const { centre, shift, count } = this;
    if (window.length < count) return true;
    const wanted = this.wanted(window);
    const radius = window[window.length - 1].distance;
    if (centre !== undefined)
      return wanted.every(
        (value) => gapBetween(value, { real: centre, imag: 0 }) + Math.abs(shift - centre) <= radius * (1 + 1e-9),
      );
    // Off the real axis, nearer does not mean lower: look on until the outer ones are all higher.
    if (window.every(({ imag }) => imag === 0)) return true;
    const outer = window.slice(-Math.max(SPARE, count >> 2));
    return !wanted.some((value) => value.imag !== 0 && outer.includes(value)) && count >= 1.5 * wanted.length;
  }

  /** Too close to an eigenvalue, a shift loses the others to rounding; too far, it cannot tell them apart. */
  private betterShift(window: readonly Candidate[]): number | undefined {
    const { shift, centre } = this;
    const [nearest, farthest] = [window[0], window[window.length - 1]];
    const gap = Math.max(...window.slice(0, 4).map((value) => gapBetween(value, nearest)));
    const side = Math.sign(nearest.real - shift);
    const oneSided = window.every(({ real }) => Math.sign(real - shift) === side);
    // Behind a deep eigenvalue the others look like one cluster. Go on to them: a band will find the deep one again.
    const blurred = window.find(({ residual }) => residual > 100 * this.tolerance);
    if (centre === undefined && blurred && blurred.distance > 1.01 * nearest.distance && blurred.real > shift)
      return shift + 0.97 * (blurred.real - shift);
    const alongAxis = Math.abs(nearest.imag) < 0.3 * nearest.distance;
    if (
      oneSided &&
      alongAxis &&
      gap > 1e-9 * nearest.distance &&
      nearest.distance > 0.8 * farthest.distance &&
      window.length >= this.count
    ) {
      const spread = farthest.distance - nearest.distance;
      const step = side * (nearest.distance - Math.max(0.5 * spread, 0.03 * nearest.distance));
      if (centre !== undefined) this.centre = shift + step;
      return shift + step;
    }
    if (centre === undefined && oneSided && side > 0) {
      const ideal = 0.1 * (this.problem.integral ? Math.abs(nearest.real) : Math.sqrt(gap * farthest.distance));
      return nearest.distance < 0.03 * ideal && gap < 1e6 * this.unit ? nearest.real - ideal : undefined;
    }
    const next = window.find(({ distance }) => distance > 300 * nearest.distance);
    const isolated =
      next && window.indexOf(next) <= 4 && next.distance > 100 * window[window.indexOf(next) - 1].distance;
    return isolated ? nearest.real - 0.0731 * next.distance : undefined;
  }
}
