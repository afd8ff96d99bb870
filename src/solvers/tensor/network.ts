// The rows of a problem on one tensor grid, and their derivative in any direction. No Kronecker product is formed.
import type { Positions } from "../../bases/mesh";
import { sizeOf } from "../../bases/sheet";
import { type Line, nodesOn, type Spline, splineOn } from "../../bases/spline";
import { composed, denseStrip, type LoadedStrip, loadStrip, type Strip } from "../../bases/strip";
import type { Core, Vector } from "../../core/core";
import { anchoredPair } from "../../language/affine";
import type { Expr, Field, Integral, Operator } from "../../language/expression";
import { productOf, productsOf } from "../../language/terms";
import { sideAt } from "../../model/faces";
import { formulaOf } from "./formulas";
import type { Layout } from "./layout";
import { unsupported } from "./lower";
import {
  type Channel,
  type Dimension,
  type Factor,
  type GridNode,
  type Linear,
  mappedNode,
  PointwiseNode,
  sizeOver,
} from "./nodes";
import { atEnd, type Lattice, pointsOf } from "./sampler";
import { cellwise, fractionalWeights, kernelWeights, within } from "./weights";

/** The time axis of a march, as the grid sees it. */
export interface Slab {
  readonly size: number;
  readonly nodes: Positions;
  /** The integral, of the order given if one is, of a derivative of an unknown. */
  channel(unknown: number, derivative: number, integral?: Expr): Channel;
}

/** A block of rows, in its place. */
export interface Rows {
  readonly node: PointwiseNode;
  readonly start: number;
  readonly size: number;
}

export class Network {
  readonly core: Core;
  /** For each unknown, its splines in space. */
  readonly splines: readonly (readonly Spline[])[];
  /** Where each unknown starts, then where the constants do. */
  readonly starts: number[];
  readonly size: number;
  /** The layout's blocks, then the rows for the constants. */
  readonly rows: readonly Rows[];
  /** What the nodes that are linear maps of an unknown do. */
  readonly linears = new Map<GridNode, Linear>();
  eigenvalue = 0;
  private readonly varying: GridNode[] = [];
  private readonly data: GridNode[] = [];
  private readonly nodes = new Map<Expr | Channel, GridNode>();
  private readonly dimensions = new Map<number, Dimension>();
  private readonly loaded = new Map<Strip, LoadedStrip>();
  private readonly positions: readonly Positions[];
  private dataAreSet = false;

  /** `lines` are those in space. `rewrite` gives other rows on the same grid. */
  constructor(
    readonly layout: Layout,
    readonly lines: readonly Line[],
    readonly slab?: Slab,
    rewrite = (residual: Expr): Expr => residual,
  ) {
    const { model, orders, blocks, scalarRows } = layout;
    this.core = layout.sampler.core;
    this.positions = lines.map(nodesOn);
    this.splines = orders.map((own) => lines.map((line) => splineOn(line, own[line.axis])));
    this.starts = [0];
    for (const own of this.splines)
      this.starts.push(this.starts[this.starts.length - 1] + sizeOf(own) * (slab?.size ?? 1));
    this.size = this.starts[orders.length] + scalarRows.length;
    let start = 0;
    this.rows = [...blocks, ...scalarRows.map((residual) => ({ residual, home: model.axes.map(() => 0) }))].map(
      ({ residual, home }) => {
        const dimensions = this.dimensionsOf(home.flatMap((end, a) => (end === undefined ? [a] : [])));
        const formula = formulaOf(model, rewrite(residual), true);
        const inputs = formula.inputs.map((input) => this.node(input));
        const size = sizeOver(dimensions);
        start += size;
        return { node: new PointwiseNode(this.core, dimensions, inputs, formula, true), start: start - size, size };
      },
    );
  }

  /** The slab has moved, so the data that depend on time are computed again. */
  retime(): void {
    for (const node of this.data) {
      if (!this.dataAreSet || node.dimensions.some(({ axis }) => axis === this.layout.time)) node.evaluate(node.value);
    }
    this.dataAreSet = true;
  }

  evaluate(x: Vector, out: Vector): void {
    if (!this.dataAreSet) this.retime();
    for (const node of this.varying) node.evaluate(x);
    for (const { node, start, size } of this.rows) node.evaluate(x, out.part(start, size));
  }

  /** Takes the partial derivatives at the point of the last `evaluate`. */
  linearise(): void {
    for (const node of this.varying) if (node instanceof PointwiseNode) node.linearise();
    for (const { node } of this.rows) node.linearise();
  }

  /** The Jacobian times dx. */
  differentiate(dx: Vector, out: Vector): void {
    for (const node of this.varying) node.differentiate?.(dx);
    for (const { node, start, size } of this.rows) node.differentiate(dx, out.part(start, size));
  }

  load(strip: Strip): LoadedStrip {
    if (!this.loaded.has(strip)) this.loaded.set(strip, loadStrip(this.core, strip));
    return this.loaded.get(strip) as LoadedStrip;
  }

  private nodesAlong(axis: number): Positions {
    return this.positions[this.layout.space.indexOf(axis)] ?? (this.slab as Slab).nodes;
  }

  private rank({ axis, variable }: Dimension): number {
    return this.layout.space.indexOf(axis) * 1e6 + variable;
  }

  /** In the order of storage. A variable that stands for an end has none. */
  private dimensionsOf(variables: readonly number[]): Dimension[] {
    const dimensions = [...new Set(variables)].flatMap((variable) => {
      const axis = this.layout.axisOfVariable.get(variable);
      if (axis === undefined) return [];
      const dimension = this.dimensions.get(variable) ?? {
        variable,
        axis,
        size: axis === this.layout.time ? (this.slab as Slab).size : this.nodesAlong(axis).anchor.length,
      };
      this.dimensions.set(variable, dimension);
      return [dimension];
    });
    return dimensions.sort((a, b) => this.rank(a) - this.rank(b));
  }

  private lattice(variables: readonly number[]): Lattice {
    const lattice = new Map(
      this.dimensionsOf(variables).map(({ variable, axis }) => [variable, this.nodesAlong(axis)]),
    );
    for (const variable of variables) {
      const end = this.layout.ends.get(variable);
      if (end) lattice.set(variable, atEnd(this.layout.model.axes[end.axis], end.side));
    }
    return lattice;
  }

  private node(expression: Expr): GridNode {
    let node = this.nodes.get(expression);
    if (node === undefined) {
      const linear = this.linear(expression);
      node = linear ? this.linearNode(linear) : this.create(expression);
      this.nodes.set(expression, node);
      (expression.hasUnknown ? this.varying : this.data).push(node);
    }
    return node;
  }

  private create(expression: Expr): GridNode {
    const { core, layout } = this;
    const dimensions = this.dimensionsOf(expression.free);
    if (expression.kind === "scalar") {
      const [value, change] = [core.scratch(1), core.scratch(1)];
      if (expression.index === layout.model.eigenvalue)
        return { dimensions, value, evaluate: () => value.data.fill(this.eigenvalue) };
      const place = this.starts[this.splines.length] + expression.index;
      return {
        dimensions,
        value,
        change,
        evaluate: (x) => value.data.fill(x.data[place]),
        differentiate: (dx) => change.data.fill(dx.data[place]),
      };
    }
    if (expression.kind === "call" && (expression.hasUnknown || dimensions.length > 1)) {
      const formula = formulaOf(layout.model, expression, expression.hasUnknown);
      return new PointwiseNode(
        core,
        dimensions,
        formula.inputs.map((input) => this.node(input)),
        formula,
      );
    }
    if (expression.hasUnknown) return this.integralNode(expression as Integral | Operator, dimensions);
    const value = core.scratch(sizeOver(dimensions));
    const evaluate = (): void => {
      const [values] = layout.sampler.onGrid([expression], this.lattice(expression.free));
      value.data.set(values);
    };
    return { dimensions, value, evaluate };
  }

  /** The points that an argument names, and the variable that they run over. */
  private places(place: Expr, line: Line): { at: Positions; dimension: Dimension | undefined } {
    const [dimension, other] = this.dimensionsOf(place.free);
    if (place.hasUnknown || other || (dimension && dimension.axis !== line.axis)) {
      const { name } = this.layout.model.axes[line.axis];
      throw unsupported(
        `an argument for ${name} that depends on an unknown or on another variable`,
        "Change the variables so that it does not.",
      );
    }
    const [anchor, offset] = this.layout.sampler.onGrid(
      anchoredPair(this.layout.model.graph, place),
      this.lattice(place.free),
    );
    return { at: within(this.layout, line, { anchor, offset }), dimension };
  }

  private factor(field: Field, spline: Spline): Factor {
    const { axis } = spline.line;
    const [order, place] = [field.orders[axis], field.at[axis]];
    const single = { dimension: undefined, near: undefined, derivative: undefined };
    if (order < 0) return { ...single, strip: spline.highest(sideAt(this.layout.model, axis, place) ?? 0, -1 - order) };
    const [dimension] = this.dimensionsOf(place.free);
    if (place.kind === "variable" && dimension?.axis === axis) {
      return { strip: spline.atNodes(order), near: spline.atNodes(order), dimension, derivative: order };
    }
    return { ...single, dimension, derivative: order, strip: spline.at(this.places(place, spline.line).at, order) };
  }

  /** An integral as weights on the values of `body` at the nodes of `from`, with a row for each value of `to`. */
  private quadrature(node: Integral | Operator): {
    body: Expr;
    from: Dimension;
    to: Dimension | undefined;
    weights: () => Strip;
  } {
    const { layout, core } = this;
    const variable = node.kind === "integral" ? node.variable : node.axis;
    const [from] = this.dimensionsOf([variable.index]);
    const line = this.lines[layout.space.indexOf(from.axis)];
    if (node.kind === "operator") {
      const { at, dimension } = this.places(node.at, line);
      const [orders] = layout.sampler.onGrid(
        [node.order],
        new Map([...this.lattice(node.order.free), [(dimension ?? from).variable, at]]),
      );
      return { body: node.body, from, to: dimension, weights: () => fractionalWeights(core, line, at, orders) };
    }
    const { graph } = layout.model;
    const limits = [...node.from.free, ...node.to.free];
    if (node.from.hasUnknown || node.to.hasUnknown || this.dimensionsOf(limits).length > 1) {
      throw unsupported(
        "an integral whose limits depend on an unknown or on two variables",
        "Change the variables so that they do not.",
      );
    }
    const [factors] = productsOf(
      graph,
      node.body,
      (part) => part.kind === "call" && part.name === "mul" && part.hasUnknown,
    );
    const outer = (factor: Expr): Dimension[] =>
      this.dimensionsOf(factor.free).filter((dimension) => dimension !== from);
    const data = factors.filter((factor) => !factor.hasUnknown && outer(factor).length < 2);
    const to = [...this.dimensionsOf(limits), ...data.flatMap(outer).filter(({ axis }) => axis !== layout.time)][0];
    const kernel = productOf(
      graph,
      data.filter((factor) => outer(factor).every((dimension) => dimension === to)),
    );
    const rest = factors.filter(
      (factor) => !data.includes(factor) || outer(factor).some((dimension) => dimension !== to),
    );
    const others = [...kernel.free, ...limits].filter((index) => index !== variable.index);
    const weights = (): Strip => kernelWeights(layout, line, node, kernel, pointsOf(this.lattice(others)));
    return { body: productOf(graph, rest), from, to, weights };
  }

  /** The expression as a product of maps along the axes, if it is one. */
  private linear(node: Expr, integral?: Expr): Linear | undefined {
    const { time } = this.layout;
    if (node.kind === "field") {
      const channel = this.slab?.channel(node.unknown, node.orders[time as number], integral);
      return {
        unknown: node.unknown,
        channel,
        factors: this.splines[node.unknown].map((spline) => this.factor(node, spline)),
      };
    }
    if (!node.hasUnknown || (node.kind !== "integral" && node.kind !== "operator")) return undefined;
    if (node.kind === "operator" && node.axis.index === time) return this.linear(node.body, node.order);
    const { body, from, to, weights } = this.quadrature(node);
    const inner = to === undefined || to.axis === from.axis ? this.linear(body) : undefined;
    if (!inner?.factors.some(({ dimension }) => dimension === from)) return undefined;
    const factors = inner.factors.map((factor, a) => {
      if (factor.dimension !== from) return factor;
      const matrix = weights();
      const near = to && factor.near && cellwise(matrix, factor.near, this.lines[a].p);
      return { strip: composed(matrix, factor.strip), dimension: to, near, derivative: undefined };
    });
    return { ...inner, factors };
  }

  private linearNode(linear: Linear): GridNode {
    const { core, slab } = this;
    const { unknown, channel, factors } = linear;
    const inTime = slab ? this.dimensionsOf([this.layout.time as number]) : [];
    const dimensions = [...inTime, ...factors.flatMap(({ dimension }) => dimension ?? [])];
    const strips = [undefined, ...factors.map(({ strip }) => this.load(strip))];
    const shape = [slab?.size ?? 1, ...factors.map(({ strip }) => strip.cols)];
    const source = channel && this.channelNode(channel);
    const node = mappedNode(core, dimensions, strips, shape, (x, changed) =>
      source ? (changed ? (source.change as Vector) : source.value).address : x.at(this.starts[unknown]),
    );
    this.linears.set(node, linear);
    return node;
  }

  private channelNode(channel: Channel): GridNode {
    const known = this.nodes.get(channel);
    if (known) return known;
    const { core } = this;
    const { unknown, matrix } = channel;
    const size = channel.known.length;
    const shape = [(this.slab as Slab).size, sizeOf(this.splines[unknown])];
    const mapped = mappedNode(core, [{ variable: -1, axis: -1, size }], [matrix], shape, (x) =>
      x.at(this.starts[unknown]),
    );
    const evaluate = (x: Vector): void => {
      mapped.evaluate(x);
      core.kernels.addScaled(size, 1, channel.known.address, mapped.value.address);
    };
    const node = { ...mapped, evaluate };
    this.nodes.set(channel, node);
    this.varying.push(node);
    return node;
  }

  /** An integral of any expression. Where its rows do not simply take the place of its variable, it is a weighted sum. */
  private integralNode(node: Integral | Operator, dimensions: readonly Dimension[]): GridNode {
    const { core } = this;
    const { body, from, to, weights } = this.quadrature(node);
    let inner = this.node(body);
    let strip = weights();
    const replaced = inner.dimensions.flatMap((dimension) => (dimension === from ? (to ?? []) : dimension));
    if (to && (replaced.length !== dimensions.length || replaced.some((dimension, d) => dimension !== dimensions[d]))) {
      const pair = this.dimensionsOf([from.variable, to.variable]);
      const { rows, cols, entries } = strip;
      const value = core.upload(
        pair[0] === to ? entries : entries.map((_, i) => entries[(i % rows) * cols + Math.floor(i / rows)]),
      );
      const { graph } = this.layout.model;
      const formula = formulaOf(this.layout.model, graph.mul(graph.slot("weight"), graph.scalar(-1)), true);
      const inputs = formula.inputs.map(({ kind }) =>
        kind === "slot" ? { dimensions: pair, value, evaluate() {} } : inner,
      );
      inner = new PointwiseNode(core, this.dimensionsOf([...body.free, to.variable]), inputs, formula);
      this.varying.push(inner);
      strip = denseStrip(1, cols, new Float64Array(cols).fill(1));
    }
    const source = inner;
    const strips = source.dimensions.map((dimension) => (dimension === from ? this.load(strip) : undefined));
    const shape = source.dimensions.map(({ size }) => size);
    return mappedNode(
      core,
      dimensions,
      strips,
      shape,
      (_, changed) => (changed ? (source.change as Vector) : source.value).address,
    );
  }
}
