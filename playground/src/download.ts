import { make } from "./dom";

/** Device pixels to each pixel of the SVG. */
const DENSITY = 2;

async function rasterised(svg: string): Promise<Blob> {
  const image = make("img", { src: URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" })) });
  await image.decode();
  const canvas = new OffscreenCanvas(DENSITY * image.naturalWidth, DENSITY * image.naturalHeight);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}

/** The contents of a PNG are given as SVG. */
export async function download(name: string, contents: string): Promise<void> {
  const blob = name.endsWith(".png")
    ? await rasterised(contents)
    : new Blob([contents], { type: "application/octet-stream" });
  const href = URL.createObjectURL(blob);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
