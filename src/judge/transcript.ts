const KEPT_BYTES = 2048;

/** The start and the end of a console's output, however much there is in between. */
export class Transcript {
  #bytes = new Uint8Array(0);
  #omitted = 0;

  add(output: Uint8Array): void {
    if (output.length === 0) return;
    const all = new Uint8Array(this.#bytes.length + output.length);
    all.set(this.#bytes);
    all.set(output, this.#bytes.length);
    const excess = Math.max(0, all.length - 2 * KEPT_BYTES);
    this.#omitted += excess;
    this.#bytes = all.copyWithin(KEPT_BYTES, KEPT_BYTES + excess).slice(0, all.length - excess);
  }

  copy(): Transcript {
    const copy = new Transcript();
    copy.#bytes = this.#bytes;
    copy.#omitted = this.#omitted;
    return copy;
  }

  toString(): string {
    const decode = (start?: number, end?: number): string =>
      new TextDecoder().decode(this.#bytes.subarray(start, end)).replaceAll("\r\n", "\n");
    if (this.#omitted === 0) return decode();
    return `${decode(0, KEPT_BYTES)}\n[... ${this.#omitted} bytes ...]\n${decode(KEPT_BYTES)}`;
  }
}
