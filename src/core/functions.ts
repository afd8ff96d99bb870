// The core's functions at single numbers. `loadCore` must have finished.
import { sharedCore } from "./load";
import { Op } from "./opcodes";

export function gamma(x: number): number {
  return sharedCore().kernels.applyFunction(Op.gamma, x, 0, 0, 0);
}
