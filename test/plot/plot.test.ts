import { decode } from "fast-png";
import { describe, expect, test } from "vitest";
import { solve } from "../../src/index";
import { scaleFor } from "../../src/plot/axis";
import { plot, plotBranch, report } from "../../src/plot/index";
import { detailsOf } from "../../src/plot/multiresolution";
import { solutionCharts } from "../../src/plot/solution-charts";
import { toSvg } from "../../src/plot/svg";
import { BRATU, LAYER, MARKUP } from "../studies/problems";

/** The first curve, in fractions of its chart's frame, from the left and from the bottom. */
function curveOf(svg: string): number[][] {
  const [x, y, width, height] = /<rect x="(\S+)" y="(\S+)" width="(\S+)" height="(\S+)"/.exec(svg).slice(1).map(Number);
  const path = /class="curve" d="([^"]*)"/.exec(svg)[1];
  return Array.from(path.matchAll(/[ML](\S+) ([^ML]+)/g), ([, a, b]) => [(a - x) / width, 1 - (b - y) / height]);
}

describe("curves", () => {
  test("a layer far thinner than a pixel is drawn upright", async () => {
    const points = curveOf(plot(await solve(LAYER)));
    const top = Math.max(...points.map(([, y]) => y));
    expect(points.find(([, y]) => y > top - 1e-3)[0]).toBeLessThan(3e-4);
    expect(top - points[0][1]).toBeGreaterThan(0.85);
  });

  test("one high point among a hundred thousand keeps its height, in a small file", () => {
    const x = Float64Array.from({ length: 100_000 }, (_, i) => i);
    const y = x.map((i) => (i === 31_415 ? 1 : 0.01 * Math.sin(i)));
    const svg = toSvg({ charts: [{ x: { label: "x" }, y: { label: "y", range: [-1, 1] }, lines: [{ x, y }] }] });
    expect(Math.max(...curveOf(svg).map(([, height]) => height))).toBeCloseTo(1, 3);
    expect(svg.length).toBeLessThan(100_000);
  });

  test.each([[[0, 0]], [[1, 1 + 1e-15]], [[-3e-200, 1e-200]], [[1e9, 1e9 + 3]], [[]], [[Number.NaN]]])(
    "an axis over %j has distinct ticks",
    (values) => {
      const labels = scaleFor({ label: "" }, [values])
        .ticks(5)
        .map(({ label }) => label);
      expect(new Set(labels).size).toBe(labels.length);
      expect(labels.length).toBeGreaterThan(1);
      expect(labels.join()).not.toContain("NaN");
    },
  );
});

test("a heat map has its first variable across, its second up, and nothing outside the region", () => {
  const map = {
    columns: 2,
    rows: 2,
    values: Float64Array.of(0, 1, 0.5, Number.NaN),
    scale: { label: "u" },
    smooth: true,
  };
  const axis = { label: "x", range: [0, 1] as const };
  const { data } = decode(
    Buffer.from(/base64,([^"]+)/.exec(toSvg({ charts: [{ x: axis, y: axis, map }] }))[1], "base64"),
  );
  // The ends of the viridis scale, in the bottom row.
  expect([...data.subarray(8)]).toEqual([0x44, 0x01, 0x54, 255, 0xfd, 0xe7, 0x25, 255]);
  expect(data[7]).toBe(0);
});

test.each([
  [["x", "y"], {}],
  [["y", "z", "x"], { z: 0.5 }],
])("a solution in %j is sampled where its picture says", async (variables, at) => {
  const domain = Object.fromEntries(variables.map((name) => [name, [0, 1]]));
  const equations = `${variables.map((name) => `u_${name}${name}`).join(" + ")} = 0`;
  const solution = await solve({ equations, conditions: "u = x + 10*y on boundary", domain }, { tol: 1e-3 });
  const [{ x, map }] = solutionCharts(solution, { at, samples: 2 });
  expect([x.label, ...map.values.map(Math.round).map(Math.abs)]).toEqual(
    variables[0] === "x" ? ["x", 0, 1, 10, 11] : ["y", 0, 10, 1, 11],
  );
});

describe("wavelet coefficients", () => {
  const edges = Float64Array.of(0, 1);

  test("Haar's coefficients of x are 2^(-3j/2) / 4", () => {
    const details = detailsOf((x) => x, edges, 1);
    expect(details).toHaveLength(63);
    for (const { level, size } of details) expect(size).toBeCloseTo(2 ** (-1.5 * level) / 4, 14);
  });

  test("cubic multiwavelets see only the kink of a piecewise cubic", () => {
    const details = detailsOf((at) => at.map((x) => x ** 3 + Math.abs(x - 0.375)), edges, 4);
    const seen = details.filter(({ size }) => size > 1e-13).map(({ level, index }) => [level, index]);
    expect(seen.sort()).toEqual([
      [0, 0],
      [1, 0],
      [2, 1],
    ]);
  });
});

test("a title that holds markup stays text in the picture and the report", async () => {
  const solution = await solve({ ...LAYER, title: `${MARKUP}\u0007\ud800`, source: MARKUP });
  for (const text of [plot(solution), report(solution)]) {
    expect(text).not.toMatch(/<script|<img|\p{Cs}/u);
    expect(text).not.toContain("\u0007");
    expect(text).toContain("&lt;script&gt;window.pwned=1&lt;/script&gt;");
  }
});

test("what cannot be drawn is refused, with the cure", async () => {
  const solution = await solve(BRATU);
  expect(() => plot(solution, { show: "error" })).toThrow(/needs \[exact\]/);
  expect(() => plot(solution, { at: { t: 1 } })).toThrow(/no variable t/);
  const square = await solve(
    { equations: "u_xx + u_yy = 1", conditions: "u = 0 on boundary", domain: { x: [0, 1], y: [0, 1] } },
    { tol: 1e-2 },
  );
  expect(() => plot(square, { expressions: Array(5).fill("u"), samples: 2000 })).toThrow(/limit .* is 1788/);
  expect(() => plot(solution, { widht: 300 })).toThrow(/Did you mean width/);
  expect(() => plot(Promise.resolve(solution))).toThrow(/after awaiting/);
  expect(() => plotBranch(solution)).toThrow(/what continuation gave/);
});
