// When to look. A check of everything takes as long as millions of instructions, so it is done now
// and then and at the end: such damage stays. A stale TLB entry does not, so the TLB is compared
// after every piece of work that writes to a page table.
import {
  type End,
  type Motion,
  NO_TRAP,
  type Outcome,
  type Search,
  type Trap,
} from "../../debug/mod.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { PAGE_SIZE } from "../memory.ts";
import { addressIn } from "../pages.ts";
import { watching } from "./blame.ts";
import type { KernelCheck } from "./kernel_check.ts";

/** The fewest instructions between two checks of everything. */
const STRETCH = 32_000_000;
/** What looking costs, in instructions that the guest could have run meanwhile. */
const COST = { call: 500_000, look: 150_000, watchedTable: 1_000, checkedTable: 2_500 };
/** Each of the two kinds of looking may cost this share of the guest's time, after a first credit. */
const SHARE = 1 / 10;
const FIRST_CREDIT = 50_000_000;
/** A kernel that takes longer over one piece of work may be stuck in it. */
const LONGEST_WORK = 16_000_000;
/** A machine that waits again within this many instructions has done nothing new. */
const QUIET = 10_000;

/** Before there are processes, the kernel is consistent around its outermost calls of these. */
const MAPPING_CALLS = ["page_insert", "page_remove"];
const BOOT_CALLS = [
  ...MAPPING_CALLS,
  "page_init",
  "page_alloc",
  "page_free",
  "page_decref",
  "env_init",
  "env_alloc",
  "env_create",
  "env_free",
];

export class CheckLoop {
  private spent = -FIRST_CREDIT;
  /** All is known to have been well at this time. */
  private checkedAt: number;
  private waitedAt = -Infinity;
  private tableCount = 0;

  constructor(
    private readonly machine: Machine,
    private readonly elf: Elf,
    private readonly search: Search,
    private readonly check: KernelCheck,
  ) {
    this.checkedAt = search.history.now;
  }

  /** Watches from boot until the machine ends, or until the time `until`. */
  *run(until: number = Infinity): Motion<void> {
    const { invariants, moments } = this.check;
    const { history } = this.search;
    let outcome: Outcome<unknown> = invariants.hasWork ? yield* this.boot(until) : {};
    for (let due = 0; invariants.hasWork && !outcome.end && history.now < until;) {
      const full = history.now >= due;
      yield* this.check.report(full ? invariants.full() : invariants.translations());
      if (full) {
        this.checkedAt = history.now;
        due = history.now + this.stretch;
      }
      outcome = yield* this.next(this.changeOfTables(), Math.min(due, until));
      if (!outcome.end && !moments.isNow()) outcome = yield* this.nextMoment(until);
    }
    if (invariants.hasWork) yield* this.checkLastMoment();
    yield* this.search.next(NO_TRAP, until);
  }

  /** Follows the kernel until its first moment with processes. */
  private *boot(until: number): Motion<{ end?: End }> {
    const { machine, elf, check, check: { invariants, moments } } = this;
    const entries = new Map(BOOT_CALLS.map((name) => [addressIn(elf, name) ?? 0, name]));
    entries.delete(0);
    const reach = (addresses: Iterable<number>, accept: () => boolean): Motion<Outcome<true>> =>
      this.search.next({
        breakpoints: [...addresses, ...moments.trap.breakpoints],
        test: () => moments.isNow() || accept() || undefined,
      }, until);
    while (true) {
      const entered = yield* reach(entries.keys(), () => entries.has(machine.getRegister("pc")));
      if (!entered.found || moments.isNow()) return entered;
      const name = entries.get(machine.getRegister("pc"))!;
      const ra = machine.getRegister("ra");
      const sp = machine.getRegister("sp");
      const enteredAt = this.search.history.now;
      const looks = this.affords(COST.call);
      if (looks && !name.endsWith("_init")) yield* check.report(invariants.links());
      const checkAfter = looks && MAPPING_CALLS.includes(name)
        ? invariants.aroundMapping()
        : () => invariants.links();
      const left = yield* reach(
        [ra],
        () => machine.getRegister("pc") === ra && machine.getRegister("sp") >= sp,
      );
      if (!left.found || moments.isNow()) return left;
      if (name.endsWith("_init")) invariants.initialised(name === "page_init" ? "pages" : "envs");
      if (looks) yield* check.report(checkAfter(), enteredAt);
    }
  }

  private *nextMoment(until: number): Motion<Outcome<true>> {
    const { trap } = this.check.moments;
    const outcome = yield* this.next(trap, Math.min(until, this.search.history.now + LONGEST_WORK));
    if (outcome.found || outcome.end) return outcome;
    yield* this.checkLastMoment();
    return yield* this.next(trap, until);
  }

  private changeOfTables(): Trap<true> {
    if (!this.affords(COST.look + COST.watchedTable * this.tableCount)) return NO_TRAP;
    const tables = this.check.invariants.tables();
    this.tableCount = tables.length;
    // A new env comes off this list, and brings new tables.
    const freeEnvs = addressIn(this.elf, "env_free_list");
    return {
      watchpoints: [...watching(tables, PAGE_SIZE), ...watching(freeEnvs ? [freeEnvs] : [])],
      test: () => true,
    };
  }

  private get stretch(): number {
    return Math.max(STRETCH, COST.checkedTable * this.tableCount / SHARE);
  }

  private affords(cost: number): boolean {
    if (this.spent > SHARE * this.machine.instructions) return false;
    this.spent += cost;
    return true;
  }

  /** `search.next`, with a check whenever the machine begins to wait for a key or for ever. */
  private *next(trap: Trap<true>, until: number): Motion<Outcome<true>> {
    const { search, search: { history } } = this;
    while (true) {
      const outcome = yield* search.next({ ...trap, untilIdle: true }, until);
      if (!outcome.idle) return outcome;
      const worked = history.now - this.waitedAt > QUIET;
      this.waitedAt = history.now;
      if (worked) yield* this.checkLastMoment();
    }
  }

  private *checkLastMoment(): Motion<void> {
    const { search, search: { history }, check, check: { invariants, moments } } = this;
    const { now } = history;
    const at = moments.isNow()
      ? now
      : (yield* search.last(moments.trap, now, Math.max(this.checkedAt, now - 2 * STRETCH)))?.at;
    if (at !== undefined) {
      yield* search.seek(at);
      yield* check.report(invariants.full());
    }
    this.checkedAt = now;
    yield* search.seek(now);
  }
}
