import type { Command } from "commander";
import { mergeEnsembles } from "../../ensemble";
import { inOrder, unmergeable } from "../../shards";
import { readShard, type Shard } from "../shard-file";
import { addOutputFlags, checkOutputs, type OutputFlags, type Study, writeStudy } from "../study-output";
import { ensembleStudy } from "./ensemble";
import { sweepStudy } from "./sweep";

function merged(shards: readonly Shard[]): Study {
  const sweeps = shards.filter((shard) => shard.kind === "sweep");
  const ensembles = shards.filter((shard) => shard.kind === "ensemble");
  if (sweeps.length === 0) return ensembleStudy(mergeEnsembles(ensembles.map(({ ensemble }) => ensemble)));
  if (ensembles.length > 0)
    throw unmergeable("some are of a sweep, and some of an ensemble. Merge each run by itself.");
  const rows = inOrder(sweeps).flatMap(({ sweep }) => sweep.rows);
  return sweepStudy({ ...sweeps[0].sweep, rows: rows.sort((a, b) => a.index - b.index) });
}

export function addMerge(program: Command): void {
  addOutputFlags(program.command("merge").description("join the shards of a sweep or an ensemble"))
    .argument("<files...>", "what --shard wrote")
    .action((files: string[], flags: OutputFlags) => {
      checkOutputs(flags, files);
      return writeStudy(merged(files.map(readShard)), flags);
    });
}
