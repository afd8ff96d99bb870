import { describe, expect, test } from "vitest";
import { BOX_CLASSES, trial } from "../../support/manufactured/trial";

async function expectSound(name: string, seed: string) {
  const result = await trial(name, seed);
  expect(result.faults, JSON.stringify(result)).toEqual([]);
}

describe("a manufactured problem on a box is solved to tol, with an honest estimate", () => {
  test.each(Object.keys(BOX_CLASSES))("%s", async (name) => {
    for (const seed of ["1.1", "1.2"]) await expectSound(name, seed);
  });
});

test.each([
  ["rounding in a plate's high derivatives does not stall Newton's method", "box-fourth-order", "3.4"],
  ["equations whose units differ by 1e11 are not taken for a resonance", "box-systems", "2.41"],
  ["a singular start does not spread along a fractional axis", "box-space-fractional", "2.5"],
  ["the error at a square root in an integral equation is not underrated", "box-integral", "1.8"],
])("%s", (_, name, seed) => expectSound(name, seed));
