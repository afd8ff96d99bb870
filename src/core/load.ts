import { asOndeletteError, OndeletteError } from "../errors";
import { Core } from "./core";
import { CORE_BASE64 } from "./generated/binary";

/** An instance that has grown past this is dropped after use, which is the only way to return its memory. */
const KEPT_BYTES = 2 ** 27;

let compiled: Promise<WebAssembly.Module> | undefined;
let shared: Core | undefined;
let idle: Core | undefined;

function decode(base64: string): Uint8Array<ArrayBuffer> {
  if (typeof Buffer === "function") return Buffer.from(base64, "base64");
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** A new instance, with a memory of its own. */
export async function createCore(): Promise<Core> {
  try {
    compiled ??= WebAssembly.compile(decode(CORE_BASE64));
    return new Core(await WebAssembly.instantiate(await compiled));
  } catch (cause) {
    throw new OndeletteError(
      cause instanceof RangeError ? "limit" : "unsupported",
      `The WebAssembly core did not load (${String(cause)}). It needs SIMD and, under a content security policy, 'wasm-unsafe-eval'.`,
      { cause },
    );
  }
}

/** Makes `sharedCore` available. */
export async function loadCore(): Promise<Core> {
  if (shared === undefined) {
    const core = await createCore();
    shared ??= core;
  }
  return shared;
}

/** The instance for synchronous work, such as evaluating a solution. Use it inside `scoped`, never across an await. */
export function sharedCore(): Core {
  if (shared === undefined) throw new Error("loadCore must finish before the shared core is used");
  return shared;
}

/** Lends an instance to one solve, so that solves which pause for the event loop cannot disturb each other. */
export async function withCore<T>(work: (core: Core) => Promise<T>): Promise<T> {
  const waiting = idle;
  idle = undefined;
  const core = waiting ?? (await createCore());
  try {
    return await core.scopedAsync(() => work(core));
  } catch (error) {
    throw asOndeletteError(error);
  } finally {
    if (core.bytes <= KEPT_BYTES) idle = core;
  }
}
