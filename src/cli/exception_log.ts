import { hex } from "../hex.ts";
import type { TakenException } from "../machine/mod.ts";
import { attempt, createFile } from "./files.ts";
import { writeAll, writeAllSync } from "./stdio.ts";

/** QEMU's own number and words for each cause, from target/mips/cpu.h and tcg/exception.c. */
const NAMES: Record<string, [number, string]> = {
  Mod: [25, "TLB modify"],
  TLBL: [26, "TLB load"],
  TLBS: [27, "TLB store"],
  AdEL: [12, "address error load"],
  AdES: [13, "address error store"],
  IBE: [15, "instruction bus error"],
  DBE: [28, "data bus error"],
  Sys: [17, "syscall"],
  Bp: [18, "break"],
  RI: [20, "reserved instruction"],
  CpU: [19, "coprocessor unusable"],
  Ov: [21, "arithmetic overflow"],
  Tr: [22, "trap"],
};

const PREFIX = "mips_cpu_do_interrupt";
const CAUSE_COPROCESSOR_SHIFT = 28;
const word = (value: number): string => hex(value).slice(2);

/** QEMU's error code: the coprocessor, or else 1 for a refill plus 2 for a failed fetch. */
function detailOf({ fault, cause, refill }: TakenException): number {
  if (fault.cause === "CpU") return cause >>> CAUSE_COPROCESSOR_SHIFT & 3;
  return Number(refill) + 2 * Number(fault.address === fault.pc);
}

/** The log of QEMU's `-d int`, in a file or on standard error. It too leaves interrupts out. */
export class ExceptionLog {
  private readonly file: Deno.FsFile | undefined;
  private unwritten = "";

  constructor(private readonly path: string | undefined) {
    this.file = path === undefined ? undefined : createFile(path);
  }

  add(exception: TakenException): void {
    const { fault, code, epcBefore, vector, epc, status, cause, badVAddr, depc } = exception;
    const [number, name] = NAMES[fault.cause];
    this.unwritten += `do_raise_exception_err: ${number} (${name}) ${detailOf(exception)}\n` +
      `${PREFIX} enter: PC ${word(fault.pc)} EPC ${word(epcBefore)} ${name} exception\n` +
      `${PREFIX}: PC ${word(vector)} EPC ${word(epc)} cause ${code}\n` +
      `    S ${word(status)} C ${word(cause)} A ${word(badVAddr)} D ${word(depc)}\n`;
  }

  async flush(): Promise<void> {
    const { file } = this;
    const bytes = new TextEncoder().encode(this.unwritten);
    this.unwritten = "";
    if (file) attempt(`write to ${this.path}`, () => writeAllSync(file, bytes));
    else await writeAll(Deno.stderr, bytes);
  }

  [Symbol.dispose](): void {
    this.file?.close();
  }
}
