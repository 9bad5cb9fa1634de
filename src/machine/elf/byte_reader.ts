/** Names are cut here, so that many references to one huge string cannot multiply its size. */
const MAX_STRING_BYTES = 512;

const decoder = new TextDecoder();

/** Reads little-endian values from untrusted bytes. Reading past the end throws a RangeError. */
export class ByteReader {
  constructor(private readonly bytes: Uint8Array, private position: number = 0) {}

  get offset(): number {
    return this.position;
  }

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  u8(): number {
    return this.bytes[this.advance(1)];
  }

  i8(): number {
    return this.u8() << 24 >> 24;
  }

  u16(): number {
    return this.u8() | this.u8() << 8;
  }

  u32(): number {
    return (this.u16() | this.u16() << 16) >>> 0;
  }

  /** An unsigned LEB128 number, modulo 2^32. */
  uleb(): number {
    const first = this.u8();
    if (first < 0x80) return first;
    this.position--;
    return this.leb().value >>> 0;
  }

  /** A signed LEB128 number, modulo 2^32. */
  sleb(): number {
    const { value, bits } = this.leb();
    return bits < 32 ? value << (32 - bits) >> (32 - bits) : value;
  }

  /** A string that ends in a zero byte. */
  string(): string {
    return stringAt(this.stringBytes(), 0);
  }

  /** The same, not yet decoded. */
  stringBytes(): Uint8Array {
    const start = this.position;
    while (this.u8() !== 0);
    return this.bytes.subarray(start, this.position);
  }

  slice(length: number): Uint8Array {
    const start = this.advance(length);
    return this.bytes.subarray(start, start + length);
  }

  skip(length: number): void {
    this.advance(length);
  }

  /** Consumes `length` bytes and returns a reader confined to them. */
  take(length: number): ByteReader {
    return new ByteReader(this.slice(length));
  }

  private leb(): { value: number; bits: number } {
    let value = 0, bits = 0, byte;
    do {
      byte = this.u8();
      if (bits < 32) value |= (byte & 0x7f) << bits;
      bits += 7;
    } while (byte & 0x80);
    return { value, bits };
  }

  private advance(length: number): number {
    if (length > this.remaining) throw new RangeError("The data ends too early.");
    this.position += length;
    return this.position - length;
  }
}

/** The entry of a string table at `offset`; empty if the table has none there. */
export function stringAt(table: Uint8Array, offset: number): string {
  const window = table.subarray(offset, offset + MAX_STRING_BYTES);
  const end = window.indexOf(0);
  return decoder.decode(end < 0 ? window : window.subarray(0, end));
}
