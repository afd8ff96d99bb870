// From a slider's input event to the new plot laid out in the page, in Chromium.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { build } from "vite";
import { curveOn, findChromium, launch, linkTo, serve } from "../../test/browser/support";
import { checkClose, type Rows, rounded } from "../harness";

const MOVES = 80;
const WARM_UP = 20;

const CASES = [
  {
    work: "a boundary layer",
    text: `equations = "k^3*u'' + u' = 0"\nconditions = "u(0) = 1, u(1) = 0"\n[domain]\nx = [0, 1]\n[parameters]\nk = 0.2 # 0.1 to 0.5`,
    exact: (x: number): number => (Math.exp(-8 * x) - Math.exp(-8)) / (1 - Math.exp(-8)),
  },
  {
    work: "Bratu's problem",
    text: `equations = "u'' + k*exp(u) = 0"\nconditions = "u(0) = u(1) = 0"\n[domain]\nx = [0, 1]\n[parameters]\nk = 1 # 0.5 to 2`,
    exact: (x: number): number => 2 * Math.log(Math.cosh(0.589387763469) / Math.cosh(0.589387763469 * (2 * x - 1))),
  },
  {
    work: "a fractional relaxation",
    text: `equations = "D(y, t, k) = -y"\nconditions = "y(0) = 1"\n[domain]\nt = [0, 5]\n[parameters]\nk = 0.5 # 0.3 to 1`,
    exact: (t: number): number => Math.exp(-t),
  },
];

/** Moves the slider to its end. This is text, because tsx would put calls of its own into a function. */
function moveSlider(page: Page): Promise<number[]> {
  return page.evaluate(`(async () => {
    const [slider, plot] = [document.querySelector("#sliders input"), document.querySelector("#plot")];
    const times = [];
    for (let move = 1; move <= ${MOVES}; move++) {
      await new Promise((frame) => requestAnimationFrame(() => setTimeout(frame, 4)));
      const drawn = new Promise((done) => new MutationObserver((_, observer) => done(observer.disconnect())).observe(plot, { childList: true }));
      const started = performance.now();
      slider.value = Number(slider.min) + ((slider.max - slider.min) * move) / ${MOVES};
      slider.dispatchEvent(new Event("input"));
      await drawn;
      plot.getBoundingClientRect();
      times.push(performance.now() - started);
    }
    return times;
  })()`);
}

export default async function* (): Rows {
  const row = { unit: " ms", atMost: 16 };
  if (findChromium() === undefined) {
    yield {
      ...row,
      work: "A slider redraws",
      detail: "Chromium is missing: apt install chromium",
      measured: Number.NaN,
    };
    return;
  }
  const outDir = mkdtempSync(join(tmpdir(), "ondelette-"));
  await build({ configFile: "playground/vite.config.ts", logLevel: "error", build: { outDir } });
  const [browser, site] = await Promise.all([launch(), serve(outDir)]);
  try {
    for (const { work, text, exact } of CASES) {
      const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
      await page.goto(linkTo(site.url, text));
      await page.locator("#result[data-state=solved]").waitFor();
      const times = (await moveSlider(page)).slice(WARM_UP).sort((a, b) => a - b);
      const points = await curveOn(page);
      checkClose(
        work,
        points.map(([, y]) => y),
        points.map(([x]) => exact(x)),
        2e-3,
      );
      const detail = `median of ${times.length} moves; fastest ${rounded(times[0])} ms, 90% within ${rounded(times[Math.floor(0.9 * times.length)])} ms`;
      yield { ...row, work: `A slider redraws ${work}`, detail, measured: times[times.length >> 1] };
      await page.close();
    }
  } finally {
    site.close();
    await browser.close();
    rmSync(outDir, { recursive: true });
  }
}
