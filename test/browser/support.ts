import { existsSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { delimiter, extname, join, normalize } from "node:path";
import { type Browser, chromium, type Page } from "playwright-core";

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
};

/** CHROMIUM names the browser, if it is not on the PATH. */
export function findChromium(): string | undefined {
  const places = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)));
  return process.env.CHROMIUM ?? places.find((path) => existsSync(path));
}

export function launch(): Promise<Browser> {
  const executablePath = findChromium();
  if (executablePath === undefined) throw new Error("Install Chromium, or name it in CHROMIUM.");
  const quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"];
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", ...quiet] });
}

/** Serves a folder on the loopback address. */
export async function serve(folder: string, headers: Record<string, string> = {}) {
  const server = createServer((request, response) => {
    const path = join(folder, normalize((request.url ?? "/").replace(/\/$/, "/index.html")));
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return void response.writeHead(404).end();
    response.writeHead(200, { "content-type": TYPES[extname(path)] ?? "application/octet-stream", ...headers });
    response.end(readFileSync(path));
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close(): void {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** The playground's address for a problem. */
export function linkTo(site: string, problem: string, more: Record<string, string> = {}): string {
  return `${site}#${new URLSearchParams({ v: "1", problem, ...more })}`;
}

/** The points of the playground's first curve, read back through the ticks of its linear axes, as a reader would. */
export function curveOn(page: Page): Promise<[number, number][]> {
  return page.evaluate(() => {
    // Tick labels of the vertical axis stand four pixels below their ticks.
    const [across, up] = ["x", "y"].map((axis) =>
      Array.from(document.querySelectorAll(`#plot .chart:first-of-type .${axis}-ticks text`), (tick) => [
        Number(tick.getAttribute(axis)) - (axis === "y" ? 4 : 0),
        Number(tick.textContent?.replace("−", "-")),
      ]),
    );
    const path = document.querySelector("#plot .curve")?.getAttribute("d") ?? "";
    return Array.from(
      path.matchAll(/[ML](\S+) ([^ML]+)/g),
      (point) =>
        [across, up].map((ticks, k) => {
          const [[from, low], [to, high]] = [ticks[0], ticks[ticks.length - 1]];
          return low + ((Number(point[k + 1]) - from) * (high - low)) / (to - from);
        }) as [number, number],
    );
  });
}
