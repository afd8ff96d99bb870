// The user's guesses, or an earlier solution, as values of the stages.
import type { Positions } from "../../bases/mesh";
import { repeatedDerivative } from "../../language/calculus";
import { operatorsAsIntegrals } from "../../model/operators";
import { NO_UNKNOWNS } from "../evaluation/evaluator";
import { pointsAlong } from "../evaluation/points";
import type { Program } from "../evaluation/program";
import type { Plan } from "./plan";

export interface Guesses {
  /** Undefined for a stage that no guess speaks of. */
  stage(stage: number, at: Positions): Float64Array | undefined;
  constant(index: number): number | undefined;
  covers(root: number): boolean;
}

export function guessesOf(plan: Plan): Guesses {
  const { graph, stages, starts, axis, model } = plan.chain;
  const earlier = plan.task.start?.reader;
  const programs = new Map<number, Program>();
  const covers = (root: number): boolean => (earlier ? root < model.unknowns.length : starts[root].guess !== undefined);
  return {
    covers,
    constant: (index) => earlier?.scalar(index) ?? model.scalarGuesses[index],
    stage(stage, at) {
      const { root } = stages[stage];
      const order = starts[root].derivatives.find(({ which }) => which === stage)?.order;
      const guess = earlier ? graph.field(root, [0], [axis.variable]) : starts[root].guess;
      if (order === undefined || !guess || !covers(root)) return undefined;
      if (earlier?.holdsOrder?.(root, 0, order)) return earlier.sample(root, [order], [at]);
      if (!programs.has(stage)) {
        const whole = Math.ceil(order);
        const slope = repeatedDerivative(graph, guess, axis.variable, whole);
        const node =
          whole === order ? slope : graph.operator("integral", slope, axis.variable, graph.literal(whole - order));
        programs.set(stage, plan.evaluator.program([operatorsAsIntegrals(graph, model.axes)(node)]));
      }
      return (programs.get(stage) as Program).run(
        plan.context(earlier ?? NO_UNKNOWNS),
        pointsAlong(axis.variable, at),
      )[0];
    },
  };
}
