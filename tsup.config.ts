import { rmSync } from "node:fs";
import { copyFile, readFile, writeFile } from "node:fs/promises";
import { defineConfig, type Options } from "tsup";

/** Libraries that are bundled, so that the entry loads from a plain script tag. Their licences ship with it. */
const BUNDLED = [
  "smol-toml",
  "temml",
  "fast-png",
  "fflate",
  "iobuffer",
  "internmap",
  ...["array", "color", "format", "interpolate", "scale", "scale-chromatic"].map((name) => `d3-${name}`),
];

async function writeNotices(): Promise<void> {
  const notices = BUNDLED.map(async (name) => {
    const read = (file: string): Promise<string> => readFile(`node_modules/${name}/${file}`, "utf8");
    return `${name}\n\n${await read("LICENSE").catch(() => read("LICENSE.md"))}`;
  });
  await writeFile("dist/THIRD_PARTY_LICENSES.txt", (await Promise.all(notices)).join("\n\n"));
}

/** esbuild leaves other characters in regular expressions. One of them doubles a file's size in memory, and slows its parsing. */
const asciiOnly: NonNullable<Options["plugins"]>[number] = {
  name: "ascii-only",
  renderChunk: (code) => ({
    code: code.replace(/[^\0-\x7f]/g, (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`),
  }),
};

const SOLVER = { index: "src/index.ts" };
const OTHERS = { kernels: "src/kernels/index.ts", plot: "src/plot/index.ts", studies: "src/studies/index.ts" };

const library: Options = {
  format: ["esm", "cjs"],
  target: "es2022",
  platform: "neutral",
  // The solver entry has a budget of 200 kB gzipped.
  minify: true,
  plugins: [asciiOnly],
  esbuildOptions: (options) => {
    // Each file of smol-toml opens with the same notice; at the end of a bundle it stands once.
    options.legalComments = "eof";
    // Node.js prints the line of an uncaught error, which must not be the whole file.
    options.lineLimit = 1000;
  },
};

// The builds run side by side, so none of them may clean the folder.
rmSync("dist", { recursive: true, force: true });

export default defineConfig([
  // On its own, because sharing code with the other entries would split it into many files, and slow its start.
  { ...library, entry: SOLVER },
  {
    ...library,
    entry: OTHERS,
    // `npm run typecheck` does the checking; doing it again here would slow every install.
    dts: { entry: { ...SOLVER, ...OTHERS }, compilerOptions: { noCheck: true } },
    onSuccess: async () => {
      await Promise.all([copyFile("build/public.wasm", "dist/core.wasm"), writeNotices()]);
    },
  },
  {
    entry: { main: "src/cli/main.ts", "sweep-worker": "src/cli/sweep/worker.ts" },
    outDir: "dist/cli",
    format: "esm",
    target: "node20",
  },
]);
