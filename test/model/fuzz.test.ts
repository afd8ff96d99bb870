import { expect, test } from "vitest";
import { fuzzTexts } from "../../scripts/fuzz/texts";

test("damaged texts and files give a model or an OndeletteError, and nothing else", async () => {
  const { accepted, refused, faults } = await fuzzTexts(10_000, 2);
  expect(faults).toEqual([]);
  expect(Math.min(accepted, refused)).toBeGreaterThan(1000);
});
