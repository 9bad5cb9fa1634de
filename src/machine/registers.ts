/** The active machine's registers by name, as a debugger sees them. */
import type { Core } from "./core.ts";
import { CP0_REGISTERS, readCp0, writeCp0 } from "./cpu/cp0.ts";
import { CONFIG1 } from "./cpu/cp0_map.ts";
import { jumpTo } from "./cpu/exceptions.ts";
import { BAD_VADDR, CP0, cpu, FP, HI, LO, PC, REGISTER_NAMES, WAITING } from "./cpu/state.ts";

export interface Registers {
  pc: number;
  hi: number;
  lo: number;
  gpr: number[];
  cp0: Record<keyof typeof CP0_REGISTERS | "config1", number>;
}

const INDEXES = new Map<string | number, number>([
  ...REGISTER_NAMES.flatMap((name, index) => [[name, index], [index, index]] as const),
  ...Object.entries({ fp: FP, pc: PC, hi: HI, lo: LO, ...CP0_REGISTERS }),
]);

function indexOf(register: string | number): number {
  const index = INDEXES.get(register);
  if (index === undefined) throw new RangeError(`There is no register called ${register}`);
  return index;
}

export function getRegister(core: Core, register: string | number): number {
  if (register === "config1") return CONFIG1;
  const index = indexOf(register);
  return (index >= CP0 ? readCp0(core.clock, index) : cpu[index]) >>> 0;
}

/** Read-only bits keep their values, as they do when the guest writes. */
export function setRegister(core: Core, register: string | number, value: number): void {
  // Debuggers write back what they read. That must not leave a delay slot or clear an interrupt.
  if (register === "config1" || getRegister(core, register) === value >>> 0) return;
  const index = indexOf(register);
  if (index === PC) {
    jumpTo(value);
    cpu[WAITING] = 0;
  } else if (index >= CP0 && index !== BAD_VADDR) {
    writeCp0(core.clock, index, value | 0);
  } else if (index !== 0) {
    cpu[index] = value;
  }
}

export function allRegisters(core: Core): Registers {
  const read = (register: string): number => getRegister(core, register);
  const cp0 = [...Object.keys(CP0_REGISTERS), "config1"].map((name) => [name, read(name)]);
  return {
    pc: read("pc"),
    hi: read("hi"),
    lo: read("lo"),
    gpr: REGISTER_NAMES.map(read),
    cp0: Object.fromEntries(cp0),
  };
}
