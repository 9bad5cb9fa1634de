// A lab's kernel as it is now. Between steps it is parked in the driver, as if the current env had
// just trapped: that env's registers are in the frame on top of the kernel's stack.
import type { Lab, Referee } from "../../judge/mod.ts";
import { hex } from "../../hex.ts";
import type { Machine } from "../../machine/mod.ts";
import {
  type Env,
  Envs,
  isDirectory,
  isRam,
  KSEG0,
  KSTACKTOP,
  PAGE_SIZE,
  Pages,
  type PageWalk,
  translate,
  type Walk,
} from "../../mos/mod.ts";
import { type Image, lacking } from "./image.ts";
import type { Tracer } from "./tracer.ts";

/** All that the judge knows beyond what the machine shows. */
export interface Progress {
  /** How many of boot's functions have run. */
  booted: number;
  /** The indices in `envs` and the page numbers that steps call by name. */
  envs: Record<string, number>;
  pages: Record<string, number>;
  /** Envs that `env_alloc` has given. Their status may still say that they are free. */
  born: number[];
  /** The time slices that the current env has had in this turn, where that is known. */
  slices?: number;
}

/** A call takes or gives only a few pages, so the head of the free list is all that it needs. */
export const NEAR_PAGES = 64;

export class Kernel implements Referee {
  /** How often the present step has run the machine, and what that has taken. */
  runs = 0;
  instructions = 0;
  /** The first of those runs that a failure may come from, if it is not only the last. */
  suspectRun: number | undefined;
  /** Set while a failed step is taken again, to find the function at fault. */
  tracer: Tracer | undefined;
  #pages: Pages | undefined;
  #envs: Envs | undefined;

  constructor(
    readonly lab: Lab,
    readonly machine: Machine,
    readonly image: Image,
    public progress: Progress = { booted: 0, envs: {}, pages: {}, born: [] },
  ) {}

  save(): Progress {
    return structuredClone(this.progress);
  }

  view(): object {
    const list = Pages.of(this.machine.ram, this.image.elf)?.freeList();
    const memory = { freePages: list?.pages.length ?? null };
    if (this.lab < 3) return this.lab === 2 ? memory : {};
    const envs = Object.keys(this.progress.envs).map((name) => {
      const { id, asid, status } = this.env(name);
      return { name, id: hex(id), asid, status };
    });
    if (envs.length === 0) return { ...memory, envs, current: null, runQueue: [] };
    const current = this.current ? this.nameOf(this.current.address) : null;
    const runQueue = this.runQueue().nodes.map((address) => this.nameOf(address));
    return { ...memory, envs, current, runQueue };
  }

  get pages(): Pages {
    this.#pages ??= Pages.of(this.machine.ram, this.image.elf);
    if (!this.#pages) throw lacking("pages");
    return this.#pages;
  }

  get envs(): Envs {
    this.#envs ??= Envs.of(this.machine.ram, this.image.elf, this.image.struct("Env"));
    if (!this.#envs) throw lacking("envs");
    return this.#envs;
  }

  env(name: string): Env {
    return this.envs.at(this.progress.envs[name]);
  }

  /** What steps call the env at `pointer`, or else its place in `envs`. */
  nameOf(pointer = 0): string {
    const index = this.envs.indexAt(pointer);
    const name = Object.keys(this.progress.envs).find((it) => this.progress.envs[it] === index);
    return name ?? (index === undefined ? "NULL" : `envs[${index}]`);
  }

  /** The env whose struct a pointer leads to. */
  envAt(pointer: number): Env | undefined {
    const index = this.envs.indexAt(pointer);
    return index === undefined ? undefined : this.envs.at(index);
  }

  get current(): Env | undefined {
    return this.lab >= 3 ? this.envs.current() : undefined;
  }

  runQueue(): Walk {
    const queue = this.envs.runQueue();
    if (!queue) throw lacking("env_sched_list");
    return queue;
  }

  freePages(limit = NEAR_PAGES): PageWalk {
    const list = this.pages.freeList(limit);
    if (!list) throw lacking("page_free_list");
    return list;
  }

  /** The address of the current env's registers. */
  get frame(): number {
    return KSTACKTOP - this.image.struct("Trapframe").size;
  }

  /** A field of the Trapframe at `frame`. */
  saved(field: string, frame = this.frame): number {
    return this.word(frame + this.image.struct("Trapframe").offset(field));
  }

  setSaved(field: string, value: number): void {
    this.setWord(this.frame + this.image.struct("Trapframe").offset(field), value);
  }

  variable(name: string): number {
    return this.word(this.image.address(name));
  }

  /** The page table entry for `va`, or 0 where it has no table. */
  entry(pgdir: number, va: number): number {
    return isDirectory(pgdir) ? translate(this.machine.ram, pgdir, va).pte ?? 0 : 0;
  }

  /** At a kernel address or one of the current address space; 0 where there is no memory. */
  word(address: number): number {
    const physical = address % 4 === 0 ? this.#physical(address) : undefined;
    return physical === undefined ? 0 : this.machine.ram.read32(physical);
  }

  setWord(address: number, value: number): void {
    const physical = address % 4 === 0 ? this.#physical(address) : undefined;
    if (physical !== undefined) this.machine.ram.write32(physical, value);
  }

  /** A copy, which is short where memory ends. */
  bytes(address: number, length: number, pgdir?: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length;) {
      const physical = this.#physical(address + done, pgdir);
      if (physical === undefined) return bytes.subarray(0, done);
      const count = Math.min(length - done, PAGE_SIZE - physical % PAGE_SIZE);
      bytes.set(this.machine.ram.read(physical, count), done);
      done += count;
    }
    return bytes;
  }

  /** At a kernel address. */
  setBytes(address: number, bytes: Uint8Array): void {
    this.machine.writeVirtual(address, bytes);
  }

  #physical(address: number, pgdir?: number): number | undefined {
    if (address < KSEG0) pgdir ??= this.lab >= 2 ? this.variable("cur_pgdir") : 0;
    const physical = address >= KSEG0
      ? address - KSEG0
      : isDirectory(pgdir!)
      ? translate(this.machine.ram, pgdir!, address).physical
      : undefined;
    return physical !== undefined && isRam(KSEG0 + physical - physical % 4, 4)
      ? physical
      : undefined;
  }
}
