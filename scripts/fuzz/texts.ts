// Seeded faulty input for the parser and the file reader.
import { readdirSync, readFileSync } from "node:fs";
import { loadCore } from "../../src/core/load";
import { OndeletteError } from "../../src/errors";
import { buildModel } from "../../src/model/build";
import { parseProblem } from "../../src/model/parse";
import type { Problem } from "../../src/model/problem";

const PIECES = [
  ..."+ - * / ^ ** .^ ( ) ( ) [ ] { } , , = == < <= > && || ; ' '' \" _ . | \\ ! # \n 0 1 2 0.5 1e400 1e-400 24 0,5".split(
    " ",
  ),
  ..."u x t s n e E d D DRL I int ito strat if sin gamma ml besselj diff pi B f a on boundary and or inf np.".split(
    " ",
  ),
  ..."u_x u_n u_{xx} _x du/dx d^2u/dx^2 d/dx ∂ dx constructor __proto__ toString".split(" "),
  ..."α π Γ λ₁ ² ⁻¹ ⁽⁴⁾ ⁽ ˣ ₓ ″ ’ − × √ ∞ 𝑥 😀 \ud800 \0 \ufeff \u00a0 \u0307".split(" "),
  " ",
];
const SHAPES = [
  ..."#+# #*# #/# #-# (#)^# -# sin(#) abs(#) log(#) u(#) f(#) (#)_x if(#<#,#,#) ml(#,#,#) besselj(#,#)".split(" "),
  ..."D(#,x,#) D(#,x,2) D(#,s,1) I(#,x,0.5)(#) DRL(#,s,0.5) int(#,s,#,#) int(#,x,0,#) ito(#,s,0,x,B)".split(" "),
];
const VALUES: unknown[] = [
  null,
  undefined,
  true,
  -1,
  0,
  1e308,
  Number.NaN,
  "",
  "u",
  [],
  [[]],
  [0, 1],
  {},
  { u: "x" },
  1n,
  new Date(0),
  Symbol("s"),
  () => 1,
];
const SETTING = { parameters: { a: 2 }, define: { f: "sin(x)*u" }, noise: { B: { hurst: 0.5 } } };

/** Makes texts from a seed, by Marsaglia's (2003) xorshift. */
class Mutator {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x9e3779b1) | 1;
  }

  below(count: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) % count;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  soup(): string {
    return Array.from({ length: 1 + this.below(12) }, () => this.pick(PIECES)).join(this.pick(["", " "]));
  }

  /** Grammatical, so that it reaches the resolver and the calculus. */
  expression(depth: number): string {
    if (depth === 0) return this.pick(["u", "u", "x", "x", "a", "f", "0", "1", "0.5", "u_x", "B(x)", "pi", "s"]);
    return this.pick(SHAPES).replace(/#/g, () => this.expression(this.below(depth)));
  }

  damaged(text: string): string {
    let result = text;
    for (let edits = 1 + this.below(3); edits > 0; edits--) {
      const at = this.below(result.length + 1);
      const insert = this.pick([this.pick(PIECES), this.pick(PIECES), "", result.slice(at, at + this.below(9))]);
      result = result.slice(0, at) + insert + result.slice(at + this.below(3));
    }
    return result;
  }

  bytes(text: string): Uint8Array {
    const bytes = Buffer.from(this.pick(["", "\ufeff"]) + text, this.pick(["utf8", "utf16le", "latin1"] as const));
    for (let edits = this.below(3); edits > 0; edits--) bytes[this.below(bytes.length)] = this.below(256);
    return bytes.subarray(0, this.pick([bytes.length, this.below(bytes.length)]));
  }

  /** The same data with one part, at any depth, replaced. */
  misshapen(value: unknown): unknown {
    const keys = typeof value === "object" && value !== null ? Object.keys(value) : [];
    if (keys.length === 0 || this.below(8) === 0)
      return typeof value === "string" && this.below(4) > 0 ? this.damaged(value) : this.pick(VALUES);
    const key = this.pick(keys);
    const part = this.misshapen((value as Record<string, unknown>)[key]);
    return Array.isArray(value) ? value.with(Number(key), part) : { ...(value as object), [key]: part };
  }
}

export interface Tally {
  accepted: number;
  refused: number;
  /** Inputs that threw something other than an OndeletteError, or one whose spot is not in its text. */
  faults: { input: unknown; error: unknown }[];
}

function isSound(error: unknown): boolean {
  if (!(error instanceof OndeletteError) || error.message.length > 2000) return false;
  const { spot } = error;
  return spot === undefined || (spot.start >= 0 && spot.start <= spot.end && spot.end <= spot.text.length);
}

export async function fuzzTexts(count: number, seed: number): Promise<Tally> {
  await loadCore();
  const files = readdirSync("examples", { recursive: true, encoding: "utf8" }).filter((file) => file.endsWith(".toml"));
  const texts = files.sort().map((file) =>
    readFileSync(`examples/${file}`, "utf8")
      .split("\n[[")[0]
      .replace(/^(notes|source) = "[^"].*"\n/gm, ""),
  );
  const problems: Problem[] = texts.map((text) => parseProblem(text));
  const random = new Mutator(seed);
  const withEquation = (equations: string): object => ({
    ...SETTING,
    equations,
    unknowns: random.pick([["u"], undefined]),
    domain: random.pick([{ x: [0, 1] }, { x: [0, 1] }, { x: [0, 1], t: [0, 1] }]),
  });
  const makers: (() => unknown)[] = [
    () => withEquation(random.soup()),
    () => withEquation(`u_x = ${random.expression(5)}`),
    () => withEquation(random.damaged(`u_x = ${random.expression(3)}`)),
    () => random.misshapen(random.pick(problems)),
    () => random.damaged(random.pick(texts)),
    () => random.damaged(JSON.stringify(random.pick(problems))),
    () => random.bytes(random.pick(texts)),
  ];
  const tally: Tally = { accepted: 0, refused: 0, faults: [] };
  for (let i = 0; i < count; i++) {
    const input = makers[i % makers.length]();
    try {
      buildModel(typeof input === "string" || input instanceof Uint8Array ? parseProblem(input) : input);
      tally.accepted++;
    } catch (error) {
      if (isSound(error)) tally.refused++;
      else tally.faults.push({ input, error });
    }
  }
  return tally;
}
