// What the page and its worker say to each other.
import type { Spot } from "../../src/errors";
import type { Facts } from "../../src/plot/facts";

export const VIEWS = ["solution", "error", "mesh", "coefficients", "convergence", "ensemble"] as const;

/** All that a link carries. */
export interface Choices {
  readonly text: string;
  /** Undefined for the one that the text names. */
  readonly method?: string;
  /** The tolerance, or the method's own setting; undefined for the usual one. */
  readonly resolution?: number;
  readonly view: (typeof VIEWS)[number];
  /** Expressions to plot or evaluate. */
  readonly ask: string;
}

export interface Request extends Choices {
  readonly width: number;
  readonly height: number;
  /** Asks for a file of this format, as well. */
  readonly download?: string;
}

export interface Parameter {
  readonly name: string;
  readonly label: string;
  readonly value: number;
  /** What it must stay within, if the problem tells. */
  readonly range?: readonly [number, number];
}

/** What is known of a problem before it is solved. */
export interface Reading {
  readonly title: string;
  readonly kind: string;
  /** MathML. */
  readonly formulas: string;
  readonly parameters: readonly Parameter[];
  readonly methods: readonly string[];
  readonly method: string;
  readonly setting: { readonly name: string; readonly values: readonly number[]; readonly value: number };
  readonly noisy: boolean;
  /** A sample of what may be asked. */
  readonly hint: string;
  /** The same solve, as a program. */
  readonly code: string;
}

export type Reply =
  | { readonly type: "read"; readonly reading: Reading }
  | { readonly type: "progress"; readonly text: string }
  | { readonly type: "file"; readonly name: string; readonly contents: string }
  | {
      readonly type: "solved";
      readonly svg: string;
      readonly answer: string;
      readonly facts: Facts;
      readonly notes: string;
    }
  | { readonly type: "measured"; readonly facts: Facts }
  | { readonly type: "failed"; readonly message: string; readonly spot?: Spot; readonly inText: boolean }
  | { readonly type: "cancelled" };
