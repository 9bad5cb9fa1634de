// Where a program is, as the stack walker and the targets both speak of it.
import type { Elf } from "../machine/mod.ts";
import type { Entry } from "./dwarf/entries.ts";
import type { Activation } from "./dwarf/functions.ts";

/** The kernel, or a user program, which has a name. */
export interface Program {
  elf: Elf;
  name?: string;
}

/** The general registers, as far as they are known, and the program counter. */
export interface Context {
  pc: number;
  registers: (number | undefined)[];
}

export interface StackFrame extends Context {
  /** Within the instruction in progress: for a caller, `pc` is already past its call. */
  site: number;
  program?: Program;
  function?: string;
  file?: string;
  line?: number;
  /** The caller's stack pointer, which identifies this call of the function. */
  frameAddress?: number;
  /** The context in which the caller goes on. */
  caller?: Context;
  activation?: Activation;
  /** The real function: the same as the activation's, unless that is inlined. */
  owner?: Entry;
  inlined?: boolean;
  interrupted?: boolean;
}
