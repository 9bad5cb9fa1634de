/**
 * When a guest that seems lost is stopped. It is stopped only if that is certain, and otherwise
 * warned of. A verdict depends on the machine's state alone, so a replay comes to the same one.
 */
import type { Core } from "./core.ts";
import { abandon, faultHere } from "./cpu/faults.ts";
import * as r from "./cpu/state.ts";
import { cpu } from "./cpu/state.ts";
import { isUnmapped, toPhysical } from "./cpu/tlb.ts";
import { BOOT_ARGUMENTS } from "./kernel_layout.ts";
import { PAGE_BYTES, RAM_BYTES } from "./memory/arena.ts";
import { FIRST_REVISION } from "./revision.ts";
import type { Crash } from "./types.ts";

/** More than the gap between the two exception vectors, which a kernel may slide across. */
const SUSPECT_ZERO_WORDS = 256;
/** 64 KiB: more than any kernel pads its code with. */
const CERTAIN_ZERO_WORDS = 16_384;

/** Called after an exception. `stackBefore` is the stack pointer at the one before. */
export function judgeException(core: Core, stackBefore: number): void {
  const { suspicion } = core.watchdog;
  if (!suspicion) return;
  const { end } = core.layout;
  const nestsIntoKernel = stackBefore >= r.KSEG0 + end && cpu[r.SP] >>> 0 < r.KSEG0 + end;
  const certain = core.revision === FIRST_REVISION || nestsIntoKernel ||
    !timerMayMatter(core) && core.watchdog.repeatsExactly(core.clock.now, () => fingerprint(core));
  if (certain) core.crashWith(suspicion);
  else core.warn(suspicion);
}

/** A timer that has fired changes nothing more, and one that was never set is not waited for. */
function timerMayMatter({ clock }: Core): boolean {
  if (cpu[r.CAUSE] & r.TIMER_INTERRUPT) return false;
  return cpu[r.COMPARE] !== 0 || clock.count < 0 || (cpu[r.STATUS] & r.TIMER_INTERRUPT) !== 0;
}

/** A 64-bit hash of the registers and RAM. Pages of zeros add nothing, so they need no frames. */
function fingerprint({ ram }: Core): string {
  let first = 0;
  let second = 0;
  const mix = (words: Int32Array, start: number): void => {
    for (let i = 0; i < words.length; i++) {
      if (words[i] === 0) continue;
      const place = scramble(start + i);
      first = first + scramble(words[i] + place) | 0;
      second = second + scramble(scramble(words[i]) ^ place) | 0;
    }
  };
  mix(r.architecture, RAM_BYTES);
  for (const page of ram.store.usedPages) mix(ram.words(page), page * PAGE_BYTES);
  return `${first} ${second}`;
}

/** One to one, and each bit changes about half of the result's. Any odd multipliers would do. */
function scramble(word: number): number {
  word = Math.imul(word ^ word >>> 16, 0x9e3779b1);
  word = Math.imul(word ^ word >>> 13, 0x7feb352d);
  return word ^ word >>> 16;
}

/** Called before a store to a page of the kernel's code. Says whether it has stopped the machine. */
export function judgeStore(core: Core, address: number, physical: number): boolean {
  const { codeStart, codeEnd } = core.layout;
  if (core.call || physical < codeStart || physical >= codeEnd || !isUnmapped(address)) {
    return false;
  }
  const stackPointer = physical + (cpu[r.SP] - address | 0);
  const base = core.ram.read32(toPhysical(cpu[r.PC])) >>> 21 & 31;
  if (base !== r.SP && !(stackPointer > codeStart && stackPointer <= physical)) return false;
  const fault = faultHere("StackOverflow", address);
  const { pc, returnAddress } = fault;
  abandon();
  core.crashWith(core.watchdog.suspicion ?? { kind: "stack_overflow", pc, returnAddress, fault });
  return true;
}

/** Called at a few zero words in a row, which the processor would run as `nop`. */
export function judgeZeros(core: Core): void {
  const { now } = core.clock;
  // The rest of a run of zeros is shorter than what has just been let pass.
  const continues = core.zerosSeen.at === now - 1 && core.zerosSeen.pc === (cpu[r.PC] - 4 | 0);
  if (!continues) {
    if (!zerosAhead(core, SUSPECT_ZERO_WORDS)) return;
    const certain = core.revision === FIRST_REVISION || core.call ||
      core.watchdog.justEntered(now) ||
      isUnmapped(cpu[r.PC]) && zerosAhead(core, wordsToCertainty());
    if (certain) return stopAtNoCode(core);
    core.warn(noCodeHere(core));
  }
  core.zerosSeen = { at: now, pc: cpu[r.PC] };
}

/** Zeros that lead from the vectors into the boot loader's arguments lead to no code either. */
function wordsToCertainty(): number {
  const toArguments = (BOOT_ARGUMENTS - (cpu[r.PC] & r.UNMAPPED_MASK)) / 4;
  return toArguments > 0 ? toArguments : CERTAIN_ZERO_WORDS;
}

function zerosAhead(core: Core, count: number): boolean {
  for (let i = 0; i < count; i++) {
    const physical = toPhysical(cpu[r.PC] + 4 * i | 0);
    if (physical < 0 || physical < RAM_BYTES && core.ram.read32(physical) !== 0) return false;
  }
  return true;
}

export function stopAtNoCode(core: Core): void {
  if (core.call) return core.endCall(faultHere("NoCode"));
  const crash = noCodeHere(core);
  abandon();
  core.crashWith(crash);
}

function noCodeHere(core: Core): Crash {
  const fault = core.watchdog.justEntered(core.clock.now);
  const { pc, returnAddress } = faultHere("NoCode");
  return { kind: "no_code", pc, returnAddress, ...(fault && { fault }) };
}
