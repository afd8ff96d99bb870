import { describe, expect, test } from "vitest";
import { MODE_CLASSES } from "../../support/manufactured/modes";
import { trial } from "../../support/manufactured/trial";

const DRAWS = 5;

describe("a manufactured spectrum is found to tol, with none missed and an honest estimate", () => {
  test.each(Object.keys(MODE_CLASSES))("%s", async (name) => {
    for (let draw = 0; draw < DRAWS; draw++) {
      const result = await trial(name, `1.${draw}`);
      expect(result.faults, JSON.stringify(result)).toEqual([]);
    }
  });
});
