// A model as a variational problem: integrals to make zero, and values to fix on the boundary.
import { OndeletteError } from "../../errors";
import { partialIn } from "../../language/calculus";
import { type Expr, type Field, leavesOf } from "../../language/expression";
import type { Graph } from "../../language/graph";
import { rewriter, substitute } from "../../language/rewrite";
import { brief } from "../../language/source";
import { isLinear } from "../../language/terms";
import { fieldsOf, type Side } from "../../model/faces";
import { type Model, normalSlot, type Statement } from "../../model/model";
import { shown } from "../outcome";
import { Region, type Site } from "./region";
import { expanded, type Roles, total, unsupported } from "./roles";
import { type Running, type Single, sortConditions, switchOf } from "./statements";
import { addTerm, moveDerivative, replaced, stepped, type Term, unknownLeaves, weakFormOf, without } from "./weak-form";

export interface Piece {
  readonly terms: readonly Term[];
  readonly sites: readonly Site[];
}

/** An essential condition: a field, or its derivative across a face, has this value. */
export interface Fixed {
  readonly site: Site;
  readonly leaf: Field;
  readonly value: Expr;
  readonly text: string;
}

/** A condition that the others leave no room for: it is accepted if it turns out to hold. */
export interface Spare extends Statement {
  readonly sites: readonly Site[];
}

/** A constant source in a field's equation that pays for a condition, and is zero if the problem has a solution. */
export interface Multiplier {
  readonly field: number;
  readonly text: string;
  /** Whether nothing else fixes the level of the field. */
  readonly floats: boolean;
}

function readsValue(residual: Expr, field: number): boolean {
  return fieldsOf(residual).some(({ unknown, orders }) => unknown === field && total(orders) === 0);
}

export class Variational {
  readonly graph: Graph;
  readonly region: Region;
  /** The first is the integral over the region. */
  readonly pieces: Piece[] = [];
  readonly fixed: Fixed[] = [];
  readonly spares: Spare[] = [];
  /** These are further scalars, after the model's. */
  readonly multipliers: Multiplier[] = [];
  /** For each unknown, its equation as it reads inside a cell. */
  readonly equations: readonly Expr[];
  private readonly none: number[];
  /** The conditions that were used in the boundary integrals. */
  private readonly natural: Expr[] = [];
  /** On the free edges of a plate, the twisting moment, which acts as a force at their ends. */
  private readonly twists: { site: Site; along: number; test: number; expr: Expr }[] = [];

  constructor(
    readonly model: Model,
    readonly roles: Roles,
  ) {
    const graph = model.graph.fork();
    this.graph = graph;
    this.none = model.axes.map(() => 0);
    this.equations = roles.equations.map((e) => expanded(graph, model.equations[e].residual));
    const { volume, fluxes } = weakFormOf(graph, model, roles);
    const { running, singles, periodic, gains, cuts } = sortConditions(graph, model, roles);
    const region = new Region(model, cuts, periodic);
    this.region = region;
    this.pieces.push({ terms: volume, sites: region.roots.map((root) => ({ root, sides: [] })) });

    const placed = new Set<Running>();
    for (const root of region.roots) {
      for (const [axis, terms] of fluxes.entries()) {
        for (const side of [0, 1] as const) {
          const site = { root, sides: this.none.map((_, a) => (a === axis ? side : undefined)) };
          const index = root.from[axis] + side;
          if (!region.beyond(root, axis, side)) {
            const here = running.filter(
              (c) => c.place === undefined || (c.axis === axis && region.breakAt(axis, c.place) === index),
            );
            for (const condition of here) placed.add(condition);
            this.closeFace(site, axis, side, terms, here);
          } else if (index === region.breaks[axis].length - 1) {
            const gained = (expr: Expr): Expr =>
              graph.sum(
                gains
                  .filter((g) => g.axis === axis)
                  .map(({ leaf, gain }) => graph.mul(partialIn(graph, leaf)(expr), gain)),
              );
            this.add(
              terms.map((term) => ({ ...term, expr: gained(term.expr) })),
              [site],
            );
          }
        }
      }
    }
    for (const { residual, text, axis, place } of running.filter((condition) => !placed.has(condition))) {
      if (place === undefined)
        throw new OndeletteError(
          "ill-posed",
          `The region is periodic in every variable, so it has no boundary. Remove: ${brief(text)}`,
        );
      const box = model.axes.map(({ start, end }, a) => (a === axis ? [place, place] : [start, end]));
      this.spares.push({ residual, text, sites: this.sitesIn(box, text) });
    }
    this.addSingles(
      volume,
      singles.filter((single) => !this.actsAtPoint(single)),
    );
  }

  /** How many fields there are, scalars included. */
  get fields(): number {
    return this.model.unknowns.length + this.model.scalars.length + this.multipliers.length;
  }

  leaf(unknown: number, orders: readonly number[] = this.none): Field {
    return this.graph.field(
      unknown,
      orders,
      this.model.axes.map(({ variable }) => variable),
    );
  }

  private add(terms: readonly Term[], sites: readonly Site[]): void {
    const kept = terms.filter(({ expr }) => expr !== this.graph.zero);
    if (kept.length > 0) this.pieces.push({ terms: kept, sites });
  }

  private sitesIn(box: readonly (readonly number[])[], text: string): Site[] {
    const sites = this.region.sitesIn(box.map((ends, a) => ends.map((end) => this.region.breakAt(a, end))));
    if (sites.length > 0) return sites;
    throw new OndeletteError("ill-posed", `This condition is taken outside the patches. Move it: ${brief(text)}`);
  }

  /** The value of a leaf at which an expression is zero, if it is linear in it. */
  private solvedFor(residual: Expr, leaf: Expr): Expr | undefined {
    const { graph } = this;
    const slope = partialIn(graph, leaf)(residual);
    if (slope === graph.zero || !isLinear([residual], (node) => node === leaf)) return undefined;
    return graph.neg(graph.div(without(graph, residual, [leaf]), slope));
  }

  /** Sorts the conditions of one face into values to fix and substitutions in the boundary integral. */
  private closeFace(
    site: Site,
    axis: number,
    side: Side,
    fluxes: readonly Term[],
    conditions: readonly Running[],
  ): void {
    const { graph, model, none } = this;
    const { smoothness, pressure, velocity } = this.roles;
    const middle = this.region.middle(site);
    const at = new Map(model.axes.map(({ variable }, a) => [variable, graph.literal(middle[a])]));
    const here = rewriter(graph, (node) => {
      if (node.kind === "slot")
        return graph.literal(node.name === normalSlot(model.axes[axis].name) ? 2 * side - 1 : 0);
      if (node.kind === "variable" && node.index === axis) return at.get(node);
      if (node.kind === "field") return node;
      return node.kind === "call" && node.name.startsWith("less") && switchOf(graph, node)
        ? substitute(graph, node, at)
        : undefined;
    });
    const across = (field: number, order: number): Field => this.leaf(field, stepped(none, axis, order));
    const fixed = new Map<Expr, Expr>();
    const typed: Statement[] = [];
    for (const { text, ...condition } of conditions) {
      const residual = here(condition.residual);
      const [leaf, other] = unknownLeaves([residual]);
      const essential =
        leaf?.kind === "field" &&
        !other &&
        total(leaf.orders) === leaf.orders[axis] &&
        leaf.orders[axis] < smoothness[leaf.unknown];
      const value = essential ? this.solvedFor(residual, leaf) : undefined;
      if (essential && value && !fixed.has(leaf)) {
        fixed.set(leaf, value);
        this.fixed.push({ site, leaf, value, text });
      } else if (residual !== graph.zero && (!value || value !== fixed.get(leaf))) typed.push({ residual, text });
    }

    const terms = fluxes
      .filter(({ test, orders }) => !fixed.has(across(test, orders[axis])))
      .map((term) => ({ ...term, expr: graph.scale(2 * side - 1, term.expr) }));
    let open = typed.map(({ residual }) => residual);
    const known = new Map<Expr, Expr>();
    const useKnown = (): void => {
      for (const entry of known) for (const term of terms) term.expr = replaced(graph, term.expr, new Map([entry]));
    };
    const eliminate = (leaf: Field): boolean => {
      const used = open.findIndex((residual) => this.solvedFor(residual, leaf));
      if (used < 0) return false;
      const value = this.solvedFor(open[used], leaf) as Expr;
      this.natural.push(open[used]);
      known.set(leaf, value);
      open = open.filter((_, i) => i !== used).map((residual) => replaced(graph, residual, new Map([[leaf, value]])));
      return true;
    };
    let needed = 0;
    smoothness.forEach((half, field) => {
      for (let order = 0; order < half; order++) {
        if (fixed.has(across(field, order))) continue;
        needed++;
        const flux = across(field, 2 * half - 1 - order);
        let closed = eliminate(flux);
        // Where the pressure is given, continuity gives the normal derivative of the normal velocity.
        if (
          field === velocity[axis] &&
          pressure !== undefined &&
          (!closed || typed.length + fixed.size > total(smoothness)) &&
          eliminate(this.leaf(pressure))
        ) {
          if (!closed) known.set(flux, this.solvedFor(this.equations[pressure], flux) ?? flux);
          closed = true;
        }
        if (closed) continue;
        const name = model.unknowns[field];
        const [value, derivative] = [order, 2 * half - 1 - order].map(
          (k) => name + (k ? `_${model.axes[axis].name.repeat(k)}` : ""),
        );
        const where = `the boundary ${model.axes[axis].name} = ${shown(middle[axis])}, near (${middle.map((v) => shown(v)).join(", ")})`;
        if (open.length > 0)
          throw unsupported(
            `The conditions on ${where}, neither give ${value} by itself nor are linear in ${derivative}. Write one of them so.`,
          );
        throw new OndeletteError(
          "ill-posed",
          `${name} lacks a condition on ${where}. Give ${value} there, or a condition on ${derivative}.`,
        );
      }
    });
    if (typed.length > needed) this.spares.push(...typed.map((statement) => ({ ...statement, sites: [site] })));
    useKnown();
    // What is left of Kirchhoff's shear is the rate of a twisting moment along the edge: integrate that by parts too.
    for (const term of terms.filter(({ test, orders }) => smoothness[test] === 2 && total(orders) === 0)) {
      for (const leaf of leavesOf([term.expr])) {
        const along = 1 - axis;
        if (leaf.kind !== "field" || total(leaf.orders) < 3 || leaf.orders[along] === 0) continue;
        const lower = this.leaf(leaf.unknown, stepped(leaf.orders, along, -1));
        const expr = moveDerivative(graph, terms, term, leaf, lower, model.axes[along].variable);
        this.twists.push({ site, along, test: term.test, expr });
      }
    }
    useKnown();
    this.add(terms, [site]);
  }

  /** A plate can rest on a point, and carry a force at a free corner. */
  private actsAtPoint({ functionals, rest, text }: Single): boolean {
    const { graph, region } = this;
    const [{ body, box } = { body: rest, box: [] }, other] = functionals;
    const residual = graph.add(body, rest);
    const [leaf, more] = unknownLeaves([residual]);
    if (
      other ||
      more ||
      leaf?.kind !== "field" ||
      this.roles.smoothness[leaf.unknown] < 2 ||
      box.some(([a, b]) => a < b)
    )
      return false;
    const value = this.solvedFor(residual, leaf) as Expr;
    const [site] = this.sitesIn(box, text);
    if (total(leaf.orders) === 0) {
      this.fixed.push({ site, leaf, value, text });
      this.spares.push({ residual, text, sites: [site] });
      return true;
    }
    const corner = box.map(([place], a) => region.breakAt(a, place));
    const ending = this.twists.flatMap((twist) => {
      const sides = corner.map((index, a) => index - twist.site.root.from[a]);
      const touches = sides.every((side, a) =>
        a === twist.along ? side === 0 || side === 1 : side === twist.site.sides[a],
      );
      return touches ? [{ ...twist, site: { root: twist.site.root, sides: sides as Side[] } }] : [];
    });
    if (leaf.orders.join() !== "1,1" || new Set(ending.map(({ along }) => along)).size < 2) return false;
    // With no term here the corner is free of force. The condition says by how much the twist differs from that.
    for (const { site: end, along, test, expr } of ending) {
      const force = replaced(graph, expr, new Map([[leaf, value]]));
      this.add([{ test, orders: this.none, expr: end.sides[along] ? force : graph.neg(force) }], [end]);
    }
    return true;
  }

  /** Conditions that are one number each determine the unknown constants, and the level of a field that floats. */
  private addSingles(volume: Term[], singles: readonly Single[]): void {
    const { graph, model, none } = this;
    const rows = singles.map(({ text, functionals, rest }) => ({
      text,
      rest,
      parts: functionals.map(({ body, box }) => ({ body, sites: this.sitesIn(box, text) })),
    }));
    const paid: typeof rows = [];
    model.unknowns.forEach((name, field) => {
      // Convection holds the velocity itself, yet any mean flow may be added where nothing else does.
      const atRest = (equation: Expr): Expr => {
        const slope = partialIn(graph, this.leaf(field))(equation);
        return graph.mul(
          without(
            graph,
            slope,
            fieldsOf(slope).filter(({ unknown }) => this.roles.velocity.includes(unknown)),
          ),
          this.leaf(field),
        );
      };
      const equations = this.roles.velocity.includes(field)
        ? this.roles.velocity.map((f) => atRest(this.equations[f]))
        : this.equations;
      const held = [...equations, ...this.natural, ...this.fixed.map(({ leaf }) => leaf)].some((expr) =>
        readsValue(expr, field),
      );
      if (held || (model.eigenvalue !== undefined && field !== this.roles.pressure)) return;
      const index = rows.findIndex(({ parts }) => parts.some(({ body }) => readsValue(body, field)));
      const spare = this.spares.find(({ residual }) => readsValue(residual, field));
      if (index >= 0) paid.push(...rows.splice(index, 1));
      else if (spare)
        paid.push({ text: spare.text, rest: graph.zero, parts: [{ body: spare.residual, sites: [...spare.sites] }] });
      else {
        const point = this.region
          .middle({ root: this.region.roots[0], sides: [] })
          .map((v) => shown(v))
          .join(", ");
        const what = field === this.roles.pressure ? `the pressure ${name}` : name;
        throw new OndeletteError(
          "ill-posed",
          `Any constant can be added to ${what}: it has no normalisation. Add a condition such as ${name}(${point}) = 0, or set its integral to zero.`,
        );
      }
      this.multipliers.push({ field, text: paid[paid.length - 1].text, floats: true });
    });
    const constants = model.scalars.length - (model.eigenvalue === undefined ? 0 : 1);
    if (rows.length < constants) {
      throw new OndeletteError(
        "ill-posed",
        `Each unknown constant (${brief(model.scalars.join(", "))}) needs one more condition, at a point or on an integral.`,
      );
    }
    if (model.eigenvalue !== undefined && constants > 0)
      throw unsupported("An eigenproblem cannot have unknown constants too. Remove them.");
    for (const row of rows.splice(constants)) {
      paid.push(row);
      this.multipliers.push({
        field: fieldsOf(row.parts[0]?.body ?? this.leaf(0))[0].unknown,
        text: row.text,
        floats: false,
      });
    }
    this.multipliers.forEach(({ field }, k) => {
      addTerm(graph, volume, field, none, graph.scalar(model.scalars.length + k));
    });
    const anywhere = [{ root: this.region.roots[0], sides: none as Side[] }];
    // The eigenvalue keeps its place among the scalars, which this row holds at zero.
    if (model.eigenvalue !== undefined) rows.push({ text: "", rest: graph.slot("idle"), parts: [] });
    [...rows, ...paid].forEach(({ rest, parts }, k) => {
      const test = model.unknowns.length + k;
      for (const { body, sites } of [...parts, { body: rest, sites: anywhere }])
        this.add([{ test, orders: none, expr: body }], sites);
    });
  }
}
