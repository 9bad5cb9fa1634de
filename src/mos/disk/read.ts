// Reads a disk image that a guest may have damaged. It reports what is there and judges nothing.
import {
  BITMAP_BLOCK,
  BLOCK_BYTES,
  COURSE_DISK_LAYOUT,
  DIRECTORY_TYPE,
  DISK_MAGIC,
  type DiskLayout,
  entryOffsets,
  firstDataBlock,
  MAX_FILE_BLOCKS,
  SUPER_BLOCK,
} from "./layout.ts";

export interface DiskFile {
  /** From the root, which is "/". */
  path: string;
  isDirectory: boolean;
  /** As the entry states it, even if no file can be so large. */
  size: number;
  /** The blocks within the size, in order. 0 is a hole; a number may lie outside the disk. */
  blocks: number[];
  /** 0 for none. */
  indirect: number;
  /** Blocks that the entry still names beyond its size. */
  spareBlocks: number[];
  /** The offset of its `struct File` in the image. */
  entry: number;
}

export interface Disk {
  /** As the super block states it, but no more than the image holds. */
  blocks: number;
  /** The blocks below it are the reserved one, the super block and the bitmap. */
  firstDataBlock: number;
  /** The bitmap, by block number. */
  free: boolean[];
  /** The root comes first, and each directory before what it holds. */
  files: DiskFile[];
  /** False if the listing stopped at its limit, which only a damaged disk reaches. */
  complete: boolean;
}

/** Bounds the work: each unit is a block number or a character of a path. */
const MAX_LISTING = 4_000_000;
const decoder = new TextDecoder();

/** Gives undefined if the image has no MOS super block. */
export function readDisk(
  image: Uint8Array,
  { layout = COURSE_DISK_LAYOUT }: { layout?: DiskLayout } = {},
): Disk | undefined {
  if (image.length < (BITMAP_BLOCK + 1) * BLOCK_BYTES) return undefined;
  const view = new DataView(image.buffer, image.byteOffset, image.length);
  const word = (offset: number): number => view.getUint32(offset, true);
  const superBlock = SUPER_BLOCK * BLOCK_BYTES;
  if (word(superBlock) !== DISK_MAGIC) return undefined;
  const blocks = Math.min(word(superBlock + 4), Math.floor(image.length / BLOCK_BYTES));
  const isData = (block: number): boolean => block >= firstDataBlock(blocks) && block < blocks;

  function fileAt(entry: number, path: string): DiskFile {
    const size = word(entry + layout.size);
    const indirect = word(entry + layout.indirect);
    const length = isData(indirect) ? MAX_FILE_BLOCKS : layout.directBlocks;
    const named = [];
    for (let index = 0; index < length; index++) {
      const table = index < layout.directBlocks ? entry + layout.direct : indirect * BLOCK_BYTES;
      named.push(word(table + 4 * index));
    }
    const used = Math.ceil(size / BLOCK_BYTES);
    const isDirectory = word(entry + layout.type) === DIRECTORY_TYPE;
    const spareBlocks = named.slice(used).filter(Boolean);
    return { path, isDirectory, size, blocks: named.slice(0, used), indirect, spareBlocks, entry };
  }

  const files = [fileAt(superBlock + layout.root, "/")];
  // A block is listed once, so that a directory which holds itself ends.
  const listed = new Set<number>();
  let work = 0;
  for (const directory of files) {
    if (!directory.isDirectory) continue;
    const prefix = directory.path.replace(/\/?$/, "/");
    const fresh = [...new Set(directory.blocks)].filter((it) => isData(it) && !listed.has(it));
    for (const block of fresh) listed.add(block);
    for (const entry of entryOffsets(fresh, layout)) {
      if (image[entry + layout.name] === 0 || work > MAX_LISTING) continue;
      const file = fileAt(entry, prefix + nameAt(image, entry, layout));
      work += file.path.length + (isData(file.indirect) ? MAX_FILE_BLOCKS : file.blocks.length);
      files.push(file);
    }
  }
  const free = Array.from(
    { length: blocks },
    (_, block) => (image[BITMAP_BLOCK * BLOCK_BYTES + (block >>> 3)] >>> block % 8 & 1) === 1,
  );
  const complete = work <= MAX_LISTING;
  return { blocks, firstDataBlock: firstDataBlock(blocks), free, files, complete };
}

function nameAt(image: Uint8Array, entry: number, { name, nameBytes }: DiskLayout): string {
  const bytes = image.subarray(entry + name, entry + name + nameBytes);
  const end = bytes.indexOf(0);
  return decoder.decode(bytes.subarray(0, end < 0 ? nameBytes : end));
}

/** A file's bytes. A hole, or a block outside the image, reads as zeros. */
export function fileContent(image: Uint8Array, { size, blocks }: DiskFile): Uint8Array {
  const content = new Uint8Array(Math.min(size, MAX_FILE_BLOCKS * BLOCK_BYTES));
  blocks.forEach((block, index) => {
    const start = block * BLOCK_BYTES;
    const length = Math.min(BLOCK_BYTES, content.length - index * BLOCK_BYTES);
    if (block !== 0) content.set(image.subarray(start, start + length), index * BLOCK_BYTES);
  });
  return content;
}
