// The judge's calls into the kernel.
import { beginCall, UNSET_WORD } from "../../machine/mod.ts";
import { FindingError, KSTACKTOP } from "../../mos/mod.ts";
import type { Check, End } from "./checks.ts";
import type { Kernel } from "./kernel.ts";
import { run, type RunOptions } from "./run.ts";

/** Above the stack pointer: room for eight arguments. */
const ARGUMENT_BYTES = 32;
const UNSET_STACK = new Uint8Array(new Uint32Array(256).fill(UNSET_WORD).buffer);

export interface CallOptions extends RunOptions {
  /** Where to start, if not where the contract does. */
  at?: string;
  mayPanic?: boolean;
  /** Registers to set last. */
  registers?: Record<string, number>;
}

/** Calls a function and holds it to all of its contract. */
export function judgeCall(kernel: Kernel, name: string, args: number[], how?: CallOptions): End {
  return checked(kernel, name, args, true, how);
}

/** Calls a function on the way to another. Only what would leave the kernel unfit counts. */
export function setUp(kernel: Kernel, name: string, args: number[], how?: CallOptions): End {
  return checked(kernel, name, args, false, how);
}

let isChecking = true;

/** While `work` runs, `hold` finds nothing. Only a crash ends a step then. */
export function unchecked<Result>(work: () => Result): Result {
  isChecking = false;
  try {
    return work();
  } finally {
    isChecking = true;
  }
}

/** Throws the first finding that counts, as one of the function `name`. */
export function hold(name: string, check: Check | undefined, end: End): End {
  if (!isChecking) return end;
  for (const found of check?.(end) ?? []) {
    if (found && (end.judged || !found.minor)) throw new FindingError({ function: name, ...found });
  }
  return end;
}

/** Eight words of the driver for out-parameters, with nothing useful in them. */
export function outWord(kernel: Kernel): number {
  const address = kernel.image.address("moslab_out");
  kernel.setBytes(address, UNSET_STACK.subarray(0, 32));
  return address;
}

function checked(
  kernel: Kernel,
  name: string,
  args: number[],
  judged: boolean,
  options: CallOptions = {},
): End {
  const { image, contracts: { [name]: contract } } = kernel;
  enter(kernel, image.address(options.at ?? contract?.at ?? name), args, options.registers);
  const check = contract?.begin(kernel, args.map((word) => word >>> 0));
  const ends = new Map<number | undefined, End["how"]>([[kernel.parkedAt, "returned"]]);
  if (!contract?.until) ends.set(image.find("env_pop_tf"), "switched");
  for (const address of contract?.until?.(kernel) ?? []) ends.set(address, "arrived");
  if (options.mayPanic) ends.set(image.find("_panic"), "panicked");

  const plan = { subject: name, stops: [...ends.keys()], endAt: (pc: number) => ends.get(pc) };
  const end = hold(name, check, { ...run(kernel, { ...options, ...plan }), judged });
  if (end.how === "switched" && kernel.current) {
    const { envs, current, frame } = kernel;
    const saved = current.address + envs.struct.offset("env_tf");
    kernel.setBytes(frame, kernel.bytes(saved, KSTACKTOP - frame));
  }
  return end;
}

/** Puts the machine at the start of a call, which returns to `kernel.parkedAt`. */
export function enter(
  kernel: Kernel,
  address: number,
  args: number[],
  registers: Record<string, number> = {},
): void {
  const { machine, lab } = kernel;
  const sp = ((lab >= 3 ? kernel.frame : KSTACKTOP) - ARGUMENT_BYTES & ~7) >>> 0;
  kernel.setBytes(sp - UNSET_STACK.length, UNSET_STACK);
  beginCall(kernel, address, args, sp, kernel.parkedAt);
  const all = { status: 0, entryHi: kernel.current?.asid ?? 0, ...registers };
  for (const [name, value] of Object.entries(all)) machine.setRegister(name, value);
}

/** Takes back any interrupt, and has the next come after so many ticks. */
export function setTimer({ machine }: Kernel, ticks: number): void {
  machine.setRegister("count", 0);
  // The machine ignores a write of what a register holds.
  for (const compare of [ticks + 1, ticks]) machine.setRegister("compare", compare);
}

/** Leaves the machine where it can run on without changing anything. */
export function park({ machine, parkedAt }: Kernel): void {
  machine.setRegister("status", 0);
  machine.setRegister("pc", parkedAt);
}
