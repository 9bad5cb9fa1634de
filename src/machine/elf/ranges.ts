/** The addresses from `start` up to, but not including, `end`. */
export interface Range {
  start: number;
  end: number;
}

/** Finds the range around an address. Of several that start together, the last one given wins. */
export class RangeIndex<T extends Range> {
  readonly sorted: readonly T[];

  constructor(ranges: T[]) {
    this.sorted = ranges.toSorted((a, b) => a.start - b.start);
  }

  find(address: number): T | undefined {
    let low = 0, high = this.sorted.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.sorted[middle].start <= address) low = middle + 1;
      else high = middle;
    }
    const range: T | undefined = this.sorted[low - 1];
    return range && address < range.end ? range : undefined;
  }
}
