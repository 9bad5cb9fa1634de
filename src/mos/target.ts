import { Buffer } from "node:buffer";
import {
  type Context,
  isKernelAddress,
  type Judged,
  type PlaybackOptions,
  type Presentation,
  type Program,
  SourceDebugger,
  type StackFrame,
  Target,
  type Value,
} from "../debug/mod.ts";
import { type Elf, type Machine, RAM_BYTES } from "../machine/mod.ts";
import { Envs } from "./envs.ts";
import { KSTACKTOP, PAGE_SIZE, readWord } from "./memory.ts";
import { isDirectory, translate } from "./page_tables.ts";
import { addressIn } from "./pages.ts";
import { present } from "./presentation.ts";
import { diskPrograms, linkedPrograms } from "./programs.ts";
import { Struct } from "./struct.ts";

/** The course's `struct Trapframe`: 32 registers, and EPC as the last of six more. */
const COURSE_TRAPFRAME = Struct.assumed("Trapframe", 152, { regs: [0, 128], cp0_epc: [148, 4] });

const A0 = 4;

const targets = new WeakMap<Machine, MosTarget>();

/** A debugger for the kernel and its user programs. */
export function debugMos(
  machine: Machine,
  elf: Elf,
  options: PlaybackOptions & Judged,
): SourceDebugger {
  return new SourceDebugger(MosTarget.of(machine, elf), options);
}

/** What a debugger must know of MOS: its address spaces, programs, trap frames and types. */
export class MosTarget extends Target {
  /** The target that this one was made from, and whose programs it shares. */
  private origin: MosTarget | undefined;
  private stored: Program[] | undefined;
  /** The address space that is looked at, if it is not the current one. */
  private space: number | undefined;

  static of(machine: Machine, elf: Elf): MosTarget {
    if (targets.get(machine)?.kernel.elf !== elf) targets.set(machine, new MosTarget(machine, elf));
    return targets.get(machine)!;
  }

  /** The same kernel and programs on a copy of the machine. */
  on(copy: Machine): MosTarget {
    const target = new MosTarget(copy, this.kernel.elf);
    target.origin = this.origin ?? this;
    return target;
  }

  /** The machine as the env with this directory sees it. */
  within(pgdir: number): MosTarget {
    const target = this.on(this.machine);
    target.space = pgdir;
    return target;
  }

  /** The directory that the TLB is refilled from. */
  get pgdir(): number | undefined {
    if (this.space !== undefined) return this.space;
    const { ram } = this.machine;
    const variable = addressIn(this.kernel.elf, "cur_pgdir");
    const pgdir = variable
      ? readWord(ram, variable)
      : Envs.of(ram, this.kernel.elf)?.current()?.pgdir;
    return pgdir && isDirectory(pgdir) ? pgdir : undefined;
  }

  override programs(): Program[] {
    return [this.kernel, ...this.userPrograms()];
  }

  override programAt(pc: number): Program | undefined {
    if (isKernelAddress(pc)) return this.kernel;
    const { pgdir } = this;
    return pgdir === undefined ? undefined : this.programIn(pgdir);
  }

  /** The user program whose code an address space holds. */
  programIn(pgdir: number): Program | undefined {
    return this.userPrograms().find(({ elf }) => this.holds(pgdir, elf.code!));
  }

  /** A page that the TLB lacks is found as a refill would find it. */
  override physical(address: number): number | undefined {
    const isForeign = this.space !== undefined && !isKernelAddress(address);
    const physical = isForeign ? undefined : super.physical(address);
    const pgdir = physical === undefined && !isKernelAddress(address) ? this.pgdir : undefined;
    return pgdir === undefined ? physical : translate(this.machine.ram, pgdir, address).physical;
  }

  override interruptedBy(frame: StackFrame): Context | undefined {
    const struct = Struct.of(this.kernel.elf, "Trapframe", ["regs[31]", "cp0_epc"]) ??
      COURSE_TRAPFRAME;
    const address = this.trapFrameAbove(frame, struct.size);
    const pc = address && this.word(address + struct.offset("cp0_epc"));
    if (!pc) return undefined;
    const registers = Array.from(
      { length: 32 },
      (_, i) => this.word(address + struct.offset("regs") + 4 * i),
    );
    return { pc, registers };
  }

  override get panics(): string[] {
    return ["_panic", "_user_panic", "_user_halt"];
  }

  override get switchPoint(): number | undefined {
    return addressIn(this.kernel.elf, "env_pop_tf");
  }

  override get process(): number | undefined {
    return Envs.of(this.machine.ram, this.kernel.elf)?.current()?.id;
  }

  override present(value: Value): Presentation | undefined {
    return present(value, this);
  }

  private trapFrameAbove(frame: StackFrame, size: number): number | undefined {
    const { function: name = "", frameAddress, registers, pc, site, program } = frame;
    // A `handle_*` stub begins with it on top of the stack.
    if (name.startsWith("handle_") && !frame.activation && site !== pc) return frameAddress;
    // The timer's handler jumps to `schedule`, which thus seems to have been called by the process.
    const jumpedTo = name === "schedule" && frame.caller && !isKernelAddress(frame.caller.pc);
    if (jumpedTo) return KSTACKTOP - size;
    if (name !== "cow_entry" || !program?.name || !frameAddress) return undefined;
    // The kernel starts it with the address in a0, which it stores in its caller's place for it.
    return [registers[A0], this.word(frameAddress)]
      .find((address = 0) => address >= frameAddress && address <= frameAddress + 16);
  }

  private *userPrograms(): Generator<Program> {
    if (this.origin) return yield* this.origin.userPrograms();
    const linked = linkedPrograms(this.kernel.elf);
    yield* linked;
    const isNew = ({ elf }: Program): boolean =>
      !linked.some((other) => Buffer.compare(other.elf.bytes, elf.bytes) === 0);
    yield* this.stored ??= diskPrograms(this.machine, linked).filter(isNew);
  }

  private holds(pgdir: number, { address, bytes }: NonNullable<Elf["code"]>): boolean {
    const { ram } = this.machine;
    for (let done = 0; done < bytes.length;) {
      const { physical = Infinity } = translate(ram, pgdir, address + done);
      if (physical >= RAM_BYTES) return false;
      const piece = bytes.subarray(done, done + PAGE_SIZE - physical % PAGE_SIZE);
      if (Buffer.compare(ram.read(physical, piece.length), piece) !== 0) return false;
      done += piece.length;
    }
    return true;
  }
}
