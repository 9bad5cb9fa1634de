import type { Instruction, Memory, Registers, TlbEntry } from "../../../api/mod.ts";
import { LabError } from "../../../errors.ts";
import { hex } from "../../../hex.ts";
import { disassemble, type Drive, REGISTER_NAMES } from "../../../machine/mod.ts";
import type { Runner } from "../runner.ts";
import { addressOf } from "./places.ts";

export function registers({ computer }: Runner): Registers {
  const { pc, hi, lo, gpr, cp0 } = computer.machine.registers();
  return {
    pc: hex(pc),
    hi: hex(hi),
    lo: hex(lo),
    gpr: Object.fromEntries(gpr.map((value, i) => [REGISTER_NAMES[i], hex(value)])),
    cp0: inHex(cp0),
  };
}

export function tlb({ computer }: Runner): { entries: TlbEntry[] } {
  return { entries: computer.machine.tlb().map(inHex) };
}

export function memory(
  runner: Runner,
  start: number | string,
  length: number,
): Memory {
  const address = addressOf(runner.computer.kernel.elf, start);
  const bytes = read(runner, address, length);
  const physical = hex(runner.computer.machine.translate(address)!);
  return { address: hex(address), physical, length: bytes.length, bytes: bytes.toHex() };
}

export function disassembly(
  runner: Runner,
  start: number | string | undefined,
  count: number,
): { instructions: Instruction[] } {
  const { machine, kernel: { elf } } = runner.computer;
  const first = (addressOf(elf, start ?? machine.getRegister("pc")) & ~3) >>> 0;
  const bytes = read(runner, first, count * 4);
  const words = new DataView(bytes.buffer, bytes.byteOffset);
  const instructions = Array.from({ length: bytes.length >> 2 }, (_, i) => {
    const address = first + i * 4;
    const word = words.getUint32(i * 4, true);
    const text = disassemble(word, address, elf);
    return { ...elf.locate(address), address: hex(address), word: hex(word), text };
  });
  return { instructions };
}

export function disk({ computer }: Runner, drive: Drive): Uint8Array {
  const bytes = computer.machine.disk(drive);
  if (bytes) return bytes;
  throw new LabError("not_found", "no_disk", {
    en: `This session has no disk ${drive}. Upload one as disk${drive} with the kernel.`,
    zh: `这个会话没有磁盘 ${drive}。请随内核一起上传 disk${drive}。`,
  });
}

export function image({ computer, recording }: Runner): { name: string; elf: Uint8Array } {
  return { name: recording.record.kernel.name, elf: computer.kernel.elf.bytes };
}

function read({ computer }: Runner, address: number, length: number): Uint8Array {
  const bytes = computer.machine.readVirtual(address, length);
  if (bytes.length > 0) return bytes;
  throw new LabError(
    "bad_input",
    "unmapped_address",
    {
      en: `No RAM is mapped at the virtual address ${hex(address)}. To read physical memory, add ` +
        "0x80000000 to its address.",
      zh: `虚拟地址 ${hex(address)} 没有映射到内存。要读物理内存，请在地址上加 0x80000000。`,
    },
  );
}

function inHex<Values extends object>(values: Values): Record<keyof Values, string> {
  const entries = Object.entries(values).map(([name, value]) => [name, hex(value)]);
  return Object.fromEntries(entries);
}
