// The heap: once to scale, and once with every block large enough to read and to click.
import { computed } from "@preact/signals";
import type { VNode } from "preact";
import type { View } from "../../client/types.ts";
import { perform } from "../../model/actions.ts";
import { canControl, view, violations } from "../../model/state.ts";
import { lastCall } from "../../model/timeline.ts";
import { t, translated } from "../../text/mod.ts";
import { byteSize, hex } from "../../ui/format.ts";
import { Notice } from "../../ui/notice.tsx";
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
  View: () => (
    <div id="heap" class="padded">
      <HeapView />
    </div>
  ),
};

function HeapView(): VNode {
  const { begin, end, blocks = [], damaged } = heap.value;
  if (blocks.length === 0 && !damaged) return <p class="empty">{t().state.none}</p>;
  const sizes = (free: boolean): number[] =>
    blocks.filter((block) => block.free === free).map(({ size }) => size);
  const total = (free: boolean): number => sizes(free).reduce((sum, size) => sum + size, 0);
  const largest = sizes(true).reduce((most, size) => Math.max(most, size), 0);
  return (
    <>
      {damaged && <Notice tone="bad">{words().damaged}</Notice>}
      <div class="heap-scale" aria-hidden="true">
        {stretches(blocks).map(({ free, bytes }, at) => (
          <span key={at} data-free={free || undefined} style={{ flex: bytes }} />
        ))}
      </div>
      <div class="heap-ends muted">
        <code>{begin}</code>
        <code>{end}</code>
      </div>
      <dl class="heap-figures">
        <div>
          <dt>{words().used}</dt>
          <dd>{byteSize(total(false))}</dd>
        </div>
        <div>
          <dt>{words().free}</dt>
          <dd>{byteSize(total(true))}</dd>
        </div>
        <div>
          <dt>{words().largest}</dt>
          <dd>{byteSize(largest)}</dd>
        </div>
      </dl>
      <p class="muted">{words().blocks}</p>
      <BlockList blocks={blocks} />
    </>
  );
}

/** Neighbours of one kind are one stretch, or thousands of small blocks would each need a box. */
function stretches(blocks: Block[]): { free: boolean; bytes: number }[] {
  const joined: { free: boolean; bytes: number }[] = [];
  for (const { free, size } of blocks) {
    if (joined.at(-1)?.free !== free) joined.push({ free, bytes: 0 });
    joined.at(-1)!.bytes += HEADER_BYTES + size;
  }
  return joined;
}

/** Of a long list, the part around the block that is broken or was last touched. */
function BlockList({ blocks }: { blocks: Block[] }): VNode {
  const touched = blocks.findLastIndex(({ address }) => +address < Number(lastCall.value?.address));
  const firstBroken = blocks.findIndex(({ address }) => broken.value.has(address));
  const middle = firstBroken >= 0 ? firstBroken : touched;
  const first = Math.max(0, Math.min(middle - BLOCKS_SHOWN / 2, blocks.length - BLOCKS_SHOWN));
  const after = blocks.length - first - BLOCKS_SHOWN;
  return (
    <ol class="heap-blocks">
      {first > 0 && <li class="muted">{t().more(first)}</li>}
      {blocks.slice(first, first + BLOCKS_SHOWN).map((block) => (
        <li key={block.address}>
          <BlockButton {...block} touched={block === blocks[touched]} />
        </li>
      ))}
      {after > 0 && <li class="muted">{t().more(after)}</li>}
    </ol>
  );
}

function BlockButton({ address, size, free, touched }: Block & { touched: boolean }): VNode {
  const payload = hex(+address + HEADER_BYTES);
  const canFree = !free && canControl.value;
  const label = [
    `${free ? words().free : words().used} ${size} B`,
    `${words().payload} ${payload}`,
    canFree && words().clickToFree,
  ].filter(Boolean).join(" · ");
  return (
    <button
      type="button"
      class="heap-block"
      title={label}
      aria-label={label}
      aria-disabled={!canFree}
      data-free={free || undefined}
      data-touched={touched || undefined}
      data-broken={broken.value.has(address) || undefined}
      onClick={() => canFree && perform("free", { address: payload })}
    >
      <small>{address.slice(2)}</small>
      <strong>{byteSize(size)}</strong>
    </button>
  );
}
