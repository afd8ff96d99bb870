// Finds the eigenvalues of one discrete problem in a part of the complex plane: around a shift, or in a band.
import { arnoldi, type RitzPair, scatteredVector } from "../arnoldi";
import { watch } from "../krylov";
import type { Iterate } from "../line/iterate";
import { Underdetermined } from "../line/plan";
import { firstWhole, gapBetween, type Value } from "./modes";
import type { ShiftedInverse } from "./operator";

/** Ritz values this small against the largest stand for infinite eigenvalues. */
const INFINITE = 1e-13;
/** Ritz values this close may be copies of one, of which a block finds no more than its own size. */
const COPIES = 1e-7;
/** Ritz values this close are one multiple eigenvalue, to rounding. */
const EQUAL = 2e-13;
/** Ritz values this close, with parallel vectors, are one defective eigenvalue. */
const DEFECTIVE = 1e-6;
const LARGEST_BLOCK = 24;
/** Steps that bring out an eigenvalue anywhere in a band from the rest of the spectrum. */
const GLANCE = 12;

export interface Candidate extends Value {
  readonly residual: number;
  /** From the shift that found it. */
  readonly distance: number;
  /** Of a complex pair, the real part or the imaginary. Valid while the operator is factored at that shift. */
  mode(): Iterate;
}

/** The real parts from `from` up to `to`, with a shift between them. */
export interface Band {
  readonly from: number;
  readonly to: number;
  readonly shift: number;
}

function dot(a: Float64Array, b: Float64Array): number {
  return a.reduce((sum, value, i) => sum + value * b[i], 0);
}

function orthogonalised(vector: Float64Array, others: readonly Float64Array[]): Float64Array {
  return others.reduce((left, other) => {
    const along = dot(left, other) / dot(other, other);
    const rest = left.map((value, i) => value - along * other[i]);
    // A defective eigenvalue has no second mode.
    return dot(rest, rest) > 1e-8 * dot(left, left) ? rest : left;
  }, vector);
}

/** Rounding splits a defective eigenvalue, by its own square root, into two with one mode. Their mean is accurate. */
function mergeDefective(pairs: RitzPair[]): void {
  for (let i = 0; i + 1 < pairs.length; i++) {
    const [a, b] = [pairs[i], pairs[i + 1]];
    const split = gapBetween(a, b) / Math.abs(a.real);
    if (!(split < DEFECTIVE && split > EQUAL) || a.imag !== -b.imag || Math.max(a.residual, b.residual) > 1e-6)
      continue;
    const [first, second] = [a.vector(), b.vector()];
    const across = a.imag ? dot(second, second) : 1 - dot(first, second) ** 2;
    if (across > 1e-8) continue;
    pairs[i] = pairs[i + 1] = { ...a, real: (a.real + b.real) / 2, imag: 0 };
    i++;
  }
}

/** Nearest first, and the member of a pair with a positive imaginary part before the other. */
function candidatesOf(operator: ShiftedInverse, all: readonly RitzPair[]): Candidate[] {
  const size = ({ real, imag }: Value): number => Math.hypot(real, imag);
  const pairs = all.filter((pair) => size(pair) > INFINITE * size(all[0]));
  mergeDefective(pairs);
  const vectors: Float64Array[] = [];
  const isReal = (pair: RitzPair): boolean => Math.abs(pair.imag) <= EQUAL * size(pairs[0]) + 1e-11 * size(pair);
  const vectorOf = (i: number): Float64Array => {
    const pair = pairs[i];
    const isTwin = (j: number): boolean => isReal(pair) && Math.abs(pairs[j].real - pair.real) <= EQUAL * size(pair);
    // Inverting turns the sign of the imaginary part, so the mode is the conjugate of the Ritz vector.
    vectors[i] ??= orthogonalised(
      pair.imag < 0 ? pair.vector().map((value) => -value) : pair.vector(),
      pairs.slice(0, i).flatMap((_, j) => (isTwin(j) ? [vectorOf(j)] : [])),
    );
    return vectors[i];
  };
  return pairs.map((pair, i) => {
    const distance = 1 / size(pair);
    return {
      real: operator.shift + pair.real * distance * distance,
      imag: isReal(pair) ? 0 : pair.imag * distance * distance,
      residual: pair.residual,
      distance,
      mode: () => operator.modeOf(vectorOf(i), pair.residual),
    };
  });
}

export class Windows {
  /** The sizes of the stages in a mode found earlier, for equilibration. */
  magnitudes: Float64Array | undefined;
  private block = 2;
  /** The steps that the last search around a shift took, for each eigenvalue. */
  private pace = 0;

  constructor(private readonly name: string) {}

  /** The `count` nearest to a shift, or one more to keep a pair whole. Fewer only if there are no more. */
  async around(operator: ShiftedInverse, shift: number, count: number, tolerance: number): Promise<Candidate[]> {
    this.factor(operator, shift);
    const nearest = (all: Candidate[]): Candidate[] => firstWhole(all, count);
    const least = Math.max(Math.ceil(1.6 * count) + 8 * this.block, Math.round(this.pace * count));
    const { chosen, steps } = await this.converge(operator, nearest, count, least, tolerance);
    if (chosen.every(({ residual }) => residual <= tolerance)) this.pace = Math.min(steps / count, 6);
    return chosen;
  }

  /** Whether a band seems to hold an eigenvalue. */
  async isOccupied(operator: ShiftedInverse, band: Band): Promise<boolean> {
    if (!operator.factor(band.shift, this.magnitudes)) return false;
    const pairs = await this.run(operator, 1, GLANCE, GLANCE, () => true);
    // A Ritz value approaches from the side of the rest of the spectrum, so the band is taken a little wider.
    const wider = { ...band, from: 2 * band.from - band.shift, to: band.to + 0.1 * (band.to - band.shift) };
    return inBand(candidatesOf(operator, pairs), wider).length > 0;
  }

  /** Whether rounding shows in the operator at its present shift: a slightly different shift rounds differently. */
  isNoisy(operator: ShiftedInverse): boolean {
    const { size, shift, grid } = operator;
    const { core } = grid;
    return core.scoped(() => {
      const [source, first, second] = [core.upload(scatteredVector(size, 0)), core.scratch(size), core.scratch(size)];
      operator.apply(source, first);
      if (!operator.factor(shift * (1 + 1e-9), this.magnitudes)) return true;
      operator.apply(source, second);
      core.kernels.addScaled(size, -1, first.address, second.address);
      return !(core.kernels.norm(size, second.address, 1) < 1e-4 * core.kernels.norm(size, first.address, 1));
    });
  }

  /** Those in a band; if there are more than `count`, so many nearest to its shift. */
  async within(operator: ShiftedInverse, band: Band, count: number, tolerance: number): Promise<Candidate[]> {
    this.factor(operator, band.shift);
    const inside = (all: Candidate[]): Candidate[] => inBand(all, band).slice(0, count + (count % 2));
    return (await this.converge(operator, inside, count, GLANCE * this.block, tolerance)).chosen;
  }

  private factor(operator: ShiftedInverse, shift: number): void {
    if (!operator.factor(shift, this.magnitudes) && !operator.factor(shift * (1 + 1e-6), this.magnitudes))
      throw this.singularError();
    operator.balance();
  }

  singularError(): Underdetermined {
    return new Underdetermined(
      `The problem has no discrete spectrum: it is singular for every ${this.name}, because its conditions repeat each other or leave something free. Replace one with an independent condition.`,
    );
  }

  private async converge(
    operator: ShiftedInverse,
    choose: (all: Candidate[]) => Candidate[],
    count: number,
    least: number,
    tolerance: number,
  ): Promise<{ chosen: Candidate[]; steps: number }> {
    // A shift that the user chose cannot be moved to where convergence is quick.
    const patience = operator.grid.plan.task.settings.near === undefined ? 45 : 200;
    for (;;) {
      const { block } = this;
      const settled = (pairs: readonly RitzPair[]): boolean =>
        choose(candidatesOf(operator, pairs)).every(({ residual }) => residual <= tolerance);
      const pairs = await this.run(operator, block, least, Math.max(least, 3 * count + patience * block), settled);
      const chosen = choose(candidatesOf(operator, pairs));
      const copies = (one: Candidate): number =>
        chosen.filter((other) => gapBetween(one, other) <= COPIES * one.distance).length;
      const saturated = chosen.some((one) => one.residual <= tolerance && copies(one) >= block);
      if (!saturated || block >= Math.min(LARGEST_BLOCK, count)) return { chosen, steps: pairs.length };
      this.block += Math.max(1, block >> 1);
    }
  }

  private run(
    operator: ShiftedInverse,
    block: number,
    least: number,
    most: number,
    enough: (pairs: readonly RitzPair[]) => boolean,
  ): Promise<RitzPair[]> {
    const { size, apply, grid } = operator;
    const starts = Array.from({ length: block }, (_, k) => scatteredVector(size, k));
    const search = arnoldi(grid.core, size, { apply, starts, least, most, enough });
    return watch(search, grid.plan.task.monitor, `finding modes on ${grid.cells.length} cells`);
  }
}

/** A band reaches as far from the real axis as its shift is from its right edge. */
function inBand(all: readonly Candidate[], { from, to, shift }: Band): Candidate[] {
  return all.filter(({ real, imag }) => real >= from && real < to && Math.abs(imag) < 2 * (to - shift));
}
