import { OndeletteError } from "../errors";
import type { Core, Vector } from "./core";

/**
 * Memory that outlives a call, for a core that has no other user. From the bottom up: blocks that are freed in any
 * order, then the data of the operator that was used last, then the scratch of the running call.
 */
export class Heap {
  private readonly base: number;
  /** In order of address. */
  private readonly blocks: Vector[] = [];
  private resident: { readonly key: unknown; readonly data: unknown } | undefined;

  constructor(readonly core: Core) {
    this.base = core.mark();
  }

  /** A block of zeros, in the first gap that holds it. */
  allocate(length: number): Vector {
    let index = this.blocks.findIndex((block, i) => block.address - this.endOfFirst(i) >= 8 * length);
    if (index < 0) index = this.blocks.length;
    this.core.release(this.endOfFirst(index));
    try {
      const block = this.core.vector(length);
      this.blocks.splice(index, 0, block);
      return block;
    } finally {
      this.evict();
    }
  }

  free(block: Vector): void {
    this.blocks.splice(this.blocks.indexOf(block), 1);
    this.evict();
  }

  /** Runs work and frees its scratch. It may be run twice, so it must allocate before it writes a result. */
  run<T>(work: () => T): T {
    try {
      return this.core.scoped(work);
    } catch (error) {
      if (this.resident === undefined || !(error instanceof OndeletteError) || error.code !== "limit") throw error;
      this.evict();
      return this.core.scoped(work);
    }
  }

  /** Runs work on what `load` allocates, which is kept for the next call with the same key. */
  runWith<D, T>(key: unknown, load: () => D, work: (data: D) => T): T {
    if (this.resident === undefined || this.resident.key !== key) {
      this.evict();
      try {
        this.resident = { key, data: load() };
      } catch (error) {
        this.evict();
        throw error;
      }
    }
    const data = this.resident.data as D;
    return this.core.scoped(() => work(data));
  }

  private evict(): void {
    this.resident = undefined;
    this.core.release(this.endOfFirst(this.blocks.length));
  }

  /** The first aligned address after `count` blocks. */
  private endOfFirst(count: number): number {
    if (count === 0) return this.base;
    const block = this.blocks[count - 1];
    return block.at(block.length + (block.length % 2));
  }
}
