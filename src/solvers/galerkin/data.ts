// What the data of a problem tell before it is solved: where they hide detail, where they jump, and how large they are.
import { gaussRule } from "../../bases/legendre";
import type { Core } from "../../core/core";
import { runOnArrays, type TapeCode } from "../../core/tape";
import { partialIn } from "../../language/calculus";
import { compileTape } from "../../language/compile";
import { type Expr, nodesOf } from "../../language/expression";
import { brief } from "../../language/source";
import type { Variational } from "./problem";
import { type Box, leavesAt, range, type Site } from "./region";
import { total, unsupported } from "./roles";
import { tabulate, transform } from "./shapes";
import { replaced, stepped, unknownLeaves } from "./weak-form";

const tapes = new WeakMap<Variational, Map<string, TapeCode>>();

/** Expressions that hold no unknown, on a grid of fractions of a cell. */
export function dataAt(
  core: Core,
  problem: Variational,
  exprs: readonly Expr[],
  cell: Box,
  at: readonly ArrayLike<number>[],
): Float64Array[] {
  const known = tapes.get(problem) ?? new Map<string, TapeCode>();
  const key = exprs.map(({ id }) => id).join();
  const code =
    known.get(key) ??
    compileTape(
      exprs,
      problem.model.axes.map(({ variable }) => variable),
    );
  tapes.set(problem, known.set(key, code));
  const points = problem.region.points(cell, at);
  return runOnArrays(core, code, points[0].length, points);
}

/** The values of an expression at a few points of each site, leaving out those that are not finite. */
export function probe(core: Core, problem: Variational, expr: Expr, sites = problem.pieces[0].sites): number[] {
  if (expr.kind === "literal") return [expr.value].filter(Number.isFinite);
  const fractions = ({ root, sides }: Site): ArrayLike<number>[] =>
    root.from.map((_, a) => (sides[a] === undefined ? gaussRule(4).nodes : [sides[a]]));
  return sites
    .flatMap((site) => [...dataAt(core, problem, [expr], site.root, fractions(site))[0]])
    .filter(Number.isFinite);
}

export function mean(values: readonly number[]): number {
  return total(values) / Math.max(1, values.length);
}

/**
 * How large the terms of an expression would be if each unknown varied by its magnitude across the domain: the part
 * that is data, and for each unknown the factor of its magnitude.
 */
export function termWeights(
  core: Core,
  problem: Variational,
  expr: Expr,
  magnitudes: readonly number[],
  sites?: readonly Site[],
): { data: number; factors: number[] } {
  const { graph, region } = problem;
  const leaves = unknownLeaves([expr]);
  const unit = (z: Expr): number =>
    z.kind === "field" ? z.orders.reduce((all, k, a) => all / region.lengths[a] ** k, 1) : 0;
  const size = (root: Expr, scale: number): number => {
    const values = new Map(
      leaves.map((z) => [z, graph.literal(z.kind === "field" ? scale * unit(z) * magnitudes[z.unknown] : 0)]),
    );
    return mean(probe(core, problem, replaced(graph, root, values), sites).map(Math.abs));
  };
  const factors = magnitudes.map((_, f) =>
    total(
      leaves.map((z) => (z.kind === "field" && z.unknown === f ? unit(z) * size(partialIn(graph, z)(expr), 1) : 0)),
    ),
  );
  return { data: size(expr, 0), factors };
}

/** The coefficient of an unknown's highest derivative along each axis, where it holds no unknown. */
export function leadingCoefficients(problem: Variational, field: number): Expr[] {
  const { none } = problem;
  const leaf = (a: number): Expr => problem.leaf(field, stepped(none, a, 2 * problem.roles.smoothness[field]));
  return none.map((_, a) => partialIn(problem.graph, leaf(a))(problem.equations[field]));
}

export function checkElliptic(core: Core, problem: Variational): void {
  const { graph, roles, model } = problem;
  roles.smoothness.forEach((half, field) => {
    const [first, ...others] = leadingCoefficients(problem, field);
    const tests = others.map((other, i) => {
      const mixed = partialIn(
        graph,
        problem.leaf(
          field,
          model.axes.map((_, a) => +(a === 0 || a === i + 1)),
        ),
      )(problem.equations[field]);
      return graph.sub(graph.mul(first, other), half === 1 ? graph.scale(0.25, graph.mul(mixed, mixed)) : graph.zero);
    });
    if (half > 0 && tests.some((test) => !test.hasUnknown && probe(core, problem, test).some((value) => value < 0))) {
      throw unsupported(
        `On patches, in flows and in plates with free edges, the equations must be elliptic. Check the signs in: ${brief(model.equations[roles.equations[field]].text)}`,
      );
    }
  });
}

/** A narrow source can hide between the points of a cell: split cells until their rule agrees with a far finer one. */
export function resolveData(core: Core, problem: Variational, count: number, tol: number): void {
  const { region } = problem;
  const { nodes, weights } = gaussRule(count);
  const loads = [
    ...problem.pieces.map(({ terms, sites }) => ({ roots: terms.map(({ expr }) => expr), sites })),
    ...problem.fixed.map(({ value, site }) => ({ roots: [value], sites: [site] })),
  ];
  for (const { roots, sites } of loads) {
    const open = (node: Expr): boolean => node.hasUnknown && node.kind === "call";
    const data = nodesOf(roots, open).filter(
      (node) => !node.hasUnknown && node.kind === "call" && node.free.length > 0,
    );
    const axes = range(region.dimension).filter(
      (a) => sites[0].sides[a] === undefined && data.some(({ free }) => free.includes(a)),
    );
    if (axes.length === 0) continue;
    const finest = [4096, 512, 64][axes.length - 1] / count;
    const share = (cell: Box, a: number): number => region.widths(cell)[a] / region.lengths[a];
    const integrals = (cell: Box, sides: Site["sides"], fine: boolean): number[][] => {
      const panels = cell.from.map((_, a) =>
        !axes.includes(a) ? 0 : fine ? Math.max(2, Math.ceil(share(cell, a) * finest)) : 1,
      );
      const at = panels.map((n, a) =>
        n ? range(n * count).map((i) => (Math.floor(i / count) + nodes[i % count]) / n) : [sides[a] ?? 0.5],
      );
      // A lopsided weight, so that a source and a sink do not cancel.
      const rule = panels.map((n, a) =>
        tabulate(1, at[a].length, (_, i) => (n ? (weights[i % count] * (1 + at[a][i]) * share(cell, a)) / n : 1)),
      );
      return dataAt(core, problem, data, cell, at).map((values) =>
        [values, values.map(Math.abs)].map((v) => transform(core, rule, v)[0] || 0),
      );
    };
    let pending = sites.flatMap(({ root, sides }) => leavesAt(root, sides).map((cell) => ({ cell, sides })));
    const masses = data.map(() => 0);
    for (let level = 0; pending.length > 0 && pending.length < 600; level++) {
      const fine = pending.map(({ cell, sides }) => integrals(cell, sides, true));
      if (level === 0) for (const sums of fine) for (const [i, [, mass]] of sums.entries()) masses[i] += mass;
      pending = pending.flatMap(({ cell, sides }, k) => {
        const wide = axes.filter((a) => share(cell, a) * finest > 1);
        if (
          wide.length === 0 ||
          !integrals(cell, sides, false).some(([sum], i) => Math.abs(sum - fine[k][i][0]) > tol * masses[i])
        )
          return [];
        for (const a of wide) region.split(cell, a);
        return leavesAt(cell, sides).map((half) => ({ cell: half, sides }));
      });
    }
  }
}

/** The points of a plane region at which the values given on two parts of the boundary disagree. */
export function jumpsOf(core: Core, problem: Variational, tol: number): number[][] {
  const { region, fixed } = problem;
  const limits = new Map<string, { point: number[]; unknown: number; values: Float64Array[] }>();
  const largest: number[] = [];
  for (const { site, leaf, value } of region.dimension === 2 ? fixed : []) {
    const along = site.sides.indexOf(undefined);
    if (along < 0 || total(leaf.orders) > 0) continue;
    largest[leaf.unknown] = Math.max(largest[leaf.unknown] ?? 0, ...probe(core, problem, value, [site]).map(Math.abs));
    for (const end of [0, 1] as const) {
      const sides = site.sides.map((side) => side ?? end);
      const point = region.middle({ root: site.root, sides });
      // Two distances tell a jump from a root, such as r^(1/3), that is merely steep.
      const near = 1e-13 + (1e-15 * Math.abs(point[along])) / region.widths(site.root)[along];
      const at = sides.map((side, a) => (a === along ? [near, 1e4 * near].map((t) => Math.abs(end - t)) : [side]));
      const key = `${leaf.unknown}:${sides.map((side, a) => region.wrapped(a, site.root.from[a] + side))}`;
      const entry = limits.get(key) ?? { point, unknown: leaf.unknown, values: [] };
      entry.values.push(dataAt(core, problem, [value], site.root, at)[0]);
      limits.set(key, entry);
    }
  }
  const scale = (unknown: number): number =>
    Math.max(
      ...(problem.roles.velocity.includes(unknown) ? problem.roles.velocity : [unknown]).map((f) => largest[f] ?? 0),
    );
  const jumps = [...limits.values()].filter(({ unknown, values: [first, ...others] }) =>
    others.some(
      ([near, far]) => Math.abs(near - first[0]) > Math.max(0.7 * Math.abs(far - first[1]), 0.1 * tol * scale(unknown)),
    ),
  );
  return [...new Map(jumps.map(({ point }) => [point.join(), point])).values()];
}

/** For each unknown, the size at which it would balance the other terms of its equations: next to that it may be zero. */
export function naturalSizes(core: Core, problem: Variational, magnitudes: readonly number[]): number[] {
  const { pressure, velocity } = problem.roles;
  const weights = problem.equations.map((equation) => termWeights(core, problem, equation, magnitudes));
  return magnitudes.map((_, f) => {
    const own = f === pressure ? velocity : velocity.includes(f) ? [f, pressure as number] : [f];
    const balances = own.map((e) => {
      const { data, factors } = weights[e];
      return (data + total(factors.map((factor, g) => (g === f ? 0 : factor * magnitudes[g])))) / factors[f];
    });
    return Math.max(0, ...balances.filter(Number.isFinite));
  });
}
