// Tokens to syntax trees, by recursive descent. What could be read in two ways is refused, with both spellings.
import type { ErrorCode, OndeletteError } from "../errors";
import { isBuiltinFunction, isOperatorName } from "./builtins";
import { checkJuxtaposition } from "./juxtaposition";
import { type Quotient, quotientAt, splitSubscript } from "./leibniz";
import { LIMITS } from "./limits";
import type { Vocabulary } from "./names";
import { errorAt, excerpt, type Source, type Span } from "./source";
import { type ChainSyntax, decimalCommaAdvice, PRIME, type StatementSyntax, type Syntax } from "./syntax";
import { type Token, tokenise } from "./tokens";

const CLOSERS = new Map([
  ["(", ")"],
  ["[", "]"],
  ["{", "}"],
]);
/** The chains above products, loosest first, with their signs. */
const LEVELS: readonly (readonly [ChainSyntax["kind"], readonly string[]])[] = [
  ["or", ["or"]],
  ["and", ["and"]],
  ["comparison", ["<", "<=", ">", ">="]],
  ["sum", ["+", "-"]],
];
const SUM = LEVELS.length - 1;

class Parser {
  private readonly tokens: Token[];
  private index = 0;
  private depth = 0;

  constructor(
    private readonly source: Source,
    private readonly vocabulary: Vocabulary,
  ) {
    this.tokens = tokenise(source, vocabulary);
  }

  wholeExpression(): Syntax {
    const node = this.chain(0);
    this.finish();
    return node;
  }

  /** One text may hold several statements: `u(0) = u(1) = 0`, or `u(0) = 0, u(1) = 1`. */
  statements(): StatementSyntax[] {
    const all: StatementSyntax[] = [];
    const listed = this.isList() && this.accept(this.next.kind);
    do {
      const sides = [this.chain(SUM)];
      while (this.accept("=")) sides.push(this.chain(SUM));
      const onBoundary = this.boundarySuffix();
      const span = { start: sides[0].start, end: this.end };
      if (sides.length === 1 && (all.length > 0 || this.next.kind === ",")) {
        throw this.fail(span, `In a list, each statement needs its "=".${decimalCommaAdvice(this.source.text)}`);
      }
      const right = sides.length > 1 ? sides.pop() : undefined;
      for (const left of sides) all.push({ left, right, onBoundary, start: span.start, end: span.end });
    } while (this.separator());
    if (listed && !this.accept(CLOSERS.get(this.tokens[0].kind) as string)) throw this.unexpected();
    this.finish();
    return all;
  }

  /** Whether the statements stand in the brackets of a list, as in Mathematica's {a == b, c == d}. */
  private isList(): boolean {
    let depth = 0;
    for (const { kind } of this.tokens) {
      depth += CLOSERS.has(kind) ? 1 : ")]}".includes(kind) ? -1 : 0;
      if (depth === 0 || kind === "=") return depth === 1 && this.tokens[0].kind !== "(";
    }
    return false;
  }

  private get next(): Token {
    return this.tokens[this.index];
  }

  /** Where the last token taken ends. */
  private get end(): number {
    return this.tokens[this.index - 1].end;
  }

  private accept(kind: string): boolean {
    if (this.next.kind !== kind) return false;
    this.index++;
    return true;
  }

  private fail(span: Span, message: string, code?: ErrorCode): OndeletteError {
    return errorAt(this.source, span, message, code);
  }

  private separator(): boolean {
    const { kind, start, end } = this.next;
    if (kind !== "," && kind !== ";" && kind !== "and") return false;
    if (/^\d,\d$/.test(this.source.text.slice(start - 1, end + 1))) return false;
    this.index++;
    return this.next.kind !== "end";
  }

  /** Whether a word such as `on` starts to say where a statement holds. */
  private atPlace(): boolean {
    const { name } = this.next;
    if (name !== "on" && name !== "at" && name !== "for") return false;
    const after = this.tokens[this.index + 1];
    return after.name === "boundary" || (after.kind === "name" && !this.vocabulary.declares(name));
  }

  private boundarySuffix(): boolean {
    if (!this.atPlace()) return false;
    const word = this.tokens[this.index++];
    if (this.next.name === "the") this.index++;
    if (this.next.name === "boundary") return this.accept("name");
    throw this.fail(word, 'Name the place in the arguments, as in u(0) = 1 or u(0, y) = 1, or write "on boundary".');
  }

  private finish(): void {
    this.accept(";");
    if (this.next.kind !== "end") throw this.unexpected();
  }

  private unexpected(): OndeletteError {
    const token = this.next;
    const shown = excerpt(this.source, token);
    const fail = (message: string): OndeletteError => this.fail(token, message);
    if (token.kind === ",") return fail(`A comma only separates arguments.${decimalCommaAdvice(this.source.text)}`);
    if (token.kind === "=") return fail('An "=" cannot stand inside an expression. Comparisons are <, <=, > and >=.');
    if (")]}".includes(token.kind)) return fail("This bracket closes nothing. Remove it, or add its partner.");
    const before = this.tokens[this.index - 1]?.name ?? "";
    if (token.kind === "number" && before.length > 1 && isBuiltinFunction(before) && !this.vocabulary.declares(before))
      return fail(`A function needs its argument in brackets. Write ${before}(${shown}...).`);
    if (token.kind === "number")
      return fail(`An operator is missing before ${shown}. Write * for a product, ^ for a power.`);
    if ("<=>=".includes(token.kind))
      return fail('A comparison belongs inside if(x < 0.5, a, b). An equation needs "=".');
    return fail(`"${shown}" is not expected here. Remove it, or put an operator before it.`);
  }

  private chain(level: number): Syntax {
    const [kind, own] = LEVELS[level];
    const first = level === SUM ? this.product() : this.chain(level + 1);
    if (!own.includes(this.next.kind)) return first;
    const operands = [first];
    const signs = [own[0]];
    while (own.includes(this.next.kind)) {
      signs.push(this.tokens[this.index++].kind);
      operands.push(level === SUM ? this.product() : this.chain(level + 1));
    }
    return { kind, operands, signs, start: first.start, end: this.end };
  }

  private product(): Syntax {
    const operands = [this.signed()];
    const signs = ["*"];
    for (;;) {
      const { kind } = this.next;
      if (kind === "*" || kind === "/") {
        this.index++;
        signs.push(kind);
        operands.push(this.signed());
      } else if (CLOSERS.has(kind) || (kind === "name" && !this.atPlace())) {
        const factor = this.signed();
        checkJuxtaposition(this.source, this.vocabulary, operands[operands.length - 1], factor, signs.at(-1) === "/");
        signs.push("*");
        operands.push(factor);
      } else break;
    }
    if (operands.length === 1) return operands[0];
    return { kind: "product", operands, signs, start: operands[0].start, end: this.end };
  }

  private signed(): Syntax {
    const { kind, start } = this.next;
    this.deepen(++this.depth);
    let node: Syntax;
    if (kind === "-" || kind === "+") {
      this.index++;
      node = this.signed();
      if (kind === "-") node = { kind: "negation", body: node, start, end: this.end };
    } else {
      node = this.postfix();
      if (this.accept("^")) node = { kind: "power", base: node, exponent: this.signed(), start, end: this.end };
    }
    this.depth--;
    return node;
  }

  private deepen(depth: number): void {
    if (depth <= LIMITS.nesting) return;
    throw this.fail(
      this.next,
      `The text nests more than ${LIMITS.nesting} levels deep. Name parts of it in [define].`,
      "limit",
    );
  }

  private postfix(): Syntax {
    let node = this.primary();
    for (let depth = this.depth; ; this.deepen(++depth)) {
      const { kind, name } = this.next;
      if (kind === "primes") {
        let count = 0;
        while (this.next.kind === "primes") count += this.tokens[this.index++].value;
        node = this.derivative(node, [[PRIME, count]], node.start);
      } else if ((kind === "(" || kind === "[") && this.isCallable(node)) {
        node = { kind: "call", callee: node, args: this.bracketed(), start: node.start, end: this.end };
      } else {
        const subscript = name[0] === "_" ? splitSubscript(name, this.vocabulary) : undefined;
        if (subscript?.base !== "") return node;
        this.index++;
        node = { kind: "derivative", body: node, along: subscript.along, start: node.start, end: this.end };
      }
    }
  }

  private isCallable(node: Syntax): boolean {
    if (node.kind === "name") {
      if (!this.vocabulary.isValue(node.name)) return true;
      // A parameter hides no function of its name, but γ is not Γ.
      if (!isBuiltinFunction(node.name) || this.source.text[node.start] === "γ") return false;
      if (node.end === this.next.start) return true;
      const name = excerpt(this.source, node);
      throw this.fail(
        node,
        `${name} is both a value and a function. Write ${name}*(...) or ${name}(...), with no space.`,
      );
    }
    if (node.kind === "derivative") return true;
    return (
      node.kind === "call" && node.callee.kind === "name" && node.args.length > 1 && isOperatorName(node.callee.name)
    );
  }

  private derivative(body: Syntax, powers: Quotient["powers"], start: number): Syntax {
    const span = { start, end: this.end };
    if (powers.some(([, count]) => count > LIMITS.derivativeOrder)) {
      throw this.fail(span, `The limit on a derivative's order is ${LIMITS.derivativeOrder}. Write a system.`, "limit");
    }
    const along: string[] = [];
    for (const [variable, count] of powers) for (let i = 0; i < count; i++) along.push(variable);
    return { kind: "derivative", body, along, start, end: span.end };
  }

  private bracketed(): Syntax[] {
    const opener = this.tokens[this.index++];
    const items = [this.chain(0)];
    while (this.accept(",")) {
      // Mathematica's D[u, {x, 2}] is D(u, x, 2).
      if (this.next.kind === "{" && this.tokens[this.index + 2]?.kind === "," && opener.kind === "[")
        items.push(...this.pair());
      else items.push(this.chain(0));
    }
    const closer = CLOSERS.get(opener.kind) as string;
    if (this.accept(closer)) return items;
    const unclosed = this.next.kind === "end" || ")]}".includes(this.next.kind);
    throw unclosed ? this.fail(opener, `This bracket is never closed. Add its "${closer}".`) : this.unexpected();
  }

  private pair(): Syntax[] {
    this.index++;
    const variable = this.signed();
    if (!this.accept(",")) throw this.unexpected();
    const order = this.signed();
    if (!this.accept("}"))
      throw this.fail(this.next, "Braces hold a variable and an order. Write an integral as int(f(s), s, a, b).");
    return [variable, order];
  }

  private primary(): Syntax {
    const { kind, value, start, end } = this.next;
    if (kind === "name") return this.name();
    if (this.accept("number")) return { kind: "number", value, start, end };
    if (!CLOSERS.has(kind)) {
      const where = kind === "end" ? "at the end" : `before "${excerpt(this.source, this.next)}"`;
      throw this.fail(this.next, `A number, a name or a bracket is missing ${where}.`);
    }
    const items = this.bracketed();
    const span = { start, end: this.end };
    if (items.length === 1) return { kind: "group", body: items[0], start, end: span.end };
    const advice = decimalCommaAdvice(this.source.text.slice(start, span.end));
    throw this.fail(span, `Only functions, unknowns and names from [define] take several arguments.${advice}`);
  }

  private name(): Syntax {
    const { name, start, end } = this.next;
    const quotient = name[0] === "d" ? quotientAt(this.tokens, this.index, this.vocabulary) : undefined;
    if (quotient) return this.quotient(quotient, start);
    this.index++;
    if (name === "Derivative" && this.next.kind === "[" && !this.vocabulary.declares(name))
      throw this.fail(
        { start, end },
        "Write Derivative[2][u][x] as u''(x), or Derivative[2, 0][u][x, t] as u_xx(x, t).",
      );
    const subscript = splitSubscript(name, this.vocabulary);
    if (!subscript?.base) return { kind: "name", name, start, end };
    return {
      kind: "derivative",
      body: { kind: "name", name: subscript.base, start, end },
      along: subscript.along,
      start,
      end,
    };
  }

  private quotient({ name, order, powers, next }: Quotient, start: number): Syntax {
    this.index = next;
    const span = { start, end: this.end };
    const whole = powers.every(([, count]) => Number.isInteger(count) && count > 0);
    if (!whole) throw this.fail(span, "Write a fractional derivative as D(u, t, 0.5), or DRL for Riemann-Liouville's.");
    if (powers.reduce((total, [, count]) => total + count, 0) !== order) {
      throw this.fail(span, "The orders above and below the bar differ. Write d^2u/dx^2, or (du/dx)^2 for a square.");
    }
    if (name !== "") return this.derivative({ kind: "name", name, ...span }, powers, start);
    const bracketed = CLOSERS.has(this.next.kind);
    const body = bracketed ? this.primary() : undefined;
    if (body && this.next.kind !== "^" && !CLOSERS.has(this.next.kind)) return this.derivative(body, powers, start);
    throw this.fail(span, `Put all that is differentiated in one bracket: ${excerpt(this.source, span)}(...).`);
  }
}

export function parseExpression(source: Source, vocabulary: Vocabulary): Syntax {
  return new Parser(source, vocabulary).wholeExpression();
}

export function parseStatements(source: Source, vocabulary: Vocabulary): StatementSyntax[] {
  return new Parser(source, vocabulary).statements();
}
