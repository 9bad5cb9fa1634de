// The disk, the descriptors and the pipes as plain JSON.
import type { DescriptorView, DiskView, PipeView } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import { hex } from "../../hex.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import type { Descriptor } from "../descriptors.ts";
import { MAX_READ_DISK_BYTES } from "../disk/drive.ts";
import { fileSystemOf } from "../file_system.ts";
import { PAGE_SIZE } from "../memory.ts";

const MAX_LISTED_FILES = 1_024;

export function diskView(machine: Machine, elf: Elf): DiskView {
  const system = fileSystemOf(machine, elf);
  if (!system) {
    const limit = MAX_READ_DISK_BYTES >> 20;
    throw new LabError("not_found", "no_file_system", {
      en: `The first disk holds no MOS file system of at most ${limit} MiB.`,
      zh: `第一块磁盘上没有 MOS 文件系统（最大 ${limit} MiB）。`,
    });
  }
  const { blocks, firstDataBlock, free, files, cached, unwritten } = system;
  return {
    blocks,
    firstDataBlock,
    used: [...free.keys()].filter((block) => !free[block]),
    cached,
    unwritten,
    total: files.length,
    files: files.slice(0, MAX_LISTED_FILES).map(({ path, isDirectory, size, blocks, indirect }) => (
      { path, isDirectory, size, blocks, indirect: indirect || undefined }
    )),
  };
}

export function descriptorView(descriptor: Descriptor): DescriptorView {
  const { number, kind, mode, offset, name, pipe } = descriptor;
  return { number, kind, mode, offset, name, pipe: pipe && hex(pipe.page * PAGE_SIZE) };
}

export function pipeViews(descriptors: Descriptor[]): PipeView[] {
  const byPipe = Map.groupBy(descriptors.filter(({ pipe }) => pipe), ({ pipe }) => pipe!.page);
  return [...byPipe.values()].map((ends) => {
    const { page, capacity, waiting } = ends[0].pipe!;
    const holders = (unlike: Descriptor["mode"]): PipeView["readers"] =>
      ends.filter(({ mode }) => mode !== unlike)
        .map(({ env, number }) => ({ env: hex(env.id), descriptor: number }));
    const id = hex(page * PAGE_SIZE);
    return { id, capacity, waiting, readers: holders("write"), writers: holders("read") };
  });
}
