// The file system as it is now: the first disk, with the blocks that the file server has in memory.
import { Buffer } from "node:buffer";
import type { Elf, Machine } from "../machine/mod.ts";
import { findEnvs } from "./assumed_envs.ts";
import { mosDiskOf } from "./disk/drive.ts";
import {
  BLOCK_BYTES,
  COURSE_DISK_LAYOUT,
  type Disk,
  DISK_MAGIC,
  diskLayoutOf,
  readDisk,
  SUPER_BLOCK,
} from "./disk/mod.ts";
import type { Env } from "./envs.ts";
import { PAGE_COUNT, PAGE_SIZE } from "./memory.ts";
import { isDirectory, translate } from "./page_tables.ts";
import { MosTarget } from "./target.ts";

/** Where the server maps block 0. */
export const DISKMAP = 0x10000000;

export interface FileSystem extends Disk {
  image: Uint8Array;
  /** The blocks that the server has in memory, and those of them that differ from the disk's. */
  cached: number[];
  unwritten: number[];
  server?: { env: Env; program?: Elf };
}

export function fileSystemOf(machine: Machine, elf: Elf): FileSystem | undefined {
  const image = mosDiskOf(machine);
  if (!image) return undefined;
  const env = findFileServer(machine, elf);
  const program = env && MosTarget.of(machine, elf).programIn(env.pgdir)?.elf;
  const cached = [];
  const unwritten = [];
  for (let block = 0; env && block < image.length / BLOCK_BYTES; block++) {
    const page = cachedPage(machine, env, block);
    if (page === undefined) continue;
    cached.push(block);
    const bytes = machine.ram.read(page * PAGE_SIZE, BLOCK_BYTES);
    const stored = image.subarray(block * BLOCK_BYTES, (block + 1) * BLOCK_BYTES);
    if (Buffer.compare(bytes, stored) !== 0) unwritten.push(block);
    stored.set(bytes.subarray(0, stored.length));
  }
  const disk = readDisk(image, { layout: program ? diskLayoutOf(program) : COURSE_DISK_LAYOUT });
  return disk && { ...disk, image, cached, unwritten, server: env && { env, program } };
}

/** The env that has the super block where a file server keeps it. */
export function findFileServer(machine: Machine, elf: Elf): Env | undefined {
  return findEnvs(machine, elf)?.live().find((env) => {
    const page = cachedPage(machine, env, SUPER_BLOCK);
    return page !== undefined && machine.ram.read32(page * PAGE_SIZE) === DISK_MAGIC;
  });
}

function cachedPage({ ram }: Machine, { pgdir }: Env, block: number): number | undefined {
  if (!isDirectory(pgdir)) return undefined;
  const page = (translate(ram, pgdir, DISKMAP + block * BLOCK_BYTES).physical ?? Infinity) /
    PAGE_SIZE;
  return page < PAGE_COUNT ? page : undefined;
}
