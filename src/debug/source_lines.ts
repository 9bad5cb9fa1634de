// From the source to addresses: functions, lines, and what a breakpoint's text names.
import { posix } from "node:path";
import { LabError } from "../errors.ts";
import { type Elf, FP, type LineRow } from "../machine/mod.ts";
import { codeAt } from "./code.ts";
import { DebugInfo } from "./dwarf/debug_info.ts";
import type { Program, Target } from "./target.ts";

const MAX_BREAKPOINT_LENGTH = 300;
const MAX_SITES = 256;

export interface Site {
  address: number;
  /** Without one, any code at the address counts. */
  program?: Program;
}

/** The rows of the function around `address`, in rising order. */
export function rowsAround(elf: Elf, address: number): LineRow[] {
  const rows = elf.lines();
  const index = rows.findIndex(({ start, end }) => start <= address && address < end);
  if (index < 0) return [];
  const start = startOfFunction(elf, address);
  const belongs = (row?: LineRow): boolean =>
    row !== undefined && startOfFunction(elf, row.start) === start;
  let first = index;
  let end = index + 1;
  while (belongs(rows[first - 1])) first--;
  while (belongs(rows[end])) end++;
  return rows.slice(first, end);
}

/**
 * The first statement of the function that starts at `entry`. Unoptimised code, which is known by
 * its frame pointer, has its arguments in their places only from there on.
 */
export function bodyOf(elf: Elf, entry: number): number {
  const [first, second] = rowsAround(elf, entry);
  if (!second || first.start !== entry) return entry;
  return DebugInfo.of(elf).callFrames.ruleAt(second.start)?.base === FP ? second.start : entry;
}

/** Resolves `page_insert`, `pmap.c:120` or `0x80020000`, in the kernel and in every user program. */
export function sitesOf(target: Target, breakpoint: string): Site[] {
  const [, file, line] = /^(.+):(\d{1,7})$/.exec(breakpoint) ?? [];
  if (/^0x[\da-f]{1,8}$/i.test(breakpoint) && Number(breakpoint) % 4 === 0) {
    return [{ address: Number(breakpoint) }];
  }
  if (breakpoint.length > MAX_BREAKPOINT_LENGTH || !(file || /^[a-z_][\w.]*$/i.test(breakpoint))) {
    throw new LabError(
      "bad_input",
      "bad_breakpoint",
      {
        en:
          `"${
            breakpoint.slice(0, MAX_BREAKPOINT_LENGTH)
          }" is not a breakpoint. Give a function, a line or ` +
          "an instruction's address: page_insert, pmap.c:120 or 0x80020000.",
        zh: `“${breakpoint.slice(0, MAX_BREAKPOINT_LENGTH)}”不是有效的断点。` +
          "请填写函数名、文件:行号或指令地址，如 page_insert、pmap.c:120 或 0x80020000。",
      },
    );
  }
  return target.programs().flatMap((program) => {
    const addresses = file
      ? lineSites(program.elf, file, Number(line))
      : functionSites(program, breakpoint);
    return [...new Set(addresses)].map((address) => ({ address, program }));
  }).slice(0, MAX_SITES);
}

/** The first instruction of each copy of a function. Unlike its first statement, no loop leads there. */
export function entriesOf(target: Target, name: string): Site[] {
  return target.programs().flatMap((program) =>
    functionSites(program, name, (_elf, entry) => entry).map((address) => ({ address, program }))
  ).slice(0, MAX_SITES);
}

function functionSites(program: Program, name: string, placeIn = bodyOf): number[] {
  const { elf } = program;
  const copies = DebugInfo.of(elf).functions.starts(name).slice(0, MAX_SITES);
  if (copies.length > 0) {
    return copies.map(({ address, inlined }) => inlined ? address : placeIn(elf, address));
  }
  const address = elf.symbol(name)?.address;
  const isCode = address !== undefined && codeAt(program, address) !== undefined &&
    !DebugInfo.of(elf).global(name);
  return isCode ? [address] : [];
}

/** A line without code stands for the next one that has some. Each function is entered once. */
function lineSites(elf: Elf, file: string, line: number): number[] {
  const rows = elf.lines().filter((row) =>
    row.line >= line && isSameFile(row.file, file) && isSameFile(pathOf(elf, row), file)
  );
  const nearest = rows.reduce((least, row) => Math.min(least, row.line), Infinity);
  const byFunction = Map.groupBy(
    rows.filter((row) => row.line === nearest),
    (row) => startOfFunction(elf, row.start),
  );
  return [...byFunction].slice(0, MAX_SITES)
    .map(([entry, [{ start }]]) => start === entry ? bodyOf(elf, start) : start);
}

/** The course's Makefiles compile each folder from within it, and several have an init.c. */
function pathOf(elf: Elf, { start, file }: LineRow): string {
  if (file.startsWith("/")) return file;
  return posix.join(DebugInfo.of(elf).directoryAt(start) ?? "", file);
}

/** The compiler names a file from wherever it ran, so either path may be the longer one. */
function isSameFile(a: string, b: string): boolean {
  const [left, right] = [a, b].map((path) => "/" + path.replace(/^(\.{0,2}\/)+/, ""));
  return left.endsWith(right) || right.endsWith(left);
}

function startOfFunction(elf: Elf, address: number): number {
  return address - (elf.locate(address).offset ?? 0);
}
