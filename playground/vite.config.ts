import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { parse } from "smol-toml";
import { defineConfig, type Plugin } from "vite";
import type { Example } from "./src/gallery";

const EXAMPLES = new URL("../examples/", import.meta.url);
const MODULE = "virtual:examples";
/** The editor writes its own style sheet, and MathML has style attributes. Nothing may come from another host. */
const POLICY =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; style-src 'self' 'unsafe-inline'; font-src 'self'; img-src 'self' data: blob:; base-uri 'none'; form-action 'none'";

/** An example without its records: the notes on its source, and the tables of reference and published values. */
function exampleIn(file: string): Example {
  const whole = readFileSync(new URL(file, EXAMPLES), "utf8");
  const { title, equations } = parse(whole);
  const text = whole
    .split(/^(?=\[)/m)
    .filter((section) => !/^\[+(reference|published)/.test(section))
    .join("")
    .replace(/^(notes|source) = ("""[\s\S]*?"""|.*)\n/gm, "");
  return {
    path: file.slice(0, -".toml".length),
    title: String(title),
    equation: String([equations].flat()[0]),
    text: `${text.trim()}\n`,
  };
}

const examples: Plugin = {
  name: "examples",
  resolveId: (id) => (id === MODULE ? `\0${MODULE}` : undefined),
  load(id) {
    if (id !== `\0${MODULE}`) return undefined;
    const files = readdirSync(EXAMPLES, { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".toml"));
    return `export default ${JSON.stringify(files.sort().map((file) => exampleIn(file.replaceAll("\\", "/"))))};`;
  },
};

/** Only in a build: the development server needs a socket. */
const policy: Plugin = {
  name: "policy",
  apply: "build",
  transformIndexHtml: () => [
    { tag: "meta", attrs: { "http-equiv": "Content-Security-Policy", content: POLICY }, injectTo: "head-prepend" },
  ],
};

export default defineConfig({
  root: fileURLToPath(new URL(".", import.meta.url)),
  base: "./",
  plugins: [examples, policy],
  worker: { format: "es" },
  // The scan does not look into workers, and what it finds late makes the page reload.
  optimizeDeps: { entries: ["index.html", "src/worker.ts"] },
  build: { chunkSizeWarningLimit: 1500, assetsInlineLimit: 0, license: true },
});
