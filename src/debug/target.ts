import { type Elf, type Machine, PAGE_BYTES, RAM_BYTES } from "../machine/mod.ts";
import type { Context, Program, StackFrame } from "./frames.ts";
import type { Presentation, Value } from "./values.ts";

export type { Context, Program };

/** A machine with its kernel. An operating system's subclass adds what only it can know. */
export class Target {
  readonly kernel: Program;

  constructor(readonly machine: Machine, elf: Elf) {
    this.kernel = { elf };
  }

  programs(): Program[] {
    return [this.kernel];
  }

  /** Whose code is at `pc` now. */
  programAt(_pc: number): Program | undefined {
    return this.kernel;
  }

  physical(address: number): number | undefined {
    return this.machine.translate(address);
  }

  /** What an exception interrupted, if `frame` is the outermost one of its handler. */
  interruptedBy(_frame: StackFrame): Context | undefined {
    return undefined;
  }

  /** The functions, of the kernel or of a program, that give up with a message. */
  get panics(): string[] {
    return [];
  }

  /** Where the kernel drops its own calls, and goes on in a process. */
  get switchPoint(): number | undefined {
    return undefined;
  }

  /** The id of the current process. */
  get process(): number | undefined {
    return undefined;
  }

  /** A better way to show a value than its C type gives. */
  present(_value: Value): Presentation | undefined {
    return undefined;
  }

  /** The result is short where the range is unmapped or leaves RAM. */
  read(address: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    let done = 0;
    while (done < length) {
      const physical = this.physical((address + done) >>> 0);
      if (physical === undefined || physical >= RAM_BYTES) break;
      const size = Math.min(length - done, PAGE_BYTES - physical % PAGE_BYTES);
      bytes.set(this.machine.ram.read(physical, size), done);
      done += size;
    }
    return bytes.subarray(0, done);
  }

  word(address: number): number | undefined {
    const physical = address % 4 === 0 ? this.physical(address >>> 0) : undefined;
    return physical === undefined || physical >= RAM_BYTES
      ? undefined
      : this.machine.ram.read32(physical);
  }

  /** Tells apart the processes that may have something at `address`. */
  spaceOf(address: number): number {
    return isKernelAddress(address) ? -1 : this.machine.getRegister("entryHi") & 0xff;
  }
}

export function isKernelAddress(address: number): boolean {
  return address >>> 31 === 1;
}
