import { Op } from "../newton/opcodes";
import { airy } from "./airy";
import { besselJ } from "./bessel";
import { erf, erfc } from "./erf";
import { gamma, polygamma } from "./gamma";
import { mittagLeffler } from "./mittag-leffler";

/** The functions of the tape that the standard library lacks. NaN where one is undefined or out of reach. */
export function applySpecial(op: i32, a: f64, b: f64, c: f64, d: f64): f64 {
  switch (op) {
    case Op.gamma:
      return gamma(a);
    case Op.polygamma:
      return polygamma(a, b);
    case Op.erf:
      return erf(a);
    case Op.erfc:
      return erfc(a);
    case Op.besselj:
      return besselJ(a, b);
    case Op.airyai:
      return airy(false, false, a);
    case Op.airybi:
      return airy(true, false, a);
    case Op.airyaiPrime:
      return airy(false, true, a);
    case Op.airybiPrime:
      return airy(true, true, a);
    case Op.ml:
      return mittagLeffler(a, b, c, d);
    default:
      return NaN;
  }
}
