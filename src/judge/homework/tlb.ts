// Lab 2: the TLB.
import { hex } from "../../hex.ts";
import {
  ASID_MASK,
  type Finding,
  finding,
  isDirectory,
  isRam,
  PAGE_SIZE,
  PTE_HARDFLAG_SHIFT,
  PTE_V,
  staleTlbPage,
  tlbLookup,
  USTACKTOP,
  UTOP,
  UVPT,
} from "../../mos/mod.ts";
import { type Contracts, differs, type Kernel, minor, UTEMP } from "../trees/mod.ts";

const low = (entry: number): number => entry >>> PTE_HARDFLAG_SHIFT;

function pairAround(va: number): number[] {
  const even = va - va % (2 * PAGE_SIZE);
  return [even, even + PAGE_SIZE];
}

/** The TLB must have nothing for `va`, or what `entry` says. An invalid half only costs a refill. */
export function staleEntry(
  kernel: Kernel,
  asid: number,
  va: number,
  entry: number,
): Finding | undefined {
  const held = staleTlbPage(kernel.machine.tlb(), asid, va, entry);
  if (!held) return undefined;
  const found = finding(
    "stale_tlb",
    `left the TLB's old entry for ${hex(va)} under ASID ${asid}`,
    `没有清除 TLB 中 ASID ${asid} 下 ${hex(va)} 的旧表项`,
  );
  return held.valid ? found : minor(found);
}

/** The directory from which `va` may be refilled. Elsewhere the skeleton panics. */
function refillingFrom(kernel: Kernel, va: number): number | undefined {
  const pgdir = kernel.variable("cur_pgdir");
  const isGuard = va >= USTACKTOP && va < USTACKTOP + PAGE_SIZE;
  const mayAppear = va >= UTEMP && va < UTOP && !isGuard || va >= UVPT;
  return isDirectory(pgdir) && (mayAppear || kernel.entry(pgdir, va) & PTE_V) ? pgdir : undefined;
}

export const TLB: Contracts = {
  tlb_out: {
    begin({ machine }, [entryHi]) {
      const asid = entryHi & ASID_MASK;
      const before = machine.tlb();
      const match = tlbLookup(before, asid, entryHi);
      // A cleared entry is that of address 0 and ASID 0, so it always seems to stay.
      const isCleared = entryHi < 2 * PAGE_SIZE && asid === 0;
      const register = machine.getRegister("entryHi");
      return function* () {
        const after = machine.tlb();
        const place = `${hex(entryHi - asid)}, ASID ${asid}`;
        yield match && !isCleared && tlbLookup(after, asid, entryHi) &&
          finding(
            "stale_tlb",
            `left the entry for ${place} in the TLB`,
            `没有清除 ${place} 的 TLB 表项`,
          );
        const changed = before.findIndex((entry, index) =>
          index !== match?.index && JSON.stringify(entry) !== JSON.stringify(after[index])
        );
        yield changed >= 0 && minor(finding(
          "other_entry",
          `changed TLB entry ${changed}, which does not match ${place}`,
          `改动了与 ${place} 不匹配的 TLB 表项 ${changed}`,
        ));
        yield differs("entry_hi", "EntryHi", machine.getRegister("entryHi"), register);
      };
    },
  },

  _do_tlb_refill: {
    begin(kernel, [out, va]) {
      const pgdir = refillingFrom(kernel, va);
      if (pgdir === undefined || !isRam(out, 8)) return undefined;
      const before = kernel.entry(pgdir, va);
      return function* () {
        const entry = kernel.entry(pgdir, va);
        yield !(entry & PTE_V) &&
          finding("mapping", `left ${hex(va)} unmapped`, `没有映射 ${hex(va)}`);
        yield (before & PTE_V) !== 0 &&
          differs("mapping", `the entry of ${hex(va)}`, entry, before);
        for (const [index, half] of pairAround(va).entries()) {
          const due = low(kernel.entry(pgdir, half));
          yield differs("refill", `pentrylo[${index}]`, kernel.word(out + 4 * index), due);
        }
      };
    },
  },

  do_tlb_refill: {
    begin(kernel) {
      const { machine } = kernel;
      const va = machine.getRegister("badVAddr");
      const asid = machine.getRegister("entryHi") & ASID_MASK;
      const pgdir = refillingFrom(kernel, va);
      if (pgdir === undefined) return undefined;
      return function* () {
        for (const half of pairAround(va)) {
          const held = tlbLookup(machine.tlb(), asid, half);
          if (!held) {
            const en = `put nothing for ${hex(va)} into the TLB`;
            return yield finding("refill", en, `没有把 ${hex(va)} 的表项写入 TLB`);
          }
          // The TLB keeps one G bit for a pair.
          const [found, due] = [held.entry, kernel.entry(pgdir, half)].map((it) => low(it) & ~1);
          yield differs("refill", `the TLB's EntryLo for ${hex(half)}`, found, due);
        }
      };
    },
  },
};
