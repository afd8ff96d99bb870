// Lays the charts of a figure out in a grid.
import { drawChart } from "./chart";
import type { Figure } from "./figure";
import { element, escaped, text } from "./markup";

/** The options of every picture. */
export interface PictureOptions {
  /** In pixels. Default 760. */
  width?: number;
  /** By default, what suits the width and the number of charts. */
  height?: number;
  /** By default the problem's; `""` leaves it out. */
  title?: string;
}

const FONTS = "'Helvetica Neue', Helvetica, Arial, 'DejaVu Sans', sans-serif";
const NARROWEST = { curves: 245, map: 280 };
const PADDING = 8;

function columnsFor({ charts }: Figure, width: number): number {
  const count = charts.length;
  const narrowest = charts.some(({ map }) => map) ? NARROWEST.map : NARROWEST.curves;
  const most = Math.max(1, Math.min(3, count, Math.floor(width / narrowest)));
  return Math.ceil(count / Math.ceil(count / most));
}

/** It has no style attributes and no script, so a page with a strict content security policy can show it. */
export function toSvg(figure: Figure, { width = 760, height, title = figure.title }: PictureOptions = {}): string {
  const { charts } = figure;
  const columns = columnsFor(figure, width);
  const rows = Math.ceil(charts.length / columns);
  const top = title ? 38 : PADDING;
  const each = (width - 2 * PADDING) / columns;
  const natural = Math.min(460, Math.max(columns > 2 ? 220 : 280, (columns > 1 ? 0.8 : 0.58) * each));
  const total = Math.round(height ?? top + rows * natural);
  const tall = (total - top) / rows;
  const drawn = charts.map((chart, i) => {
    const area = { x: PADDING + each * (i % columns), y: top + tall * Math.floor(i / columns) };
    return element("g", { class: "chart" }, drawChart(chart, { ...area, width: each, height: tall }));
  });
  const subjects = charts.map(
    ({ title, x, y, map }) => `${title ?? (map ? map.scale.label : y.label)} against ${x.label}`,
  );
  const heading = { x: 18, y: 25, "font-size": 15, "font-weight": "bold" };
  return element(
    "svg",
    {
      xmlns: "http://www.w3.org/2000/svg",
      "xmlns:xlink": "http://www.w3.org/1999/xlink",
      width,
      height: total,
      viewBox: `0 0 ${width} ${total}`,
      role: "img",
      color: "#1d2330",
      fill: "currentColor",
      "font-family": FONTS,
    },
    [
      element("title", {}, escaped(title || subjects.join("; "))),
      element("rect", { class: "paper", width, height: total, fill: "#fff" }),
      title ? text(title, heading, 0.9 * (width - 28)) : "",
      ...drawn,
    ].join(""),
  );
}
