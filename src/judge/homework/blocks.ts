// Lab 5: the file server's cache of blocks, and its bitmap.
import { hex } from "../../hex.ts";
import { BLOCK_BYTES, DISKMAP, finding, PTE_D, PTE_V } from "../../mos/mod.ts";
import { type Contracts, type Kernel, minor, wrongResult } from "../trees/mod.ts";
import { SECTOR_BYTES, wrongSector } from "./devices.ts";
import { unmapped } from "./page_tables.ts";

/** The server marks a cached block that it must write back with this bit of the page's entry. */
const PTE_DIRTY = 0x4;
const MAX_BLOCKS = 0x40000;

export function cacheAddress(block: number): number {
  return DISKMAP + block * BLOCK_BYTES;
}

function cacheEntry(kernel: Kernel, block: number): number {
  return kernel.entry(kernel.current!.pgdir, cacheAddress(block));
}

/** The first block of the current program's bitmap, and the disk's size, once it has read them. */
function bitmapOf(kernel: Kernel): { bits: Uint8Array; blocks: number } | undefined {
  const [bitmap, superBlock] = ["bitmap", "super"]
    .map((name) => kernel.word(kernel.findInProgram(name) ?? 0));
  const bits = kernel.bytes(bitmap, BLOCK_BYTES);
  if (!superBlock || bits.length < BLOCK_BYTES) return undefined;
  return { bits, blocks: kernel.word(superBlock + 4) };
}

function isSet(bits: Uint8Array, block: number): boolean {
  return (bits[block >>> 3] >>> block % 8 & 1) === 1;
}

export const BLOCKS: Contracts = {
  disk_addr: {
    programs: "all",
    begin: (_kernel, [block]) =>
      block < MAX_BLOCKS ? (end) => [wrongResult(end, [], cacheAddress(block))] : undefined,
  },

  map_block: {
    programs: "all",
    begin(kernel, [block]) {
      if (block >= MAX_BLOCKS || kernel.freePages().pages.length < 2) return undefined;
      const address = cacheAddress(block);
      const before = cacheEntry(kernel, block);
      return function* (end) {
        const entry = cacheEntry(kernel, block);
        if (before & PTE_V) {
          yield entry !== before && finding(
            "remapped",
            `mapped block ${block} again, though it was in the cache`,
            `在磁盘块 ${block} 已被缓存时重新映射了它`,
          );
        } else {
          yield !(entry & PTE_V) && unmapped(address);
          yield !(entry & PTE_D) && finding(
            "permission",
            `mapped ${hex(address)} without PTE_D`,
            `映射 ${hex(address)} 时没有 PTE_D 权限`,
          );
        }
        yield wrongResult(end);
      };
    },
  },

  unmap_block: {
    programs: "all",
    begin(kernel, [block]) {
      const bitmap = bitmapOf(kernel);
      const before = bitmap && block < bitmap.blocks ? cacheEntry(kernel, block) : 0;
      if (!(before & PTE_V)) return undefined;
      const stored = (): Uint8Array => kernel.machine.disk(0, block * BLOCK_BYTES, BLOCK_BYTES)!;
      const [cached, old] = [kernel.bytes(cacheAddress(block), BLOCK_BYTES), stored()];
      const sector = block * BLOCK_BYTES / SECTOR_BYTES;
      const isFree = isSet(bitmap!.bits, block);
      return function* () {
        yield !isFree && (before & PTE_DIRTY) !== 0 && wrongSector(0, sector, stored(), cached) &&
          finding(
            "lost_write",
            `did not write block ${block} to the disk, though it is dirty and in use`,
            `没有把正在使用的脏块 ${block} 写回磁盘`,
          );
        yield isFree && wrongSector(0, sector, stored(), old) && minor(finding(
          "free_block_written",
          `wrote block ${block} to the disk, though it is free`,
          `把空闲的磁盘块 ${block} 写回了磁盘`,
        ));
        yield (cacheEntry(kernel, block) & PTE_V) !== 0 &&
          finding("mapping", `left block ${block} in the cache`, `没有解除磁盘块 ${block} 的映射`);
      };
    },
  },

  free_block: {
    programs: "all",
    begin(kernel, [block]) {
      const before = bitmapOf(kernel);
      if (!before || before.blocks > 8 * BLOCK_BYTES) return undefined;
      const isValid = block > 0 && block < before.blocks;
      return function* () {
        const { bits = new Uint8Array() } = bitmapOf(kernel) ?? {};
        yield isValid && !isSet(bits, block) && finding(
          "bitmap",
          `did not mark block ${block} as free`,
          `没有把磁盘块 ${block} 标记为空闲`,
        );
        for (let other = 0; other < 8 * BLOCK_BYTES; other++) {
          if (isSet(bits, other) === isSet(before.bits, other)) continue;
          if (other !== block) {
            const en = `changed the bit of block ${other}`;
            yield finding("bitmap", en, `改动了磁盘块 ${other} 对应的位`);
          } else if (!isValid) {
            const en = `marked block ${block} as free, which no file may have`;
            yield finding("invalid_block", en, `把不能分配给文件的磁盘块 ${block} 标记为空闲`);
          }
        }
      };
    },
  },
};
