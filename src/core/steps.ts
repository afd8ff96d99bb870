/** Work that yields wherever it may be paused. Run it with `finish`, or with `Monitor.watch` to let it be interrupted. */
export type Steps<T = void> = Generator<void, T>;

/** What a method that may return steps returns instead, when it has done its work at once. */
export type Done = ReturnType<() => void>;

export function finish<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Work that may have been done at once, as steps. */
export function* stepsOf<T extends boolean | Done>(work: Steps<T> | T): Steps<T> {
  return typeof work === "object" ? yield* work : work;
}
