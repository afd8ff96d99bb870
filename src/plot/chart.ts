// One pair of axes with its data, legend and colour bar.
import { type Scale, scaleFor, TICK_SIZE, type Tick } from "./axis";
import { colourOf, rampOf } from "./colours";
import { type Chart, extentOf, type HeatMap } from "./figure";
import { type Box, bandMark, lineMark, mapMark, type Projection } from "./marks";
import { type Attributes, element, pixels, text, widthOf } from "./markup";

const LABEL_SIZE = 13;
const LEGEND_ROW = 18;
const BAR_WIDTH = 12;
/** Lines may pass the frame by this much, so that one along its edge keeps its width. */
const BLEED = 4;
const FAINT: Attributes = { fill: "none", stroke: "currentColor", "stroke-opacity": 0.09 };
const FRAME: Attributes = { fill: "none", stroke: "currentColor", "stroke-opacity": 0.4 };

/** How the legend shows a style. A dash of no length with round ends is a dot. */
const KEYS: Readonly<Record<string, Attributes>> = {
  dashed: { "stroke-dasharray": "4 3" },
  dots: { "stroke-dasharray": "0 30", "stroke-dashoffset": 18, "stroke-linecap": "round", "stroke-width": 8.4 },
};

function widest(ticks: readonly Tick[]): number {
  return Math.max(0, ...ticks.map(({ width }) => width));
}

function tickLabel({ label }: Tick, x: number, y: number, anchor: string): string {
  return element("text", { x, y, "font-size": TICK_SIZE, "text-anchor": anchor, "fill-opacity": 0.75 }, label);
}

/** A short label stays upright. */
function sideLabel(label: string, x: number, box: Box): string {
  const y = box.y + box.height / 2;
  const transform = label.length > 2 ? `rotate(-90 ${pixels(x)} ${pixels(y)})` : undefined;
  return text(label, { x, y: y + 4, transform, "font-size": LABEL_SIZE, "text-anchor": "middle" }, box.height + 40);
}

function legendOf({ lines = [], bands = [] }: Chart, left: number, top: number, room: number): [string, number] {
  const entries = [
    ...lines.map(({ label, colour, style }, i) => ({
      label,
      key: {
        stroke: colourOf(colour ?? i),
        "stroke-width": 2.4,
        ...(style && KEYS[style]),
      },
    })),
    ...bands.map(({ label, colour }) => ({
      label,
      key: { stroke: colourOf(colour), "stroke-width": 10, "stroke-opacity": 0.25 },
    })),
  ];
  let [markup, x, y] = ["", 0, top + 7];
  for (const { label, key } of entries) {
    if (label === undefined) continue;
    const width = 22 + widthOf(label, 12);
    if (x > 0 && x + width > room) [x, y] = [0, y + LEGEND_ROW];
    markup += element("path", { d: `M${pixels(left + x)} ${pixels(y)}h17`, ...key });
    markup += text(label, { x: left + x + 22, y: y + 4, "font-size": 12 }, room - 22);
    x += width + 12;
  }
  return [markup, markup === "" ? 0 : y + 11 - top];
}

/** Values of both signs get a scale that is white at zero. */
function coloursOf({ values, scale }: HeatMap): { scale: Scale; ramp: Uint8Array } {
  const [low, high] = scale.range ?? extentOf([values], scale.log);
  const reach = Math.max(-low, high);
  const diverging = Math.min(-low, high) > 0.15 * reach;
  const range: [number, number] = diverging ? [-reach, reach] : [low, high];
  return { scale: scaleFor({ ...scale, range }, []), ramp: rampOf(diverging) };
}

function colourBar(label: string, ticks: readonly Tick[], ramp: Uint8Array, beside: Box): string {
  const box = { ...beside, x: beside.x + beside.width + 10, width: BAR_WIDTH };
  const unit = { label: "", range: [0, 255] as const };
  const steps = { columns: 1, rows: 256, values: new Float64Array(256).map((_, i) => i), scale: unit, smooth: true };
  const right = box.x + BAR_WIDTH;
  const heights = ticks.map(({ place }) => box.y + box.height * (1 - place));
  return [
    mapMark(steps, scaleFor(unit, []), ramp, box),
    element("rect", { ...box, ...FRAME }),
    element("path", { d: heights.map((y) => `M${pixels(right)} ${pixels(y)}h3`).join(""), ...FRAME }),
    ...ticks.map((tick, i) => tickLabel(tick, right + 6, heights[i] + 4, "start")),
    label === "" ? "" : sideLabel(label, right + widest(ticks) + 21, box),
  ].join("");
}

function axesOf(chart: Chart, across: readonly Tick[], up: readonly Tick[], box: Box): string {
  const [left, bottom] = [pixels(box.x), pixels(box.y + box.height)];
  const xs = across.map(({ place }) => pixels(left + box.width * place));
  const ys = up.map(({ place }) => pixels(bottom - box.height * place));
  const rules = (height: number, width: number): string =>
    [...xs.map((x) => `M${x} ${bottom}v${pixels(height)}`), ...ys.map((y) => `M${left} ${y}h${pixels(width)}`)].join(
      "",
    );
  const middle = left + box.width / 2;
  return [
    chart.map ? "" : element("path", { d: rules(-box.height, box.width), ...FAINT }),
    element("path", { d: rules(4, -4), ...FRAME }),
    element("rect", { ...box, ...FRAME }),
    element("g", { class: "x-ticks" }, across.map((tick, i) => tickLabel(tick, xs[i], bottom + 18, "middle")).join("")),
    element("g", { class: "y-ticks" }, up.map((tick, i) => tickLabel(tick, left - 7, ys[i] + 4, "end")).join("")),
    text(chart.x.label, { x: middle, y: bottom + 36, "font-size": LABEL_SIZE, "text-anchor": "middle" }, box.width),
  ].join("");
}

function ticksAcross(scale: Scale, width: number): Tick[] {
  for (let count = Math.max(2, Math.round(width / 85)); ; count--) {
    const ticks = scale.ticks(count);
    if (count === 1 || (ticks.length - 1) * (widest(ticks) + 10) <= width) return ticks;
  }
}

export function drawChart(chart: Chart, area: Box): string {
  const { lines = [], bands = [], map } = chart;
  const across = scaleFor(
    chart.x,
    [...lines, ...bands].map(({ x }) => x),
  );
  const up = scaleFor(chart.y, [...lines.map(({ y }) => y), ...bands.flatMap(({ low, high }) => [low, high])]);
  const count = Math.max(3, Math.round((area.height - 70) / 60));
  const upTicks = up.ticks(count);
  const colours = map && coloursOf(map);
  const barTicks = colours?.scale.ticks(count) ?? [];
  // The least margin lets charts in a grid line up, unless their ticks are long.
  const left = Math.max(58, widest(upTicks) + 34);
  const right = map ? BAR_WIDTH + Math.max(30, widest(barTicks)) + (map.scale.label === "" ? 24 : 44) : 18;
  const room = area.width - left - right;
  const heading = chart.title === undefined ? 6 : 24;
  const [legend, legendHeight] = legendOf(chart, area.x + left, area.y + heading, room);
  const top = heading + legendHeight + 2;
  let [width, height] = [Math.max(20, room), Math.max(20, area.height - top - 46)];
  if (chart.equalUnits) {
    const aspect = (across.high - across.low) / (up.high - up.low);
    [width, height] = [Math.min(width, height * aspect), Math.min(height, width / aspect)];
  }
  const box = { x: area.x + left + Math.max(0, room - width) / 2, y: area.y + top, width, height };
  const to: Projection = {
    x: (value) => box.x + width * across.place(value),
    y: (value) => box.y + height * (1 - up.place(value)),
  };
  // An inner viewport clips without an id, which would clash among several pictures in one page.
  const clip = { x: box.x - BLEED, y: box.y - BLEED, width: width + 2 * BLEED, height: height + 2 * BLEED };
  const marks = [...bands.map((band) => bandMark(band, to)), ...lines.map((line, i) => lineMark(line, i, to))];
  const titleAt = { x: box.x, y: area.y + 16, "font-size": LABEL_SIZE };
  return [
    chart.title === undefined ? "" : text(chart.title, titleAt, area.x + area.width - box.x),
    legend,
    map && colours ? mapMark(map, colours.scale, colours.ramp, box) : "",
    map && colours ? colourBar(map.scale.label, barTicks, colours.ramp, box) : "",
    axesOf(chart, ticksAcross(across, width), upTicks, box),
    sideLabel(chart.y.label, box.x - left + 14, box),
    element(
      "svg",
      { ...clip, "aria-hidden": "true", viewBox: Object.values(clip).map(pixels).join(" ") },
      marks.join(""),
    ),
  ].join("");
}
