// The sentences about page tables.
import { hex } from "../../hex.ts";
import { type Finding, finding, type Mapping, PAGE_SIZE, PTE_V } from "../../mos/mod.ts";

/** A mapping or a table of one address space. */
type Entry = Mapping & { space: string };

const about = (rule: string, vas: number[], en: string, zh: string): Finding => ({
  ...finding(rule, [], en, zh),
  addresses: vas,
});

export const NO_PAGES: Finding = finding(
  "boot",
  [],
  "has no array of struct Page at `pages` when page_init returns",
  "在 page_init 返回时，`pages` 没有指向 struct Page 数组",
);

export const NO_FREE_PAGE: Finding = finding(
  "no_page",
  [],
  "needs a page, and page_alloc gave none that is unused",
  "需要一个物理页，但 page_alloc 没有给出未被使用的页",
);

export const FREE_LIST_BROKEN: Finding = finding(
  "free_list",
  [],
  "broke page_free_list, as freeing a page twice does",
  "破坏了 page_free_list，重复释放同一页就会如此",
);

export const notMapped = (va: number): Finding =>
  about(
    "not_mapped",
    [va],
    `did not return 0 with that page, and no other, newly mapped at ${hex(va)} with those flags`,
    `没有做到：仅把该页以给定权限映射到 ${hex(va)}，并返回 0`,
  );

export const tableChanged = ({ space, va }: Entry): Finding =>
  about(
    "table_changed",
    [va],
    `changed the entry for ${hex(va)} in the directory of space ${space}, but it must neither ` +
      "make nor remove a table",
    `改动了地址空间 ${space} 页目录中 ${hex(va)} 对应的项，但它不应创建或删除页表`,
  );

export const notRemoved = ({ va }: Entry, entry: number): Finding =>
  about(
    "not_removed",
    [va],
    `had to unmap ${hex(va)}, but left its entry at ${hex(entry)}, not 0`,
    `应当解除 ${hex(va)} 的映射，但它的页表项仍为 ${hex(entry)}，而不是 0`,
  );

export const mappingChanged = ({ space, va, entry: old }: Entry, entry: number): Finding =>
  about(
    "mapping_changed",
    [va],
    entry & PTE_V
      ? `set the entry of ${hex(va)} in space ${space} to ${hex(entry)}, but must leave it alone`
      : `unmapped ${hex(va)} in space ${space}, whose entry ${hex(old)} had to stay`,
    entry & PTE_V
      ? `把地址空间 ${space} 中 ${hex(va)} 的页表项改成了 ${hex(entry)}，但不应改动它`
      : `解除了地址空间 ${space} 中 ${hex(va)} 的映射，但它的页表项 ${hex(old)} 应当保留`,
  );

export const wrongRef = (page: number, ref: number, right: number): Finding =>
  finding(
    "ref_count",
    [],
    `left pp_ref of the frame at ${hex(page * PAGE_SIZE)} at ${ref}, not ${right}`,
    `使物理页 ${hex(page * PAGE_SIZE)} 的 pp_ref 为 ${ref}，而应为 ${right}`,
  );

export function wronglyListed(page: number, ref: number): Finding {
  const address = hex(page * PAGE_SIZE);
  return finding(
    "free_list",
    [],
    ref === 0
      ? `took the last reference to the frame at ${address}, and did not free it`
      : `freed the frame at ${address}, which is still in use`,
    ref === 0
      ? `去掉了物理页 ${address} 的最后一个引用，却没有释放它`
      : `释放了仍在使用的物理页 ${address}`,
  );
}

export const staleTlb = ({ va }: Entry, asid: number): Finding =>
  about(
    "stale_tlb",
    [va],
    `unmapped ${hex(va)}, but the TLB still maps it under ASID ${asid}`,
    `解除了 ${hex(va)} 的映射，但 TLB 在 ASID ${asid} 下仍保留着它`,
  );

const LISTED = 6;

/** `counted` are the mappings that the right answer counts. */
export function wrongCount(answer: number, counted: Entry[]): Finding {
  const vas = counted.map(({ va }) => va);
  const list = vas.slice(0, LISTED).map((va) => hex(va)).concat(vas.length > LISTED ? "..." : []);
  return about(
    "wrong_count",
    vas,
    `returned ${answer}, not ${vas.length}${vas.length > 0 ? ` (for ${list.join(", ")})` : ""}`,
    `返回了 ${answer}，而应为 ${vas.length}${vas.length > 0 ? `（即 ${list.join("、")}）` : ""}`,
  );
}
