export { beginCall, CALL_OUT_ADDRESS, type CallOptions, type CallResult } from "./call.ts";
export { decode, type Instruction, INSTRUCTIONS } from "./cpu/instructions.ts";
export { EXCEPTION_NAMES } from "./cpu/semantics.ts";
export { FP, KSEG0, RA, REGISTER_NAMES, SP, STATUS_EXL } from "./cpu/state.ts";
export { TLB_ENTRIES } from "./cpu/tlb.ts";
export {
  type DiskSource,
  type DiskWriteListener,
  type Drive,
  DRIVES,
  MAX_DISK_BYTES,
} from "./devices/disk.ts";
export * from "./disassemble.ts";
export * from "./elf/mod.ts";
export * from "./explain.ts";
export {
  type BootOptions,
  Machine,
  type MachineObserver,
  type MachineOptions,
  type PhysicalMemory,
} from "./machine.ts";
export { PAGE_BYTES, RAM_BYTES } from "./memory/arena.ts";
export { UNSET_WORD } from "./memory/call_stack.ts";
export { frameUsage } from "./memory/frames.ts";
export type { Registers } from "./registers.ts";
export { engineCode, useEngineCode } from "./slice.ts";
export { Snapshot } from "./snapshot.ts";
export * from "./types.ts";
