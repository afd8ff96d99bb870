// Rules in time. At each level a rule makes every time derivative of an unknown an affine function of one array, which
// the equations then decide. That array is a derivative, not the value, so short steps lose nothing to cancellation.
import { scaledPower } from "../../bases/integrated";
import type { Core } from "../../core/core";
import { gamma } from "../../core/functions";
import { tabulate } from "../parts/matrix";
import { blockPulseColumn } from "../parts/rules";

/** `known + gain s`. */
export type Affine = readonly [known: Float64Array, gain: number];

export interface Setup {
  readonly core: Core;
  readonly unknown: number;
  /** The orders in time that the equations hold, rising from 0. */
  readonly orders: readonly number[];
  /** The whole derivatives below the highest order, at the start. */
  readonly initial: readonly Float64Array[];
  readonly step: number;
  readonly steps: number;
}

export interface TimeRule {
  /** The levels at which the equations are solved, in steps from the start. */
  levels(steps: number): number[];
  /** Yields, level by level, a form for each of `orders`, and is given back the s that was found. */
  forms(setup: Setup): Generator<Affine[], void, Float64Array>;
  /** Whether it can serve an unknown that has these orders. */
  takes(orders: readonly number[]): boolean;
  /** Whether too long a step makes it unstable. */
  conditional(top: number): boolean;
}

export function combine(...terms: (readonly [number, Float64Array])[]): Float64Array {
  const sum = new Float64Array(terms[0][1].length);
  for (const [weight, values] of terms) for (let i = 0; i < sum.length; i++) sum[i] += weight * values[i];
  return sum;
}

export function levelsFrom(first: number): (steps: number) => number[] {
  return (steps) => Array.from({ length: Math.floor(steps - first) + 1 }, (_, n) => n + first);
}

const BLOCK = 32;

/** Every s so far, and sums over them. */
export class History {
  private readonly rows;
  private readonly sum;
  private readonly weights;
  private count = 0;

  constructor(private readonly setup: Setup) {
    const { core, steps, initial } = setup;
    this.rows = core.scratch((steps + 1) * initial[0].length);
    this.sum = core.scratch(initial[0].length);
    this.weights = core.scratch(steps + 1);
  }

  push(s: Float64Array): void {
    this.rows.data.set(s, this.count++ * s.length);
  }

  /** `column[age]` weighs the s of `age` levels ago; those before level `from` are left out. */
  convolved(column: Float64Array, from = 0): Float64Array {
    const { rows, sum, weights, count } = this;
    for (let k = from, { data } = weights; k < count; k++) data[k] = column[count - k];
    const { length } = sum;
    this.setup.core.kernels.matvecTransposed(
      count - from,
      length,
      1,
      rows.at(from * length),
      length,
      weights.at(from),
      0,
      sum.address,
    );
    return sum.data.slice();
  }

  /** The same for a column that serves at every level: the far past of a block of levels is one matrix product. */
  convolver(column: Float64Array): () => Float64Array {
    const [{ core }, { length }] = [this.setup, this.sum];
    const far = core.vector(BLOCK * length);
    return () => {
      const [{ count }, into] = [this, this.count % BLOCK];
      if (into === 0 && count > 0) {
        core.scoped(() => {
          const { entries } = tabulate(core, BLOCK, count, (i, k) => column[count + i - k] ?? 0);
          core.kernels.matmul(
            BLOCK,
            length,
            count,
            1,
            entries.address,
            count,
            this.rows.address,
            length,
            0,
            far.address,
            length,
          );
        });
      }
      return combine([1, this.convolved(column, count - into)], [1, far.data.subarray(into * length)]);
    };
  }
}

/** A rule for z' = v, applied from the highest derivative down. `past` gives the known part and the gain of z. */
function chained(
  first: number,
  past: (z: Float64Array, older: Float64Array | undefined, v: Float64Array, h: number) => Affine,
): TimeRule {
  return {
    levels: levelsFrom(first),
    takes: (orders) => orders.every(Number.isInteger),
    conditional: () => false,
    *forms({ orders, initial, step }) {
      const zero = new Float64Array(initial[0].length);
      let [now, older]: Float64Array[][] = [[...initial, zero], []];
      if (first === 0) now[initial.length] = yield orders.map((k) => [now[k], k === initial.length ? 1 : 0]);
      for (;;) {
        const forms: Affine[] = [[zero, 1]];
        for (let k = initial.length - 1; k >= 0; k--) {
          const [known, gain] = past(now[k], older[k], now[k + 1], step);
          forms.unshift([
            k === initial.length - 1 ? known : combine([1, known], [gain, forms[0][0]]),
            gain * forms[0][1],
          ]);
        }
        const s = yield orders.map((k) => forms[k]);
        [now, older] = [forms.map(([known, gain]) => combine([1, known], [gain, s])), now];
      }
    },
  };
}

/** The highest derivative is constant on each step, and collocated at its middle. `column` integrates it. */
function integrating(column: (order: number, steps: number, step: number) => Float64Array): TimeRule {
  return {
    levels: levelsFrom(0.5),
    takes: () => true,
    conditional: (top) => top > 1,
    *forms(setup) {
      const { orders, initial, step, steps } = setup;
      const [top, history, zero] = [orders[orders.length - 1], new History(setup), new Float64Array(initial[0].length)];
      const columns = orders.slice(0, -1).map((order) => column(top - order, steps + 1, step));
      const pasts = columns.map((weights) => history.convolver(weights));
      for (let n = 0.5; ; n++) {
        const forms = columns.map((weights, j): Affine => {
          const taylor = initial.map((z, k) => [k < orders[j] ? 0 : scaledPower(k - orders[j])(n * step), z] as const);
          return [combine([1, pasts[j]()], ...taylor), weights[0]];
        });
        history.push(yield [...forms, [zero, 1]]);
      }
    },
  };
}

/** The solution is linear on each step. `memory` gives the share of the past steps in a derivative of order below 1. */
function linearPieces(memory: (order: number, setup: Setup) => (last: Float64Array) => Float64Array): TimeRule {
  return {
    levels: levelsFrom(1),
    takes: (orders) => orders.every((order) => order <= 1),
    conditional: () => false,
    *forms(setup) {
      const { orders, initial, step } = setup;
      const zero = new Float64Array(initial[0].length);
      const pasts = orders.map((order) => (Number.isInteger(order) ? () => zero : memory(order, setup)));
      const gains = orders.map((order) => scaledPower(1 - order)(step));
      for (let [value, s]: Float64Array[] = [initial[0], zero]; ; value = combine([1, value], [step, s]))
        s = yield orders.map((order, j) => [order === 0 ? value : pasts[j](s), gains[j]]);
    },
  };
}

function directMemory(order: number, setup: Setup): (last: Float64Array) => Float64Array {
  const [history, power] = [new History(setup), scaledPower(1 - order)];
  const column = new Float64Array(setup.steps + 2).map((_, j) => power((j + 1) * setup.step) - power(j * setup.step));
  const past = history.convolver(column);
  return (last) => {
    history.push(last);
    return past();
  };
}

/** The kernel as a sum of exponentials, by the trapezoidal rule in the logarithm of the rate (Jiang et al. 2017). */
function exponentialMemory(order: number, { core, step, steps, initial }: Setup): (last: Float64Array) => Float64Array {
  const [spacing, slowest] = [0.4, 1e-8 / steps];
  const scale = (spacing * step ** (1 - order) * Math.sin(Math.PI * order)) / Math.PI;
  const rates = Array.from(
    { length: Math.ceil(Math.log(40 / slowest) / spacing) },
    (_, i) => slowest * Math.exp(i * spacing),
  );
  // The slowest rate also stands for all those below it, which do not decay over the run.
  const weights = rates.map(
    (z, i) => (scale * z ** order * -Math.expm1(-z)) / z / (i === 0 ? -Math.expm1(-order * spacing) : 1),
  );
  const [{ kernels }, { length }] = [core, initial[0]];
  const [states, shares, sum] = [core.vector(rates.length * length), core.upload(weights), core.scratch(length)];
  return (last) => {
    sum.data.set(last);
    rates.forEach((rate, k) => {
      kernels.addScaled(length, 1, sum.address, states.at(k * length));
      kernels.setScaled(length, Math.exp(-rate), states.at(k * length), states.at(k * length));
    });
    kernels.matvecTransposed(rates.length, length, 1, states.address, length, shares.address, 0, sum.address);
    return sum.data.slice();
  };
}

/** Started by Simpson's rule through half a step, which keeps the fourth order. */
const NUMEROV: TimeRule = {
  levels: (steps) => [0, 0.5, ...levelsFrom(1)(steps)],
  takes: (orders) => `${orders}` === "0,2",
  conditional: () => true,
  *forms({ initial: [start, speed], step: h }) {
    const highest: Affine = [new Float64Array(start.length), 1];
    let before = yield [[start, 0], highest];
    const half = yield [[combine([1, start], [h / 2, speed], [(h * h) / 12, before]), (h * h) / 24], highest];
    let change = combine([h, speed], [(h * h) / 6, before], [(h * h) / 3, half]);
    let value = combine([1, start], [1, change]);
    for (let now = yield [[value, 0], highest]; ; value = combine([1, value], [1, change])) {
      change = combine([1, change], [(h * h * 10) / 12, now], [(h * h) / 12, before]);
      [before, now] = [now, yield [[combine([1, value], [1, change]), (h * h) / 12], highest]];
      change = combine([1, change], [(h * h) / 12, now]);
    }
  },
};

const EULER = chained(1, (z, _older, _v, h) => [z, h]);

export const TIME_RULES = {
  euler: EULER,
  characteristics: { ...EULER, takes: (orders) => `${orders}` === "0,1" },
  "crank-nicolson": chained(0, (z, _older, v, h) => [combine([1, z], [h / 2, v]), h / 2]),
  bdf2: chained(1, (z, older, _v, h) => (older ? [combine([4 / 3, z], [-1 / 3, older]), (2 * h) / 3] : [z, h])),
  numerov: NUMEROV,
  l1: linearPieces(directMemory),
  "fast-l1": linearPieces(exponentialMemory),
  midpoint: integrating((order, count, h) =>
    new Float64Array(count).map(
      (_, j) => (((j + 0.5) * h) ** order - (Math.max(0, j - 0.5) * h) ** order) / gamma(order + 1),
    ),
  ),
  "block-pulse": integrating(blockPulseColumn),
} satisfies Record<string, TimeRule>;
