// The file system: what each block of the disk is for, and which blocks each file has.
import { useSignal } from "@preact/signals";
import type { VNode } from "preact";
import type { DiskView } from "../client/types.ts";
import { Table } from "../ui/data_view.tsx";
import { byteSize } from "../ui/format.ts";
import { Note } from "./parts.tsx";
import { words } from "./words.ts";

type Use = keyof ReturnType<typeof words>["blockUses"];

interface Block {
  use: Use;
  path?: string;
}

const ROW_BLOCKS = 32;
const MAX_DRAWN_BLOCKS = 1024;

export function Disk(disk: DiskView): VNode {
  const { files, total, cached, unwritten } = disk;
  const chosen = useSignal<string>();
  const blocks = blocksOf(disk);
  const lastUsed = blocks.findLastIndex(({ use }) => use !== "free");
  const rowCount = Math.ceil(Math.min(lastUsed + 2, MAX_DRAWN_BLOCKS, blocks.length) / ROW_BLOCKS);
  const rows = files.map(({ path, isDirectory, size, blocks, indirect }) => [
    <button
      key="path"
      type="button"
      class="link"
      aria-pressed={path === chosen.value}
      onClick={() => chosen.value = path === chosen.value ? undefined : path}
    >
      {isDirectory && !path.endsWith("/") ? `${path}/` : path}
    </button>,
    byteSize(size),
    [ranges(blocks), indirect && words().indirect(indirect)].filter(Boolean).join(" "),
  ]);
  const cell = (number: number): VNode => {
    const { use, path } = blocks[number] ?? {};
    return (
      <span
        key={number}
        class="disk-block"
        data-use={use}
        data-dimmed={chosen.value && path !== chosen.value || undefined}
        data-cached={cached.includes(number) || undefined}
        data-unwritten={unwritten.includes(number) || undefined}
        title={use &&
          [number, words().blockUses[use], path].filter((it) => it !== undefined).join(" · ")}
        onClick={() => chosen.value = path}
      />
    );
  };
  return (
    <>
      <div class="disk-blocks" aria-hidden>
        {Array.from({ length: rowCount }, (_, row) => [
          <small key="first">{row * ROW_BLOCKS}</small>,
          ...Array.from({ length: ROW_BLOCKS }, (_, column) => cell(row * ROW_BLOCKS + column)),
        ])}
      </div>
      <ul class="legend">
        {[...Map.groupBy(blocks, ({ use }) => use)].map(([use, { length }]) => (
          <li key={use}>
            <span class="disk-block" data-use={use} />
            {words().blockUses[use]} {length}
          </li>
        ))}
        {cached.length > 0 && (
          <li>
            <span class="disk-block" data-use="data" data-cached />
            {words().cached} {cached.length}
          </li>
        )}
      </ul>
      {unwritten.length > 0 && (
        <Note>
          <span class="disk-block" data-use="data" data-unwritten />{" "}
          {words().unwritten(ranges(unwritten))}
        </Note>
      )}
      <Table
        columns={words().fileColumns}
        rows={rows}
        total={total}
        current={files.findIndex(({ path }) => path === chosen.value)}
      />
    </>
  );
}

function blocksOf({ blocks: count, firstDataBlock, used, files, total }: DiskView): Block[] {
  const marked = new Set(used);
  // With files left off the list, a block that none of the listed ones has may well be in use.
  const ofNoFile = total > files.length ? "data" : "unowned";
  const blocks = Array.from({ length: count }, (_, number): Block => {
    if (number < firstDataBlock) return { use: "system" };
    return { use: marked.has(number) ? ofNoFile : "free" };
  });
  const give = (number: number | undefined, use: Use, path: string): void => {
    if (!number || number >= count) return;
    const isSound = marked.has(number) && blocks[number].path === undefined;
    blocks[number] = { use: isSound ? use : "wrong", path };
  };
  for (const { path, isDirectory, blocks: own, indirect } of files) {
    for (const number of own) give(number, isDirectory ? "directory" : "data", path);
    give(indirect, "indirect", path);
  }
  return blocks;
}

/** 3–5, 9. A hole in a file is a dot. */
function ranges(numbers: number[]): string {
  const runs: number[][] = [];
  for (const number of numbers) {
    const last = runs.at(-1)?.at(-1);
    if (number ? last && last + 1 === number : last === 0) runs.at(-1)!.push(number);
    else runs.push([number]);
  }
  const name = (run: number[]): string => run.length > 1 ? `${run[0]}–${run.at(-1)}` : `${run[0]}`;
  return runs.map((run) => run[0] === 0 ? "·" : name(run)).join(", ");
}
