// Reading and writing the user's files.
import {
  accessSync,
  chmodSync,
  constants,
  createReadStream,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { LIMITS } from "../language/limits";
import { InputError } from "./failure";

const REASONS: ReadonlyMap<string | undefined, string> = new Map([
  ["ENOENT", "there is no such file or folder"],
  ["EISDIR", "it is a folder"],
  ["ENOTDIR", "part of its path is not a folder"],
  ["EACCES", "permission is denied"],
  ["ENOSPC", "the disk is full"],
]);

export function fileError(verb: string, path: string, cause: unknown): InputError {
  const { code, message } = cause as NodeJS.ErrnoException;
  return new InputError(`Cannot ${verb} ${path}: ${REASONS.get(code) ?? message}.`, { cause });
}

/** The bytes of a file, or of standard input for `-`. It stops just past the size limit, for `parseProblem` to refuse. */
export async function readBytes(path: string): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      chunks.push(chunk);
      size += chunk.length;
      if (size > LIMITS.fileBytes) break;
    }
  } catch (cause) {
    throw fileError("read", path, cause);
  }
  return Buffer.concat(chunks);
}

/** A file of ours, which may be far larger than a problem. */
export function readWhole(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (cause) {
    throw fileError("read", path, cause);
  }
}

/** Fails now, and not after a long solve, if the path cannot be written or is the problem's own file. */
export function checkWritable(path: string, input?: string): void {
  let same = false;
  try {
    const target = statSync(path, { throwIfNoEntry: false });
    if (target?.isDirectory()) throw Object.assign(new Error(), { code: "EISDIR" });
    accessSync(target ? path : dirname(path), constants.W_OK);
    const source = target && input !== undefined ? statSync(input, { throwIfNoEntry: false }) : undefined;
    same = source !== undefined && source.ino === target?.ino && source.dev === target.dev;
  } catch (cause) {
    throw fileError("write", path, cause);
  }
  if (same) throw new InputError(`${path} is the problem's own file. Give the output another name.`);
}

/** Replaces a file in one step, so that a failure leaves the old contents whole. */
export function writeAtomically(path: string, contents: string | Uint8Array): void {
  let temporary: string | undefined;
  try {
    const old = statSync(path, { throwIfNoEntry: false });
    // A pipe or a device must be written to, never replaced.
    if (old && !old.isFile()) {
      writeFileSync(path, contents);
      return;
    }
    const target = old ? realpathSync(path) : path;
    temporary = join(dirname(target), `.${basename(target).slice(0, 64)}.${process.pid}.${Date.now()}.tmp`);
    writeFileSync(temporary, contents, { flag: "wx", flush: true });
    if (old) chmodSync(temporary, old.mode);
    renameSync(temporary, target);
  } catch (cause) {
    if (temporary !== undefined) rmSync(temporary, { force: true });
    throw fileError("write", path, cause);
  }
}
