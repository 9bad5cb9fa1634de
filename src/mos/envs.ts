// `envs[]`: the kernel's processes.
import type { Elf } from "../machine/mod.ts";
import { type ListShape, type Walk, walkList, walkQueue } from "./lists.ts";
import { isRam, KSEG0, type Ram, readWord } from "./memory.ts";
import { addressIn } from "./pages.ts";
import { Struct } from "./struct.ts";

export const ENV_FREE = 0;
export const ENV_RUNNABLE = 1;
export const ENV_NOT_RUNNABLE = 2;

/** The fields without which nothing can be said of an env. */
const REQUIRED = ["env_link", "env_sched_link", "env_id", "env_asid", "env_status", "env_pgdir"];
const MAX_ENVS = 16_384;

export interface Env {
  index: number;
  address: number;
  id: number;
  asid: number;
  status: number;
  pgdir: number;
}

export class Envs {
  private constructor(
    private readonly ram: Ram,
    private readonly elf: Elf,
    readonly struct: Struct,
    readonly base: number,
    readonly count: number,
  ) {}

  /** Undefined before lab 3, and if neither the DWARF nor `struct` gives the shape. */
  static of(
    ram: Ram,
    elf: Elf,
    struct: Struct | undefined = Struct.of(elf, "Env", REQUIRED),
  ): Envs | undefined {
    const array = elf.symbol("envs");
    if (!struct || !array || !isRam(array.address, array.size)) return undefined;
    const count = array.size / struct.size;
    const possible = Number.isInteger(count) && count > 0 && count <= MAX_ENVS;
    return possible ? new Envs(ram, elf, struct, array.address, count) : undefined;
  }

  addressOf(index: number): number {
    return this.base + index * this.struct.size;
  }

  /** The env whose struct starts at `pointer`, if any does. */
  indexAt(pointer: number): number | undefined {
    const index = (pointer - this.base) / this.struct.size;
    return Number.isInteger(index) && index >= 0 && index < this.count ? index : undefined;
  }

  read(index: number, field: string): number {
    return this.struct.read(this.ram, this.addressOf(index), field);
  }

  write(index: number, field: string, value: number): void {
    this.struct.write(this.ram, this.addressOf(index), field, value);
  }

  at(index: number): Env {
    return {
      index,
      address: this.addressOf(index),
      id: this.read(index, "env_id"),
      asid: this.read(index, "env_asid"),
      status: this.read(index, "env_status"),
      pgdir: this.read(index, "env_pgdir"),
    };
  }

  /** Those whose status is not `ENV_FREE`. */
  live(): Env[] {
    const envs = [];
    const statusOf = this.statusReader();
    for (let index = 0; index < this.count; index++) {
      if (statusOf(index) !== ENV_FREE) envs.push(this.at(index));
    }
    return envs;
  }

  /** `curenv`, unless it is NULL or wild. */
  current(): Env | undefined {
    const variable = addressIn(this.elf, "curenv");
    const index = variable && this.indexAt(readWord(this.ram, variable));
    return index === undefined ? undefined : this.at(index);
  }

  /** `env_free_list`, if the kernel has it. */
  freeList(): Walk | undefined {
    const head = addressIn(this.elf, "env_free_list");
    return head === undefined ? undefined : walkList(this.ram, head, this.shape("env_link"));
  }

  /** `env_sched_list`, if the kernel has it. */
  runQueue(): Walk | undefined {
    const head = addressIn(this.elf, "env_sched_list");
    return head === undefined ? undefined : walkQueue(this.ram, head, this.shape("env_sched_link"));
  }

  /**
   * A list must hold exactly the envs of one status: `ENV_RUNNABLE` for the run queue. Gives the
   * index of the first env that it lacks, and of the first that it should not hold.
   */
  misplaced(list: Walk, status: number): { missing?: number; extra?: number } {
    const listed = new Uint8Array(this.count);
    for (const node of list.nodes) listed[this.indexAt(node)!] = 1;
    const found: { missing?: number; extra?: number } = {};
    const statusOf = this.statusReader();
    for (let index = 0; index < this.count; index++) {
      const isListed = listed[index] === 1;
      const belongs = statusOf(index) === status;
      if (isListed !== belongs) found[isListed ? "extra" : "missing"] ??= index;
    }
    return found;
  }

  /** Quicker than `read`. The kernel check and the judge look at every env's status often. */
  private statusReader(): (index: number) => number {
    const { offset, type, bits } = this.struct.field("env_status")!;
    if (type.size !== 4 || offset % 4 !== 0 || bits) {
      return (index) => this.read(index, "env_status");
    }
    const { ram, struct: { size } } = this;
    const first = this.base - KSEG0 + offset;
    return (index) => ram.read32(first + index * size);
  }

  private shape(link: string): ListShape {
    const isNode = (pointer: number): boolean => this.indexAt(pointer) !== undefined;
    return { link: this.struct.offset(link), isNode, limit: this.count + 1 };
  }
}
