// What an exam's code relies on from lab 2: the homework's contracts, and two for given functions.
import { hex } from "../../hex.ts";
import {
  ASID_MASK,
  finding,
  isDirectory,
  isRam,
  PAGE_COUNT,
  pageOfEntry,
  PTE_V,
  translate,
} from "../../mos/mod.ts";
import { homeworkUpTo, staleEntry } from "../homework/mod.ts";
import { type Contract, type Contracts, differs, type Kernel } from "../trees/mod.ts";

/** The frame at `va`, or null if there is none. Undefined if the tables make no sense. */
function frameAt({ machine }: Kernel, pgdir: number, va: number): number | null | undefined {
  if (!isDirectory(pgdir)) return undefined;
  const { pde, pte = 0 } = translate(machine.ram, pgdir, va);
  if (pde & PTE_V && pageOfEntry(pde) >= PAGE_COUNT) return undefined;
  if (!(pte & PTE_V)) return null;
  return pageOfEntry(pte) < PAGE_COUNT ? pageOfEntry(pte) : undefined;
}

function hasSoundList(kernel: Kernel): boolean {
  const { badBackLink, cycle, wildPointer } = kernel.freePages();
  return (badBackLink ?? cycle ?? wildPointer) === undefined;
}

function hasSoundTables(kernel: Kernel, [pgdir, va]: number[]): boolean {
  return frameAt(kernel, pgdir, va) !== undefined && hasSoundList(kernel);
}

/**
 * The exam's code may have done damage before the call, for which the homework does not answer. A
 * page that is not cleared can spoil a table, but no exam looks at EntryHi or other minor things.
 */
function homework(name: string, isSound: (kernel: Kernel, args: number[]) => boolean): Contract {
  const { begin } = homeworkUpTo(2)[name];
  return {
    begin(kernel, args) {
      const check = isSound(kernel, args) ? begin(kernel, args) : undefined;
      return check && function* (end) {
        for (const found of check(end)) {
          if (!found || (found.minor ? found.rule !== "clear" : found.rule === "entry_hi")) {
            continue;
          }
          yield { ...found, minor: undefined, mend: undefined };
        }
      };
    },
  };
}

export const RELIED_ON: Contracts = {
  page_alloc: homework("page_alloc", hasSoundList),
  page_free: homework("page_free", hasSoundList),
  tlb_out: homework("tlb_out", () => true),
  pgdir_walk: homework("pgdir_walk", hasSoundTables),
  page_lookup: {
    begin(kernel, [pgdir, va, out]) {
      const frame = frameAt(kernel, pgdir, va);
      if (frame === undefined || out !== 0 && !isRam(out, 4)) return undefined;
      const due = frame === null ? 0 : kernel.pages.pointerTo(frame);
      return ({ value }) => {
        const [found, right] = [value >>> 0, due].map((pointer) => hex(pointer));
        const en = `returned ${found} for ${hex(va)}, not ${right}`;
        return [
          found !== right && finding("result", en, `对 ${hex(va)} 返回了 ${found}，应为 ${right}`),
        ];
      };
    },
  },
  page_remove: {
    begin(kernel, [pgdir, asid, va]) {
      const frame = frameAt(kernel, pgdir, va);
      if (typeof frame !== "number" || kernel.pages.ref(frame) === 0) return undefined;
      const ref = kernel.pages.ref(frame);
      return () => [
        differs("mapping", `the entry of ${hex(va)}`, kernel.entry(pgdir, va), 0),
        differs("refs", `pages[${frame}].pp_ref`, kernel.pages.ref(frame), ref - 1),
        staleEntry(kernel, asid & ASID_MASK, va, 0),
      ];
    },
  },
};
