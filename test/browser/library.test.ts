// The packed library in a real browser, under the strictest policy that it claims to run under.
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import type { Browser } from "playwright-core";
import { build } from "vite";
import { afterAll, beforeAll, expect, test } from "vitest";
import { solve } from "../../src/index";
import { plot, report } from "../../src/plot/index";
import { scratchFolder } from "../cli/support";
import { BRATU, bratuLambda, LAYER, MARKUP } from "../studies/problems";
import { launch, serve } from "./support";

const POLICY = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'";
const path = scratchFolder();
let browser: Browser;
let site: Awaited<ReturnType<typeof serve>>;

/** Solves, draws, and says whether the policy is really in force. */
function program(library: string, plots: string, deliver: string): string {
  return `import { solve } from "${library}";
    import { plot } from "${plots}";
    let strict = false;
    try { new Function(""); } catch { strict = true; }
    // A named scheme first, because its code is a file that loads at first use.
    solve(${JSON.stringify(BRATU)}, { method: "haar", level: 2 }).then(() => solve(${JSON.stringify(BRATU)})).then(
      (solution) => ({ middle: solution.evaluate("u(0.5)"), picture: plot(solution).slice(0, 4), strict }),
      (error) => ({ error: String(error) }),
    ).then((result) => ${deliver}(JSON.stringify(result)));`;
}

function pageFor(script: string): string {
  return `<!doctype html><html lang="en"><body><script type="module" src="./${script}"></script></body></html>`;
}

beforeAll(async () => {
  mkdirSync(path("node_modules/ondelette"), { recursive: true });
  const packing = ["pack", "--ignore-scripts", "--silent", "--pack-destination", path("")];
  const tarball = execFileSync("npm", packing, { encoding: "utf8" }).trim().split("\n").at(-1);
  execFileSync("tar", ["-xzf", path(tarball), "-C", path("node_modules/ondelette"), "--strip-components=1"]);

  const files = ["./node_modules/ondelette/dist/index.js", "./node_modules/ondelette/dist/plot.js"] as const;
  path("plain.js", program(...files, "document.body.append"));
  path("plain.html", pageFor("plain.js"));
  path("worker.js", program(...files, "postMessage"));
  path(
    "starter.js",
    'new Worker("./worker.js", { type: "module" }).onmessage = ({ data }) => document.body.append(data);',
  );
  path("worker.html", pageFor("starter.js"));
  path("app.js", program("ondelette", "ondelette/plot", "document.body.append"));
  path("index.html", pageFor("app.js"));
  path("app-worker.js", program("ondelette", "ondelette/plot", "postMessage"));
  path(
    "app-starter.js",
    'new Worker(new URL("./app-worker.js", import.meta.url), { type: "module" }).onmessage = ({ data }) => document.body.append(data);',
  );
  const input = [path("index.html"), path("in-worker.html", pageFor("app-starter.js"))];
  await build({
    root: path(""),
    base: "./",
    configFile: false,
    logLevel: "error",
    build: { outDir: "vite", rollupOptions: { input } },
  });
  [browser, site] = await Promise.all([launch(), serve(path(""), { "content-security-policy": POLICY })]);
});

afterAll(async () => {
  site?.close();
  await browser?.close();
});

test.each([
  ["a plain script tag", "plain.html"],
  ["a worker", "worker.html"],
  ["a Vite build", "vite/"],
  ["a worker in a Vite build", "vite/in-worker.html"],
])("it solves and draws from %s", async (_, address) => {
  const page = await browser.newPage();
  await page.goto(site.url + address);
  const result = JSON.parse(await page.locator("body", { hasText: "{" }).innerText());
  expect(result).toEqual({ middle: expect.any(Number), picture: "<svg", strict: true });
  expect(bratuLambda(result.middle)).toBeCloseTo(1, 7);
  await page.close();
});

test("a report and a picture open as they are, ask for nothing, and show a title with markup as text", async () => {
  const solution = await solve({ ...LAYER, title: MARKUP });
  const page = await browser.newPage();
  const requests: string[] = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.setContent(report(solution));
  expect([await page.title(), await page.locator("h1").textContent()]).toEqual([MARKUP, MARKUP]);
  expect(await page.locator("script, img").count()).toBe(0);
  expect(await page.locator("svg[role=img]").count()).toBe(4);
  const parsed = await page.evaluate((svg) => {
    const picture = new DOMParser().parseFromString(svg, "image/svg+xml");
    return [picture.querySelector("parsererror, script, img"), picture.querySelector("title")?.textContent];
  }, plot(solution));
  expect(parsed).toEqual([null, MARKUP]);
  expect(requests.filter((url) => !url.startsWith("data:"))).toEqual([]);
});
