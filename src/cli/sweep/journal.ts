// What a sweep has done so far, on disk, so that a killed one can go on.
import { createHash } from "node:crypto";
import { appendFileSync, existsSync, mkdirSync, rmSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { version } from "../../../package.json";
import { decode, encode } from "../../solution/plain-data";
import type { Plan, SweepRow } from "../../studies/sweep";
import { InputError } from "../failure";
import { fileError, readWhole, writeAtomically } from "../files";

/** The same for all runs that must give the same numbers. */
export function identityOf(plan: Plan, guess: string | undefined): string {
  return createHash("sha256")
    .update(JSON.stringify([version, encode(plan), guess]))
    .digest("hex");
}

/** A folder with a line for each finished point, and the last solution of each chain that is under way. */
export class Journal {
  readonly rows = new Map<number, SweepRow>();
  private readonly path: string;

  constructor(
    readonly folder: string,
    identity: string,
  ) {
    this.path = join(folder, "rows.jsonl");
    const heading = JSON.stringify({ format: "ondelette-sweep-journal", version: 1, identity });
    if (existsSync(this.path)) this.resume(heading);
    else {
      try {
        mkdirSync(folder, { recursive: true });
      } catch (cause) {
        throw fileError("write", folder, cause);
      }
      writeAtomically(this.path, `${heading}\n`);
    }
  }

  private resume(heading: string): void {
    const [first, ...lines] = readWhole(this.path).toString().split("\n").slice(0, -1);
    if (first !== heading) {
      throw new InputError(
        `${this.folder} holds part of a different sweep. Run that one again to finish it, delete the folder, or give --out another name.`,
      );
    }
    let whole = heading.length + 1;
    try {
      for (const line of lines) {
        const row = decode(JSON.parse(line)) as SweepRow;
        this.rows.set(row.index, row);
        whole += Buffer.byteLength(line) + 1;
      }
    } catch {
      // A crash of the machine can leave anything after the last line that reached the disk.
    }
    truncateSync(this.path, whole);
  }

  get isEmpty(): boolean {
    return this.rows.size === 0;
  }

  add(row: SweepRow): void {
    this.rows.set(row.index, row);
    try {
      appendFileSync(this.path, `${JSON.stringify(encode(row))}\n`);
    } catch (cause) {
      throw fileError("write", this.path, cause);
    }
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }
}
