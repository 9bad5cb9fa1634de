const POOL_BYTES = 8192;

let pool = new ArrayBuffer(0);
let used = 0;

/**
 * Joins `pieces` in a buffer that other small results share. A buffer of its own would have to be
 * made, sent to another thread and collected for every command.
 */
export function pooled(pieces: Uint8Array[]): Uint8Array {
  const joined = reserve(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    joined.set(piece, at);
    at += piece.length;
  }
  return joined;
}

function reserve(length: number): Uint8Array {
  if (length > POOL_BYTES / 8) return new Uint8Array(length);
  if (used + length > pool.byteLength) [pool, used] = [new ArrayBuffer(POOL_BYTES), 0];
  used += length;
  return new Uint8Array(pool, used - length, length);
}
