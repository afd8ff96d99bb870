export { OndeletteError } from "./errors";
export { parseProblem } from "./model/parse";
export type { Problem } from "./model/problem";
