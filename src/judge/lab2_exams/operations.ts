// The operations that lay out an address space, and the fields that exams on one share.
import { LabError } from "../../errors.ts";
import { hex } from "../../hex.ts";
import { TLB_ENTRIES } from "../../machine/mod.ts";
import {
  addressField,
  choiceField,
  type Field,
  integerField,
  notNow,
  type Operation,
  operation,
  quoted,
  type Text,
} from "../mod.ts";
import {
  flagNames,
  PAGE_SIZE,
  PTE_COW,
  PTE_D,
  PTE_G,
  PTE_HARDFLAG_SHIFT,
  PTE_LIBRARY,
  PTE_V,
  readWord,
  UTOP,
} from "../../mos/mod.ts";
import { notMapped, wrongRef } from "./findings.ts";
import type { Spaces } from "./spaces.ts";
import { ASIDS, type Entry, type Space, SPACES } from "./state.ts";

const FLAGS: Record<string, number> = {
  V: PTE_V,
  D: PTE_D,
  G: PTE_G,
  COW: PTE_COW,
  LIBRARY: PTE_LIBRARY,
};
const NAMED_FLAGS = Object.values(FLAGS).reduce((all, flag) => all | flag);
const FRAMES = 64;
const MAX_MAPPINGS = 256;

export const SPACE: Field<Space> = choiceField(SPACES, {
  description: { en: "The address space; A is cur_pgdir", zh: "地址空间；A 是 cur_pgdir" },
  example: "A",
  default: "A",
});

/** The start of a page, from 0 up to `last`. */
export function pageField(description: Text, example: string, last = UTOP): Field<number> {
  const field = addressField({ description, example });
  const parse = (value: unknown, name: string): number => {
    const va = field.parse(value, name);
    if (va % PAGE_SIZE === 0 && va <= last) return va;
    const remedy = `Give a multiple of 0x1000, up to ${hex(last)}.`;
    throw new LabError("bad_input", "bad_address", {
      en: `"${name}" cannot be ${hex(va)}. ${remedy}`,
      zh: `“${name}”不能是 ${hex(va)}。请给出不超过 ${hex(last)} 的 0x1000 的倍数。`,
    });
  };
  return { ...field, parse };
}

/** Bits of an entry, as a number or by name: "D|G", "PTE_D | PTE_G" or "0x140". */
export function flagsField(description: Text, example: string, allowed: number): Field<number> {
  const parse = (value: unknown, name: string): number => {
    const words = ["number", "string"].includes(typeof value) ? `${value}`.split("|", 16) : [""];
    const bits = words.map((word) => word.trim().toUpperCase().replace(/^PTE_/, ""))
      .map((word) => Object.hasOwn(FLAGS, word) ? FLAGS[word] : Number(word || NaN));
    if (bits.every((bit) => (bit & allowed) === bit)) return bits.reduce((all, bit) => all | bit);
    const remedy = `Join any of ${flagNames(allowed).join(", ")} with "|", or give 0.`;
    throw new LabError("bad_input", "bad_value", {
      en: `"${name}" cannot be ${quoted(value)}. ${remedy}`,
      zh: `“${name}”不能是 ${quoted(value)}。` +
        `请用“|”连接 ${flagNames(allowed).join("、")} 中的任意几项，或给出 0。`,
    });
  };
  return { description, example, kind: "text", parse, show: (bits) => spellFlags(bits, "", "|") };
}

export function spellFlags(bits: number, prefix = "PTE_", separator = " | "): string {
  if (bits & ~NAMED_FLAGS) return `0x${bits.toString(16)}`;
  return flagNames(bits).map((name) => prefix + name).join(separator) || "0";
}

export const pgdirOf = (space: Space): string => `pgdir_${space}`;

export function checkRange(from: number, to: number): void {
  if (from > to) {
    throw notNow("bad_range", {
      en: `The range starts at ${hex(from)}, after its end.`,
      zh: `范围的起点 ${hex(from)} 在终点之后。`,
    });
  }
}

const VA = pageField({ en: "A virtual page", zh: "虚拟页" }, "0x00400000", UTOP - PAGE_SIZE);

function mappingAt(mappings: Entry[], space: Space, va: number): Entry {
  const mapping = mappings.find((mapping) => mapping.space === space && mapping.va === va);
  if (!mapping) {
    throw notNow("not_mapped", {
      en: `Nothing is mapped at ${hex(va)} in space ${space}.`,
      zh: `地址空间 ${space} 的 ${hex(va)} 没有映射。`,
    });
  }
  return mapping;
}

export const map: Operation<Spaces> = operation({
  summary: { en: "Map a frame with page_insert", zh: "用 page_insert 映射一个物理页" },
  function: "page_insert",
  fields: {
    va: VA,
    frame: integerField(0, FRAMES - 1, {
      description: {
        en: "Mappings with one number share a frame",
        zh: "编号相同的映射共享一个物理页",
      },
      example: 0,
    }),
    perm: { ...flagsField({ en: "Its flags", zh: "权限位" }, "D", NAMED_FLAGS), default: 0 },
    space: SPACE,
  },
  describe: ({ va, frame, perm, space }) =>
    `page_insert(${pgdirOf(space)}, ${ASIDS[space]}, frame${frame}, ${hex(va)}, ${
      spellFlags(perm)
    })`,
  run({ va, frame, perm, space }, spaces: Spaces) {
    const isNew = (mapping: Entry): boolean => mapping.space === space && mapping.va === va;
    const { mappings: before } = spaces.read();
    if (before.some(isNew)) {
      throw notNow("mapped", {
        en: `${hex(va)} is mapped in space ${space} already.`,
        zh: `地址空间 ${space} 的 ${hex(va)} 已经有映射了。`,
      });
    }
    if (before.length >= MAX_MAPPINGS) {
      throw notNow("full", {
        en: `${MAX_MAPPINGS} pages are mapped already.`,
        zh: `已经映射了 ${MAX_MAPPINGS} 页，请先解除一些映射。`,
      });
    }

    const pgdir = spaces.directory(space);
    const page = spaces.frame(frame);
    const right = spaces.pages.ref(page) + 1;
    const args = [pgdir, ASIDS[space], spaces.pages.pointerTo(page), va, perm];
    spaces.callHomework({ name: "page_insert", args }, (value) => {
      const { mappings } = spaces.read();
      const made = mappings.find(isNew);
      const isMapped = value === 0 && mappings.length === before.length + 1 &&
        made?.page === page && (made.entry & NAMED_FLAGS) === (perm | PTE_V);
      if (!isMapped) return notMapped(va);
      const ref = spaces.pages.ref(page);
      return ref === right ? undefined : wrongRef(page, ref, right);
    });
    return { result: { pa: hex(page * PAGE_SIZE) } };
  },
  simpler: (args) => args.perm === 0 ? [] : [{ ...args, perm: 0 }],
});

export const unmap: Operation<Spaces> = operation({
  summary: { en: "Unmap a page with page_remove", zh: "用 page_remove 解除映射" },
  function: "page_remove",
  fields: { va: VA, space: SPACE },
  describe: ({ va, space }) => `page_remove(${pgdirOf(space)}, ${ASIDS[space]}, ${hex(va)})`,
  run({ va, space }, spaces: Spaces) {
    const before = spaces.read();
    const mapping = mappingAt(before.mappings, space, va);
    const call = { name: "page_remove", args: [spaces.directory(space), ASIDS[space], va] };
    spaces.callHomework(call, () => spaces.differenceFrom(before, [mapping]));
    return {};
  },
});

export const touch: Operation<Spaces> = operation({
  summary: { en: "Load a page into the TLB, as using it does", zh: "像访问该页那样，把它装入 TLB" },
  function: "tlb_invalidate",
  fields: { va: VA, space: SPACE },
  describe: ({ va, space }) => `/* the TLB loads ${hex(va)} under ASID ${ASIDS[space]} */`,
  run({ va, space }, spaces: Spaces, { machine }) {
    const even = mappingAt(spaces.read().mappings, space, va).entryAt & ~7;
    // Without PTE_G the two spaces cannot answer for each other.
    const [entryLo0, entryLo1] = [even, even + 4]
      .map((at) => (readWord(machine.ram, at >>> 0) & ~PTE_G) >>> PTE_HARDFLAG_SHIFT);
    const pair = va >>> 13;
    const index = (pair + SPACES.indexOf(space) * TLB_ENTRIES / 2) % TLB_ENTRIES;
    machine.writeTlb(index, {
      entryHi: pair << 13 | ASIDS[space],
      entryLo0,
      entryLo1,
      pageMask: 0,
    });
    return {};
  },
});
