// Where things lie on a MOS disk. Block 0 is reserved, block 1 is the super block, and the bitmap
// starts at block 2.
import type { Elf } from "../../machine/mod.ts";
import { Struct } from "../struct.ts";

export const BLOCK_BYTES = 4096;
export const DISK_BLOCKS = 1024;
export const DISK_MAGIC = 0x68286097;
export const SUPER_BLOCK = 1;
export const BITMAP_BLOCK = 2;
/** An indirect block's first words are unused: they stand for the direct blocks. */
export const MAX_FILE_BLOCKS = BLOCK_BYTES / 4;
export const DIRECTORY_TYPE = 1;

/** The offsets of the fields of `struct File`, which students change. */
export interface DiskLayout {
  entryBytes: number;
  name: number;
  nameBytes: number;
  size: number;
  type: number;
  direct: number;
  directBlocks: number;
  indirect: number;
  /** The offset of the root's entry in the super block. */
  root: number;
}

export const COURSE_DISK_LAYOUT: DiskLayout = {
  entryBytes: 256,
  name: 0,
  nameBytes: 128,
  size: 128,
  type: 132,
  direct: 136,
  directBlocks: 10,
  indirect: 176,
  root: 8,
};

const FIELDS = ["f_name", "f_size", "f_type", "f_direct", "f_indirect"];

/** The layout in a program that uses `struct File`, such as the file server. */
export function diskLayoutOf(program: Elf): DiskLayout {
  const file = Struct.of(program, "File", FIELDS);
  if (!file || FIELDS.some((name) => file.field(name)!.type.size < 4)) return COURSE_DISK_LAYOUT;
  const root = Struct.of(program, "Super", ["s_root"])?.offset("s_root") ?? COURSE_DISK_LAYOUT.root;
  if (root + file.size > BLOCK_BYTES) return COURSE_DISK_LAYOUT;
  return {
    entryBytes: file.size,
    name: file.offset("f_name"),
    nameBytes: file.field("f_name")!.type.size,
    size: file.offset("f_size"),
    type: file.offset("f_type"),
    direct: file.offset("f_direct"),
    directBlocks: file.field("f_direct")!.type.size >>> 2,
    indirect: file.offset("f_indirect"),
    root,
  };
}

/** The first block after the bitmap, on a disk of `blocks` blocks. */
export function firstDataBlock(blocks: number): number {
  return BITMAP_BLOCK + Math.ceil(blocks / (8 * BLOCK_BYTES));
}

/** Where in the image a directory with these blocks keeps its entries. */
export function entryOffsets(blocks: number[], { entryBytes }: DiskLayout): number[] {
  const length = Math.floor(BLOCK_BYTES / entryBytes);
  return blocks.flatMap((block) =>
    Array.from({ length }, (_, index) => block * BLOCK_BYTES + index * entryBytes)
  );
}
