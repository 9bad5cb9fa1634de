import { hex } from "../../hex.ts";
import {
  addressField,
  type Guest,
  integerField,
  notNow,
  type Operation,
  operation,
  type Outcome,
  sizeField,
} from "../../judge/mod.ts";
import { compareAnswer } from "./compare.ts";
import { notIgnored } from "./findings.ts";
import { headAccess } from "./head_access.ts";
import type { Heap } from "./heap.ts";
import {
  afterFreeing,
  afterTaking,
  firstFit,
  HEADER,
  HEAP_BEGIN,
  HEAP_END,
  MIB,
  payloadOf,
  roundedUp,
  UNIT,
} from "./model.ts";

const PAYLOAD = {
  description: { en: "An address that malloc gave", zh: "malloc 给出的地址" },
  example: "0x80400018",
  from: "malloc",
};

export const OPERATIONS: Record<string, Operation<Heap>> = {
  malloc: operation({
    summary: { en: "Take a block", zh: "分配一个块" },
    function: "malloc",
    fields: { size: sizeField(MIB, { description: { en: "Bytes", zh: "字节数" }, example: 32 }) },
    run: ({ size }, heap: Heap, guest) => malloc(size, heap, guest),
    simpler: ({ size }) =>
      [UNIT, 64, roundedUp(size)].filter((plain) => plain !== size).map((size) => ({ size })),
  }),
  free: operation({
    summary: { en: "Give a block back", zh: "释放一个块" },
    function: "free",
    fields: { address: addressField({ ...PAYLOAD, releases: true }) },
    run: ({ address }, heap: Heap, guest) => free(address, heap, guest),
  }),
  "free-inside": operation({
    summary: { en: "Free an address inside a block", zh: "释放块内部的地址" },
    function: "free",
    fields: {
      address: addressField(PAYLOAD),
      offset: integerField(UNIT, MIB, {
        description: { en: "Bytes into the payload", zh: "在数据区中的偏移" },
        example: UNIT,
      }),
    },
    describe: ({ address, offset }) => `free(${hex(address)} + ${offset})`,
    run({ address, offset }, heap: Heap, guest) {
      const block = heap.blocks.find((block) => !block.free && payloadOf(block) === address);
      if (block && offset < block.size) return free(address + offset, heap, guest);
      throw notNow("not_allocated", {
        en: `No block in use starts at ${hex(address)} and has over ${offset} bytes.`,
        zh: `没有从 ${hex(address)} 开始、大于 ${offset} 字节且正在使用的块。`,
      });
    },
  }),
};

function malloc(size: number, heap: Heap, guest: Guest): Outcome {
  const { blocks: before, isSound } = heap;
  const fit = firstFit(before, size);
  const headFinding = isSound && fit === before[0]
    ? headAccess(heap, guest, { name: "malloc", args: [size] })
    : undefined;
  const { value, written } = guest.call("malloc", [size]);
  heap.resync();
  const answer = answerOf(value >>> 0, size);
  if (!isSound) return answer;

  const finding = headFinding ?? compareAnswer(before, fit, value >>> 0) ??
    heap.differenceFrom(fit ? afterTaking(before, fit, size) : before, before) ??
    heap.strayStore(before, written);
  if (fit && !finding) heap.fill(fit, size);
  return { ...answer, findings: [finding] };
}

function answerOf(address: number, size: number): Outcome {
  if (address !== 0) return { result: { address: hex(address) } };
  const messages = { en: `malloc(${size}) returned NULL.`, zh: `malloc(${size}) 返回了 NULL。` };
  return { refusal: { code: "no_room", message: messages.en, messages } };
}

function free(address: number, heap: Heap, guest: Guest): Outcome {
  const { blocks: before, isSound } = heap;
  const block = before.find((block) => !block.free && payloadOf(block) === address);
  if (!block && isSound) refuseWhatIsLeftOpen(address, heap);
  const endsFirst = isSound && block === before[before[0].free ? 1 : 0];
  const headFinding = block && endsFirst
    ? headAccess(heap, guest, { name: "free", args: [address] })
    : undefined;
  const { written } = guest.call("free", [address]);
  heap.resync();
  if (!isSound) return {};

  const difference = block
    ? heap.differenceFrom(afterFreeing(before, block), before)
    : heap.differenceFrom(before, before) && notIgnored(address);
  return { findings: [headFinding ?? difference ?? heap.strayStore(before, written, block)] };
}

function refuseWhatIsLeftOpen(address: number, heap: Heap): void {
  if (address < HEAP_BEGIN + HEADER || address > HEAP_END) return;
  const leftOpen = "The exercise leaves open what free does with";
  if (address % UNIT !== 0) {
    throw notNow("misaligned", {
      en: `${leftOpen} ${hex(address)}, which is no multiple of ${UNIT}.`,
      zh: `${hex(address)} 不是 ${UNIT} 的倍数，题目没有规定 free 如何处理它。`,
    });
  }
  const isFree = heap.blocks.some((block) => payloadOf(block) === address);
  if (isFree || heap.ptrBefore(address) === address) {
    throw notNow("not_allocated", {
      en: `${leftOpen} ${hex(address)}, which is not in use any more.`,
      zh: `${hex(address)} 已不在使用中，题目没有规定 free 如何处理它。`,
    });
  }
}
