// Runs the programs that we are measured against. One that is not installed gives a Missing, never an error.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Missing } from "./harness";

/** Debian's own interpreter, where there is one, is the one that sees Debian's packages. */
const PYTHON = process.env.PYTHON ?? (existsSync("/usr/bin/python3") ? "/usr/bin/python3" : "python3");
const DEBIAN_PACKAGES = "apt-get install python3-scipy python3-pywt libopenblas0-pthread";
/** The exit status of `missing` in peers/peer.py. */
const MISSING_STATUS = 3;

/** Runs bench/peers/SCRIPT on one thread. It reads `request` as JSON and prints its reply as JSON: see peers/peer.py. */
export function python<Reply>(
  script: string,
  request: unknown,
  environment: NodeJS.ProcessEnv = {},
  interpreter = PYTHON,
): Reply | Missing {
  const run = spawnSync(interpreter, ["-B", fileURLToPath(new URL(`peers/${script}`, import.meta.url))], {
    input: JSON.stringify(request),
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    env: {
      ...process.env,
      // Settings left over in the shell would slow the peer down.
      OPENBLAS_CORETYPE: undefined,
      OPENBLAS_L2_SIZE: undefined,
      OPENBLAS_NUM_THREADS: "1",
      OMP_NUM_THREADS: "1",
      ...environment,
    },
  });
  if (run.status === 0) return JSON.parse(run.stdout);
  if ((run.error as NodeJS.ErrnoException | undefined)?.code === "ENOENT" || /ModuleNotFoundError/.test(run.stderr)) {
    return new Missing(`${DEBIAN_PACKAGES}, or set PYTHON to an interpreter that has them`);
  }
  if (run.status === MISSING_STATUS) return new Missing(run.stderr.trim());
  if (run.signal === "SIGILL") return new Missing("this processor cannot run it");
  throw new Error(`${script} failed: ${run.error ?? run.stderr}`);
}

/** Of the usual interpreter and the first on the path, the one with the newer SciPy. PYTHON, if set, decides. */
export function pythonWithNewestScipy(): string {
  const version = (interpreter: string): string =>
    spawnSync(interpreter, ["-c", "import scipy; print(scipy.__version__)"], { encoding: "utf8" }).stdout ?? "";
  if (process.env.PYTHON) return PYTHON;
  return version("python3").localeCompare(version(PYTHON), "en", { numeric: true }) > 0 ? "python3" : PYTHON;
}

/** The time from a peer that replies `{ milliseconds, sample }`, once `check` has accepted its sample of the result. */
export function pythonTime(
  script: string,
  request: unknown,
  check: (sample: number[]) => void,
  environment?: NodeJS.ProcessEnv,
): number | Missing {
  const reply = python<{ milliseconds: number; sample: number[] }>(script, request, environment);
  if (reply instanceof Missing) return reply;
  check(reply.sample);
  return reply.milliseconds;
}

/** A peer from npm: `npmPeer("odex", () => import("odex"))`. */
export async function npmPeer<Module>(name: string, load: () => Promise<Module>): Promise<Module | Missing> {
  try {
    return await load();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_MODULE_NOT_FOUND") throw error;
    return new Missing(`npm install --save-dev ${name}`);
  }
}

/** Numbers in [-0.5, 0.5), the same as `data` in peers/peer.py. */
export function data(length: number, seed = 1): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    const mixed = Math.imul(i + 1, 0x9e3779b1 + 2 * seed);
    values[i] = (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32 - 0.5;
  }
  return values;
}

/** Up to about a thousand entries from all over a result, the same as `sample` in peers/peer.py. */
export function sample(values: ArrayLike<number>): number[] {
  const step = 2 * Math.floor(values.length / 2000) + 1;
  return Array.from({ length: Math.ceil(values.length / step) }, (_, i) => values[i * step]);
}
