// A tree's kernel as it is now. Between steps it is parked in the driver, as if the current env had
// just trapped: that env's registers are in the frame on top of the kernel's stack.
import { DebugInfo, type Harness, type Program, Recorder } from "../../debug/mod.ts";
import { hex } from "../../hex.ts";
import type { Machine } from "../../machine/mod.ts";
import {
  type Env,
  Envs,
  FindingError,
  isDirectory,
  isRam,
  KSEG0,
  KSTACKTOP,
  MosTarget,
  PAGE_SIZE,
  Pages,
  type PageWalk,
  translate,
  type Walk,
} from "../../mos/mod.ts";
import type { Referee } from "../exercise.ts";
import type { SourceLocation } from "../findings.ts";
import { lacking } from "../guest.ts";
import { CALL_BUDGET } from "../limits.ts";
import type { Lab } from "../recipe.ts";
import type { Check, ContractFinding } from "./checks.ts";
import { harnessOf } from "./harness.ts";
import { DEFAULT_PROGRAM, type Image } from "./image.ts";

/** What a function must do, wherever it is called from. */
export interface Contract {
  /** The symbol at which it starts, if that is not its name. */
  at?: string;
  /** The user programs that have it, by name, as "serv" or "sh". Without this it is the kernel's. */
  programs?: "all" | string[];
  /** The lab whose homework it is. */
  lab?: Lab;
  /** The course gives its code, so its caller answers for a crash in it. */
  given?: true;
  /** It only hands its arguments on, so it does not answer for what comes of them. */
  relays?: true;
  /** A trace follows only so many of its calls. That saves time where thousands are alike. */
  followedCalls?: number;
  /** Where it is over, for code that does not return. */
  until?(kernel: Kernel): number[];
  /** Called on entry. Undefined if the arguments make no sense, for which the caller answers. */
  begin(kernel: Kernel, args: number[]): Check | undefined;
}

/** By the function's name in C. */
export type Contracts = Record<string, Contract>;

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
  /** By an env's id, the address at which it rests, if that is not its program's `moslab_rest`. */
  rests?: Record<number, number>;
  /** The same by a program's name, for envs that the guest will make. */
  programRests?: Record<string, number>;
  /** What the exercise remembers: see `Kernel.remembered`. */
  own?: Record<string, unknown>;
}

/** A call takes or gives only a few pages, so the head of the free list is all that it needs. */
export const NEAR_PAGES = 64;
const CRASHES = ["fault", "halt"] as const;

export class Kernel implements Referee {
  /** How often the present step has run the machine, and what that has taken. */
  runs = 0;
  instructions = 0;
  /** The first of those runs that a failure may come from, if it is not only the last. */
  suspectRun: number | undefined;
  /** There while a failed step is taken again, to find the function that is to blame. */
  tracer: { readonly passed: ContractFinding[] } | undefined;
  /** The instructions after which a run is hung. */
  budget = CALL_BUDGET;
  /** By an env's id. Finding a program in an address space is slow. */
  readonly #programs = new Map<number, Program>();
  #pages: Pages | undefined;
  #envs: Envs | undefined;

  constructor(
    readonly lab: Lab,
    readonly machine: Machine,
    readonly image: Image,
    public progress: Progress = { booted: 0, envs: {}, pages: {}, born: [] },
    readonly contracts: Contracts = {},
  ) {}

  beginStep(budget: number): void {
    Object.assign(this, { runs: 0, instructions: 0, suspectRun: undefined, budget });
    this.#programs.clear();
  }

  /** The exercise's own JSON data, which it may change. It goes back and forth with the machine. */
  remembered<Value extends object>(name: string, initial: Value): Value {
    return ((this.progress.own ??= {})[name] ??= structuredClone(initial)) as Value;
  }

  save(): Progress {
    return structuredClone(this.progress);
  }

  harness(): Harness {
    return harnessOf(this.image, this.parkedAt, this.contracts);
  }

  /** To a debugger, all that `work` runs is one call, which a step does not leave. */
  asOneCall<Result>(work: () => Result): Result {
    const recorder = Recorder.of(this.machine);
    if (!recorder) return work();
    return recorder.drive((call) => {
      try {
        return work();
      } catch (thrown) {
        const rule = thrown instanceof FindingError && thrown.finding.rule;
        if (rule === "hang") call.failed = rule;
        else call.failed ??= CRASHES.find((crash) => crash === rule);
        throw thrown;
      }
    });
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

  get target(): MosTarget {
    return MosTarget.of(this.machine, this.image.elf);
  }

  /** The user programs, in the kernel and on the disk. */
  get programs(): Program[] {
    return this.target.programs().filter(({ name }) => name !== undefined);
  }

  /** The one that the current env runs. */
  get program(): Program | undefined {
    return this.programOf(this.current);
  }

  programOf(env: Env | undefined): Program | undefined {
    if (!env || !isDirectory(env.pgdir)) return undefined;
    const program = this.#programs.get(env.id) ?? this.target.programIn(env.pgdir);
    if (program) this.#programs.set(env.id, program);
    // A wrong loader or a wrong fork may have changed its code.
    return program ?? this.programs.find(({ name }) => name === DEFAULT_PROGRAM);
  }

  findInProgram(name: string, env = this.current): number | undefined {
    return this.programOf(env)?.elf.symbol(name)?.address;
  }

  /** Where the kernel and each program have this symbol. */
  findAll(name: string): number[] {
    return this.target.programs().flatMap(({ elf }) => elf.symbol(name)?.address ?? []);
  }

  startsAt(name: string, pc: number): boolean {
    return pc === (pc >= KSEG0 ? this.image.find(name) : this.findInProgram(name));
  }

  /** Where the source of a function, macro or variable begins. */
  definitionOf(name: string): SourceLocation | undefined {
    const elf = this.target.programs().find(({ elf }) => elf.symbol(name))?.elf;
    const found = elf &&
      (DebugInfo.of(elf).placeOfGlobal(name) ?? elf.locate(elf.symbol(name)!.address));
    const { file, line } = this.image.notes[name] ?? found ?? {};
    return file ? { symbol: name, file, ...line && { line } } : undefined;
  }

  restOf(env: Env): number | undefined {
    const { rests, programRests } = this.progress;
    return rests?.[env.id] ?? programRests?.[this.programOf(env)?.name ?? ""] ??
      this.findInProgram("moslab_rest", env);
  }

  isAtRest(env: Env): boolean {
    const own = env.address + this.envs.struct.offset("env_tf");
    const frame = env.index === this.current?.index ? this.frame : own;
    return this.saved("cp0_epc", frame) === this.restOf(env);
  }

  /** Where the judge's calls return to. A kernel without the driver has only its entry to offer. */
  get parkedAt(): number {
    return this.image.find("moslab_return") ?? this.image.elf.entry;
  }

  /** The first eight, at a function's first instruction. */
  arguments(): number[] {
    const sp = this.machine.getRegister("sp");
    const at = (index: number): number =>
      index < 4 ? this.machine.getRegister(4 + index) : this.word(sp + 4 * index);
    return Array.from({ length: 8 }, (_, index) => at(index));
  }

  setRegister(register: number | string, value: number): void {
    this.machine.setRegister(register, value);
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

  /** It ends where memory does. */
  setBytes(address: number, bytes: Uint8Array, pgdir?: number): void {
    for (let done = 0; done < bytes.length;) {
      const physical = this.#physical(address + done, pgdir);
      if (physical === undefined) return;
      const end = done + PAGE_SIZE - physical % PAGE_SIZE;
      this.machine.ram.write(physical, bytes.subarray(done, end));
      done = end;
    }
  }

  /** A C string. */
  text(address: number, longest = 1024, pgdir?: number): string {
    return new TextDecoder().decode(this.bytes(address, longest, pgdir)).split("\0")[0];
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
