import type { Machine } from "../../machine/mod.ts";
import { BLOCK_BYTES, DISK_MAGIC, SUPER_BLOCK } from "./layout.ts";

/** A larger disk is not read. The course's has 4 MiB. */
export const MAX_READ_DISK_BYTES = 32 << 20;

/** A copy of the first disk, if it is MOS's. */
export function mosDiskOf(machine: Machine): Uint8Array | undefined {
  const head = machine.disk(0, SUPER_BLOCK * BLOCK_BYTES, 8);
  if (head?.length !== 8) return undefined;
  const words = new DataView(head.buffer, head.byteOffset);
  const bytes = words.getUint32(4, true) * BLOCK_BYTES;
  const fits = words.getUint32(0, true) === DISK_MAGIC && bytes <= MAX_READ_DISK_BYTES;
  return fits ? machine.disk(0, 0, bytes) : undefined;
}
