import type { Positions } from "../../bases/mesh";
import { OndeletteError } from "../../errors";
import type { Chain } from "../../model/chain/chain";
import type { Statement } from "../../model/model";
import { shown } from "../outcome";

/**
 * Makes an unknown NaN outside the interval. That is no error by itself, because a branch of an `if` that is not taken
 * may look there; but if a residual then fails, the fence knows why.
 */
export class Fence {
  private trespass: { stage: number; at: number } | undefined;
  private readonly low: number;
  private readonly high: number;

  constructor(private readonly chain: Chain) {
    const { start, end } = chain.axis;
    const slack = 16 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end));
    [this.low, this.high] = [start - slack, end + slack];
  }

  guard(stage: number, { anchor, offset }: Positions, values: Float64Array): Float64Array {
    for (let i = values.length - 1; i >= 0; i--) {
      const at = anchor[i] + offset[i];
      if (at >= this.low && at <= this.high) continue;
      values[i] = Number.NaN;
      if (!Number.isNaN(at) && this.lacksHistory(stage, at)) this.trespass = { stage, at };
    }
    return values;
  }

  forget(): void {
    this.trespass = undefined;
  }

  /** The error for a statement that was not finite, if an argument outside the interval has been seen. */
  blame({ text }: Statement): OndeletteError | undefined {
    if (!this.trespass) return undefined;
    const { stages, model, axis } = this.chain;
    const { stage, at } = this.trespass;
    const name = model.unknowns[stages[stage].root] ?? stages[stage].label;
    const needs = `"${text}" needs ${name} at ${axis.name} = ${shown(at)}`;
    return new OndeletteError(
      "ill-posed",
      at < axis.start
        ? `${needs}, outside the domain, before its start at ${shown(axis.start)}. Give the values of ${name} there under [history].`
        : `${needs}, outside the domain, past its end at ${shown(axis.end)}. Lengthen the domain, or correct the argument.`,
    );
  }

  private lacksHistory(stage: number, at: number): boolean {
    return at > this.high || this.chain.model.histories[this.chain.stages[stage].root] === undefined;
  }
}
