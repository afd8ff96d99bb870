import fc from "fast-check";
import { test } from "vitest";
import { derivative, manufactured } from "../../support/pde-problems";
import { expectSolved } from "../../support/several-variables";

const between = (low: number, high: number) =>
  fc.integer({ min: 0, max: 1000 }).map((k) => low + ((high - low) * k) / 1000);
const interval = fc.tuple(between(-20, 20), between(0.3, 2.5)).map(([start, length]) => [start, start + length]);
const kind = fc.constantFrom("value", "slope", "mixed");
const RUNS = { numRuns: 10, seed: 5, endOnFailure: true };

/** A condition that U meets on one face. */
function condition(names: string[], axis: number, bounds: number[], side: number, form: string) {
  const at = names.map((name, a) => (a === axis ? `${bounds[side]}` : name)).join(", ");
  const [value, slope] = { value: [1, 0], slope: [0, 1], mixed: [2, 2 * side - 1] }[form] as number[];
  return `${value}*u(${at}) + (${slope})*u_${names[axis]}(${at}) = ${value}*U(${at}) + (${slope})*U${names[axis]}(${at})`;
}

test("nonlinear elliptic problems on shifted boxes meet the tolerance under any mix of sides", async () => {
  await fc.assert(
    fc.asyncProperty(interval, interval, fc.tuple(kind, kind, kind, kind), between(-4, 4), async (x, y, kinds, k) => {
      const U = `sin(${k}*x + 2*y) + cos(x - y)`;
      const conditions = kinds.map((form, i) => condition(["x", "y"], i >> 1, [x, y][i >> 1], i % 2, form));
      const define = { U, Ux: derivative("U", "x"), Uy: derivative("U", "y") };
      const left = `(2 + sin(y))*u_xx + u_yy + (${k})*u_x - u - u^3/4`;
      await expectSolved(manufactured({ x, y }, left, U, conditions, { define }), 1e-8);
    }),
    RUNS,
  );
});

test("evolution of any order in time, with a singular start, meets the tolerance on shifted boxes", async () => {
  await fc.assert(
    fc.asyncProperty(interval, interval, fc.tuple(kind, kind), between(0.3, 2), async (x, t, kinds, order) => {
      const growth = `(1 + (t - (${t[0]}))^${order})`;
      const define = { U: `${growth}*cos(2*x)`, Ux: `-2*${growth}*sin(2*x)` };
      const conditions = [
        `u(x, ${t[0]}) = cos(2*x)`,
        ...kinds.map((form, side) => condition(["x", "t"], 0, x, side, form)),
      ];
      if (order > 1) conditions.push(`u_t(x, ${t[0]}) = 0`);
      const equations = [`D(u, t, ${order}) - u_xx + sin(u) = gamma(1 + ${order})*cos(2*x) + 4*U + sin(U)`];
      await expectSolved({ domain: { x, t }, equations, conditions, define, exact: { u: "U" } }, 1e-7);
    }),
    RUNS,
  );
});
