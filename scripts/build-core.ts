// Compiles assembly/ and writes what src/core needs: the module as text, which no bundler has to be told about,
// and the compiler's own declarations of its exports.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const GENERATED = "src/core/generated";
const STAMP = "build/core.stamp";

function sourceDigest(): string {
  const sources = readdirSync("assembly", { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => join("assembly", name));
  const hash = createHash("sha256");
  for (const path of [...sources.sort(), "asconfig.json", "scripts/build-core.ts"]) hash.update(readFileSync(path));
  return hash.digest("hex");
}

async function compile(): Promise<void> {
  const asc = await import("assemblyscript/asc");
  const { error } = await asc.main([], { stdout: process.stdout, stderr: process.stderr });
  if (error) process.exit(1);
  const base64 = readFileSync("build/core.wasm").toString("base64");
  const declarations = readFileSync("build/core.d.ts", "utf8");
  mkdirSync(GENERATED, { recursive: true });
  writeFileSync(join(GENERATED, "binary.ts"), `export const CORE_BASE64: string = "${base64}";\n`);
  writeFileSync(
    join(GENERATED, "exports.ts"),
    `${declarations.replace(/\/\*\* Instantiates[\s\S]*$/, "")}export type Kernels = typeof __AdaptedExports;\n`,
  );
}

const digest = sourceDigest();
if (!existsSync(GENERATED) || !existsSync(STAMP) || readFileSync(STAMP, "utf8") !== digest) {
  await compile();
  writeFileSync(STAMP, digest);
}
