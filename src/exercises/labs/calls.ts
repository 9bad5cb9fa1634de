// The judge's calls into the kernel, and into the current env's program.
import { Breach, UNSET_WORD } from "../../judge/mod.ts";
import { KSTACKTOP } from "../../mos/mod.ts";
import { CONTRACTS } from "./contracts/mod.ts";
import type { Check, End } from "./flaws.ts";
import type { Kernel } from "./kernel.ts";
import { STATUS } from "./numbers.ts";
import { type Course, run } from "./run.ts";

/** Above the stack pointer: room for eight arguments. */
const ARGUMENT_BYTES = 32;
const UNSET_STACK = new Uint8Array(new Uint32Array(256).fill(UNSET_WORD).buffer);
const USER_REGISTERS = Array.from({ length: 31 }, (_, index) => index + 1);

export interface CallOptions extends Partial<Pick<Course, "raises" | "awaitsInterrupt">> {
  /** Where to start, if not where the contract does. */
  at?: string;
  mayPanic?: boolean;
  /** Registers to set last. */
  registers?: Record<string, number>;
}

/** Calls a function and holds it to all of its contract. */
export function judge(kernel: Kernel, name: string, args: number[], options?: CallOptions): End {
  return checked(kernel, name, args, true, options);
}

/** Calls a function on the way to another. Only what would leave the kernel unfit counts. */
export function setUp(kernel: Kernel, name: string, args: number[], options?: CallOptions): End {
  return checked(kernel, name, args, false, options);
}

/** Throws the first flaw that counts. */
export function hold(name: string, check: Check | undefined, end: End): End {
  for (const found of check?.(end) ?? []) {
    if (found && (end.judged || !found.minor)) throw new Breach({ function: name, ...found });
  }
  return end;
}

/** A word of the driver for an out-parameter, with nothing useful in it. */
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
  const contract = CONTRACTS[name];
  enter(kernel, kernel.image.address(options.at ?? contract?.at ?? name), args, options.registers);
  const check = contract?.begin(kernel, args.map((word) => word >>> 0));
  const find = (symbol: string): number | undefined => kernel.image.find(symbol);
  const ends: Course["ends"] = new Map([[find("moslab_return"), "returned"]]);
  if (!contract?.until) ends.set(find("env_pop_tf"), "switched");
  for (const address of contract?.until?.(kernel) ?? []) ends.set(address, "arrived");
  if (options.mayPanic) ends.set(find("_panic"), "panicked");

  const end = hold(name, check, { ...run(kernel, { ...options, subject: name, ends }), judged });
  if (end.how === "switched" && kernel.current) {
    const { envs, current, frame } = kernel;
    const saved = current.address + envs.struct.offset("env_tf");
    kernel.setBytes(frame, kernel.bytes(saved, KSTACKTOP - frame));
  }
  return end;
}

function enter(
  kernel: Kernel,
  address: number,
  args: number[],
  registers: Record<string, number> = {},
): void {
  const { machine, image, lab } = kernel;
  const sp = ((lab >= 3 ? kernel.frame : KSTACKTOP) - ARGUMENT_BYTES & ~7) >>> 0;
  kernel.setBytes(sp - UNSET_STACK.length, UNSET_STACK);
  args.forEach((value, index) => {
    if (index < 4) machine.setRegister(4 + index, value);
    else kernel.setWord(sp + 4 * index, value);
  });
  const entryHi = kernel.current?.asid ?? 0;
  const all = { status: 0, entryHi, sp, ra: image.address("moslab_return"), ...registers };
  for (const [name, value] of Object.entries(all)) machine.setRegister(name, value);
  machine.setRegister("pc", address);
}

/**
 * Lets the current env go on, or call `at`, until it or another env comes to rest. Then that one is
 * current. The timer stays off, unless the run is to await it.
 */
export function resume(
  kernel: Kernel,
  subject: string,
  args: number[] = [],
  { at, mayPanic, awaitsInterrupt }: CallOptions = {},
): End {
  const { machine, image } = kernel;
  const rest = image.address("moslab_rest");
  const before = kernel.bytes(kernel.frame, KSTACKTOP - kernel.frame);
  for (const index of USER_REGISTERS) machine.setRegister(index, kernel.saved(`regs[${index}]`));
  args.forEach((value, index) => machine.setRegister(4 + index, value));
  if (at) machine.setRegister("ra", rest);
  machine.setRegister("pc", at ? image.address(at) : kernel.saved("cp0_epc"));
  machine.setRegister("entryHi", kernel.current?.asid ?? 0);
  setTimer(kernel, awaitsInterrupt ? 1000 : 2 ** 31);
  machine.setRegister("status", kernel.saved("cp0_status") & ~STATUS.EXL);

  const ends: Course["ends"] = new Map([[rest, "returned"]]);
  for (const name of mayPanic ? ["_user_panic", "_user_halt"] : []) {
    ends.set(image.findInProgram(name), "panicked");
  }
  const end = run(kernel, { subject, ends, inUserMode: true, awaitsInterrupt });
  if (end.how === "panicked") kernel.setBytes(kernel.frame, before);
  else {
    for (const index of USER_REGISTERS) {
      kernel.setSaved(`regs[${index}]`, machine.getRegister(index));
    }
    kernel.setSaved("cp0_epc", rest);
    kernel.setSaved("cp0_status", machine.getRegister("status") | STATUS.EXL);
  }
  return end;
}

/** Takes back any interrupt, and has the next come after so many ticks. */
export function setTimer({ machine }: Kernel, ticks: number): void {
  machine.setRegister("count", 0);
  // The machine ignores a write of what a register holds.
  for (const compare of [ticks + 1, ticks]) machine.setRegister("compare", compare);
}

/** Leaves the machine where it can run on without changing anything. */
export function park({ machine, image }: Kernel): void {
  machine.setRegister("status", 0);
  machine.setRegister("pc", image.address("moslab_return"));
}
