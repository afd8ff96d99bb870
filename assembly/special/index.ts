import { Op } from "../newton/opcodes";
import { gamma } from "./gamma";

export function applySpecial(op: i32, a: f64, _b: f64, _c: f64, _d: f64): f64 {
  return op === Op.gamma ? gamma(a) : NaN;
}
