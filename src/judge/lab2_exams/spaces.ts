// Two address spaces, built with the student's own lab 2, for exams on page tables.
import { hex } from "../../hex.ts";
import {
  type Finding,
  FindingError,
  type Guest,
  notNow,
  type Outcome,
  type Referee,
  UNSET_WORD,
} from "../mod.ts";
import { CALL_OUT_ADDRESS, type CallResult, Machine } from "../../machine/mod.ts";
import {
  flagNames,
  kernelAddressOf,
  PAGE_SIZE,
  Pages,
  PTE_C_CACHEABLE,
  PTE_COW,
  PTE_D,
  PTE_FLAGS,
  PTE_G,
  PTE_LIBRARY,
  PTE_V,
  TABLE_ENTRIES,
  tlbLookup,
  writeWord,
} from "../../mos/mod.ts";
import * as found from "./findings.ts";
import { blameCallee, type FunctionCall, ofHomework } from "./homework.ts";
import {
  ASIDS,
  differenceFrom,
  type Directories,
  type Entry,
  readState,
  type Space,
  SPACES,
  type State,
} from "./state.ts";

interface Saved {
  directories?: Directories;
  /** The page that each frame number of the steps stands for. */
  frames: Record<number, number>;
}

const EVERY_FLAG = PTE_V | PTE_D | PTE_G | PTE_COW | PTE_LIBRARY | PTE_C_CACHEABLE;
/** Data that passes for a table full of mappings, so that a walk which strays into it shows. */
const DECOY = new Uint8Array(new Uint32Array(TABLE_ENTRIES).fill(PAGE_SIZE | EVERY_FLAG).buffer);

/** A right solution may step a byte at a time, so it gets this much even while a failure is shrunk. */
const LEAST_BUDGET = 8_000_000;
/** Over more bytes than this, a call that uses up its budget may be slow and yet right. */
const SHORT_RANGE = 16 * PAGE_SIZE;

export class Spaces implements Referee {
  readonly pages: Pages;
  #saved: Saved;

  constructor(readonly guest: Guest, saved?: unknown) {
    const pages = Pages.of(guest.machine.ram, guest.elf);
    if (!pages) throw new FindingError(ofHomework(found.NO_PAGES, "mips_vm_init"));
    this.pages = pages;
    this.#saved = saved as Saved ?? { frames: {} };
  }

  save(): Saved {
    return this.#saved;
  }

  seemsStarted(): boolean {
    return this.pages.freeList(1)?.pages.length === 1;
  }

  view(): object {
    const { tables, mappings, refs } = this.read();
    const tlb = this.guest.machine.tlb();
    const numbers = new Map(Object.entries(this.#saved.frames).map(([n, page]) => [page, +n]));
    return {
      tables: tables.map(({ space, va }) => ({ space, va: hex(va) })),
      mappings: mappings.map(({ space, va, entry, page }) => ({
        space,
        va: hex(va),
        pa: hex(page * PAGE_SIZE),
        perm: entry & PTE_FLAGS,
        flags: flagNames(entry),
        ref: refs.get(page) ?? 0,
        frame: numbers.get(page),
        cached: tlbLookup(tlb, ASIDS[space], va)?.valid ?? false,
      })),
    };
  }

  /** Makes both directories when one is first needed. A's becomes `cur_pgdir`. */
  directory(space: Space): number {
    if (!this.#saved.directories) {
      const [A, B] = SPACES.map(() => {
        const page = this.#allocate();
        this.pages.setRef(page, 1);
        return kernelAddressOf(page);
      });
      const current = this.guest.find("cur_pgdir");
      if (current) writeWord(this.guest.machine.ram, current, A);
      this.#saved = { ...this.#saved, directories: { A, B } };
    }
    return this.#saved.directories![space];
  }

  /** The page behind a frame number. One that is mapped nowhere gets a new page. */
  frame(number: number): number {
    const { ram } = this.guest.machine;
    const mapped = new Set(this.read().mappings.map(({ page }) => page));
    const frames: Saved["frames"] = {};
    for (const [known, page] of Object.entries(this.#saved.frames)) {
      if (mapped.has(page)) frames[+known] = page;
      // A freed frame may become a table, and clearing that is a matter for the homework's tests.
      else ram.write(page * PAGE_SIZE, new Uint8Array(PAGE_SIZE));
    }
    frames[number] ??= this.#allocate();
    ram.write(frames[number] * PAGE_SIZE, DECOY);
    this.#saved = { ...this.#saved, frames };
    return frames[number];
  }

  read(): State {
    return readState(this.guest.machine, this.pages, this.#saved.directories);
  }

  /** How the spaces differ from `before` with `removed` unmapped, each as by `page_remove`. */
  differenceFrom(before: State, removed: Entry[] = []): Finding | undefined {
    const { machine } = this.guest;
    return differenceFrom(before, removed, machine, this.pages, this.#saved.directories!);
  }

  /**
   * Calls the exam's function on a range of `bytes`, and has `judge` look at its answer. Physical
   * page 0, where a missing table seems to lie, is not blank meanwhile.
   */
  callExam(
    call: FunctionCall,
    bytes: number,
    judge: (answer: number) => Finding | undefined,
  ): Outcome {
    const budget = Math.max(this.guest.budget, LEAST_BUDGET);
    if (bytes > SHORT_RANGE && this.callOnCopy(call, budget).instructions >= budget) {
      throw notNow("too_slow", {
        en: `${call.name} takes over ${budget} instructions for this range. Give a shorter one.`,
        zh: `${call.name} 处理这个范围需要超过 ${budget} 条指令。请给出更短的范围。`,
      });
    }
    const { ram } = this.guest.machine;
    const vectors = ram.read(0, PAGE_SIZE).slice();
    ram.write(0, DECOY);
    try {
      const { value, finding } = this.#call(call, judge, budget);
      return { result: { count: value }, findings: [finding] };
    } finally {
      ram.write(0, vectors);
    }
  }

  /** Without the homework there is no test, so a finding ends the operation. */
  callHomework(
    call: FunctionCall,
    judge: (value: number, out: number) => Finding | undefined,
  ): number {
    const { out, finding } = this.#call(call, judge, this.guest.budget, true);
    if (finding) throw new FindingError(finding);
    return out;
  }

  /** Leaves the machine as it is. */
  callOnCopy({ name, args }: FunctionCall, budget = this.guest.budget): CallResult {
    using now = this.guest.machine.snapshot();
    using copy = Machine.from(now);
    copy.ram.write(0, DECOY);
    return copy.call(this.guest.address(name), args, {
      budget,
      out: UNSET_WORD,
      keepTlb: true,
    });
  }

  #call(
    call: FunctionCall,
    judge: (value: number, out: number) => Finding | undefined,
    budget: number,
    isHomework = false,
  ): { value: number; out: number; finding?: Finding } {
    const { guest } = this;
    using before = guest.machine.snapshot();
    const blame = (finding: Finding): Finding =>
      blameCallee(isHomework ? ofHomework(finding, call.name) : finding, guest.elf, before, call);
    try {
      const { value, out } = guest.call(call.name, call.args, budget);
      const finding = judge(value >>> 0, out);
      return { value: value >>> 0, out, finding: finding && blame(finding) };
    } catch (thrown) {
      throw thrown instanceof FindingError ? new FindingError(blame(thrown.finding)) : thrown;
    }
  }

  #allocate(): number {
    const { pages } = this;
    if (pages.freeList(1)?.pages.length === 0) {
      throw new FindingError(ofHomework(found.NO_FREE_PAGE, "page_init"));
    }
    const judge = (value: number, out: number): Finding | undefined => {
      const page = value === 0 ? pages.pageAt(out) : undefined;
      return page !== undefined && pages.ref(page) === 0 ? undefined : found.NO_FREE_PAGE;
    };
    return pages.pageAt(
      this.callHomework({ name: "page_alloc", args: [CALL_OUT_ADDRESS] }, judge),
    )!;
  }
}
