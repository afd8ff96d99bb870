// `ondelette/studies`
export { type Branch, type BranchPoint, type ContinuationOptions, continuation } from "./continuation";
export { type Convergence, type ConvergenceRow, type ConvergeOptions, converge } from "./converge";
export { type Sweep, type SweepOptions, type SweepRow, sweep } from "./sweep";
