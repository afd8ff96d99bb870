import { readFileSync } from "node:fs";
import type { Browser, Page } from "playwright-core";
import { build } from "vite";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import { loadSolution } from "../../src/index";
import { scratchFolder } from "../cli/support";
import { MARKUP } from "../studies/problems";
import { curveOn, launch, linkTo, serve } from "./support";

const DECAY = `equations = ["y' = -k*y"]
conditions = ["y(0) = 1"]
[domain]
t = [0, 2]
[parameters]
k = 1 # 0 to 4`;

const path = scratchFolder();
let browser: Browser;
let site: Awaited<ReturnType<typeof serve>>;
let page: Page;
let faults: string[];

beforeAll(async () => {
  await build({ configFile: "playground/vite.config.ts", logLevel: "error", build: { outDir: path("site") } });
  [browser, site] = await Promise.all([launch(), serve(path("site"))]);
});

afterAll(async () => {
  site?.close();
  await browser?.close();
});

beforeEach(async () => {
  faults = [];
  page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  page.setDefaultTimeout(60_000);
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.context().on("request", (request) => {
    if (!request.url().replace("blob:", "").startsWith(site.url) && !request.url().startsWith("data:"))
      faults.push(request.url());
  });
});

afterEach(async () => {
  await page.close();
  expect(faults).toEqual([]);
});

const settled = (state = "solved") => page.locator(`#result[data-state=${state}]`).waitFor();

async function open(problem: string, more?: Record<string, string>, state?: string) {
  await page.goto(linkTo(site.url, problem, more));
  await settled(state);
}

async function expectCurve(exact: (t: number) => number) {
  await settled();
  const points = await curveOn(page);
  expect(points.length).toBeGreaterThan(100);
  expect(Math.max(...points.map(([t, y]) => Math.abs(y - exact(t))))).toBeLessThan(1e-3);
}

/** Types at the end of the first equation. */
async function typeInEquation(text: string) {
  await page.locator(".cm-content").focus();
  for (const key of ["ControlOrMeta+Home", "End", "ArrowLeft", "ArrowLeft"]) await page.keyboard.press(key);
  await page.keyboard.type(text);
}

async function downloaded(format: string): Promise<Buffer> {
  await page.getByRole("button", { name: "Download" }).click();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.locator(`#downloads [value=${format}]`).click(),
  ]);
  return readFileSync(await download.path());
}

test("typing changes the formula and the plot, and the link carries the result", async () => {
  await open(DECAY);
  await expectCurve((t) => Math.exp(-t));
  await typeInEquation(" + 3");
  await expectCurve((t) => 3 - 2 * Math.exp(-t));
  expect(await page.locator("#formulas .equations math").textContent()).toMatch(/y′=−k\s*y\+3/);
  await page.getByRole("button", { name: "Copy link" }).click();
  await page.reload();
  await expectCurve((t) => 3 - 2 * Math.exp(-t));
});

test("a slider, reached and moved by keyboard, changes the text and the plot", async () => {
  await open(DECAY, { ask: "y(1)" });
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Tab");
  await page.keyboard.press("End");
  await page.keyboard.press("ArrowLeft");
  await expectCurve((t) => Math.exp(-3.99 * t));
  expect(await page.locator(".cm-content").innerText()).toContain("k = 3.99 # 0 to 4");
  expect(Number((await page.locator("#answer").innerText()).slice(1))).toBeCloseTo(Math.exp(-3.99), 8);
});

test("an error is marked at its spot, and goes when it is mended", async () => {
  await open(DECAY);
  await typeInEquation(" + sinn(t)");
  await settled("failed");
  expect(await page.locator(".cm-lintRange-error").allInnerTexts()).toEqual(["sinn"]);
  expect(await page.locator("#fault").innerText()).toMatch(/Did you mean sin/);
  for (const _ of " + sinn(t)") await page.keyboard.press("Backspace");
  await expectCurve((t) => Math.exp(-t));
  expect(await page.locator(".cm-lintRange-error").count()).toBe(0);
});

test("a long solve gives way to the next", async () => {
  await page.goto(linkTo(site.url, DECAY.replace("-k*y", "cos(1e5*t + y)*k - y").replace("[0, 2]", "[0, 50]")));
  await page.locator("#status", { hasText: /\w/ }).waitFor();
  expect(await page.locator("#result").getAttribute("data-state")).toBe("solving");
  await page.locator(".cm-content").fill(DECAY);
  await expectCurve((t) => Math.exp(-t));
});

test("another method can be chosen, and each view draws", async () => {
  await open(DECAY);
  await page.locator("#method").selectOption("haar");
  await settled();
  await page.locator("#resolution").selectOption("3");
  await settled();
  expect(await page.locator("#facts").innerText()).toMatch(/haar\s+Cells\s+16/);
  const views = {
    Error: "tighter solve",
    Mesh: "16 cells",
    Wavelets: "Haar coefficients",
    Convergence: "haar, order 2.0",
  };
  for (const [name, text] of Object.entries(views)) {
    await page.getByRole("radio", { name }).check();
    await settled();
    expect(await page.locator("#plot").textContent()).toContain(text);
  }
});

test("markup in a shared link stays text, in the page and in what is downloaded", async () => {
  await open(`title = ${JSON.stringify(MARKUP)}\n${DECAY}`, { ask: MARKUP });
  expect(await page.locator("#title").textContent()).toBe(MARKUP);
  for (const format of ["svg", "html"]) expect(String(await downloaded(format))).toContain("&lt;script&gt;");
  expect(String(await downloaded("csv"))).toMatch(/^t,y\n0,(1|0\.9999999)/);
  expect(String((await downloaded("png")).subarray(1, 4))).toBe("PNG");
  expect((await loadSolution(await downloaded("json"))).evaluate("y(1)")).toBeCloseTo(Math.exp(-1), 8);
  await open(DECAY.replace("-k*y", "<img src=x>"), { method: MARKUP, view: MARKUP }, "failed");
  await open(DECAY, { method: MARKUP }, "failed");
  expect(await page.locator("body script, main img").count()).toBe(0);
  expect(await page.evaluate(() => "pwned" in window)).toBe(false);
});

test("the gallery opens an example, and Back returns to what was typed", async () => {
  await open(DECAY);
  await page.getByRole("button", { name: "All examples" }).click();
  await page.getByRole("searchbox").fill("blasius");
  await page.locator("#examples button").first().click();
  await page.locator("#title", { hasText: "Blasius" }).waitFor();
  await page.goBack();
  await page.locator("#title", { hasText: "Solution" }).waitFor();
  await expectCurve((t) => Math.exp(-t));
});

test("every featured example is solved, and fits the width of a phone", async () => {
  await page.setViewportSize({ width: 360, height: 740 });
  await page.goto(site.url);
  await settled();
  for (const button of await page.locator("#featured button:not(#browse)").all()) {
    await button.click();
    await button.and(page.locator("[aria-current=true]")).waitFor();
    await page.locator("#result:not([data-state=solving])").waitFor();
    expect([await button.innerText(), await page.locator("#status").innerText()]).toEqual([expect.any(String), ""]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  }
});

const WALK = 'equations = "X = B(t)"\ndomain = { t = [0, 1] }\nnoise = { B = { hurst = 0.5 } }';

test.each([
  ["no text", " ", {}, /equations/],
  ["a decimal comma", DECAY.replace("k = 1", "k = 1,5"), {}, /decimal point/],
  ["a misspelt key", DECAY.replace("conditions", "condition"), {}, /conditions/],
  ["a misspelt option", `${DECAY}\n[solver]\ntool = 1e-3`, {}, /Did you mean tol/],
  ["an unknown method", DECAY, { method: "constructor" }, /no method/],
  ["a huge level", DECAY, { method: "haar", resolution: "1e9" }, /level must be/],
  ["too many steps", WALK, { resolution: "1e7" }, /limit/],
  ["an ensemble without noise", DECAY, { view: "ensemble" }, /\[noise\]/],
])("a link with %s says so, and the next problem is solved", async (_, problem, more, message) => {
  await open(problem, more, "failed");
  expect(`${await page.locator("#status").textContent()} ${await page.locator("#fault").textContent()}`).toMatch(
    message,
  );
  await page.goto(linkTo(site.url, DECAY));
  await expectCurve((t) => Math.exp(-t));
});

test.each([
  ["y(0,5)", /decimal point/],
  ["y(9)", /outside/],
  ["y against", /./],
])("asking for %s leaves the picture, and says what is wrong", async (ask, message) => {
  await open(DECAY, { ask });
  expect(await page.locator("#answer").textContent()).toMatch(message);
  await expectCurve((t) => Math.exp(-t));
});
