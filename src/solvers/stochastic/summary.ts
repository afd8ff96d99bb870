// Statistics that are accumulated as the paths run. Rounding makes the order of merging matter, so batches are always
// merged along one binary tree over their numbers: the result is the same to the bit however the batches were divided.

/** The values kept for quantiles. Up to this many paths they are the whole sample. */
export const SKETCH_SIZE = 1024;

/** One quantity over some paths. */
export interface Summary {
  readonly count: number;
  readonly mean: number;
  /** The sum of squared distances from the mean. */
  readonly squares: number;
  /** Increasing values, each standing for an equal share of the paths. */
  readonly sketch: number[];
}

/** A node of the tree: `size` batches from number `first`, with a summary of each quantity. */
export interface Branch {
  readonly first: number;
  readonly size: number;
  readonly summaries: readonly Summary[];
}

/** Sketches that are no longer needed. A long run reuses them, since garbage that lives a while makes the heap grow. */
export type Spares = Map<number, number[][]>;

function newSketch(length: number, spares?: Spares): number[] {
  if (spares && !spares.has(length)) spares.set(length, []);
  return spares?.get(length)?.pop() ?? new Array<number>(length);
}

export function summarise(values: Float64Array, spares: Spares): Summary {
  const sorted = values.slice().sort();
  const count = sorted.length;
  const sketch = newSketch(count, spares);
  let [shift, squares] = [0, 0];
  // Measured from one of the values, so that a constant has exactly no spread.
  for (let i = 0; i < count; i++) shift += sorted[i] - sorted[0];
  const mean = sorted[0] + shift / count;
  for (let i = 0; i < count; i++) {
    sketch[i] = sorted[i];
    squares += (sorted[i] - mean) * (sorted[i] - mean);
  }
  return { count, mean, squares, sketch };
}

let scratch: Float64Array | undefined;

/** Merges in order, and thins by reading the broken line through the values' middle ranks at equally spaced ranks. */
function mergeSketches(a: Summary, b: Summary, spares?: Spares): number[] {
  const length = a.sketch.length + b.sketch.length;
  const count = a.count + b.count;
  scratch ??= new Float64Array(4 * SKETCH_SIZE);
  const [values, ranks] = [scratch, scratch.subarray(2 * SKETCH_SIZE)];
  for (let i = 0, j = 0, below = 0; i + j < length; ) {
    const fromA = j === b.sketch.length || (i < a.sketch.length && a.sketch[i] <= b.sketch[j]);
    const share = fromA ? a.count / a.sketch.length : b.count / b.sketch.length;
    values[i + j] = fromA ? a.sketch[i] : b.sketch[j];
    ranks[i + j] = below + share / 2;
    below += share;
    if (fromA) i++;
    else j++;
  }
  for (const used of [a.sketch, b.sketch]) spares?.get(used.length)?.push(used);
  const sketch = newSketch(Math.min(count, SKETCH_SIZE), spares);
  for (let i = 0, k = 1; i < sketch.length; i++) {
    const rank = ((i + 0.5) * count) / sketch.length;
    while (k < length - 1 && ranks[k] < rank) k++;
    const between = (rank - ranks[k - 1]) / (ranks[k] - ranks[k - 1]);
    sketch[i] = count <= SKETCH_SIZE ? values[i] : values[k - 1] + between * (values[k] - values[k - 1]);
  }
  return sketch;
}

/** Chan, Golub and LeVeque 1983. */
function mergeSummaries(a: Summary, b: Summary, spares?: Spares): Summary {
  const count = a.count + b.count;
  const gap = b.mean - a.mean;
  return {
    count,
    mean: a.mean + gap * (b.count / count),
    squares: a.squares + b.squares + gap * gap * ((a.count * b.count) / count),
    sketch: mergeSketches(a, b, spares),
  };
}

function join(left: Branch, right: Branch, spares?: Spares): Branch {
  const summaries = left.summaries.map((summary, i) => mergeSummaries(summary, right.summaries[i], spares));
  return { first: left.first, size: left.size + right.size, summaries };
}

/** Appends the branch that follows the others, and joins those that have become whole; with `spares`, it uses them up. */
export function appendBranch(branches: Branch[], next: Branch, spares?: Spares): void {
  const last = branches.at(-1);
  if (last?.size === next.size && last.first % (2 * last.size) === 0)
    appendBranch(branches, join(branches.pop() as Branch, next, spares), spares);
  else branches.push(next);
}

export function summariesOf(branches: readonly Branch[]): readonly Summary[] {
  return branches.reduceRight((right, left) => join(left, right)).summaries;
}

/** Hazen's definition: the sketch's values stand at the middles of their shares. */
export function quantileOf({ sketch }: Summary, probability: number): number {
  const position = Math.min(sketch.length - 1, Math.max(0, probability * sketch.length - 0.5));
  const below = Math.floor(position);
  return sketch[below] + (position - below) * (sketch[Math.ceil(position)] - sketch[below]);
}

/** Beyond so many degrees of freedom, Student's quantiles move in the fourth digit, and only inwards. */
const MOST_FREEDOM = 10000;

/** The t with P(|T| < t) = confidence, by bisection in atan(t / sqrt(freedom)) (Abramowitz and Stegun 1964, 26.7.3). */
export function studentQuantile(confidence: number, degrees: number): number {
  const freedom = Math.min(degrees, MOST_FREEDOM);
  const odd = freedom % 2;
  let [low, high] = [0, Math.PI / 2];
  for (let halving = 0; halving < 50; halving++) {
    const angle = (low + high) / 2;
    const cos = Math.cos(angle);
    let sum = odd * angle;
    for (let n = odd + 2, term = Math.sin(angle) * (odd ? cos : 1); n <= freedom; n += 2) {
      sum += term;
      term *= (cos * cos * (n - 1)) / n;
    }
    if (sum * (odd ? 2 / Math.PI : 1) < confidence) low = angle;
    else high = angle;
  }
  return Math.sqrt(freedom) * Math.tan(low);
}
