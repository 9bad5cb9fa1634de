// What `kernel.lds` and the kernel's size can do wrong, whichever function then meets it.
import { hex } from "../../hex.ts";
import { type Finding, finding, KSTACKTOP, PAGE_SIZE } from "../../mos/mod.ts";
import type { ContractFinding } from "./checks.ts";
import type { Kernel } from "./kernel.ts";
import { KERNBASE, VECTORS } from "./numbers.ts";

const SCRIPT = "kernel.lds";
const LONGEST_SLIDE = 0x200;
const LEAST_STACK = 2 * PAGE_SIZE;

export function unloadable({ image }: Kernel): ContractFinding | undefined {
  if (!image.notes[SCRIPT]?.replaced) return undefined;
  const found = finding(
    "layout",
    `does not put the kernel into RAM that kseg0 reaches: .text belongs at ${hex(KERNBASE)}`,
    `没有把内核放在 kseg0 可访问的内存中：.text 应位于 ${hex(KERNBASE)}`,
  );
  return { ...found, function: SCRIPT, lab: 1 };
}

/** A variable so large that it, or those after it, lie on the stack and in the free memory above. */
export function oversized({ image: { elf } }: Kernel): Finding | undefined {
  if ((elf.symbol("bss_end")?.address ?? 0) <= KSTACKTOP - LEAST_STACK) return undefined;
  const sizeOf = (name: string): number => elf.symbol(name)?.size ?? 0;
  const name = elf.symbolNames().reduce((a, b) => sizeOf(b) > sizeOf(a) ? b : a);
  if (KERNBASE + 2 * sizeOf(name) < KSTACKTOP) return undefined;
  const [bytes, stack] = [sizeOf(name).toLocaleString("en"), hex(KSTACKTOP)];
  const en = `takes ${bytes} bytes, so the kernel's variables reach its stack below ${stack}`;
  const zh = `占用了 ${bytes} 字节，使内核的变量延伸到了 ${stack} 之下的内核栈`;
  return { ...finding("layout", en, zh), function: name };
}

/** A word of zeros is a `nop`, so an entry that lies a little past its vector is reached too. */
function reaches(kernel: Kernel, vector: number, entries: (number | undefined)[]): boolean {
  for (let address = vector; address < vector + LONGEST_SLIDE; address += 4) {
    if (entries.includes(address)) return true;
    if (kernel.word(address) !== 0) return entries[0] === undefined;
  }
  return false;
}

export function misplacedVector(kernel: Kernel): ContractFinding | undefined {
  const vectors = Object.entries(VECTORS);
  const entries = vectors.map(([name]) => kernel.image.find(name));
  // The first entry only jumps to the second, so the second serves for both.
  const index = vectors.findIndex(([, at], index) => !reaches(kernel, at, entries.slice(index)));
  if (index < 0) return undefined;
  const [name, vector] = vectors[index];
  const [found, due] = [hex(entries[index] ?? 0), hex(vector)];
  const wrong = entries.every((address = KERNBASE) => address >= KERNBASE)
    ? finding("not_written", "does not place the exception entries yet", "尚未放置异常入口")
    : finding(
      "vector",
      `puts ${name} at ${found}, but the CPU goes to ${due}`,
      `把 ${name} 放在了 ${found}，但 CPU 会跳转到 ${due}`,
    );
  return { ...wrong, function: SCRIPT, lab: 3 };
}
