// The rules, applied call by call.
import {
  CALL_OUT_ADDRESS,
  type Evidence,
  type Finding,
  FindingError,
  Guest,
  type Outcome,
  type Returned,
  type Step,
} from "../../judge/mod.ts";
import type { CallResult, Elf, Machine } from "../../machine/mod.ts";
import { type PageLayout, type PageWalk, pointerTo, walkPages } from "../../mos/mod.ts";
import { type Answer, checkAnswer } from "./check_answer.ts";
import { checkLists } from "./check_lists.ts";
import {
  checkLiveBlocks,
  checkPageFreeList,
  checkStrayWrites,
  type Written,
} from "./check_writes.ts";
import { trespass } from "./findings.ts";
import { type Block, Ledger } from "./ledger.ts";
import { listsMatch } from "./lists.ts";
import {
  addressLists,
  addressOf,
  END_PAGE,
  inRegion,
  PAGE_SIZE,
  type PageLists,
  pagesFor,
  REGION_PAGES,
} from "./region.ts";
import type { AllocatorSymbols } from "./symbols.ts";

/** A machine whose `buddy_init` has returned. */
export interface Allocator {
  machine: Machine;
  elf: Elf;
  symbols: AllocatorSymbols;
  layout: PageLayout;
}

export interface Verdict {
  /** The block that changed hands. None did after -E_NO_MEM, an unusable answer or a crash. */
  block?: Block;
  /** The rules that this call broke, the likeliest cause first. */
  findings: Finding[];
}

export interface SavedReferee {
  blocks: string;
  standing: string[];
  layout: PageLayout;
}

export interface Lists {
  freeLists: [string[], string[]];
  allocated: { address: string; pages: number }[];
}

/** Who the host calls, and how. */
export interface Calling {
  alloc: number;
  free: number;
  budget?: number;
  /** Overwrites each block handed out, as its owner would. This makes its pages take up memory. */
  useBlocks?: boolean;
}

const WRONG_CHOICES = ["exact_size", "low_half"];
const ownerData = new Uint8Array(2 * PAGE_SIZE);

export class Referee {
  readonly ledger: Ledger;
  /** Damage to the lists that an earlier call did, for which later calls are not blamed. */
  #standing: string[];

  constructor(
    readonly guest: Allocator,
    saved?: Omit<SavedReferee, "layout">,
    private readonly caller = new Guest(guest.machine, guest.elf, ["buddy_alloc", "buddy_free"]),
  ) {
    this.ledger = new Ledger(saved?.blocks);
    this.#standing = saved?.standing ?? [];
  }

  /** How the host's latest call ended. */
  get lastResult(): CallResult | undefined {
    return this.caller.lastResult;
  }

  save(): SavedReferee {
    return { blocks: this.ledger.save(), standing: this.#standing, layout: this.guest.layout };
  }

  view(): Lists {
    const allocated = this.ledger.blocks()
      .map(({ page, pages }) => ({ address: addressOf(page), pages }));
    return { freeLists: addressLists(this.lists()), allocated };
  }

  /** Calls the guest's allocator and judges it. */
  alloc(size: number, calling: Calling): Verdict {
    const verdict = this.#call(
      calling.alloc,
      [size, CALL_OUT_ADDRESS],
      calling.budget,
      ({ value, out, written }) => this.judgeAlloc(size, { value, pointer: out }, written),
    );
    if (calling.useBlocks && verdict.block) {
      const { page, pages } = verdict.block;
      // The size picks the byte, so that blocks hold zeros as well as other values.
      const data = ownerData.subarray(0, pages * PAGE_SIZE).fill(size & 0xff);
      this.guest.machine.ram.write(page * PAGE_SIZE, data);
    }
    return verdict;
  }

  /** Gives an allocated block back to the guest's allocator and judges it. */
  free(block: Block, { free, budget }: Calling): Verdict {
    const args = [pointerTo(this.guest.layout, block.page), block.pages];
    return this.#call(free, args, budget, ({ written }) => this.judgeFree(block, written));
  }

  judgeInit(): Finding[] {
    const { machine, layout, symbols } = this.guest;
    const findings: Finding[] = [];
    add(findings, this.#checkLists());
    if (symbols.pageFreeList !== undefined) {
      const kept = walkPages(machine.ram, layout, symbols.pageFreeList, END_PAGE).pages
        .find(inRegion);
      if (kept !== undefined) findings.push(trespass.stillOnPageFreeList(kept));
    }
    return findings;
  }

  judgeAlloc(size: number, answer: Answer, written: Written): Verdict {
    const { block, finding } = checkAnswer(this.ledger, this.guest.layout, pagesFor(size), answer);
    if (block) this.ledger.take(block);
    const damage = this.#checkLists();
    const findings: Finding[] = [];
    // A wrong answer leaves the lists at odds with the ledger, which is no second fault.
    add(findings, finding ?? damage);
    this.#checkWrites(findings, written, block);
    return { block, findings };
  }

  judgeFree(block: Block, written: Written): Verdict {
    this.ledger.release(block);
    const findings: Finding[] = [];
    add(findings, this.#checkLists(block));
    this.#checkWrites(findings, written);
    return { block, findings };
  }

  /** Whether the lists were as they should be after the latest call. */
  get listsAreSound(): boolean {
    return this.#standing.length === 0;
  }

  lists(): PageLists {
    const [small, large] = this.#walks();
    return [small.pages, large.pages];
  }

  /** Until buddy_init has run, the lists are empty though nothing is allocated. */
  seemsStarted(): boolean {
    return this.lists().some((list) => list.length > 0);
  }

  isTidy(): boolean {
    return this.ledger.freeBlocks[1] === REGION_PAGES / 2;
  }

  /** Starts again from what the lists say, after calls that could not be judged. */
  adoptLists(): void {
    this.ledger.adopt(this.lists());
    this.#checkLists();
  }

  resync(): void {
    this.adoptLists();
  }

  evidence(): (step?: Step, outcome?: Outcome) => Evidence {
    const before = this.lists();
    return (step, outcome) => {
      const found = this.lists();
      const answeredWrongly = step?.op === "alloc" &&
        (outcome!.refusal || WRONG_CHOICES.includes(outcome!.findings![0]!.rule));
      const expected = answeredWrongly
        ? afterFirstFit(before, step.size as number)
        : this.ledger.expectedLists(found);
      return { expected: addressLists(expected), found: addressLists(found) };
    };
  }

  #call(
    address: number,
    args: number[],
    budget: number | undefined,
    judge: (result: Returned) => Verdict,
  ): Verdict {
    const { machine, layout, symbols } = this.guest;
    try {
      const result = this.caller.call(address, args, budget);
      const verdict = judge(result);
      // Only for the host's calls: the guest's own run on a stack that lies among these pages.
      add(verdict.findings, checkStrayWrites(result.written, machine.ram, layout, symbols));
      return verdict;
    } catch (thrown) {
      if (thrown instanceof FindingError) return { findings: [thrown.finding] };
      throw thrown;
    }
  }

  /** The first damage to the lists that was not there before. */
  #checkLists(freed?: Block): Finding | undefined {
    const { machine, layout, symbols } = this.guest;
    if (listsMatch(machine.ram, layout, symbols.lists, this.ledger)) {
      if (!this.listsAreSound) this.#standing = [];
      return undefined;
    }
    const before = new Set(this.#standing);
    const findings = checkLists(this.ledger, this.#walks(), freed);
    this.#standing = [...new Set(findings.map(damageKey))];
    return findings.find((finding) => !before.has(damageKey(finding)));
  }

  #checkWrites(findings: Finding[], written: Written, own?: Block): void {
    const { machine, layout, symbols } = this.guest;
    if (symbols.pageFreeList !== undefined) {
      add(findings, checkPageFreeList(written, machine.ram, layout, symbols.pageFreeList));
    }
    add(findings, checkLiveBlocks(written, this.ledger, own));
  }

  #walks(): PageWalk[] {
    const { machine, layout, symbols } = this.guest;
    return [0, 4].map((at) => walkPages(machine.ram, layout, symbols.lists + at, REGION_PAGES));
  }
}

function add(findings: Finding[], finding: Finding | undefined): void {
  if (finding) findings.push(finding);
}

/** The lists that taking the first block that fits leaves. */
function afterFirstFit([small, large]: PageLists, size: number): PageLists {
  if (pagesFor(size) === 2) return [small, large.slice(1)];
  if (small.length > 0) return [small.slice(1), large];
  return [large.slice(0, 1).map((low) => low + 1), large.slice(1)];
}

/** The same damage goes by another rule once the call that did it is past, so only its place counts. */
function damageKey({ pages }: Finding): string {
  return (Math.min(END_PAGE, ...pages) >> 1).toString(36);
}
