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
  readonly sketch: readonly number[];
}

/** A node of the tree: `size` batches from number `first`, with a summary of each quantity. */
export interface Branch {
  readonly first: number;
  readonly size: number;
  readonly summaries: readonly Summary[];
}

export function summarise(values: Float64Array): Summary {
  const sketch = Array.from(values.slice().sort());
  // Measured from one of the values, so that a constant has exactly no spread.
  const mean = sketch[0] + sketch.reduce((sum, value) => sum + (value - sketch[0]), 0) / sketch.length;
  return { count: sketch.length, mean, squares: sketch.reduce((sum, value) => sum + (value - mean) ** 2, 0), sketch };
}

/** Merges in order, and thins by reading the broken line through the values' middle ranks at equally spaced ranks. */
function mergeSketches(a: Summary, b: Summary): number[] {
  const [values, ranks]: number[][] = [[], []];
  for (let i = 0, j = 0, below = 0; i < a.sketch.length || j < b.sketch.length; ) {
    const from = j === b.sketch.length || a.sketch[i] <= b.sketch[j] ? a : b;
    const share = from.count / from.sketch.length;
    values.push(from === a ? a.sketch[i++] : b.sketch[j++]);
    ranks.push(below + share / 2);
    below += share;
  }
  if (a.count + b.count <= SKETCH_SIZE) return values;
  let k = 1;
  return Array.from({ length: SKETCH_SIZE }, (_, i) => {
    const rank = ((i + 0.5) * (a.count + b.count)) / SKETCH_SIZE;
    while (k < ranks.length - 1 && ranks[k] < rank) k++;
    return values[k - 1] + ((values[k] - values[k - 1]) * (rank - ranks[k - 1])) / (ranks[k] - ranks[k - 1]);
  });
}

/** Chan, Golub and LeVeque 1983. */
function mergeSummaries(a: Summary, b: Summary): Summary {
  const count = a.count + b.count;
  const gap = b.mean - a.mean;
  return {
    count,
    mean: a.mean + gap * (b.count / count),
    squares: a.squares + b.squares + gap * gap * ((a.count * b.count) / count),
    sketch: mergeSketches(a, b),
  };
}

function join(left: Branch, right: Branch): Branch {
  const summaries = left.summaries.map((summary, i) => mergeSummaries(summary, right.summaries[i]));
  return { first: left.first, size: left.size + right.size, summaries };
}

/** Appends the branch that follows the others, and joins those that have become whole. */
export function appendBranch(branches: Branch[], next: Branch): void {
  const last = branches.at(-1);
  if (last?.size === next.size && last.first % (2 * last.size) === 0)
    appendBranch(branches, join(branches.pop() as Branch, next));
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
