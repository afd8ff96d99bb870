// An ordinary graph rounds as it folds constants, so that "1/5" or "0.2" arrives as some nearby double. A proof must
// be about the problem as written, so this graph keeps an enclosure of every constant.
import { around, enclose, hull, type Interval } from "../../core/interval";
import { sharedCore } from "../../core/load";
import { Op } from "../../core/opcodes";
import type { Expr, FunctionName, Literal } from "../../language/expression";
import { Graph } from "../../language/graph";
import { unproved } from "./unproved";

/** Decimals of at most this many digits are told apart by their doubles. */
const FAITHFUL_DIGITS = 15;
const EXACT_ON_SHORT: ReadonlySet<FunctionName> = new Set(["add", "sub", "mul", "neg", "abs", "min", "max", "floor"]);

/** At most 26 bits and 15 digits, so that sums and products of two such numbers are exact. */
function isShort(value: number): boolean {
  return Math.abs(value) < 2 ** 16 && Number.isInteger(value * 2 ** 10);
}

/**
 * A short literal is exactly its value. Any other value is only a name for one constant, close to it and unlike that
 * of every other, so nothing that compares literals can take two constants for one, or an inexact one for 0 or 1.
 */
export class EnclosingGraph extends Graph {
  private readonly named = new Map<string, Literal>();
  private readonly enclosures = new Map<number, Interval>();

  /** The constant that the value of a literal, or an end of the domain, stands for. */
  enclosure(value: number): Interval {
    return isShort(value) ? [value, value] : (this.enclosures.get(value) ?? [Number.NaN, Number.NaN]);
  }

  override literal(value: number): Literal {
    if (isShort(value)) return super.literal(value);
    return this.inexact(String(value), value, () => {
      // Two steps, for constants of the language that are themselves computed. The value may also be one of our names.
      const wide = enclose(Op.mul, around(value), 1);
      return hull(wide, this.enclosures.get(value) ?? wide);
    });
  }

  override numeral(value: number, text: string): Literal {
    const digits = text
      .replace(/e.*/i, "")
      .replace(/\D/g, "")
      .replace(/^0+|0+$/g, "");
    const faithful = digits.length <= FAITHFUL_DIGITS && (digits === "" || Math.abs(value) > 1e-300);
    return faithful ? this.literal(value) : this.inexact(`"${text}`, value, () => around(value));
  }

  override call(name: FunctionName, ...args: Expr[]): Expr {
    if (name === "select" && args[0].kind === "literal") {
      const [low, high] = this.enclosure(args[0].value);
      if (low > 0 || high < 0) return args[1];
      if (low === 0 && high === 0) return args[2];
      throw unproved("A condition compares constants that are too close to tell apart. Write out the branch meant.");
    }
    if (!args.every((node): node is Literal => node.kind === "literal")) return super.call(name, ...args);
    const [a, b, c, d] = args.map((node) => node.value);
    const value = sharedCore().kernels.applyFunction(Op[name], a, b, c, d);
    if (value === 0 && (name === "mul" ? args.includes(this.zero) : name === "sub" && a === b)) return this.zero;
    const range = enclose(Op[name], this.enclosure(a), this.enclosure(b ?? 0));
    const exactOperation = EXACT_ON_SHORT.has(name) || (name === "div" && value * b === a);
    const exact =
      (exactOperation && args.every((node) => isShort(node.value))) || (range[0] === value && range[1] === value);
    if (exact && isShort(value)) return super.literal(value);
    return this.inexact(`${name}(${args.map((node) => node.id)})`, value, () => range);
  }

  private inexact(key: string, value: number, range: () => Interval): Literal {
    let node = this.named.get(key);
    if (node) return node;
    if (!Number.isFinite(value)) return super.literal(value);
    let name = value;
    while (isShort(name) || this.enclosures.has(name)) name += Math.max(Math.abs(name) * Number.EPSILON, 1e-300);
    this.enclosures.set(name, range());
    node = super.literal(name);
    this.named.set(key, node);
    return node;
  }
}
