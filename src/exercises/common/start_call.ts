import { UNSET_WORD } from "../../judge/mod.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { KSEG0, KSTACKTOP, PAGE_SIZE, writeWord } from "../../mos/mod.ts";

/** Well below the frames of the kernel's own calls. */
const STACK = KSTACKTOP - 8 * PAGE_SIZE;
const UNSET_PAGE = new Uint8Array(PAGE_SIZE).fill(UNSET_WORD);

/**
 * Puts a spare machine at the start of a call, which unlike a call from the host stops at
 * breakpoints and watchpoints. It also stops at a breakpoint when the call returns.
 */
export function startCall(
  machine: Machine,
  elf: Elf,
  name: string,
  args: number[],
  breakpoints: number[] = [],
): void {
  machine.ram.write(STACK - PAGE_SIZE - KSEG0, UNSET_PAGE);
  args.forEach((value, index) => {
    if (index < 4) machine.setRegister(`a${index}`, value);
    else writeWord(machine.ram, STACK + 4 * index, value);
  });
  const registers = { pc: elf.symbol(name)!.address, sp: STACK, ra: elf.entry };
  for (const [register, value] of Object.entries(registers)) machine.setRegister(register, value);
  machine.setBreakpoints([elf.entry, ...breakpoints]);
}
