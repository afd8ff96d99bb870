import { OndeletteError } from "../../errors";

/** Ends an attempt at a proof. `verify` turns it into a result, so users never see it thrown. */
export function unproved(reason: string): OndeletteError {
  return new OndeletteError("unsupported", reason);
}
