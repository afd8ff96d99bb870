// The file that `--shard` writes and `merge` reads.
import type { Ensemble } from "../ensemble";
import { brief } from "../language/source";
import type { Share } from "../shards";
import { checksumOf, decode, encode } from "../solution/plain-data";
import type { Sweep } from "../studies/sweep";
import { InputError } from "./failure";
import { readWhole, writeAtomically } from "./files";
import type { OutputFlags } from "./study-output";

export type Shard =
  | ({ readonly kind: "sweep"; readonly sweep: Sweep } & Share)
  | { readonly kind: "ensemble"; readonly ensemble: Ensemble };

const FORMAT = "ondelette-shard";
const VERSION = 1;

/** Before the work, which may be long. */
export function shardPath({ out = [] }: OutputFlags): string {
  if (out.length === 1 && /\.json$/i.test(out[0])) return out[0];
  throw new InputError("A shard goes to one file, for merge. Add --out NAME.json, with a name of its own.");
}

export function writeShard(path: string, shard: Shard): void {
  const contents = encode(shard);
  const file = { format: FORMAT, version: VERSION, checksum: checksumOf(contents), contents };
  writeAtomically(path, `${JSON.stringify(file)}\n`);
}

function parsed(bytes: Buffer): Record<string, unknown> | undefined {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

export function readShard(path: string): Shard {
  const { format, version, checksum, contents } = parsed(readWhole(path)) ?? {};
  if (format !== FORMAT) throw new InputError(`${path} is not a whole shard. Write it with --shard.`);
  if (version !== VERSION) {
    throw new InputError(
      `${path} is in version ${brief(String(version))} of the format, and this release reads version ${VERSION}. Update ondelette.`,
    );
  }
  if (checksum !== checksumOf(contents)) throw new InputError(`${path} was changed or damaged. Run its shard again.`);
  return decode(contents) as Shard;
}
