// Everything that an allocator can be found guilty of, and the sentence that says so.
import { hex } from "../../hex.ts";
import { type Finding, finding } from "../../judge/mod.ts";
import { addressOf, buddyOf, E_NO_MEM, END_PAGE, FIRST_PAGE } from "./region.ts";

const at = addressOf;
const sizeOf = (pages: number): string => `${4 * pages} KiB`;
const REGION = { first: at(FIRST_PAGE), last: at(END_PAGE - 1) };

/** Faults in what `buddy_alloc` answers. */
export const answer = {
  wrongCount: (value: number, pages: number): Finding =>
    finding(
      "return_value",
      [],
      `returned ${value}, but it must return the page count of the ${
        sizeOf(pages)
      } block, ${pages}`,
      `返回了 ${value}，但应返回所分配的 ${sizeOf(pages)} 块的页数 ${pages}`,
    ),
  wrongError: (value: number): Finding =>
    finding(
      "no_memory",
      [],
      `returned ${value} when no free block fits, but it must return -E_NO_MEM (-${E_NO_MEM})`,
      `在没有合适的空闲块时返回了 ${value}，但应返回 -E_NO_MEM（-${E_NO_MEM}）`,
    ),
  needlessError: (free: number, pages: number): Finding =>
    finding(
      "no_memory",
      [free],
      `returned -E_NO_MEM although the ${sizeOf(pages)} block ${at(free)} is free`,
      `返回了 -E_NO_MEM，但 ${sizeOf(pages)} 块 ${at(free)} 仍然空闲`,
    ),
  notStored: (): Finding =>
    finding(
      "return_value",
      [],
      "left no page in *new, but it must store the block's struct Page there",
      "返回后 *new 没有指向任何页，但应把该块的 struct Page 存入 *new",
    ),
  badPointer: (pointer: number): Finding =>
    finding(
      "return_value",
      [],
      `stored ${hex(pointer)} in *new, which is not the address of an element of pages[]`,
      `把 ${hex(pointer)} 存入了 *new，但它不是 pages[] 中任何元素的地址`,
    ),
  outside: (page: number): Finding =>
    finding(
      "outside_region",
      [page],
      `handed out ${at(page)}, outside the buddy region (pages ${REGION.first} to ${REGION.last})`,
      `分配了 ${at(page)}，它不在伙伴系统的区域（${REGION.first} 至 ${REGION.last} 的页）内`,
    ),
  misaligned: (page: number): Finding =>
    finding(
      "alignment",
      [page],
      `handed out ${at(page)}, but an 8 KiB block must start on an 8 KiB boundary`,
      `分配了 ${at(page)}，但 8 KiB 块的起始地址必须按 8 KiB 对齐`,
    ),
  overlap: (page: number, other: number): Finding =>
    finding(
      "overlap",
      [...new Set([page, other])],
      `handed out ${at(page)}, which overlaps the block ${at(other)} that is still allocated`,
      `分配了 ${at(page)}，它与尚未释放的块 ${at(other)} 重叠`,
    ),
  needlessSplit: (page: number, free: number): Finding =>
    finding(
      "exact_size",
      [page, free],
      `split an 8 KiB block to hand out ${at(page)}, although the 4 KiB block ${at(free)} is free`,
      `拆分 8 KiB 块并分配了 ${at(page)}，但 4 KiB 块 ${at(free)} 仍然空闲，应优先使用`,
    ),
  highHalf: (page: number): Finding =>
    finding(
      "low_half",
      [page, page - 1],
      `handed out the high half ${at(page)} of a split, but it must keep the low half ` +
        `${at(page - 1)} and list the high one`,
      `拆分后分配了高地址的一半 ${at(page)}，但应分配低地址的一半 ${at(page - 1)}，` +
        "并把高地址的一半放入链表",
    ),
};

/** Faults in the lists that a call leaves behind. */
export const listed = {
  outside: (page: number, list: number): Finding =>
    finding(
      "outside_region",
      [page],
      `put ${at(page)} on list ${list}, but that page is outside the buddy region`,
      `把 ${at(page)} 放入了链表 ${list}，但该页不在伙伴系统的区域内`,
    ),
  notBuddies: (page: number): Finding =>
    finding(
      "wrong_merge",
      [page, page + 1],
      `merged ${at(page)} with ${at(page + 1)}, but neighbours across an 8 KiB boundary are ` +
        "not buddies",
      `合并了 ${at(page)} 和 ${at(page + 1)}，但跨越 8 KiB 边界的相邻块不是伙伴`,
    ),
  strangers: (page: number, other: number): Finding =>
    finding(
      "wrong_merge",
      [page, other],
      `merged ${at(page)} with ${at(other)}, but its only buddy is ${at(buddyOf(page))}`,
      `合并了 ${at(page)} 和 ${at(other)}，但它唯一的伙伴是 ${at(buddyOf(page))}`,
    ),
  buddyInUse: (page: number, buddy: number): Finding =>
    finding(
      "wrong_merge",
      [page, buddy],
      `merged ${at(page)} into an 8 KiB block although its buddy ${at(buddy)} is still allocated`,
      `把 ${at(page)} 合并成了 8 KiB 块，但它的伙伴 ${at(buddy)} 尚未释放`,
    ),
  highHalf: (page: number): Finding =>
    finding(
      "merged_block",
      [page, page - 1],
      `put the high half ${at(page)} on list 1, but an 8 KiB block is listed by its low half, ` +
        at(page - 1),
      `把高地址的一半 ${at(page)} 放入了链表 1，但 8 KiB 块应由低地址的一半 ${at(page - 1)} 表示`,
    ),
  misaligned: (page: number): Finding =>
    finding(
      "alignment",
      [page],
      `put ${at(page)} on list 1, but an 8 KiB block must start on an 8 KiB boundary`,
      `把 ${at(page)} 放入了链表 1，但 8 KiB 块的起始地址必须按 8 KiB 对齐`,
    ),
  twice: (page: number, block: number): Finding =>
    finding(
      "double_listed",
      [...new Set([page, block])],
      `left ${at(page)} on list 0 although it is part of the 8 KiB block ${at(block)} on list 1`,
      `把 ${at(page)} 留在了链表 0 中，但它同时属于链表 1 中的 8 KiB 块 ${at(block)}`,
    ),
  inUse: (page: number, list: number): Finding =>
    finding(
      "listed_in_use",
      [page],
      `left ${at(page)} on list ${list} although that memory is allocated`,
      `把 ${at(page)} 留在了链表 ${list} 中，但这块内存已被分配`,
    ),
  wrongList: (page: number): Finding =>
    finding(
      "wrong_list",
      [page],
      `put the 8 KiB block ${at(page)} on list 0, but it belongs on list 1`,
      `把 8 KiB 块 ${at(page)} 放入了链表 0，但它应放入链表 1`,
    ),
  unmerged: (low: number): Finding =>
    finding(
      "missed_merge",
      [low, low + 1],
      `left the buddies ${at(low)} and ${at(low + 1)} on list 0, but free buddies must merge ` +
        "into one 8 KiB block on list 1",
      `把互为伙伴的 ${at(low)} 和 ${at(low + 1)} 都留在了链表 0 中，` +
        "但两个空闲的伙伴必须合并为 8 KiB 块并放入链表 1",
    ),
  lost: (page: number): Finding =>
    finding(
      "lost_page",
      [page],
      `lost ${at(page)}: that page is not allocated, yet no block on either list covers it`,
      `丢失了 ${at(page)}：该页未被分配，却不属于任何链表中的块`,
    ),
  cycle: (page: number, list: number): Finding =>
    finding(
      "list_links",
      [page],
      `made list ${list} circular: following le_next comes back to ${at(page)} and never ends`,
      `使链表 ${list} 成环：沿 le_next 遍历会回到 ${at(page)}，永远不会结束`,
    ),
  wildPointer: (pointer: number, list: number, after: number[]): Finding =>
    finding(
      "list_links",
      after,
      `left the pointer ${hex(pointer)} in list ${list}, which is not an element of pages[]`,
      `在链表 ${list} 中留下了指针 ${hex(pointer)}，它不是 pages[] 中任何元素的地址`,
    ),
  badBackLink: (page: number, list: number): Finding =>
    finding(
      "list_links",
      [page],
      `left a wrong le_prev in ${at(page)} on list ${list}: it must point at the pointer that ` +
        "leads to this block",
      `使链表 ${list} 中 ${at(page)} 的 le_prev 出错：它应指向前一个结点的 le_next（或表头）`,
    ),
};

/** Faults in what a call does to memory that is not the allocator's. */
export const trespass = {
  stillOnPageFreeList: (page: number): Finding =>
    finding(
      "page_free_list",
      [page],
      `left ${at(page)} on page_free_list, but the region's pages must all come off that list`,
      `把 ${at(page)} 留在了 page_free_list 中，但伙伴系统区域的页必须全部移出该链表`,
    ),
  pageFreeList: (pages: number[]): Finding =>
    finding(
      "page_free_list",
      pages,
      "changed page_free_list, which belongs to page_alloc and must be left alone",
      "改动了 page_free_list，该链表归 page_alloc 管理，伙伴系统不应改动它",
    ),
  liveBlock: (page: number): Finding =>
    finding(
      "live_contents",
      [page],
      `wrote into ${at(page)}, which belongs to another block that is still allocated`,
      `写入了 ${at(page)}，而该页属于另一个尚未释放的块`,
    ),
  freePage: (page: number): Finding =>
    finding(
      "stray_write",
      [page],
      `wrote into ${at(page)}, a page on page_free_list that it does not own: look for an index ` +
        "or a length that is out of range",
      `写入了 ${at(page)}，该页位于 page_free_list 中，不归伙伴系统所有：请检查下标或长度是否越界`,
    ),
  pastVariables: (page: number): Finding =>
    finding(
      "stray_write",
      [page],
      `wrote into the page ${at(page)}, beyond all of the kernel's variables, as an index past ` +
        "the end of a table does",
      `写入了位于内核所有变量之后的页 ${at(page)}，通常是数组下标越界所致`,
    ),
};
