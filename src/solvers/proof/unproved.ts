import { OndeletteError } from "../../errors";

/** Ends an attempt at a proof. `verify` turns it into a result, so users never see it thrown. */
export class Unproved extends OndeletteError {
  constructor(reason: string) {
    super("unsupported", reason);
  }
}
