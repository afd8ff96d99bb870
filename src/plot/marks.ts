// The data of a chart, as SVG.
import { encode } from "fast-png";
import { toBase64 } from "../solution/plain-data";
import type { Scale } from "./axis";
import { colourOf } from "./colours";
import type { Band, HeatMap, Line } from "./figure";
import { element, pixels } from "./markup";

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** Values to pixels. */
export interface Projection {
  x(value: number): number;
  y(value: number): number;
}

/** Columns to a pixel: fine enough to zoom into, unless there are so many points that the file would be large. */
const COLUMNS = { few: 25, many: 2 };
const MANY_POINTS = 6000;

/**
 * Of the points that fall in one thin column, the first, the last and the two extremes draw the same pixels as all of
 * them (Jugel and others 2014). So a layer or a fast oscillation keeps its full height in a file of bounded size.
 */
function pathOf(xs: ArrayLike<number>, ys: ArrayLike<number>, to: Projection): string {
  const [x, y] = [new Float64Array(xs.length), new Float64Array(xs.length)];
  for (let i = 0; i < x.length; i++) {
    x[i] = to.x(xs[i]);
    y[i] = to.y(ys[i]);
  }
  const drawn = (i: number): boolean => Number.isFinite(x[i] + y[i]);
  const density = x.length < MANY_POINTS ? COLUMNS.few : COLUMNS.many;
  let path = "";
  for (let first = 0, last = 0; first < x.length; first = ++last) {
    if (!drawn(first)) continue;
    const column = Math.floor(x[first] * density);
    let [top, bottom] = [first, first];
    while (drawn(last + 1) && Math.floor(x[last + 1] * density) === column) {
      if (y[++last] < y[top]) top = last;
      if (y[last] > y[bottom]) bottom = last;
    }
    let previous = -1;
    for (const i of [first, Math.min(top, bottom), Math.max(top, bottom), last]) {
      if (i !== previous) path += `${drawn(i - 1) ? "L" : "M"}${pixels(x[i])} ${pixels(y[i])}`;
      previous = i;
    }
  }
  return path;
}

export function lineMark(line: Line, index: number, to: Projection): string {
  const colour = colourOf(line.colour ?? index);
  let markup = "";
  if (line.style !== "dots") {
    markup += element("path", {
      class: "curve",
      d: pathOf(line.x, line.y, to),
      fill: "none",
      stroke: colour,
      "stroke-width": line.style === "dashed" ? 1.4 : 1.9,
      "stroke-linejoin": "round",
      "stroke-dasharray": line.style === "dashed" ? "5 4" : undefined,
    });
  }
  if (line.style !== "dots" && line.style !== "dotted-line") return markup;
  const r = line.style === "dots" ? 4.2 : line.x.length > 40 ? 1.8 : 3.2;
  for (let i = 0; i < line.x.length; i++) {
    const [cx, cy] = [to.x(line.x[i]), to.y(line.y[i])];
    if (Number.isFinite(cx + cy)) markup += element("circle", { cx, cy, r, fill: colour });
  }
  return markup;
}

export function bandMark({ x, low, high, colour }: Band, to: Projection): string {
  const back = pathOf(Array.from(x).reverse(), Array.from(low).reverse(), to).replace("M", "L");
  return element("path", { d: `${pathOf(x, high, to)}${back}Z`, fill: colourOf(colour), "fill-opacity": 0.16 });
}

/** Viewers blur an image when they enlarge it, whatever they are told, so one of few cells is enlarged here. */
const SHARP_PIXELS = 600;

export function mapMark({ columns, rows, values, smooth }: HeatMap, scale: Scale, ramp: Uint8Array, box: Box): string {
  const [width, height] = [columns, rows].map((count) => (smooth ? count : count * Math.ceil(SHARP_PIXELS / count)));
  const data = new Uint8Array(4 * width * height);
  for (let row = 0, at = 0; row < height; row++) {
    const first = columns * Math.floor(((height - 1 - row) * rows) / height);
    for (let column = 0; column < width; column++, at += 4) {
      const place = scale.place(values[first + Math.floor((column * columns) / width)]);
      if (Number.isNaN(place)) continue;
      const step = 3 * Math.round(255 * Math.min(1, Math.max(0, place)));
      data[at] = ramp[step];
      data[at + 1] = ramp[step + 1];
      data[at + 2] = ramp[step + 2];
      data[at + 3] = 255;
    }
  }
  const png = toBase64(encode({ width, height, data, channels: 4 }));
  return element("image", { ...box, preserveAspectRatio: "none", "xlink:href": `data:image/png;base64,${png}` });
}
