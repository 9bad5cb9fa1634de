import type { Text } from "../../api/mod.ts";
import { hex } from "../../hex.ts";
import type { Machine } from "../../machine/mod.ts";
import { KSEG0, PAGE_SIZE } from "../memory.ts";
import { isDirectory, pageOfEntry, PTE_D, PTE_V, translate } from "../page_tables.ts";
import { isStale, type TlbPage, tlbPages } from "../tlb.ts";
import type { StateFinding } from "./rules.ts";

export interface Owner {
  asid: number;
  pgdir: number;
}

/**
 * The valid TLB entries that their page tables deny. An invalid one only causes a refill, and one
 * whose ASID nobody has does no harm until somebody gets it.
 */
export function staleEntries(
  machine: Machine,
  owners: () => Owner[],
  known: Owner[] = owners(),
): (StateFinding & { cached: TlbPage })[] {
  const walks = (cached: TlbPage, among: Owner[]): ReturnType<typeof translate>[] =>
    among.filter(({ asid, pgdir }) => (cached.global || asid === cached.asid) && isDirectory(pgdir))
      .map(({ pgdir }) => translate(machine.ram, pgdir, cached.va));
  const isDenied = (cached: TlbPage, among: Owner[]): boolean =>
    walks(cached, among).every(({ pte = 0 }) => isStale(cached, pte));
  const valid = (): TlbPage[] =>
    tlbPages(machine.tlb()).filter(({ valid, va }) => valid && va < KSEG0);
  return valid().filter((cached) => isDenied(cached, known) && walks(cached, known).length > 0).map(
    (cached) => {
      const was = describe(cached.entry);
      const is = describe(walks(cached, known)[0].pte ?? 0);
      const isCached = ({ va, asid, entry }: TlbPage): boolean =>
        va === cached.va && asid === cached.asid && entry === cached.entry;
      return {
        rule: "tlb",
        cached,
        text: {
          en: `For ${
            hex(cached.va)
          } under ASID ${cached.asid} the TLB has ${was.en}, but the page table has ${is.en}.`,
          zh: `ASID ${cached.asid} 的地址 ${
            hex(cached.va)
          } 在 TLB 中是${was.zh}，在页表中却是${is.zh}。`,
        },
        stands: () => valid().some(isCached) && isDenied(cached, owners()),
        words: () =>
          walks(cached, owners()).flatMap(({ pdeAt, pteAt }) => pteAt ? [pdeAt, pteAt] : pdeAt),
      };
    },
  );
}

function describe(entry: number): Text {
  if (!(entry & PTE_V)) return { en: "no mapping", zh: "未映射" };
  const page = hex(pageOfEntry(entry) * PAGE_SIZE);
  return entry & PTE_D
    ? { en: `the writable page ${page}`, zh: `可写页 ${page}` }
    : { en: `the read-only page ${page}`, zh: `只读页 ${page}` };
}
