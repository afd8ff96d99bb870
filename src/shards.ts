// A run divided among processes, and the check that its shares are all there.
import { OndeletteError } from "./errors";

export interface Share {
  /** The same for all shares of one run, and for no other run. */
  readonly identity: string;
  /** Share k of n, counted from 1. */
  readonly shard: readonly [k: number, n: number];
}

export function unmergeable(cause: string, details?: { cause: unknown }): OndeletteError {
  return new OndeletteError("syntax", `These shards cannot be merged: ${cause}`, details);
}

/** Sorts the shares of one run, and refuses any that are foreign, missing or repeated. */
export function inOrder<T extends Share>(shares: readonly T[]): T[] {
  const sorted = [...shares].sort((a, b) => a.shard[0] - b.shard[0]);
  const [{ identity, shard }] = sorted;
  if (sorted.some((one) => one.identity !== identity || one.shard[1] !== shard[1]))
    throw unmergeable("they differ in their problem or options. Run them alike.");
  const found = sorted.map((one) => one.shard[0]);
  if (found.length === shard[1] && found.every((k, i) => k === i + 1)) return sorted;
  throw unmergeable(`each of 1 to ${shard[1]} is needed once, and these are ${found.join(", ")}.`);
}
