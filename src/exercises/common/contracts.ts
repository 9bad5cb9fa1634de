// What an exam's code relies on from lab 2: the homework's contracts, and two for given functions.
import { hex } from "../../hex.ts";
import {
  ASID_MASK,
  isDirectory,
  PAGE_COUNT,
  pageOfEntry,
  PTE_V,
  translate,
} from "../../mos/mod.ts";
import {
  type Contract,
  CONTRACTS,
  differs,
  type Flaw,
  flaw,
  type Kernel,
  staleEntry,
} from "../labs/mod.ts";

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

/** The exam's code may have done damage before the call, for which the homework does not answer. */
function homework(name: string, isSound: (kernel: Kernel, args: number[]) => boolean): Contract {
  return {
    begin: (kernel, args) =>
      isSound(kernel, args) ? CONTRACTS[name].begin(kernel, args) : undefined,
  };
}

/** A function comes after those that it calls. */
export const RELIED_ON: Record<string, Contract> = {
  page_alloc: homework("page_alloc", hasSoundList),
  page_free: homework("page_free", hasSoundList),
  tlb_out: CONTRACTS.tlb_out,
  pgdir_walk: homework("pgdir_walk", hasSoundTables),
  page_lookup: {
    begin(kernel, [pgdir, va]) {
      const frame = frameAt(kernel, pgdir, va);
      if (frame === undefined) return undefined;
      const due = frame === null ? 0 : kernel.pages.pointerTo(frame);
      return ({ value }) => {
        const [found, right] = [value >>> 0, due].map((pointer) => hex(pointer));
        const en = `returned ${found} for ${hex(va)}, not ${right}`;
        return [
          found !== right && flaw("result", en, `对 ${hex(va)} 返回了 ${found}，应为 ${right}`),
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

/** A page that is not cleared can spoil a table. No exam looks at EntryHi. */
export function canFailExam({ rule, minor }: Flaw): boolean {
  return minor ? rule === "clear" : rule !== "entry_hi";
}
