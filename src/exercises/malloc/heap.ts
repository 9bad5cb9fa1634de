// The heap of one machine. All that a call is judged by is read from its memory.
import { hex } from "../../hex.ts";
import { type Finding, type Guest, type Referee, UNSET_WORD } from "../../judge/mod.ts";
import type { WrittenPage } from "../../machine/mod.ts";
import {
  kernelAddressOf,
  PAGE_SIZE,
  type Ram,
  readWord,
  Struct,
  type Walk,
  walkList,
  writeWord,
} from "../../mos/mod.ts";
import { compareBlocks } from "./compare.ts";
import * as found from "./findings.ts";
import {
  type Block,
  endOf,
  HEADER,
  HEAP_BEGIN,
  HEAP_END,
  NEW_HEAP,
  payloadOf,
  tilesHeap,
} from "./model.ts";

const AS_GIVEN = Struct.assumed("MBlock", HEADER, {
  mb_link: [0, 8],
  size: [8, 4],
  ptr: [12, 4],
  free: [16, 4],
});

/** The bytes at each end of a payload that get data, as from a program that uses its block. */
const FILLED_BYTES = 96;

export class Heap implements Referee {
  readonly head: number;
  readonly struct: Struct;
  /** In list order. */
  blocks: Block[] = [];
  #walk: Walk = { nodes: [] };
  readonly #ram: Ram;

  constructor(guest: Guest, ram = guest.machine.ram) {
    this.head = guest.address("mblock_list");
    this.struct = Struct.of(guest.elf, "MBlock", ["mb_link", "size", "ptr", "free"]) ?? AS_GIVEN;
    this.#ram = ram;
    this.resync();
  }

  /** After a mistake in a session there is no right answer, so later calls are only carried out. */
  get isSound(): boolean {
    const { wildPointer, cycle, badBackLink } = this.#walk;
    return (wildPointer ?? cycle ?? badBackLink) === undefined && tilesHeap(this.blocks);
  }

  resync(): void {
    const size = this.struct.offset("size");
    const free = this.struct.offset("free");
    this.#walk = walkList(this.#ram, this.head, {
      link: this.struct.offset("mb_link"),
      isNode: (address) => address >= HEAP_BEGIN && address + HEADER <= HEAP_END,
      limit: (HEAP_END - HEAP_BEGIN) / HEADER,
    });
    this.blocks = this.#walk.nodes.map((address) => ({
      address,
      size: readWord(this.#ram, address + size),
      free: readWord(this.#ram, address + free) !== 0,
    }));
  }

  judgeInit(): Finding[] {
    return [this.differenceFrom(NEW_HEAP, [])].filter((finding) => finding !== undefined);
  }

  seemsStarted(): boolean {
    return this.blocks.length > 0;
  }

  view(): object {
    return {
      begin: hex(HEAP_BEGIN),
      end: hex(HEAP_END),
      blocks: this.blocks.map((block) => ({ ...block, address: hex(block.address) })),
      damaged: !this.isSound,
    };
  }

  /** The `ptr` of the header that would stand before this address of the heap. */
  ptrBefore(address: number): number {
    return this.struct.read(this.#ram, address - HEADER, "ptr");
  }

  /** A header that is later made here, and only partly set, then shows. */
  fill(block: Block, size: number): void {
    for (let offset = 0; offset < size; offset += 4) {
      if (offset === FILLED_BYTES) offset = Math.max(offset, size - FILLED_BYTES & ~3);
      writeWord(this.#ram, payloadOf(block) + offset, UNSET_WORD);
    }
  }

  /** The plainest way in which the heap is not `expected`, which a call should have made of `before`. */
  differenceFrom(expected: Block[], before: Block[]): Finding | undefined {
    const { wildPointer, cycle, badBackLink } = this.#walk;
    if (wildPointer !== undefined) return found.wildLink(wildPointer);
    if (cycle !== undefined) return found.cycle(cycle);
    const difference = compareBlocks(before, expected, this.blocks);
    if (difference) return difference;
    if (badBackLink !== undefined) return found.backLink(badBackLink);
    const unmarked = expected.find((block) =>
      !block.free && this.ptrBefore(payloadOf(block)) !== payloadOf(block)
    );
    return unmarked && found.wrongPtr(unmarked, this.ptrBefore(payloadOf(unmarked)));
  }

  /** A change to the payload of a block in use, other than the one that the call was about. */
  strayStore(before: Block[], written: WrittenPage[], except?: Block): Finding | undefined {
    for (const { page, before: old } of written) {
      const start = kernelAddressOf(page);
      const words = this.#ram.words(page);
      for (const block of before) {
        if (block.free || block === except) continue;
        const end = Math.min(endOf(block), start + PAGE_SIZE);
        for (let at = Math.max(payloadOf(block), start); at < end; at += 4) {
          const index = (at - start) >> 2;
          if (words[index] !== old[index]) return found.payloadChanged(block, at);
        }
      }
    }
    return undefined;
  }
}
