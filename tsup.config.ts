import { copyFile, readFile, writeFile } from "node:fs/promises";
import { defineConfig } from "tsup";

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

export default defineConfig([
  {
    entry: {
      index: "src/index.ts",
      kernels: "src/kernels/index.ts",
      plot: "src/plot/index.ts",
      studies: "src/studies/index.ts",
    },
    format: ["esm", "cjs"],
    target: "es2022",
    platform: "neutral",
    dts: true,
    // The solver entry has a budget of 200 kB gzipped.
    minify: true,
    // The two builds run side by side, and each cleans its own part.
    clean: ["!cli/**"],
    esbuildOptions: (options) => {
      // Each file of smol-toml opens with the same notice; at the end of a bundle it stands once.
      options.legalComments = "eof";
      // Node.js prints the line of an uncaught error, which must not be the whole file.
      options.lineLimit = 1000;
    },
    onSuccess: async () => {
      await Promise.all([copyFile("build/core.wasm", "dist/core.wasm"), writeNotices()]);
    },
  },
  {
    entry: { main: "src/cli/main.ts", "sweep-worker": "src/cli/sweep/worker.ts" },
    outDir: "dist/cli",
    format: "esm",
    target: "node20",
    clean: true,
  },
]);
