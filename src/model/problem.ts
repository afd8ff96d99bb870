/** A number, or a constant expression such as `"2*pi"`. */
type Constant = number | string;

/** Two constants: a start and an end. */
type Interval = readonly Constant[];

/** A list of texts; a single string is a list of one. */
type Texts = string | readonly string[];

/** A problem, with the same keys as a problem file. docs/language.md describes them, and the expressions. */
export interface Problem {
  /** Heads summaries, tables and pictures. */
  title?: string;
  /** Names of the unknown functions; inferred where that is unambiguous. */
  unknowns?: Texts;
  /** One for each unknown function, such as `"u'' + exp(u) = 0"`. */
  equations: Texts;
  /** Such as `"u(0) = 1"` or `"u = 0 on boundary"`. */
  conditions?: Texts;
  /** An interval for each variable. The order of the keys is the order of arguments, unless `variables` states it. */
  domain: Readonly<Record<string, Interval>>;
  /** The order of arguments, for producers whose tables are unordered. */
  variables?: Texts;
  /** Named numbers, which may use each other. */
  parameters?: Readonly<Record<string, Constant>>;
  /** Named expressions, which may use variables, unknowns and each other. */
  define?: Readonly<Record<string, number | string>>;
  /** Where the iteration starts, for unknown functions and constants. It picks a branch. */
  guess?: Readonly<Record<string, number | string>>;
  /** Values of the unknowns before the start of the domain, for delay equations. */
  history?: Readonly<Record<string, number | string>>;
  /** Names of unknown scalars, each paid for by one more condition. */
  constants?: Texts;
  /** Makes this a linear eigenproblem in that name. */
  eigenvalue?: string;
  /** Boxes whose union is the region; `domain` is their bounding box. */
  patches?: readonly Readonly<Record<string, Interval>>[];
  /** Variables in which the solution is periodic. */
  periodic?: Texts;
  /** Fractional Brownian motions, by name; `hurst: 0.5` is a Wiener process. */
  noise?: Readonly<Record<string, { readonly hurst: Constant }>>;
  /** Solver options; those given to `solve` override them. */
  solver?: Readonly<Record<string, unknown>>;
  /** The known solution. It is used to report the true error, never to solve. */
  exact?: Readonly<Record<string, number | string>>;
  /** Records of where a problem comes from. The solver never reads them. */
  source?: string;
  /** Remarks for people. The solver never reads them. */
  notes?: string;
  /** Known values of the solution. The solver never reads them. */
  reference?: readonly Readonly<Record<string, unknown>>[];
  /** Figures from papers, for `ondelette reproduce`. The solver never reads them. */
  published?: readonly Readonly<Record<string, unknown>>[];
}
