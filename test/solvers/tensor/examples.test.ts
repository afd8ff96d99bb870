import { expect, test } from "vitest";
import { boxExamples, expectSolved, HEAVY_EXAMPLES } from "../../support/several-variables";

const examples = boxExamples();

test("the examples on boxes are all found", () => {
  expect(examples.length).toBeGreaterThan(65);
});

test.each(examples.filter(([name]) => !HEAVY_EXAMPLES.test(name)))(
  "%s meets a tolerance of 1e-6",
  async (_, problem) => {
    await expectSolved(problem, 1e-6);
  },
);
