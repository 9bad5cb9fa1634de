/** A seeded generator (xorshift32): the same workloads for every submission, on every host. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x9e3779b1) | 1;
  }

  below(limit: number): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return Math.floor((this.#state >>> 0) / 2 ** 32 * limit);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  /** Removes one of `items` and returns it. */
  draw<T>(items: T[]): T {
    return items.splice(this.below(items.length), 1)[0];
  }
}
