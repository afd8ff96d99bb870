import { describe, expect, test } from "vitest";
import { LINE_CLASSES, trial } from "../../support/manufactured/trial";

const DRAWS = 6;

describe("a manufactured problem in one variable is solved to tol, with an honest estimate", () => {
  test.each(Object.keys(LINE_CLASSES))("%s", async (name) => {
    for (let draw = 0; draw < DRAWS; draw++) {
      const result = await trial(name, `1.${draw}`);
      expect(result.faults, JSON.stringify(result)).toEqual([]);
    }
  });
});
