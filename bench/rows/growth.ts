// How time and memory grow when a problem in one variable is made ten times as long.
import type { Problem } from "../../src/index";
import { inTurns, type Rows, rounded, time } from "../harness";
import { checkError, solve } from "../line";
import { peakMegabytes } from "../memory";

interface Family {
  readonly name: string;
  readonly problem: (end: number) => Omit<Problem, "domain">;
  /** The solution, once the start is forgotten. */
  readonly late: (t: number) => number;
  /** Whether the target is for ten times the cells, in time and memory, or for ten times the length, in time. */
  readonly byCells: boolean;
}

/** D^(1/2) y + y = sin t from rest, by its Laplace transform: the poles at +-i, and the branch cut up to O(t^-5.5). */
function halfOrderResponse(t: number): number {
  const steady = (Math.sin(t) - (Math.SQRT2 - 1) * Math.cos(t)) / 2;
  return steady + (t ** -1.5 / 2 - 0.75 * t ** -2.5) / Math.sqrt(Math.PI);
}

const FAMILIES: Family[] = [
  {
    name: "local boundary problem",
    problem: (end) => ({
      equations: "y'' - (2 + cos(t))*y = -(3 + cos(t))*sin(t)",
      conditions: ["y(0) = 0", `y(${end}) = sin(${end})`],
    }),
    late: Math.sin,
    byCells: true,
  },
  {
    name: "marching with fractional memory",
    problem: () => ({ equations: "D(y, t, 0.5) + y = sin(t)", conditions: "y(0) = 0" }),
    late: halfOrderResponse,
    byCells: true,
  },
  {
    name: "constant delay",
    problem: () => ({ equations: "y' + y(t - 1) = cos(t) + sin(t - 1)", conditions: "y(0) = 1", history: { y: 1 } }),
    late: Math.sin,
    byCells: false,
  },
  {
    name: "Volterra equation with a power kernel",
    problem: () => ({ equations: "y + int(y(s)/sqrt(pi*(t - s)), s, 0, t) = sin(t)" }),
    late: (t) => Math.sin(t) - halfOrderResponse(t),
    byCells: false,
  },
];
const SHORT = 1000;

export default async function* (): Rows {
  for (const { name, problem, late, byCells } of FAMILIES) {
    const [tiny, short, long] = [10, SHORT, 10 * SHORT].map(
      (end): Problem => ({ ...problem(end), domain: { t: [0, end] } }),
    );
    const cells: number[] = [];
    for (const each of [short, long]) {
      const solution = await solve(each);
      const t = 0.9 * Number(each.domain.t[1]);
      checkError(name, Math.abs(solution.evaluate("y", { t }) - late(t)), 1e-8);
      cells.push(solution.stats.cells);
    }
    const row = (what: string, unit: string, [few, many]: number[]) => ({
      work: `${what} for 10x the ${byCells ? "cells" : "length"}: ${name}`,
      detail: `${rounded(many)} ${unit} for ${cells[1]} cells against ${rounded(few)} ${unit} for ${cells[0]}`,
      measured: (many / few) * (byCells ? (10 * cells[0]) / cells[1] : 1),
      unit: "x",
      atMost: 13,
    });
    const timed = (each: Problem) => (): Promise<number> => time(() => solve(each), { budget: 200, calls: 1 });
    yield row("Time", "ms", await inTurns(timed(short), timed(long)));
    if (!byCells) continue;
    const [floor, ...peaks] = [tiny, short, long].map((each) => peakMegabytes("solve", each));
    yield row(
      "Peak memory above a tiny solve's",
      "MB",
      peaks.map((peak) => peak - floor),
    );
  }
}
