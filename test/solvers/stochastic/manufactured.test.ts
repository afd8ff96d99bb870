import { describe, expect, test } from "vitest";
import { NOISE } from "../../support/manufactured/noise";
import { trial } from "../../support/manufactured/trial";

const DRAWS = 30;

describe("a manufactured problem with noise is solved, with an honest estimate", () => {
  test.each(Object.keys(NOISE))("%s", async (name) => {
    for (let draw = 0; draw < DRAWS; draw++) {
      const result = await trial(name, `1.${draw}`);
      expect(result.faults, JSON.stringify(result)).toEqual([]);
    }
  });
});
