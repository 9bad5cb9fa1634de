// The names that programs import from src/buddy, on top of the judge.
import * as judge from "../../judge/mod.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import type { Ram } from "../../mos/mod.ts";
import buddy from "./exercise.ts";
import type { Block } from "./ledger.ts";
import type { Allocator, Lists, Referee } from "./referee.ts";
import { addressOf } from "./region.ts";

export {
  CALL_BUDGET,
  finding,
  MAX_VIOLATIONS,
  toViolation,
  wreckOfGuest,
} from "../../judge/mod.ts";
export type {
  BenchStatus as BuddyStatus,
  Finding,
  SavedBench as SavedBuddy,
  SourceLocation,
  Text,
  Violation,
} from "../../judge/mod.ts";
export { parseAddress, parseSize } from "./input.ts";
export type { Block };
export { type Allocator as Guest, type Calling, Referee, type Verdict } from "./referee.ts";
export type { PageLists } from "./region.ts";
export { addressLists, buddyOf, inRegion, MAX_REQUEST, PAGE_SIZE, pagesFor } from "./region.ts";

export type Rule = judge.Finding["rule"];
export type BuddyView = Lists & judge.View;
export type Request = { op: "alloc"; size: number } | { op: "free"; block: Block };
export type Split = { block: string; kept: string; listed: string };
type Handover = { address: string; pages: number; violations?: judge.Violation[] };
export type Allocation = Handover & { split?: Split };
/** `block` is the 8 KiB block that the merge made. */
export type Release = Handover & { merged: boolean; block?: string };
export type AllocatorCall = judge.Call & Partial<Allocation & Release> & {
  op: Request["op"];
  size?: number;
};

export class BuddySession extends judge.Bench {
  constructor(machine: Machine, elf: Elf, saved?: judge.SavedBench) {
    super(buddy, machine, elf, saved);
  }

  get guest(): Allocator | undefined {
    return (this.referee as Referee | undefined)?.guest;
  }

  alloc(size: number): Allocation {
    return this.perform(judge.parseStep(buddy, { op: "alloc", size })) as Allocation;
  }

  free(address: number): Release {
    return this.perform(judge.parseStep(buddy, { op: "free", address })) as Release;
  }

  override takeCalls(): AllocatorCall[] {
    return super.takeCalls() as AllocatorCall[];
  }

  override view(): BuddyView {
    return super.view() as BuddyView;
  }
}

export function describeRequest(request: Request): string {
  return request.op === "alloc"
    ? `buddy_alloc(${request.size})`
    : `buddy_free(${addressOf(request.block.page)}, ${request.block.pages})`;
}

export function missingSymbols(elf: Elf): string[] {
  return judge.missingSymbols(buddy, elf);
}

export function explainWreck(wreck: judge.Wreck, elf: Elf, ram: Ram): judge.Finding {
  const functions = ["buddy_init", "buddy_free"];
  return judge.explainWreck(wreck, elf, ram, { called: "buddy_alloc", functions });
}
