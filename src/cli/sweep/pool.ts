// Shares the chains of a sweep among threads.
import { setFlagsFromString } from "node:v8";
import { OndeletteError } from "../../errors";
import { type Plan, pointsOfChain, type SweepRow } from "../../studies/sweep";
import type { Watch } from "../watch";
import type { Journal } from "./journal";
import type { Job, Reply, Shared } from "./worker";

export interface Work {
  readonly plan: Plan;
  readonly guess?: string;
  readonly chains: readonly number[];
  readonly jobs: number;
  readonly journal?: Journal;
}

/** The build puts the worker beside the command. */
const WORKER = new URL("./sweep-worker.js", import.meta.url).href;

export async function runChains({ plan, guess, chains, jobs, journal }: Work, watch: Watch): Promise<SweepRow[]> {
  const rows = new Map(journal?.rows);
  let total = 0;
  const waiting = chains.flatMap((chain): Job[] => {
    const points = [...pointsOfChain(plan, chain)];
    const done = points.findIndex(({ index }) => !rows.has(index));
    total += points.length;
    return done < 0 ? [] : [{ chain, done }];
  });
  if (waiting.length === 0) return [...rows.values()];

  const { Piscina } = await import("piscina");
  const threads = Math.min(jobs, waiting.length);
  // Each thread optimises the solver afresh, and with every core busy that competes with the solves. Less inlining
  // takes about 40% off that work, and slows the solves, whose hot loops are in the core, by about 4%.
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=100");
  const workerData: Shared = { plan, guess, folder: journal?.folder };
  const pool = new Piscina<Job, Reply>({
    filename: WORKER,
    minThreads: threads,
    maxThreads: threads,
    workerData,
  });
  let failed = 0;
  const record = (row: SweepRow): void => {
    if (rows.has(row.index)) return;
    journal?.add(row);
    rows.set(row.index, row);
    if (row.failure !== undefined) failed++;
    const stage = `${rows.size} of ${total} points${failed > 0 ? `, ${failed} failed` : ""}`;
    watch.onProgress?.({ stage, fraction: rows.size / total });
  };
  const stopped = new Promise<never>((_, stop) => {
    const kept = journal ? ` Run the same command to go on from ${journal.folder}.` : "";
    watch.signal.addEventListener("abort", () =>
      stop(new OndeletteError("aborted", `The sweep was interrupted.${kept}`)),
    );
    pool.on("error", stop);
    pool.on("message", ({ row }: { row?: SweepRow }) => {
      try {
        if (row) record(row);
      } catch (error) {
        stop(error);
      }
    });
  });
  const queue = waiting.values();
  const feed = async (): Promise<void> => {
    for (const job of queue) {
      const reply = await pool.run(job);
      if ("code" in reply) throw new OndeletteError(reply.code, reply.message);
      // The reply can overtake the last of the chain's own messages.
      reply.rows.forEach(record);
    }
  };
  try {
    // Two jobs are out for each thread, so that none waits, and a million chains are not a million promises.
    await Promise.race([stopped, Promise.all(Array.from({ length: 2 * threads }, feed))]);
  } finally {
    pool.removeAllListeners("message");
    await pool.destroy();
  }
  return [...rows.values()];
}
