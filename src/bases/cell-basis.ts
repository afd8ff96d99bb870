// Polynomials on the cell [0, 1], held by their values at p collocation nodes. Matrices are row-major.
import type { Core, Vector } from "../core/core";
import { sharedCore } from "../core/load";
import { gaussRule, modalMatrix, type Rule, radauRule } from "./legendre";

export type NodeKind = "gauss" | "radau";

export interface CellBasis extends Rule {
  readonly kind: NodeKind;
  readonly p: number;
  /** p by p: values at the nodes to Legendre coefficients. */
  readonly toModal: Float64Array;
  /** The p + 1 coefficients of the polynomial of degree p that is 1 at the left edge and 0 at every node. */
  readonly leftShape: Float64Array;
  /** p by p: values at the nodes to their integral from 0, at the nodes. */
  readonly integral: Float64Array;
}

/** A basis in the memory of a core. */
export interface LoadedBasis {
  readonly basis: CellBasis;
  readonly nodes: Vector;
  readonly weights: Vector;
  readonly toModal: Vector;
  readonly leftShape: Vector;
  readonly integral: Vector;
}

/** Fills a p by p matrix that takes values at the nodes to I^order at each node, on a cell of the given width. */
export function fillIntegralMatrix(
  core: Core,
  nodes: Float64Array,
  toModal: Vector,
  width: number,
  orderAt: (node: number) => number,
  matrix: Vector,
): void {
  const p = nodes.length;
  core.scoped(() => {
    const work = core.scratch(p + 2);
    for (let i = 0; i < p; i++) {
      work.data[0] = width;
      work.data[1] = (nodes[i] - 1) * width;
      core.kernels.integralRow(1, p, orderAt(i), work.at(0), work.at(1), toModal.address, work.at(2), matrix.at(i * p));
    }
  });
}

function createBasis(kind: NodeKind, p: number): CellBasis {
  const rule = kind === "gauss" ? gaussRule(p) : radauRule(p);
  const toModal = modalMatrix(rule);
  const leftShape = new Float64Array(p + 1);
  leftShape[p] = (-1) ** p * (kind === "gauss" ? 1 : 0.5);
  if (kind === "radau") leftShape[p - 1] = -leftShape[p];
  const core = sharedCore();
  const integral = core.scoped(() => {
    const matrix = core.scratch(p * p);
    fillIntegralMatrix(core, rule.nodes, core.upload(toModal), 1, () => 1, matrix);
    return matrix.data.slice();
  });
  return { ...rule, kind, p, toModal, leftShape, integral };
}

const bases: Record<NodeKind, CellBasis[]> = { gauss: [], radau: [] };

/** Shared: do not change it. */
export function cellBasis(kind: NodeKind, p: number): CellBasis {
  bases[kind][p] ??= createBasis(kind, p);
  return bases[kind][p];
}

export function loadBasis(core: Core, basis: CellBasis): LoadedBasis {
  return {
    basis,
    nodes: core.upload(basis.nodes),
    weights: core.upload(basis.weights),
    toModal: core.upload(basis.toModal),
    leftShape: core.upload(basis.leftShape),
    integral: core.upload(basis.integral),
  };
}
