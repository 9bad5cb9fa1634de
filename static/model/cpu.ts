// The processor's state.
import type { Instruction, Registers, TlbEntry } from "../client/types.ts";
import { ignoreApiError } from "./errors.ts";
import { ask, machineTab } from "./state.ts";
import { whileShown } from "./while_shown.ts";

export interface Cpu {
  registers: Registers;
  tlb: TlbEntry[];
  code: Instruction[];
  atEpc?: Instruction;
}

const INSTRUCTIONS_SHOWN = 6;
const KERNEL_SPACE = 0x80000000;

export const cpu = whileShown(() => machineTab.value === "cpu", async (): Promise<Cpu> => {
  const [registers, { entries }] = await Promise.all([
    ask("GET /api/sessions/{id}/registers"),
    ask("GET /api/sessions/{id}/tlb"),
  ]);
  const [code, [atEpc]] = await Promise.all([
    disassemble(registers.pc, INSTRUCTIONS_SHOWN),
    +registers.cp0.epc >= KERNEL_SPACE ? disassemble(registers.cp0.epc, 1) : [],
  ]);
  return { registers, tlb: entries, code, atEpc };
});

export async function disassemble(address: string, count: number): Promise<Instruction[]> {
  const code = await ask("GET /api/sessions/{id}/disassembly", { address, count })
    .catch(ignoreApiError);
  return code?.instructions ?? [];
}
