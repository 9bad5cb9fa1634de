// The processor's state, read again after the machine has run, and only while it is on show.
import { computed, effect, signal } from "@preact/signals-core";
import type { Instruction, Registers, TlbEntry } from "../client/types.ts";
import { ignoreApiError } from "./errors.ts";
import { latestOnly } from "./latest.ts";
import { ask, connected, machineTab, session } from "./state.ts";
import { timeline } from "./timeline.ts";

export interface Cpu {
  registers: Registers;
  tlb: TlbEntry[];
  code: Instruction[];
  atEpc?: Instruction;
}

const INSTRUCTIONS_SHOWN = 6;
const KERNEL_SPACE = 0x80000000;
const REFRESH_MILLISECONDS = 500;

export const cpu = signal<Cpu>();

const refresh = latestOnly(async () => {
  cpu.value = await read().catch(ignoreApiError) ?? cpu.value;
  await new Promise((resolve) => setTimeout(resolve, REFRESH_MILLISECONDS));
  // A guest that computes in silence sends no updates.
  if (onShow.value && session.value?.state === "running") refresh();
});

async function read(): Promise<Cpu> {
  const [registers, { entries }] = await Promise.all([
    ask("GET /api/sessions/{id}/registers"),
    ask("GET /api/sessions/{id}/tlb"),
  ]);
  const [code, [atEpc]] = await Promise.all([
    disassemble(registers.pc, INSTRUCTIONS_SHOWN),
    +registers.cp0.epc >= KERNEL_SPACE ? disassemble(registers.cp0.epc, 1) : [],
  ]);
  return { registers, tlb: entries, code, atEpc };
}

async function disassemble(address: string, count: number): Promise<Instruction[]> {
  const code = await ask("GET /api/sessions/{id}/disassembly", { address, count })
    .catch(ignoreApiError);
  return code?.instructions ?? [];
}

const onShow = computed(() => connected.value && machineTab.value === "cpu");
const version = computed(() => {
  const { epoch, instructions, state } = session.value ?? {};
  return [epoch, instructions, state, timeline.value.position].join();
});

effect(() => {
  if (onShow.value && version.value) refresh();
});
