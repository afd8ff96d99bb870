// Checks the keys and types of a problem, and puts it in one regular form.
// A schema library would drop keys such as `constructor`, which are names like any other here.
import { OndeletteError } from "../errors";
import { LIMITS } from "../language/limits";
import { brief, describeValue, type Source } from "../language/source";
import { didYouMean } from "../language/suggest";
import type { Problem } from "./problem";

/** A number, or the text of an expression. */
export interface Entry extends Source {
  readonly number: number | undefined;
}

export type Table<T> = readonly (readonly [string, T])[];
export type Box = Table<readonly [Entry, Entry]>;

export interface Outline {
  readonly unknowns: readonly string[] | undefined;
  readonly variables: readonly string[] | undefined;
  readonly constants: readonly string[];
  readonly periodic: readonly string[];
  readonly eigenvalue: string | undefined;
  readonly equations: readonly Source[];
  readonly conditions: readonly Source[];
  readonly domain: Box;
  readonly patches: readonly Box[] | undefined;
  readonly parameters: Table<Entry>;
  readonly define: Table<Entry>;
  readonly guess: Table<Entry>;
  readonly history: Table<Entry>;
  /** The Hurst index of each noise. */
  readonly noise: Table<Entry>;
}

const KEYS: ReadonlySet<string> = new Set<keyof Problem>([
  ...([
    "equations",
    "conditions",
    "domain",
    "unknowns",
    "variables",
    "parameters",
    "define",
    "guess",
    "history",
  ] as const),
  ...(["constants", "eigenvalue", "patches", "periodic", "noise", "solver", "exact"] as const),
  ...(["title", "source", "notes", "reference", "published"] as const),
]);
const OTHER_WORDS: readonly (readonly [RegExp, string])[] = [
  [/^(bcs?|ics?|(boundary|initial)[-_ ]?(conditions?|values?)?)$/i, "Did you mean conditions?"],
  [/^(params?)$/i, "Did you mean parameters?"],
  [/^(eqn?s?|odes?|pdes?)$/i, "Did you mean equations?"],
  [/^(interval|range|[tx]_?span)$/i, "Did you mean domain?"],
  [/^(definitions|functions)$/i, "Did you mean define?"],
  [/^(options|tol|atol|method|modes|near|level|seed|steps)$/i, "Options belong in [solver]."],
];

export function isTable(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

function wrongType(key: string, expected: string, value: unknown, advice = ""): OndeletteError {
  const last = key.slice(key.lastIndexOf(".") + 1);
  const misplaced = last !== key && KEYS.has(last) ? ` In TOML, put ${last} above the first [table].` : "";
  return new OndeletteError(
    "syntax",
    `${brief(key)} must be ${expected}, but is ${describeValue(value)}.${misplaced || advice}`,
  );
}

function checkCount(key: string, count: number, limit: number = LIMITS.entries): void {
  if (count <= limit) return;
  throw new OndeletteError("limit", `${key} has ${count} entries, and the limit is ${limit}. Use a smaller problem.`);
}

function list<T>(key: string, value: unknown, item: (key: string, value: unknown) => T): T[] {
  if (value === undefined) return [];
  if (!Array.isArray(value)) return [item(key, value)];
  checkCount(key, value.length);
  const items: T[] = [];
  for (let i = 0; i < value.length; i++) items.push(item(`${key}[${i}]`, value[i]));
  return items;
}

function table<T>(key: string, value: unknown, item: (key: string, value: unknown) => T): Table<T> {
  if (value === undefined) return [];
  if (!isTable(value)) throw wrongType(key, "a table of names and their values", value);
  const names = Object.keys(value);
  checkCount(key, names.length);
  return names.map((name) => [name, item(`${key}.${name}`, value[name])]);
}

function name(key: string, value: unknown): string {
  if (typeof value === "string") return value.trim();
  throw wrongType(
    key,
    "a name in quotes",
    value,
    key.startsWith("constants") ? " Known values belong in [parameters]." : "",
  );
}

export function checkTextSize(characters: number): void {
  if (characters <= LIMITS.characters) return;
  const message = `The expressions hold more than ${LIMITS.characters} characters, which is the limit. Name repeated parts in [define].`;
  throw new OndeletteError("limit", message);
}

function checkKeys(problem: Record<string, unknown>): void {
  for (const key of Object.keys(problem)) {
    if (KEYS.has(key)) continue;
    const other = OTHER_WORDS.find(([pattern]) => pattern.test(key));
    const advice = other ? ` ${other[1]}` : didYouMean(key, KEYS) || ` The keys are ${[...KEYS].join(", ")}.`;
    throw new OndeletteError("syntax", `A problem has no key "${brief(key)}".${advice}`);
  }
  // In TOML, a key written below a table's header falls into that table.
  for (const holder of ["exact", "solver", "domain"]) {
    const inside = problem[holder];
    const fallen =
      isTable(inside) &&
      Object.keys(inside).find(
        (key) => KEYS.has(key) && Array.isArray(inside[key]) && typeof inside[key][0] === "string",
      );
    if (fallen)
      throw new OndeletteError("syntax", `${fallen} stands inside [${holder}]. Put it above the first [table].`);
  }
}

export function outlineOf(problem: unknown): Outline {
  if (!isTable(problem)) {
    const advice = typeof problem === "string" ? " Read the text of a file with parseProblem." : "";
    throw wrongType("A problem", "an object with equations and a domain", problem, advice);
  }
  checkKeys(problem);
  let characters = 0;
  const text = (key: string, value: unknown): Entry => {
    if (typeof value !== "string") throw wrongType(key, "a text in quotes", value);
    characters += value.length;
    checkTextSize(characters);
    return { key, text: value, number: undefined };
  };
  const entry = (key: string, value: unknown): Entry => {
    if (typeof value === "number") return { key, text: String(value), number: value };
    if (typeof value === "string") return text(key, value);
    throw wrongType(key, "a number, or an expression in quotes", value);
  };
  const interval = (key: string, value: unknown): readonly [Entry, Entry] => {
    if (Array.isArray(value) && value.length === 2) return [entry(`${key}[0]`, value[0]), entry(`${key}[1]`, value[1])];
    const advice = Array.isArray(value) && value.length > 2 ? " Write decimals with a point, not a comma." : "";
    throw wrongType(key, "a start and an end, such as [0, 1]", value, advice);
  };
  const hurst = (key: string, value: unknown): Entry => {
    if (!isTable(value)) throw wrongType(key, "a table such as { hurst = 0.5 }", value);
    const stray = Object.keys(value).find((one) => one !== "hurst");
    if (stray !== undefined)
      throw new OndeletteError("syntax", `${brief(key)} has no key "${brief(stray)}". Its one key is hurst.`);
    return entry(`${key}.hurst`, value.hurst);
  };
  const box = (key: string, value: unknown): Box => table(key, value, interval);
  const optional = <T>(key: string, item: (key: string, value: unknown) => T): T[] | undefined =>
    problem[key] === undefined ? undefined : list(key, problem[key], item);

  if (Array.isArray(problem.domain))
    throw wrongType("domain", "a table that names each variable, such as { x: [0, 1] }", problem.domain);
  const outline: Outline = {
    unknowns: optional("unknowns", name),
    variables: optional("variables", name),
    constants: list("constants", problem.constants, name),
    periodic: list("periodic", problem.periodic, name),
    eigenvalue: problem.eigenvalue === undefined ? undefined : name("eigenvalue", problem.eigenvalue),
    equations: list("equations", problem.equations, text),
    conditions: list("conditions", problem.conditions, text),
    domain: box("domain", problem.domain),
    patches: optional("patches", box),
    parameters: table("parameters", problem.parameters, entry),
    define: table("define", problem.define, entry),
    guess: table("guess", problem.guess, entry),
    history: table("history", problem.history, entry),
    noise: table("noise", problem.noise, hurst),
  };
  if (outline.equations.length === 0) {
    throw new OndeletteError(
      "syntax",
      `The problem has no equations. Add equations = ["u' = -u"], in TOML above the first [table].`,
    );
  }
  if (outline.domain.length === 0) {
    throw new OndeletteError(
      "syntax",
      "The problem has no domain. Add a [domain] with each variable's interval, such as x = [0, 1].",
    );
  }
  checkCount("domain", outline.domain.length, LIMITS.variables);
  checkCount("equations", outline.equations.length, LIMITS.unknowns);
  checkCount("unknowns, with constants,", (outline.unknowns?.length ?? 0) + outline.constants.length, LIMITS.unknowns);
  return outline;
}
