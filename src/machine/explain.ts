import { hex } from "../hex.ts";
import { describeLocation, type Elf, symbolWithOffset } from "./elf/mod.ts";
import type { Crash, Fault } from "./types.ts";

/** What went wrong in the guest, in one paragraph and as fields. Addresses are virtual, in hex. */
export interface Explanation {
  message: string;
  cause: string;
  /** The address that could not be read, written or run. */
  address?: string;
  pc: string;
  /** The code to look at: that at `pc`, or its caller if `pc` is not in the kernel's code. */
  symbol?: string;
  file?: string;
  line?: number;
}

type ExceptionLoop = Extract<Crash, { kind: "exception_loop" }>;

const NULL_PAGE_END = 0x1000;
const USER_SPACE_END = 0x80000000;
/** A kernel stack that misses the code on its way down leaves kseg0 within this distance. */
const LARGEST_FRAME = 0x10000;

/** What each cause means; `@` stands for the address concerned. */
const MEANINGS: Record<string, string> = {
  Int: "an interrupt",
  Mod: "a write to the read-only page at @",
  TLBL: "a read of the unmapped address @",
  TLBS: "a write to the unmapped address @",
  AdEL: "a read of the misaligned or privileged address @",
  AdES: "a write to the misaligned or privileged address @",
  IBE: "a jump to @, where there is no memory",
  DBE: "an access to @, where there is no RAM or device",
  Sys: "a system call",
  Bp: "a break instruction",
  RI: "an instruction that the 4Kc does not have",
  CpU: "a floating-point or privileged instruction that is not available",
  Ov: "a signed overflow",
  Tr: "a trap instruction, which is how gcc reports a division by zero",
  StackOverflow: "a stack overflow, from endless recursion or a huge local variable",
  NoCode: "a jump to memory that holds no code",
};

const NO_REFILL = "does not put a valid entry for that address in the TLB";

/** What a handler has left undone if the same exception comes again. */
const OMISSIONS: Record<string, string> = {
  TLBL: NO_REFILL,
  TLBS: NO_REFILL,
  Mod: "does not make that page writable in the TLB",
  Sys: "does not move EPC past the syscall",
};

/** Explains one exception. */
export function explainFault(fault: Fault, elf: Elf): Explanation {
  return explanation(`The kernel faulted with ${describeFault(fault, elf)}.`, fault, elf);
}

/** Explains what seems to be wrong with a machine that runs on. */
export function explainWarning(warning: Crash, elf: Elf): Explanation {
  const { message, ...fields } = warning.kind === "exception_loop"
    ? explainLoop("An exception keeps repeating", warning, elf)
    : explainCrash(warning, elf);
  return { message: `${message} The kernel may yet get on, so it keeps running.`, ...fields };
}

function explainLoop(lead: string, { fault, first }: ExceptionLoop, elf: Elf): Explanation {
  const handler = first && first.pc !== fault.pc
    ? `was entered by ${describeFault(first, elf)}`
    : OMISSIONS[fault.cause] ?? "does not remove its cause";
  return explanation(`${lead}: ${describeFault(fault, elf)}. The handler ${handler}.`, fault, elf);
}

/** Explains why the machine can never make progress again. */
export function explainCrash(crash: Crash, elf: Elf): Explanation {
  if (crash.kind === "exception_loop") {
    return explainLoop("An exception repeats forever", crash, elf);
  }
  if (crash.kind === "stack_overflow") {
    const message = `The stack overflowed at ${placeOf(crash.fault, elf)}, and has run into the ` +
      "kernel's own code. Look for endless recursion or a huge local variable.";
    return explanation(message, crash.fault, elf);
  }
  const { pc, returnAddress, fault } = crash;
  if (fault) {
    const { message } = explainFault(fault, elf);
    return explanation(`${message} There is no exception handler at ${hex(pc)}.`, fault, elf);
  }
  const noCode = { cause: "NoCode", pc, address: pc, returnAddress };
  const before = elf.locate(pc - 4);
  if (before.line !== undefined && elf.locate(pc).line === undefined) {
    const message = `The kernel ran past its instruction at ${describeLocation(before)}, ` +
      "after which there is no code. Is a jump or a return missing?";
    return explanation(message, noCode, elf, before.address);
  }
  const message = `The kernel jumped to ${hex(pc)}, where there is no code.` +
    (isKnown(returnAddress, elf) ? ` The last call was at ${callSite(returnAddress, elf)}.` : "");
  return explanation(message, noCode, elf, callBefore(returnAddress));
}

function describeFault(fault: Fault, elf: Elf): string {
  return `${fault.cause} (${meaningOf(fault, elf)}${hintFor(fault)}) at ${placeOf(fault, elf)}`;
}

function hintFor({ address, pc }: Fault): string {
  if (address === undefined) return "";
  if (address >>> 0 < NULL_PAGE_END) return "; a null pointer?";
  const below = USER_SPACE_END - (address >>> 0);
  const leftKseg0 = below > 0 && below <= LARGEST_FRAME && pc >>> 0 >= USER_SPACE_END;
  return leftKseg0 ? "; a stack overflow?" : "";
}

function placeOf({ pc, returnAddress }: Fault, elf: Elf): string {
  if (isKnown(pc, elf)) return describeLocation(elf.locate(pc));
  if (isKnown(returnAddress, elf)) {
    return `${hex(pc)}, after the call at ${callSite(returnAddress, elf)}`;
  }
  const inUserSpace = pc >>> 0 >= NULL_PAGE_END && pc >>> 0 < USER_SPACE_END;
  return inUserSpace ? `${hex(pc)} in user space` : describeLocation(elf.locate(pc));
}

function meaningOf({ cause, pc, address }: Fault, elf: Elf): string {
  const meaning = MEANINGS[cause] ?? "an exception";
  if (address === undefined) return meaning.replace("@", "an unknown place");
  const name = symbolWithOffset(elf.locate(address));
  const isFetch = address >>> 0 === pc >>> 0;
  return (isFetch ? meaning.replace("a read of", "a jump to") : meaning)
    .replace("@", () => hex(address) + (name ? ` <${name}>` : ""));
}

function explanation(
  message: string,
  { cause, pc, address, returnAddress }: Fault,
  elf: Elf,
  blamed: number = isKnown(pc, elf) ? pc : callBefore(returnAddress),
): Explanation {
  const { symbol, file, line } = elf.locate(blamed);
  return {
    message,
    cause,
    ...address !== undefined && { address: hex(address) },
    pc: hex(pc),
    ...symbol && { symbol },
    ...file && { file, line },
  };
}

function isKnown(address: number, elf: Elf): boolean {
  return elf.locate(address).symbol !== undefined;
}

/** A call returns past its own delay slot. */
function callBefore(returnAddress: number): number {
  return returnAddress - 8;
}

function callSite(returnAddress: number, elf: Elf): string {
  return describeLocation(elf.locate(callBefore(returnAddress)));
}
