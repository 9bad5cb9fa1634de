// What a tree's kernel image says of itself: its symbols, its programs, and the state of its blanks.
import { z } from "zod";
import type { Elf, Location } from "../../machine/mod.ts";
import { KSEG0, KSTACKTOP, type LinkedProgram, linkedPrograms, Struct } from "../../mos/mod.ts";
import { lacking, symbolInRam } from "../guest.ts";
import { type BlankNote, BLANKS_SECTION } from "../recipe.ts";

/** The program that an env runs unless it is given another. */
export const DEFAULT_PROGRAM = "moslab";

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

export class Image {
  static readonly #known = new WeakMap<Elf, Image>();
  readonly notes: Record<string, BlankNote | undefined> = {};
  /** Those that are linked into the kernel. */
  readonly programs: LinkedProgram[];
  readonly program: LinkedProgram | undefined;
  readonly #structs = new Map<string, Struct>();

  static of(elf: Elf): Image {
    return Image.#known.getOrInsertComputed(elf, () => new Image(elf));
  }

  private constructor(readonly elf: Elf) {
    this.programs = linkedPrograms(elf);
    this.program = this.programs.find(({ name }) => name === DEFAULT_PROGRAM);
    try {
      this.notes = NOTES.parse(JSON.parse(new TextDecoder().decode(elf.section(BLANKS_SECTION))));
    } catch {
      // An uploaded kernel may have no notes, or damaged ones. Its blanks then count as written.
    }
  }

  /** A symbol of the kernel. */
  find(name: string): number | undefined {
    return symbolInRam(this.elf, name);
  }

  /** A symbol of the default program. */
  findInProgram(name: string): number | undefined {
    return this.program?.elf.symbol(name)?.address;
  }

  /** In the kernel, or else in the default program. */
  locate(address: number): Location {
    return (address < KSEG0 && this.program ? this.program.elf : this.elf).locate(address);
  }

  /** A symbol of the kernel, or else of the default program. */
  address(name: string): number {
    const address = this.find(name) ?? this.findInProgram(name);
    if (address === undefined) throw lacking(name);
    return address;
  }

  /** A struct of the kernel. Throws a finding if it lacks one of `fields`. */
  struct(tag: string, fields: string[] = FIELDS[tag] ?? []): Struct {
    const struct = this.#structs.get(tag) ?? Struct.of(this.elf, tag);
    if (!struct || struct.size > KSTACKTOP - KSEG0) throw lacking(`struct ${tag}`);
    const missing = fields.find((field) => !struct.has(field));
    if (missing) throw lacking(`${tag}.${missing}`);
    this.#structs.set(tag, struct);
    return struct;
  }

  isWritten(name: string): boolean {
    return this.notes[name]?.written ?? true;
  }
}
