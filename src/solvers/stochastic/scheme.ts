// One step of Legendre collocation along a piecewise linear path, written out as expressions. What does not depend on
// the path is split off, to be tabulated once for all paths.
import { gradientOf } from "../../language/calculus";
import { dependsOn, type Expr, leavesOf, nodesOf } from "../../language/expression";
import { rewriter } from "../../language/rewrite";
import { type Calculus, jumpsAtRandom } from "./calculus";
import type { Grid } from "./grid";
import { hasMemory, type Term, termsOf } from "./terms";
import { atStart, unsupported, type Volterra } from "./volterra";

/** A term whose past is summed afresh at every time. */
export interface Memory {
  readonly term: Term;
  /** For each target, the symbol of the sum over earlier steps. */
  readonly sums: readonly Expr[];
  /** What the term's factor is, in t and in `kept`. */
  readonly factor: Expr;
  readonly kept: readonly Expr[];
  /** For each of `kept`, its value at each node. */
  readonly records: readonly Expr[];
}

/** The slots of the weights of one kernel within a step: for each target, one for each node. */
export interface WeightSlots {
  readonly term: Term;
  readonly slots: readonly (readonly Expr[])[];
}

export interface Scheme {
  /** Each state at each node: the unknowns of a step. */
  readonly stages: readonly Expr[];
  /** Passed from step to step: the states, then running sums, then a pair for each bracket, its size and its terms'. */
  readonly carried: readonly { readonly symbol: Expr; readonly initial: number; readonly next: Expr }[];
  /** Each noise at the start of the step, then each at its end. */
  readonly noises: readonly Expr[];
  readonly memories: readonly Memory[];
  /** For each stage, its equation's partial derivatives and then its residual. */
  readonly newton: readonly Expr[];
  readonly linear: boolean;
  /** The slots of the step's start and of its targets. */
  readonly times: readonly Expr[];
  readonly weights: readonly WeightSlots[];
}

export function buildScheme(system: Volterra, calculus: Calculus, grid: Grid): Scheme {
  const { graph, states, newSymbol, s, t } = system;
  const q = grid.nodes.length;
  const [begin, ...times] = [0, ...grid.targets].map((_, i) => graph.slot(`time ${i}`));
  const [before, after] = [0, 1].map(() => system.noises.map(newSymbol));
  const previous = states.map(newSymbol);
  const stages = grid.nodes.map(() => states.map(newSymbol));
  const rise = (noise: number): Expr => graph.sub(after[noise], before[noise]);

  /** Puts values in place of the symbols, a fraction into the step, where `clock` is `time`. */
  const reader = (fraction: number, clock: Expr, time: Expr, state: (k: number) => Expr): ((node: Expr) => Expr) =>
    rewriter(graph, (node) => {
      if (node === clock) return time;
      const noise = system.noises.indexOf(node);
      if (noise >= 0)
        return fraction === 1 ? after[noise] : graph.add(before[noise], graph.scale(fraction, rise(noise)));
      const k = states.findIndex(({ symbol }) => symbol === node);
      return k >= 0 ? state(k) : undefined;
    });
  const atNodes = grid.nodes.map((x, j) => reader(x, s, times[j], (k) => stages[j][k]));
  const frozenAtNodes = grid.nodes.map((_, j) => reader(0, s, times[j], (k) => previous[k]));
  const atTargets = grid.targets.map((x, i) => reader(x, t, times[i], (k) => (i < q ? stages[i][k] : stateAt(k, q))));

  const weights: WeightSlots[] = [];
  const weightsOf = (term: Term): WeightSlots["slots"] => {
    if (term.kernel === graph.one)
      return grid.targets.map((x) => grid.plainWeights(x).map((weight) => graph.literal(weight)));
    const known = weights.find((one) => one.term.kernel === term.kernel && one.term.noise === term.noise);
    if (known) return known.slots;
    const slots = times.map((_, i) => grid.nodes.map((_x, j) => graph.slot(`weight ${weights.length} ${i} ${j}`)));
    weights.push({ term, slots });
    return slots;
  };
  const atNode = (term: Term, node: Expr, j: number): Expr => (term.frozen ? frozenAtNodes : atNodes)[j](node);
  const slopeOf = ({ noise }: Term): Expr =>
    noise === undefined ? graph.one : graph.scale(1 / grid.step, rise(noise));
  const valuesOf = (term: Term): Expr[] =>
    grid.nodes.map((_, j) => graph.mul(atNode(term, term.factor, j), slopeOf(term)));
  const increment = (term: Term, i: number): Expr =>
    graph.sum(valuesOf(term).map((value, j) => graph.mul(weightsOf(term)[i][j], atTargets[i](value))));

  const memoryOf = (term: Term): Memory => {
    const sums = times.map(newSymbol);
    const slope = newSymbol();
    if (!dependsOn(term.factor, t)) return { term, sums, factor: slope, kept: [slope], records: valuesOf(term) };
    const leaves = leavesOf([term.factor]).filter((leaf) => leaf !== t);
    const records = [...leaves, slopeOf(term)].flatMap((leaf) => grid.nodes.map((_, j) => atNode(term, leaf, j)));
    return { term, sums, factor: graph.mul(term.factor, slope), kept: [...leaves, slope], records };
  };
  // A constant joins the running sum, so that a state which decays keeps its relative accuracy.
  const parts = states.map(({ pointwise }, k) => {
    const terms = termsOf(system, calculus.integrands[k]);
    const local = terms.filter((term) => !hasMemory(system, term));
    const outers = new Set([graph.one, ...local.map(({ outer }) => outer)]);
    const sums = [...outers].map((outer) => ({
      outer,
      symbol: newSymbol(),
      initial: outer === graph.one && pointwise.kind === "literal" ? pointwise.value : 0,
      terms: local.filter((term) => term.outer === outer),
    }));
    const memories = terms.filter((term) => hasMemory(system, term)).map(memoryOf);
    return { pointwise: pointwise.kind === "literal" ? graph.zero : pointwise, sums, memories };
  });
  const runningSum = (sum: { symbol: Expr; terms: Term[] }, i: number): Expr =>
    graph.add(sum.symbol, graph.sum(sum.terms.map((term) => increment(term, i))));
  function stateAt(k: number, i: number): Expr {
    const { pointwise, sums, memories } = parts[k];
    const at = atTargets[i];
    return graph.sum([
      at(pointwise),
      ...sums.map((sum) => graph.mul(at(sum.outer), runningSum(sum, i))),
      ...memories.map(({ term, sums: past }) => graph.mul(at(term.outer), graph.add(past[i], increment(term, i)))),
    ]);
  }

  const initial = atStart(system);
  const carried = states.map(({ symbol }, k) => {
    const value = initial(symbol);
    if (value.kind === "literal" && Number.isFinite(value.value))
      return { symbol: previous[k], initial: value.value, next: stateAt(k, q) };
    throw unsupported(
      "every unknown needs a finite value at the start. Multiply it by the factor that removes its singularity.",
    );
  });
  for (const sum of parts.flatMap(({ sums }) => sums)) carried.push({ ...sum, next: runningSum(sum, q) });
  for (const bracket of calculus.brackets) {
    const terms = bracket.map(atNodes[0]);
    for (const size of [graph.call("abs", graph.sum(terms)), graph.sum(terms.map((term) => graph.call("abs", term)))]) {
      const symbol = newSymbol();
      carried.push({ symbol, initial: 0, next: graph.add(symbol, size) });
    }
  }

  const residuals = stages.flatMap((row, i) => row.map((stage, k) => graph.sub(stage, stateAt(k, i))));
  const unknowns = stages.flat();
  const columns = unknowns.map(gradientOf(graph, residuals));
  const jacobian = residuals.map((_, i) => columns.map((column) => column[i]));
  const inJacobian = new Set(nodesOf(jacobian.flat()));
  const implicitJumps = jumpsAtRandom([
    ...states.map(({ pointwise }) => pointwise),
    ...calculus.integrands.flat().flatMap(({ body, frozen }) => (frozen ? [] : [body])),
  ]);
  return {
    stages: unknowns,
    carried,
    noises: [...before, ...after],
    memories: parts.flatMap(({ memories }) => memories),
    newton: jacobian.flatMap((row, i) => [...row, residuals[i]]),
    linear: !implicitJumps && !unknowns.some((stage) => inJacobian.has(stage)),
    times: [begin, ...times],
    weights,
  };
}
