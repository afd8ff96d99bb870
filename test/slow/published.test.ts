// The tables of the collocation and stepping schemes.
import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parseProblem } from "../../src/index";
import { reproduce } from "../../src/studies/reproduce";

// Each source, with how many of its entries pass and how many are not run.
it.each([
  ["thesis-haar", 85, 0],
  ["haar-elliptic", 16, 0],
  ["haar-fractional-diffusion", 23, 0],
  ["haar-drinfeld-sokolov", 8, 0],
  ["haar-plate-vibration", 16, 3],
  ["thesis-polynomial-wavelets", 33, 0],
  ["legendre-emden-fowler", 15, 0],
  ["thesis-delay", 40, 0],
  ["tribonacci-singular", 29, 0],
  ["bernoulli-convection", 4, 0],
  ["euler-diffusion-wave", 11, 0],
  ["sine-cosine-belousov-zhabotinsky", 4, 0],
  ["green-cas", 26, 0],
  ["coiflet-fractional-vibration", 9, 0],
  ["jacobi-2d-integro-differential", 19, 0],
  ["multiquadric-klein-gordon", 15, 0],
  ["moving-mesh-drinfeld-sokolov-wilson", 5, 0],
  ["oxygen-capillary", 5, 0],
])("the published figures of %s are met", { timeout: 600_000 }, async (source, passing, skipped) => {
  const folder = new URL(`../../examples/${source}/`, import.meta.url);
  const rows = [];
  for (const name of readdirSync(folder)) {
    for await (const row of reproduce(parseProblem(readFileSync(new URL(name, folder))))) rows.push({ name, ...row });
  }
  const having = (wanted) => rows.filter(({ verdict }) => verdict === wanted);
  expect(having("fail")).toEqual([]);
  expect([having("pass").length, having("not run").length]).toEqual([passing, skipped]);
  for (const { ours } of having("reported")) expect(ours).toBeGreaterThan(0);
});
