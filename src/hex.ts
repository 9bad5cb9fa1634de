const BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

/** Writes a 32-bit value as `0x` and eight lower-case hex digits. */
export function hex(value: number): string {
  return "0x" + BYTES[value >>> 24] + BYTES[value >> 16 & 255] + BYTES[value >> 8 & 255] +
    BYTES[value & 255];
}
