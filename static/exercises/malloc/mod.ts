// The heap: once to scale, and once with every block large enough to read and to click.
import { computed } from "@preact/signals";
import type { View } from "../../client/types.ts";
import { perform } from "../../model/actions.ts";
import { canControl, view, violations } from "../../model/state.ts";
import { lastCall } from "../../model/timeline.ts";
import { t, translated } from "../../text/mod.ts";
import { type Child, h } from "../../ui/old/dom.ts";
import { byteSize, hex } from "../../ui/format.ts";
import type { Picture } from "../picture.ts";

interface Block {
  /** Of its header. */
  address: string;
  size: number;
  free: boolean;
}

type Heap = View & Partial<{ begin: string; end: string; blocks: Block[]; damaged: boolean }>;

const HEADER_BYTES = 24;
const BLOCKS_SHOWN = 300;

const words = translated({
  tab: "Heap",
  free: "Free",
  used: "In use",
  largest: "Largest free",
  blocks: "Blocks in list order, each with the address of its header",
  payload: "payload at",
  clickToFree: "click to free",
  damaged: "The list is damaged. These are the blocks that can still be read.",
}, {
  tab: "堆",
  free: "空闲",
  used: "已分配",
  largest: "最大空闲块",
  blocks: "按链表顺序排列的块，标注的是块头的地址",
  payload: "数据区位于",
  clickToFree: "点击释放",
  damaged: "链表已损坏，下面是仍能读出的块。",
});

const heap = computed(() => (view.value ?? {}) as Heap);
const broken = computed(() => new Set(violations.value.flatMap(({ pages }) => pages)));

export const heapPicture: Picture = {
  title: () => words().tab,
  draw: () => h("div", { id: "heap", class: "padded" }, drawHeap),
};

function drawHeap(): Child {
  const { begin, end, blocks = [], damaged } = heap.value;
  if (blocks.length === 0 && !damaged) return h("p", { class: "empty" }, t().state.none);
  const sizes = (free: boolean): number[] =>
    blocks.filter((block) => block.free === free).map(({ size }) => size);
  const total = (free: boolean): number => sizes(free).reduce((sum, size) => sum + size, 0);
  const figure = (name: string, bytes: number): HTMLElement =>
    h("div", {}, h("dt", {}, name), h("dd", {}, byteSize(bytes)));
  return [
    damaged && h("p", { class: "notice bad" }, words().damaged),
    h("div", { class: "heap-scale", "aria-hidden": true }, stretches(blocks)),
    h("div", { class: "heap-ends muted" }, h("code", {}, begin), h("code", {}, end)),
    h(
      "dl",
      { class: "heap-figures" },
      figure(words().used, total(false)),
      figure(words().free, total(true)),
      figure(words().largest, sizes(true).reduce((most, size) => Math.max(most, size), 0)),
    ),
    h("p", { class: "muted" }, words().blocks),
    blockList(blocks),
  ];
}

/** Neighbours of one kind are one stretch, or thousands of small blocks would each need a box. */
function stretches(blocks: Block[]): Child {
  const joined: { free: boolean; bytes: number }[] = [];
  for (const { free, size } of blocks) {
    if (joined.at(-1)?.free !== free) joined.push({ free, bytes: 0 });
    joined.at(-1)!.bytes += HEADER_BYTES + size;
  }
  return joined.map(({ free, bytes }) => h("span", { "data-free": free, style: `flex: ${bytes}` }));
}

/** Of a long list, the part around the block that is broken or was last touched. */
function blockList(blocks: Block[]): Child {
  const touched = blocks.findLastIndex(({ address }) => +address < Number(lastCall.value?.address));
  const firstBroken = blocks.findIndex(({ address }) => broken.value.has(address));
  const middle = firstBroken >= 0 ? firstBroken : touched;
  const first = Math.max(0, Math.min(middle - BLOCKS_SHOWN / 2, blocks.length - BLOCKS_SHOWN));
  const more = (count: number): Child => count > 0 && h("li", { class: "muted" }, t().more(count));
  return h(
    "ol",
    { class: "heap-blocks" },
    more(first),
    blocks.slice(first, first + BLOCKS_SHOWN)
      .map((block) => h("li", {}, blockButton(block, block === blocks[touched]))),
    more(blocks.length - first - BLOCKS_SHOWN),
  );
}

function blockButton({ address, size, free }: Block, touched: boolean): HTMLElement {
  const payload = hex(+address + HEADER_BYTES);
  const canFree = !free && canControl.value;
  const label = [
    `${free ? words().free : words().used} ${size} B`,
    `${words().payload} ${payload}`,
    canFree && words().clickToFree,
  ].filter(Boolean).join(" · ");
  return h(
    "button",
    {
      type: "button",
      class: "heap-block",
      title: label,
      "aria-label": label,
      "aria-disabled": !canFree,
      "data-key": address,
      "data-free": free,
      "data-touched": touched,
      "data-broken": broken.value.has(address),
      on: { click: () => canFree && perform("free", { address: payload }) },
    },
    h("small", {}, address.slice(2)),
    h("strong", {}, byteSize(size)),
  );
}
