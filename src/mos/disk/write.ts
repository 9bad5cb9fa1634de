// Writes a disk image, as the course's tools/fsformat does.
import type { Text } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import {
  BITMAP_BLOCK,
  BLOCK_BYTES,
  COURSE_DISK_LAYOUT,
  DIRECTORY_TYPE,
  DISK_BLOCKS,
  DISK_MAGIC,
  type DiskLayout,
  entryOffsets,
  firstDataBlock,
  MAX_FILE_BLOCKS,
  SUPER_BLOCK,
} from "./layout.ts";

export interface DiskOptions {
  layout?: DiskLayout;
  /** The size of the disk. */
  blocks?: number;
}

type Directory = Map<string, Directory | Uint8Array>;

const MAX_DEPTH = 512;

/**
 * Entries keep the order of `files`. Directories come from the paths, and a path that ends in "/"
 * is an empty one. Throws `bad_disk` for what a MOS disk cannot hold.
 */
export function writeDisk(
  files: ReadonlyMap<string, Uint8Array>,
  { layout = COURSE_DISK_LAYOUT, blocks = DISK_BLOCKS }: DiskOptions = {},
): Uint8Array {
  return new DiskWriter(layout, blocks).write(treeOf(files));
}

function badDisk({ en, zh }: Text): LabError {
  return new LabError("bad_input", "bad_disk", {
    en: `The disk cannot be written: ${en}.`,
    zh: `无法生成磁盘镜像：${zh}。`,
  });
}

function treeOf(files: ReadonlyMap<string, Uint8Array>): Directory {
  const root: Directory = new Map();
  for (const [path, content] of files) {
    const names = path.split("/").filter(Boolean);
    if (names.length > MAX_DEPTH) {
      throw badDisk({
        en: `a path has more than ${MAX_DEPTH} parts`,
        zh: `路径超过 ${MAX_DEPTH} 层`,
      });
    }
    const clash = (): LabError =>
      badDisk({
        en: `${path} needs a name to be both a file and a directory`,
        zh: `${path} 中有一个名字既是文件又是目录`,
      });
    const fileName = path.endsWith("/") ? undefined : names.pop();
    let directory = root;
    for (const name of names) {
      const next = directory.get(name) ?? new Map();
      if (next instanceof Uint8Array) throw clash();
      directory.set(name, next);
      directory = next;
    }
    if (fileName === undefined) continue;
    if (directory.get(fileName) instanceof Map) throw clash();
    directory.set(fileName, content);
  }
  return root;
}

class DiskWriter {
  readonly #image: Uint8Array;
  readonly #view: DataView;
  #nextBlock: number;

  constructor(private readonly layout: DiskLayout, private readonly blocks: number) {
    this.#image = new Uint8Array(blocks * BLOCK_BYTES);
    this.#view = new DataView(this.#image.buffer);
    this.#nextBlock = firstDataBlock(blocks);
  }

  write(root: Directory): Uint8Array {
    const superBlock = SUPER_BLOCK * BLOCK_BYTES;
    this.#setWord(superBlock, DISK_MAGIC);
    this.#setWord(superBlock + 4, this.blocks);
    this.#writeEntry(superBlock + this.layout.root, "/", root);
    for (let block = this.#nextBlock; block < this.blocks; block++) {
      this.#image[BITMAP_BLOCK * BLOCK_BYTES + (block >>> 3)] |= 1 << block % 8;
    }
    return this.#image;
  }

  #writeEntry(entry: number, name: string, content: Directory | Uint8Array): void {
    const { layout } = this;
    const encoded = new TextEncoder().encode(name);
    if (encoded.length >= layout.nameBytes || encoded.includes(0)) {
      throw badDisk({
        en: `the name ${name} must have at most ${layout.nameBytes - 1} bytes, none of them zero`,
        zh: `名字 ${name} 最多只能有 ${layout.nameBytes - 1} 字节，且不能含零字节`,
      });
    }
    this.#image.set(encoded, entry + layout.name);
    if (content instanceof Uint8Array) {
      this.#allocate(entry, name, content.length).forEach((block, index) => {
        const part = content.subarray(index * BLOCK_BYTES, (index + 1) * BLOCK_BYTES);
        this.#image.set(part, block * BLOCK_BYTES);
      });
      return;
    }
    this.#setWord(entry + layout.type, DIRECTORY_TYPE);
    const size = Math.ceil(content.size / Math.floor(BLOCK_BYTES / layout.entryBytes)) *
      BLOCK_BYTES;
    const entries = entryOffsets(this.#allocate(entry, name, size), layout);
    [...content].forEach(([name, child], index) => this.#writeEntry(entries[index], name, child));
  }

  /** Gives the entry its size, and blocks for that many bytes. */
  #allocate(entry: number, name: string, size: number): number[] {
    const { layout } = this;
    const length = Math.ceil(size / BLOCK_BYTES);
    const indirectBlocks = length > layout.directBlocks ? 1 : 0;
    if (length > MAX_FILE_BLOCKS || this.#nextBlock + length + indirectBlocks > this.blocks) {
      throw badDisk({
        en: `there is no room for ${name} (${size} bytes) in its ${this.blocks} blocks`,
        zh: `它的 ${this.blocks} 个磁盘块放不下 ${name}（${size} 字节）`,
      });
    }
    const blocks = Array.from({ length }, () => this.#nextBlock++);
    const indirect = indirectBlocks ? this.#nextBlock++ : 0;
    this.#setWord(entry + layout.size, size);
    this.#setWord(entry + layout.indirect, indirect);
    blocks.forEach((block, index) => {
      const table = index < layout.directBlocks ? entry + layout.direct : indirect * BLOCK_BYTES;
      this.#setWord(table + 4 * index, block);
    });
    return blocks;
  }

  #setWord(offset: number, value: number): void {
    this.#view.setUint32(offset, value, true);
  }
}
