// Builds the package whenever npm installs or packs it, so that a clone or a git URL needs no further step.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";

// `npx ondelette` in a checkout runs this too, when it links the package; it should not wait for a second build.
const linkedByNpx = process.env.npm_command === "exec" && existsSync("dist/cli/main.js");
if (!linkedByNpx) process.exitCode = spawnSync("npm run build", { shell: true, stdio: "inherit" }).status ?? 1;
