// The file system's bitmap, against its files.
import type { Text } from "../../api/mod.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { type FileSystem, fileSystemOf } from "../file_system.ts";
import type { CheckRule, StateFinding } from "./rules.ts";

type BlockRule = CheckRule & `block_${string}`;

interface WrongBlock {
  rule: BlockRule;
  block: number;
  text: Text;
}

/** The first wrong block for each rule. Ask only while the server is between two requests. */
export function diskFindings(machine: Machine, elf: Elf, now: FileSystem): StateFinding[] {
  const byRule = Map.groupBy(wrongBlocks(now), ({ rule }) => rule);
  return [...byRule.values()].map(([{ rule, block, text }]) => ({
    rule,
    text,
    stands(): boolean {
      const then = fileSystemOf(machine, elf);
      return !!then && wrongBlocks(then).some((it) => it.rule === rule && it.block === block);
    },
    words: () => [],
  }));
}

function* wrongBlocks({ blocks, firstDataBlock, free, files, complete }: FileSystem): Generator<
  WrongBlock
> {
  const users = new Map<number, string>();
  for (let block = 0; block < firstDataBlock; block++) {
    const en = `Block ${block} of the disk is marked free, but it is reserved for the file system.`;
    const zh = `磁盘块 ${block} 被标为空闲，但它是文件系统的保留块。`;
    if (free[block]) yield { rule: "block_free_in_use", block, text: { en, zh } };
  }
  for (const { path, blocks: own, indirect } of files) {
    for (const block of [...own, indirect].filter((it) => it !== 0 && it < blocks)) {
      const other = users.get(block);
      users.set(block, path);
      if (free[block]) {
        const en = `Block ${block} of the disk is marked free, but ${path} uses it.`;
        const zh = `磁盘块 ${block} 被标为空闲，但 ${path} 正在使用它。`;
        yield { rule: "block_free_in_use", block, text: { en, zh } };
      }
      if (other === undefined && block >= firstDataBlock) continue;
      const en = `Block ${block} of the disk is used twice: ` +
        `by ${other ?? "the file system itself"} and by ${path}.`;
      const zh = `磁盘块 ${block} 被重复使用：${other ?? "文件系统自身"} 与 ${path}。`;
      yield { rule: "block_used_twice", block, text: { en, zh } };
    }
  }
  // MOS gives a file a block as soon as one is asked for, even beyond its size.
  const spare = new Set(files.flatMap(({ spareBlocks }) => spareBlocks));
  for (let block = firstDataBlock; complete && block < blocks; block++) {
    if (free[block] || users.has(block) || spare.has(block)) continue;
    const en = `Block ${block} of the disk is lost: no file uses it, and it is not marked free.`;
    const zh = `磁盘块 ${block} 丢失了：没有文件使用它，它也没有被标为空闲。`;
    yield { rule: "block_leak", block, text: { en, zh } };
  }
}
