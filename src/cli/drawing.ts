// Pictures from the command line.
import { type Command, Option } from "commander";
import type { Model } from "../model/model";
import type { PlotOptions } from "../plot/index";
import { collect } from "./input";
import { toPng } from "./png";

type Plots = typeof import("../plot/index");

/** On demand, so that a command that draws nothing starts sooner. */
export function loadPlots(): Promise<Plots> {
  return import("../plot/index");
}

/** The contents of a file whose name ends in .svg or .png. */
export async function pictureFor(path: string, draw: (plots: Plots) => string): Promise<string | Uint8Array> {
  const svg = draw(await loadPlots());
  return /\.png$/i.test(path) ? toPng(svg) : svg;
}

export interface ViewFlags extends Pick<PlotOptions, "against" | "log" | "show"> {
  readonly plot?: readonly string[];
}

export function addViewFlags(command: Command): Command {
  return command
    .option("--plot <expression>", "what a picture shows, in place of the unknowns (repeatable)", collect)
    .option("--against <expression>", "a picture's horizontal axis, for a phase plane")
    .addOption(new Option("--log <axes>", "a picture's logarithmic axes").choices(["x", "y", "xy"]))
    .addOption(
      new Option("--show <view>", "what else to picture").choices(["solution", "error", "mesh", "coefficients"]),
    );
}

/** Reads the expressions now, so that a slip in one is found before the solve. */
export function viewOf({ plot: expressions, against, log, show }: ViewFlags, model: Model): PlotOptions {
  for (const text of expressions ?? []) model.read(text, model.graph.fork(), "--plot");
  if (against !== undefined) model.read(against, model.graph.fork(), "--against");
  return { expressions, against, log, show };
}
