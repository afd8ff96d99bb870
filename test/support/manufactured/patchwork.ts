// Random unions of boxes in the plane, and the lines on which their boundaries lie.
import { Box } from "./box";
import type { Units } from "./problem";
import type { Random } from "./random";
import { wave } from "./shapes";
import { product, ridge, type Surface } from "./surfaces";

/** Each patch spans cuts [x0, x1] by [y0, y1] of a grid of three by three cells. */
const OUTLINES = {
  box: ["0303"],
  L: ["0103", "0301"],
  step: ["0113", "1303"],
  T: ["0323", "1202"],
  U: ["0103", "0301", "2303"],
  Z: ["0201", "1203", "1323"],
  cross: ["0312", "1203"],
  hole: ["0301", "0323", "0103", "2312"],
};

export type Outline = keyof typeof OUTLINES;

/** The parts of the boundary on one line. `outward` is 0 if they face both ways. */
export interface Edge {
  readonly across: string;
  readonly along: string;
  readonly place: number;
  readonly at: Record<string, number>;
  readonly outward: number;
}

/** A corner of the boundary, with the direction of its odd quadrant: the only one inside, or the only one outside. */
export interface Corner {
  readonly x: number;
  readonly y: number;
  readonly odd: readonly number[];
  readonly reentrant: boolean;
}

export class Patchwork extends Box {
  readonly edges: Edge[] = [];
  readonly corners: Corner[] = [];
  readonly cuts: number[][];

  /** The side along y is `aspect` times as long as that along x. */
  constructor(
    random: Random,
    units: Units,
    readonly outline: Outline,
    readonly aspect = random.pick(1, random.magnitude(0.3, 3)),
  ) {
    super(units, "xy", { y: aspect });
    const cuts = [0, 1].map(() => [0, random.between(0.15, 0.45), random.between(0.55, 0.85), 1]);
    const [turned, ...flipped] = [0, 1, 2].map(() => random.chance(0.5));
    const spans = OUTLINES[outline].map((digits) =>
      flipped.map((flip, a) => {
        const ends = [...(turned === (a === 0) ? digits.slice(2) : digits.slice(0, 2))].map(Number);
        return flip ? [3 - ends[1], 3 - ends[0]] : ends;
      }),
    );
    const filled = (...cell: number[]): number =>
      Number(spans.some((span) => span.every(([first, last], a) => first <= cell[a] && cell[a] < last)));
    this.cuts = cuts;
    this.inside = (z) =>
      spans.some((span) => span.every(([first, last], a) => cuts[a][first] <= z[a] && z[a] <= cuts[a][last]));
    if (outline !== "box") {
      const ends = (span: number[][], a: number) =>
        span[a].map((i) => this.position("xy"[a], cuts[a][i])) as [number, number];
      this.extra.patches = spans.map((span) => ({ x: ends(span, 0), y: ends(span, 1) }));
    }
    for (const i of [0, 1, 2, 3]) {
      for (const [a, [across, along]] of ["xy", "yx"].entries()) {
        const steps = [0, 1, 2].map((j) => (a ? filled(j, i - 1) - filled(j, i) : filled(i - 1, j) - filled(i, j)));
        if (!steps.some(Boolean)) continue;
        const [place, outward] = [cuts[a][i], Number(steps.includes(1)) - Number(steps.includes(-1))];
        this.edges.push({ across, along, place, at: { [across]: place }, outward });
        this.axis(across).marks.push(place);
      }
      for (const j of [0, 1, 2, 3]) {
        const quadrants = [-1, 1].flatMap((p) => [-1, 1].map((q) => [p, q]));
        const within = quadrants.filter(([p, q]) => filled(i + (p - 1) / 2, j + (q - 1) / 2));
        const [odd] = within.length === 3 ? quadrants.filter((each) => !within.includes(each)) : within;
        if (within.length % 2) this.corners.push({ x: cuts[0][i], y: cuts[1][j], odd, reentrant: within.length === 3 });
      }
    }
  }

  /** A factor that turns a derivative on the unit box into one in which both axes have the same unit. */
  isotropic(variables: string): number {
    return this.aspect ** -variables.replaceAll("x", "").length;
  }
}

/** A wave with up to `most` radians across the box along each axis. */
export function swell(random: Random, most = 6): Surface {
  const shape = () => wave(1, random.between(-1, 1), random.between(0.5, most), random.between(0, 6));
  const slope = () => random.signed(0.2, 1);
  return random.chance(0.5) ? product(shape(), shape()) : ridge(shape(), [slope(), slope()]);
}
