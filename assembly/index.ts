// The exports of the core. Every `usize` is a byte address in the module's memory, which the host lays out.
export * from "./dense/lu";
export * from "./dense/product";
export * from "./dense/vector";

export * from "./newton/tape";

/** The first byte that the host may use: below it lie the module's own tables. */
export function heapBase(): usize {
  return (__heap_base + 63) & ~63;
}
