// The sentences. A block is named by the address of its header.
import { hex } from "../../hex.ts";
import { type Finding, finding, type SourceLocation, type Text } from "../../judge/mod.ts";
import { type Block, payloadOf } from "./model.ts";

const about = (rule: string, blocks: Block[], en: string, zh: string): Finding => ({
  ...finding(rule, [], en, zh),
  addresses: blocks.map(({ address }) => address),
});

const at = ({ address }: Block): string => hex(address);

export const missedFit = (fit: Block): Finding =>
  about(
    "first_fit",
    [fit],
    `returned NULL, but the free block at ${at(fit)} has ${fit.size} bytes`,
    `返回了 NULL，但 ${at(fit)} 处的空闲块有 ${fit.size} 字节`,
  );

export const noRoom = (answer: number): Finding =>
  about(
    "no_room",
    [],
    `returned ${hex(answer)}, but no free block is large enough, so it must return NULL`,
    `返回了 ${hex(answer)}，但没有足够大的空闲块，应当返回 NULL`,
  );

export const notFirstFit = (answer: number, fit: Block): Finding =>
  about(
    "first_fit",
    [fit],
    `returned ${hex(answer)}, but the first free block that fits has its header at ${at(fit)} ` +
      `and its payload at ${hex(payloadOf(fit))}`,
    `返回了 ${hex(answer)}，但第一个足够大的空闲块，块头在 ${at(fit)}，数据区在 ${
      hex(payloadOf(fit))
    }`,
  );

export const handedOutTwice = (answer: number, holder: Block): Finding =>
  about(
    "overlap",
    [holder],
    `returned ${hex(answer)}, which belongs to the block at ${at(holder)}, and that is in use`,
    `返回了 ${hex(answer)}，它属于 ${at(holder)} 处正在使用的块`,
  );

export const wildLink = (link: number): Finding =>
  about(
    "broken_list",
    [],
    `left a link to ${hex(link)} in mblock_list, which is no place for a block`,
    `在 mblock_list 中留下了指向 ${hex(link)} 的链接，那里不可能是块`,
  );

export const cycle = (address: number): Finding => ({
  ...about(
    "broken_list",
    [],
    `made mblock_list a loop: it comes back to the block at ${hex(address)}`,
    `使 mblock_list 成了环：它又回到了 ${hex(address)} 处的块`,
  ),
  addresses: [address],
});

export const backLink = (address: number): Finding => ({
  ...about(
    "broken_list",
    [],
    `left the block at ${hex(address)} with an le_prev that does not point at the link before it`,
    `使 ${hex(address)} 处的块的 le_prev 没有指向它前面的链接`,
  ),
  addresses: [address],
});

export const missingBlock = (right: Block, instead?: Block): Finding =>
  about(
    "tiling",
    [right],
    `left no block at ${at(right)} on the list, which ` +
      (instead ? `goes on at ${at(instead)}` : "ends before it"),
    `使链表中缺少 ${at(right)} 处的块：链表${
      instead ? `接下来是 ${at(instead)}` : "在此之前就结束了"
    }`,
  );

export const extraBlock = (block: Block): Finding =>
  about(
    "tiling",
    [block],
    `left a block at ${at(block)} on the list, after the one that ends the heap`,
    `在堆的最后一个块之后，链表上还留有 ${at(block)} 处的块`,
  );

export const joinedUsed = (used: Block): Finding =>
  about(
    "joined_used",
    [used],
    `joined the block at ${at(used)} with its neighbour, though it is in use`,
    `把 ${at(used)} 处正在使用的块与相邻的块合并了`,
  );

export const notJoined = (low: Block, high: Block): Finding =>
  about(
    "not_joined",
    [low, high],
    `left the neighbours at ${at(low)} and ${at(high)} both free, and did not join them`,
    `没有合并 ${at(low)} 和 ${at(high)} 处两个相邻的空闲块`,
  );

export const wrongFlag = (right: Block): Finding =>
  about(
    "free_flag",
    [right],
    `left the block at ${at(right)} marked ` +
      (right.free ? "as in use, though it is free" : "as free, though it is in use"),
    `使 ${at(right)} 处的块被标为${right.free ? "使用中，但它是空闲的" : "空闲，但它正在使用"}`,
  );

export const wrongCut = (old: Block, cut: boolean): Finding =>
  about(
    "cut",
    [old],
    `${cut ? "cut" : "did not cut"} the block of ${old.size} bytes at ${at(old)}, though ` +
      `${cut ? "fewer than 32 bytes" : "32 bytes or more"} are left over`,
    `${cut ? "切分了" : "没有切分"} ${at(old)} 处 ${old.size} 字节的块，而剩余部分` +
      `${cut ? "不足" : "不少于"} 32 字节`,
  );

export const KEPT_OLD_SIZE: Text = {
  en: "That is its size from before the cut.",
  zh: "这是它切分之前的大小。",
};

export const FORGOT_HEADER: Text = {
  en: "A header takes 24 bytes: a cut uses one up, and a join gives one back.",
  zh: "块头占 24 字节：切分会多用一个块头，合并则收回一个。",
};

export const wrongSize = (right: Block, theirs: Block, remark?: Text): Finding => ({
  ...about(
    "block_size",
    [right],
    `left the block at ${at(right)} with size ${theirs.size}, not ${right.size}`,
    `使 ${at(right)} 处的块的 size 为 ${theirs.size}，而应为 ${right.size}`,
  ),
  remark,
});

export const wrongPtr = (block: Block, ptr: number): Finding =>
  about(
    "ptr",
    [block],
    `left ptr at ${hex(ptr)} in the block at ${at(block)}, which is in use, so it must be ` +
      hex(payloadOf(block)),
    `使 ${at(block)} 处正在使用的块的 ptr 为 ${hex(ptr)}，而应为 ${hex(payloadOf(block))}`,
  );

export const payloadChanged = (block: Block, address: number): Finding =>
  about(
    "payload",
    [block],
    `changed the word at ${hex(address)}, which is data of the block in use at ${at(block)}`,
    `改写了 ${hex(address)} 处的字，它是 ${at(block)} 处正在使用的块的数据`,
  );

export const notIgnored = (address: number): Finding => ({
  ...about(
    "foreign_address",
    [],
    "changed the heap, but malloc never gave that address, so it must be ignored",
    "改动了堆，但该地址不是 malloc 给出的，应当忽略",
  ),
  addresses: [address],
});

export function headAsBlock(first: Block, location: SourceLocation): Finding {
  const { symbol, file, line } = location;
  const place = line ? `${symbol} (${file}:${line})` : symbol;
  return {
    ...about(
      "head_as_block",
      [first],
      `took the list's head for a block in ${place}: MBLOCK_PREV of the first block is &mblock_list`,
      `在 ${place} 中把链表头当成了块：第一个块的 MBLOCK_PREV 是 &mblock_list`,
    ),
    remark: {
      en:
        "Other variables lie there. Reading them works only while they happen to be zero, and writing spoils them.",
      zh: "那里是其他变量：读取它们只在其恰好为零时才无害，写入则会破坏它们。",
    },
    location,
  };
}
