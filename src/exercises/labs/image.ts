// What a lab's kernel image says of itself: its symbols, its program, and the state of its blanks.
import { z } from "zod";
import { type BlankNote, BLANKS_SECTION, Breach, finding } from "../../judge/mod.ts";
import { type Elf, type Location, type Machine, parseElf } from "../../machine/mod.ts";
import { isRam, KSEG0, KSTACKTOP, readWord, Struct } from "../../mos/mod.ts";

export interface Program {
  /** Where its file lies in the kernel. */
  address: number;
  size: number;
  elf: Elf;
}

const NOTES = z.record(
  z.string(),
  z.object({
    file: z.string().max(200),
    line: z.int().optional(),
    written: z.boolean(),
    replaced: z.literal(true).optional(),
  }),
);

const FIELDS: Record<string, string[]> = {
  Trapframe: ["regs[31]", "cp0_status", "cp0_epc", "cp0_badvaddr"],
  Env: `env_tf.regs[31] env_link env_id env_asid env_parent_id env_status env_pgdir env_sched_link
    env_pri env_ipc_value env_ipc_from env_ipc_recving env_ipc_dstva env_ipc_perm
    env_user_tlb_mod_entry`.split(/\s+/),
};

/** The judge needs something that the skeleton gives, and the tree has done away with it. */
export function lacking(what: string): Breach {
  const en = `needs ${what} as the skeleton has it, which the tree lacks`;
  return new Breach(finding("missing_symbol", [], en, `需要骨架代码中的 ${what}，但代码中没有`));
}

export class Image {
  static readonly #known = new WeakMap<Elf, Image>();
  readonly notes: Record<string, BlankNote | undefined>;
  readonly program: Program | undefined;
  readonly #structs = new Map<string, Struct>();

  /** The first call for an image must come while the machine's RAM is as it was loaded. */
  static of(elf: Elf, machine: Machine): Image {
    if (!Image.#known.has(elf)) Image.#known.set(elf, new Image(elf, machine));
    return Image.#known.get(elf)!;
  }

  private constructor(readonly elf: Elf, machine: Machine) {
    const text = new TextDecoder().decode(elf.section(BLANKS_SECTION));
    this.notes = unlessDamaged(() => NOTES.parse(JSON.parse(text))) ?? {};
    const [address, sizeAt] = ["start", "size"].map((it) => this.find(`binary_moslab_${it}`));
    if (address === undefined || sizeAt === undefined || !isRam(sizeAt, 4)) return;
    const size = readWord(machine.ram, sizeAt);
    this.program = unlessDamaged(() => {
      return { address, size, elf: parseElf(machine.ram.read(address - KSEG0, size).slice()) };
    });
  }

  /** A symbol of the kernel. */
  find(name: string): number | undefined {
    const address = this.elf.symbol(name)?.address;
    return address !== undefined && isRam(address - address % 4, 4) ? address : undefined;
  }

  findInProgram(name: string): number | undefined {
    return this.program?.elf.symbol(name)?.address;
  }

  /** A symbol of the kernel, or else of the program. */
  address(name: string): number {
    const address = this.find(name) ?? this.findInProgram(name);
    if (address === undefined) throw lacking(name);
    return address;
  }

  locate(address: number): Location {
    return (address < KSEG0 && this.program ? this.program.elf : this.elf).locate(address);
  }

  struct(tag: "Trapframe" | "Env"): Struct {
    const struct = this.#structs.get(tag) ?? Struct.of(this.elf, tag, FIELDS[tag]);
    if (!struct || struct.size > KSTACKTOP - KSEG0) throw lacking(`struct ${tag}`);
    this.#structs.set(tag, struct);
    return struct;
  }

  isWritten(name: string): boolean {
    return this.notes[name]?.written ?? true;
  }
}

function unlessDamaged<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
