// buddy_alloc and buddy_free, as the host calls them and as the guest's own calls are seen.
import { hex } from "../../hex.ts";
import {
  addressField,
  type Guest,
  notNow,
  operation,
  type Outcome,
  outcomeOfFinding,
  sizeField,
} from "../../judge/mod.ts";
import { pageAt } from "../../mos/mod.ts";
import { parseAddress } from "./input.ts";
import type { Block } from "./ledger.ts";
import type { Calling, Referee, Verdict } from "./referee.ts";
import { addressOf, buddyOf, lowHalfOf, MAX_REQUEST, PAGE_SIZE, pagesFor } from "./region.ts";

export const alloc = operation<Referee, { size: number }>({
  summary: { en: "Take a block of 4 or 8 KiB", zh: "分配一个 4 KiB 或 8 KiB 的块" },
  function: "buddy_alloc",
  fields: {
    size: sizeField(MAX_REQUEST, {
      description: { en: "1 to 8192 bytes", zh: "1 至 8192 字节" },
      example: 5000,
    }),
  },
  run: ({ size }, referee, guest) =>
    allocation(referee, size, referee.alloc(size, calling(referee, guest))),
  simpler({ size }): { size: number }[] {
    const whole = pagesFor(size) * PAGE_SIZE;
    // A size that still matters is most telling at the other end of its range.
    return size === whole ? [] : [{ size: whole }, { size: whole - PAGE_SIZE + 1 }];
  },
  observer: {
    arguments: ([size]) => size >= 1 && size <= MAX_REQUEST ? { size } : undefined,
    judge({ size }, referee, { registers, value, written }): Outcome {
      const stored = new Uint8Array(4);
      stored.set(referee.guest.machine.readVirtual(registers[1], 4));
      const pointer = new DataView(stored.buffer).getUint32(0, true);
      return allocation(referee, size, referee.judgeAlloc(size, { value, pointer }, written));
    },
  },
});

export const free = operation<Referee, { address: number }>({
  summary: { en: "Give a block back", zh: "释放一个块" },
  function: "buddy_free",
  fields: {
    address: {
      ...addressField({
        description: { en: "Physical or in kseg0", zh: "物理地址或 kseg0 地址" },
        example: "0x03ffe000",
        from: "alloc",
        releases: true,
      }),
      parse: parseAddress,
    },
  },
  describe: ({ address }, referee) =>
    `buddy_free(${hex(address)}, ${allocatedBlock(referee, address).pages})`,
  run({ address }, referee, guest): Outcome {
    const block = allocatedBlock(referee, address);
    return release(referee, block, referee.free(block, calling(referee, guest)));
  },
  observer: {
    arguments([pointer, pages], { guest, ledger }): { address: number } | undefined {
      const page = pageAt(guest.layout, pointer) ?? -1;
      const block = ledger.blockAt(page);
      return block?.page === page && block.pages === pages
        ? { address: page * PAGE_SIZE }
        : undefined;
    },
    judge({ address }, referee, { written }): Outcome {
      const block = allocatedBlock(referee, address);
      return release(referee, block, referee.judgeFree(block, written));
    },
  },
});

function calling({ guest: { symbols } }: Referee, { setting }: Guest): Calling {
  const { alloc, free } = setting === "test" ? symbols : symbols.monitor ?? symbols;
  return { alloc, free, useBlocks: setting !== "live" };
}

function allocatedBlock({ ledger }: Referee, address: number): Block {
  const block = ledger.blockAt(Math.floor(address / PAGE_SIZE));
  if (block && block.page * PAGE_SIZE === address) return block;
  const given = hex(address);
  if (!block) {
    throw notNow("not_allocated", {
      en: `${given} is not allocated: it is already free. Free an address that alloc returned, ` +
        "and only once.",
      zh: `${given} 没有被分配，它已经是空闲的。只能释放 alloc 返回的地址，且只能释放一次。`,
    });
  }
  const [size, first] = [4 * block.pages, addressOf(block.page)];
  throw notNow("not_allocated", {
    en: `${given} is inside the ${size} KiB block ${first}. Free a block by its first address.`,
    zh: `${given} 在 ${size} KiB 的块 ${first} 内部。请用块的起始地址释放它。`,
  });
}

function allocation(referee: Referee, size: number, { block, findings }: Verdict): Outcome {
  if (!block) {
    const [en, zh] = pagesFor(size) === 2 ? ["8 KiB block", " 8 KiB 块"] : ["block", "块"];
    const messages = {
      en: `No ${en} is free for ${size} bytes. Free some memory first.`,
      zh: `没有空闲的${zh}可供分配 ${size} 字节（E_NO_MEM）。请先释放一些内存。`,
    };
    return { findings, refusal: { code: "E_NO_MEM", message: messages.en, messages } };
  }
  const { page, pages } = block;
  const address = addressOf(page);
  if (!isHalfOfFreePair(referee, block)) return { findings, result: { address, pages } };
  const split = {
    block: addressOf(lowHalfOf(page)),
    kept: address,
    listed: addressOf(buddyOf(page)),
  };
  return { findings, result: { address, pages, split } };
}

function release(referee: Referee, block: Block, { block: freed, findings }: Verdict): Outcome {
  const result = { address: addressOf(block.page), pages: block.pages };
  if (!freed) return { ...outcomeOfFinding(findings[0]), result };
  const whole = lowHalfOf(block.page);
  const merged = referee.listsAreSound
    ? isHalfOfFreePair(referee, block)
    : block.pages === 1 && referee.lists()[1].includes(whole);
  return { findings, result: { ...result, merged, ...merged && { block: addressOf(whole) } } };
}

function isHalfOfFreePair({ ledger }: Referee, { page, pages }: Block): boolean {
  return pages === 1 && !ledger.isAllocated(buddyOf(page));
}
