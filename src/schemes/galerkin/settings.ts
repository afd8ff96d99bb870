// The settings that the schemes on refinable functions share.
import type { Settings } from "../../options";
import { badOption } from "../parts/mesh";
import type { Refinement } from "../parts/run";

export function evenOrder(
  { order, method }: Settings,
  fallback: number,
  least: number,
  most: number,
  step = 2,
): number {
  const chosen = order ?? fallback;
  if (chosen % step === 0 && chosen >= least && chosen <= most) return chosen;
  throw badOption(`For ${method}, order must be a multiple of ${step} from ${least} to ${most}, not ${chosen}.`);
}

/** The grid has 2^level cells. The solves that estimate the error move it by whole levels. */
export function levelOf(
  { level, method }: Settings,
  { space }: Refinement,
  fallback: number,
  least: number,
  most: number,
): number {
  const chosen = (level ?? fallback) + Math.round(Math.log2(space));
  if (chosen >= least && chosen <= most) return chosen;
  throw badOption(`For ${method}, level must be from ${least} to ${most}, not ${chosen}.`);
}
