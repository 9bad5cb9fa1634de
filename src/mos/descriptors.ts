// File descriptors and pipes. MOS keeps them in user space: a descriptor is a page at a fixed
// address, and so is the data behind it.
import type { Elf } from "../machine/mod.ts";
import type { Env } from "./envs.ts";
import { kernelAddressOf, KSEG0, PAGE_COUNT, PAGE_SIZE, type Ram } from "./memory.ts";
import { isDirectory, translate } from "./page_tables.ts";
import { Struct } from "./struct.ts";
import type { MosTarget } from "./target.ts";

export const MAX_FD = 32;
export const FD_TABLE = 0x5fc00000;
const FILE_BASE = 0x60000000;
const FILE_SPAN = 0x400000;
const O_ACCMODE = 3;

const KINDS: Record<string, Descriptor["kind"]> = { f: "file", c: "console", p: "pipe" };
const MODES = ["read", "write", "both", "both"] as const;

const COURSE_FD = Struct.assumed("Fd", 12, {
  fd_dev_id: [0, 4],
  fd_offset: [4, 4],
  fd_omode: [8, 4],
});
const COURSE_PIPE = Struct.assumed("Pipe", 40, { p_rpos: [0, 4], p_wpos: [4, 4], p_buf: [8, 32] });

export interface Descriptor {
  env: Env;
  number: number;
  kind: "file" | "console" | "pipe" | "other";
  mode: "read" | "write" | "both";
  offset: number;
  /** The page that holds it, which `dup` and `fork` share. */
  page: number;
  /** A file's name, without its directory. */
  name?: string;
  pipe?: Pipe;
}

export interface Pipe {
  /** The page that holds it, and so tells it from any other. */
  page: number;
  capacity: number;
  /** How many bytes are written and not yet read, by its positions. */
  waiting: number;
}

/** The env's open descriptors, in rising order. */
export function descriptorsOf(target: MosTarget, env: Env): Descriptor[] {
  const { ram } = target.machine;
  if (!isDirectory(env.pgdir)) return [];
  const open = Array.from({ length: MAX_FD }, (_, number) => number).flatMap((number) => {
    const page = pageAt(ram, env, FD_TABLE + number * PAGE_SIZE);
    return page === undefined ? [] : { number, page };
  });
  const elf = open.length > 0 ? target.programIn(env.pgdir)?.elf : undefined;
  const struct = structIn(elf, "Fd", ["fd_dev_id", "fd_offset", "fd_omode"]) ?? COURSE_FD;
  return open.map(({ number, page }) => {
    const field = (name: string): number => struct.read(ram, kernelAddressOf(page), name);
    const kind = KINDS[String.fromCodePoint(field("fd_dev_id") & 0xff)] ?? "other";
    const mode = MODES[field("fd_omode") & O_ACCMODE];
    const descriptor: Descriptor = { env, number, kind, mode, offset: field("fd_offset"), page };
    if (kind === "file") descriptor.name = fileNameIn(ram, elf, page);
    if (kind === "pipe") descriptor.pipe = pipeIn(ram, elf, pageAt(ram, env, dataAddress(number)));
    return descriptor;
  });
}

/** MOS's `fd2data`. */
export function dataAddress(descriptor: number): number {
  return FILE_BASE + descriptor * FILE_SPAN;
}

function pageAt(ram: Ram, { pgdir }: Env, va: number): number | undefined {
  const page = (translate(ram, pgdir, va).physical ?? Infinity) / PAGE_SIZE;
  return page < PAGE_COUNT ? page : undefined;
}

function structIn(elf: Elf | undefined, tag: string, fields: string[]): Struct | undefined {
  const struct = elf && Struct.of(elf, tag, fields);
  return struct && struct.size <= PAGE_SIZE ? struct : undefined;
}

function fileNameIn(ram: Ram, elf: Elf | undefined, page: number): string | undefined {
  const name = structIn(elf, "Filefd", ["f_file.f_name"])?.field("f_file.f_name");
  if (!name) return undefined;
  const bytes = ram.read(kernelAddressOf(page) - KSEG0 + name.offset, name.type.size);
  return new TextDecoder().decode(bytes).split("\0")[0];
}

function pipeIn(ram: Ram, elf: Elf | undefined, page: number | undefined): Pipe | undefined {
  if (page === undefined) return undefined;
  const struct = structIn(elf, "Pipe", ["p_rpos", "p_wpos", "p_buf"]) ?? COURSE_PIPE;
  const position = (name: string): number => struct.read(ram, kernelAddressOf(page), name);
  const waiting = (position("p_wpos") - position("p_rpos")) | 0;
  return { page, capacity: struct.field("p_buf")!.type.size, waiting };
}
