// Scales, and their ticks.
import { scaleLinear } from "d3-scale";
import { type AxisSpec, extentOf } from "./figure";
import { element, escaped, widthOf } from "./markup";

export interface Tick {
  /** From 0 to 1 along the axis. */
  readonly place: number;
  /** Markup. */
  readonly label: string;
  readonly width: number;
}

export interface Scale {
  readonly low: number;
  readonly high: number;
  /** From 0 at `low` to 1 at `high`. */
  place(value: number): number;
  ticks(count: number): Tick[];
}

export const TICK_SIZE = 11.5;
const MARGIN = 0.05;
/** A range narrower than this, relative to its values, is rounding noise and is not magnified. */
const FLAT = 1e-11;

function tick(place: number, number: string, exponent?: number): Tick {
  const [plain, raised] = [number, `${exponent ?? ""}`].map((part) => part.replace("-", "−"));
  const power = exponent === undefined ? "" : element("tspan", { dy: -5, "font-size": 9 }, raised);
  return { place, label: escaped(plain) + power, width: widthOf(plain, TICK_SIZE) + widthOf(raised, 9) };
}

function linearTicks(low: number, high: number, count: number, whole: boolean, place: Scale["place"]): Tick[] {
  const all = scaleLinear([low, high], [0, 1]).ticks(count);
  const values = whole ? all.filter(Number.isInteger) : all;
  const step = values.length > 1 ? values[1] - values[0] : high - low;
  const [first, last] = [Math.max(Math.abs(low), Math.abs(high)), step].map((v) => Math.floor(Math.log10(v) + 1e-3));
  const scientific = first < -3 || first > 4;
  const decimals = Math.min(15, Math.max(0, (scientific ? first : 0) - last));
  return values.map((value) => {
    if (value === 0) return tick(place(0), "0");
    if (!scientific) return tick(place(value), value.toFixed(decimals));
    return tick(place(value), `${(value / 10 ** first).toFixed(decimals)}×10`, first);
  });
}

function logTicks(low: number, high: number, count: number, place: Scale["place"]): Tick[] {
  const [from, to] = [Math.log10(low), Math.log10(high)];
  if (to - from < 0.8) return linearTicks(low, high, Math.min(count, 4), false, place);
  const stride = Math.max(1, Math.ceil((to - from) / (count + 1)));
  const plain = from > -3.5 && to < 4.5;
  const ticks: Tick[] = [];
  for (let power = stride * Math.floor(from / stride); power <= to + 1e-9; power += stride) {
    for (const factor of 3 * (to - from) < count + 2 || to - from < 2 ? [1, 2, 5] : [1]) {
      const value = Number(`${factor}e${power}`);
      const at = place(value);
      if (at < -1e-9 || at > 1 + 1e-9) continue;
      ticks.push(plain ? tick(at, String(value)) : tick(at, factor === 1 ? "10" : `${factor}×10`, power));
    }
  }
  return ticks;
}

export function scaleFor(spec: AxisSpec, data: readonly ArrayLike<number>[], margin = MARGIN): Scale {
  const { log = false, whole = false } = spec;
  const forward = log ? Math.log10 : (value: number): number => value;
  const given = spec.range && !(log && spec.range[0] <= 0) ? spec.range : undefined;
  const extent = given ?? extentOf(data, log);
  let [from, to] = extent[0] <= extent[1] ? extent.map((value) => forward(value)) : [0, 1];
  const size = Math.max(Math.abs(from), Math.abs(to));
  const flat = to - from <= Math.max(FLAT * size, 1e-290);
  const spare = flat ? (log || size < 1e-290 ? 1 : 0.1 * size) : given ? 0 : margin * (to - from);
  [from, to] = [from - spare, to + spare];
  const [low, high] = log ? [10 ** from, 10 ** to] : [from, to];
  const place = (value: number): number => (forward(value) - from) / (to - from);
  return {
    low,
    high,
    place,
    ticks: (count) => (log ? logTicks(low, high, count, place) : linearTicks(low, high, count, whole, place)),
  };
}
