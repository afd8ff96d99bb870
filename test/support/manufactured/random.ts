/** Seeded draws, rounded to three digits so that a failing problem can be read. */
export class Random {
  private state: number;

  constructor(seed: string) {
    this.state = [...seed].reduce((hash, letter) => Math.imul(hash ^ letter.charCodeAt(0), 0x01000193), 1);
  }

  private next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    const once = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
    return ((twice ^ (twice >>> 16)) >>> 0) / 2 ** 32;
  }

  between(low: number, high: number): number {
    return Number((low + (high - low) * this.next()).toPrecision(3));
  }

  /** Uniform in the logarithm. */
  magnitude(low: number, high: number): number {
    return Number((low * (high / low) ** this.next()).toPrecision(3));
  }

  signed(low: number, high: number): number {
    return this.pick(-1, 1) * this.between(low, high);
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<Item>(...items: Item[]): Item {
    return items[Math.floor(this.next() * items.length)];
  }
}
