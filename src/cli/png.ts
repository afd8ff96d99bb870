import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

/** Device pixels to each pixel of the SVG. */
const DENSITY = 2;
const FONTS = ["DejaVuSans.ttf", "DejaVuSans-Bold.ttf"];

function packaged(path: string): Buffer {
  return readFileSync(createRequire(import.meta.url).resolve(path));
}

async function loadRenderer(): Promise<typeof import("@resvg/resvg-wasm")> {
  const resvg = await import("@resvg/resvg-wasm");
  await resvg.initWasm(packaged("@resvg/resvg-wasm/index_bg.wasm"));
  return resvg;
}

let renderer: ReturnType<typeof loadRenderer> | undefined;

/** The font comes with the package, so that a picture is the same on a machine that has none. */
export async function toPng(svg: string): Promise<Uint8Array> {
  renderer ??= loadRenderer();
  const { Resvg } = await renderer;
  const fontBuffers = FONTS.map((file) => packaged(`dejavu-fonts-ttf/ttf/${file}`));
  const font = { fontBuffers, defaultFontFamily: "DejaVu Sans" };
  return new Resvg(svg, { font, fitTo: { mode: "zoom", value: DENSITY } }).render().asPng();
}
