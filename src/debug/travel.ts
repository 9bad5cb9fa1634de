// Moving to an address, out of a function or by one instruction, heeding the user's breakpoints.
import { type Machine, SP, STATUS_EXL } from "../machine/mod.ts";
import { CALL_BYTES } from "./code.ts";
import { type Harness, isInHarness } from "./harness.ts";
import type { History } from "./history.ts";
import { type Motion, NO_TRAP, type Search, type Trap } from "./search.ts";
import type { Site } from "./source_lines.ts";
import { type StackFrame, stackOf } from "./stack.ts";
import { type Context, isKernelAddress, type Target } from "./target.ts";

export const STOP_REASONS = [
  "paused",
  "breakpoint",
  "step",
  "finished",
  "written",
  "not_written",
  "end_of_call",
  "halted",
  "crashed",
  "start_of_history",
  "panicked",
  "switched",
  "between_calls",
] as const;
export type StopReason = typeof STOP_REASONS[number];

/** "step" means that the motion reached what it was after. */
export type Move = Motion<StopReason>;

interface DeadEnd extends Site {
  reason: StopReason;
}

const LAST_VECTOR = 0x80000200;
/** Cause's ExcCode field, and its value after `syscall`. */
const CAUSE_CODE = 0x7c;
const CAUSE_SYSCALL = 8 << 2;
/** `env_pop_tf` restores some forty registers. */
const LONGEST_SWITCH = 1000;
/** Code of the harness that takes more moves than this to leave is a loop in which it waits. */
const MAX_HARNESS_MOVES = 200;

export class Travel {
  /** The user's. Every motion stops at them. */
  breakpoints: Site[] = [];
  private readonly machine: Machine;
  private readonly history: History;
  private panics: Site[] | undefined;

  constructor(
    private readonly target: Target,
    private readonly search: Search,
    private readonly harness?: Harness,
  ) {
    this.machine = target.machine;
    this.history = search.history;
  }

  *continue(): Move {
    return yield* this.forward([], () => false, false);
  }

  *reverseContinue(): Move {
    return yield* this.backward([], () => false);
  }

  /** Runs to `address` in this process. */
  *runTo(address: number): Move {
    return this.pc === address ? "step" : yield* this.forward([address], this.inSpaceOf(address));
  }

  *finish(): Move {
    if (this.history.now === this.history.call?.end) return "end_of_call";
    const { caller } = this.currentFunction();
    if (!caller) return yield* this.forward([], () => false);
    const inSpace = this.inSpaceOf(caller.pc);
    return yield* this.forward([caller.pc], () => inSpace() && this.sp === caller.registers[SP]);
  }

  /** To the call, or to the jump or exception, by which this function was entered. */
  *reverseFinish(): Move {
    const { frame: { pc, program }, caller } = this.currentFunction();
    const inSpace = this.inSpaceOf(pc);
    if (caller) {
      return yield* this.backward(
        [caller.pc - CALL_BYTES],
        () => inSpace() && this.sp >= caller.registers[SP]!,
      );
    }
    const entry = pc - (program?.elf.locate(pc).offset ?? 0);
    const reason = pc === entry ? "step" : yield* this.backward([entry], inSpace);
    if (reason !== "step") return reason;
    return this.history.now === this.history.call?.start
      ? "start_of_history"
      : yield* this.reverseInstruction();
  }

  /** A branch and its delay slot are one step. Only a system call leads into the kernel. */
  *instruction(): Move {
    const { machine, history } = this;
    const handling = this.handling;
    const { call } = history;
    const from = history.now;
    do {
      if (call?.isDriven && history.now === call.end) {
        yield* this.search.seek(from);
        return "end_of_call";
      }
      const { end } = yield* this.search.next(NO_TRAP, history.now + 1);
      if (end) return end.reason;
    } while (machine.inDelaySlot);
    const calledKernel = (machine.getRegister("cause") & CAUSE_CODE) === CAUSE_SYSCALL;
    if (handling || !this.handling || calledKernel || this.pc > LAST_VECTOR) return "step";
    const resumeAt = machine.getRegister("epc");
    return yield* this.forward([resumeAt], this.inSpaceOf(resumeAt));
  }

  *reverseInstruction(): Move {
    return (yield* this.search.stepBack()) ? "step" : "start_of_history";
  }

  /** A step also ends where what it is after can no longer come. */
  *forward(addresses: number[], accept: () => boolean, isStep = true): Move {
    const { history, machine, pc } = this;
    const inSpace = this.inSpaceOf(pc);
    const { handling } = this;
    const { call, lastCall } = history;
    const trap = this.trap(addresses, accept, this.deadEnds(addresses, isStep));
    // A step ends with its call. Only `continue` goes on into the host's later ones.
    const callEnd = (isStep ? call : lastCall)?.end ?? Infinity;
    if (call?.isDriven && history.now === callEnd) return "end_of_call";
    const limit = callEnd > history.now ? callEnd : Infinity;
    const first = yield* this.search.next(NO_TRAP, history.now + 1);
    // An instruction that misses in the TLB comes round again, which is no new visit.
    let retrying = !handling && this.handling && machine.getRegister("epc") === pc;
    const test: typeof trap.test = (hit) => {
      if (!retrying || this.pc !== pc || !inSpace()) return trap.test(hit);
      retrying = false;
    };
    const { found, end } = first.end ? first : yield* this.search.next({ ...trap, test }, limit);
    if (found === "switched") yield* this.intoProcess();
    if (!found && !end && machine.inDelaySlot) yield* this.search.stepBack();
    return found ?? end?.reason ?? "end_of_call";
  }

  *backward(addresses: number[], accept: () => boolean): Move {
    const hit = yield* this.search.last(this.trap(addresses, accept));
    yield* this.search.seek(hit?.at ?? this.history.start);
    return hit?.found ?? "start_of_history";
  }

  /** Moves on in one direction until the machine is in the student's code, or can go no further. */
  *leaveHarness(forwards: boolean): Move {
    for (let moves = 0; this.inHarness && moves < MAX_HARNESS_MOVES; moves++) {
      const { caller } = this.currentFunction();
      let reason: StopReason;
      if (forwards) reason = yield* caller ? this.finish() : this.instruction();
      else reason = yield* caller ? this.reverseFinish() : this.reverseInstruction();
      if (reason !== "step") return reason;
    }
    if (!this.inHarness) return "step";
    if (forwards) return yield* this.continue();
    yield* this.search.seek(this.history.call?.start ?? this.history.start);
    return "start_of_history";
  }

  inSpaceOf(address: number): () => boolean {
    const space = this.target.spaceOf(address);
    return () => this.target.spaceOf(address) === space;
  }

  isInHarness(address: number): boolean {
    return isInHarness(this.target, this.harness, address);
  }

  get inHarness(): boolean {
    return this.isInHarness(this.pc);
  }

  get pc(): number {
    return this.machine.getRegister("pc");
  }

  get sp(): number {
    return this.machine.getRegister("sp");
  }

  private get handling(): boolean {
    return (this.machine.getRegister("status") & STATUS_EXL) !== 0;
  }

  /** With the context that it returns to, if it was called. */
  private currentFunction(): { frame: StackFrame; caller?: Context } {
    const frames = stackOf(this.target);
    const index = Math.max(frames.findIndex(({ inlined }) => !inlined), 0);
    const called = frames[index + 1] && frames[index + 1].site !== frames[index + 1].pc;
    return { frame: frames[index], caller: called ? frames[index].caller : undefined };
  }

  private deadEnds(addresses: number[], isStep: boolean): DeadEnd[] {
    const { target, harness, history: { call } } = this;
    const ends: DeadEnd[] = [];
    if (harness && !call) ends.push({ address: harness.parkedAt, reason: "between_calls" });
    if (!isStep && !call?.isDriven) return ends;
    this.panics ??= target.programs().flatMap((program) =>
      target.panics.flatMap((name) => program.elf.symbol(name) ?? [])
        .map(({ address }) => ({ address, program }))
    );
    ends.push(...this.panics.map((site): DeadEnd => ({ ...site, reason: "panicked" })));
    const staysInKernel = isKernelAddress(this.pc) &&
      (addresses.length === 0 || addresses.some(isKernelAddress));
    const address = target.switchPoint;
    if (isStep && staysInKernel && address) ends.push({ address, reason: "switched" });
    return ends;
  }

  private *intoProcess(): Motion<void> {
    const { history } = this;
    const limit = Math.min(history.now + LONGEST_SWITCH, history.call?.end ?? Infinity);
    while (isKernelAddress(this.pc) && history.now < limit) {
      if ((yield* this.search.next(NO_TRAP, history.now + 1)).end) return;
    }
  }

  private trap(addresses: number[], accept: () => boolean, ends: DeadEnd[] = []): Trap<StopReason> {
    const own = new Set(addresses);
    return {
      breakpoints: [...own, ...[...this.breakpoints, ...ends].map(({ address }) => address)],
      test: () => {
        const { pc } = this;
        const isHere = ({ address, program }: Site): boolean =>
          address === pc && (!program || program.elf === this.target.programAt(pc)?.elf);
        if (own.has(pc) && accept()) return "step";
        return this.breakpoints.some(isHere) ? "breakpoint" : ends.find(isHere)?.reason;
      },
    };
  }
}
