import { expect, test } from "vitest";
import { ensemble, verify } from "../../src/index";
import { continuation, converge, sweep } from "../../src/studies/index";

const DECAY = { equations: "y' = -k*y", conditions: "y(0) = 1", domain: { t: [0, 1] }, parameters: { k: 1 } };
const WALK = { equations: "X = B(t)", domain: { t: [0, 1] }, noise: { B: { hurst: 0.3 } } };
const many = (count, value) => Array(count).fill(value);

// Each would run for seconds or hours, in pieces that are each too short to yield.
test.each([
  ["converge", (signal) => converge(DECAY, { vary: { tol: many(1000, 1e-6) }, signal })],
  ["sweep", (signal) => sweep(DECAY, { vary: { k: many(1e5, 1) }, outputs: "y(1)", chain: 1e5, signal })],
  ["continuation", (signal) => continuation(DECAY, { parameter: "k", to: 2, maxStep: 1e-6, maxPoints: 1e5, signal })],
  ["ensemble", (signal) => ensemble(WALK, { paths: 1e9, steps: 2, signal })],
  ["verify", (signal) => verify(DECAY, { level: 16, signal })],
])("a timer's signal interrupts %s", async (_, run) => {
  await expect(run(AbortSignal.timeout(100))).rejects.toMatchObject({ code: "aborted" });
});
