// What a step needs before its own call. Each part is made when it is first needed.
import { RAM_BYTES, UNSET_WORD } from "../../machine/mod.ts";
import {
  type Env,
  ENV_RUNNABLE,
  FindingError,
  kernelAddressOf,
  type LinkedProgram,
  PAGE_SIZE,
  PTE_D,
  PTE_HARDFLAG_SHIFT,
} from "../../mos/mod.ts";
import { lacking } from "../guest.ts";
import { notNow } from "../steps.ts";
import { outWord, setUp } from "./calls.ts";
import { DEFAULT_PROGRAM } from "./image.ts";
import { type Kernel, NEAR_PAGES } from "./kernel.ts";
import { unloadable } from "./layout.ts";

const BOOT = ["_start", "mips_detect_memory", "mips_vm_init", "page_init", "env_init"] as const;
type Stage = typeof BOOT[number];

/** The envs that steps can name. */
export const CAST: Record<string, { priority: number; parent?: string }> = {
  a: { priority: 3 },
  b: { priority: 1 },
  c: { priority: 2 },
  child: { priority: 2, parent: "a" },
  grandchild: { priority: 1, parent: "child" },
};

export const MEMORY_STATES = ["plenty", "dirty", "one page", "no page"] as const;
export type MemoryState = typeof MEMORY_STATES[number];

const DIRT = new Uint8Array(new Uint32Array(PAGE_SIZE / 4).fill(UNSET_WORD).buffer);
const DIRTIED_PAGES = 12;
/** Above any program, and below the file server's cache and the descriptors. */
const SCRATCH = 0x08000000;
const NO_ENV = { en: "No env can be had.", zh: "无法再创建进程。" };

/** Runs boot's functions up to and including `last`. */
export function bootTo(kernel: Kernel, last: Stage): void {
  const problem = unloadable(kernel);
  if (problem) throw new FindingError(problem);
  const { progress } = kernel;
  for (; progress.booted <= BOOT.indexOf(last); progress.booted++) {
    setUp(kernel, BOOT[progress.booted], [RAM_BYTES]);
  }
}

/** Boots until `stage` is next, and counts that one as done: the caller runs it. */
export function bootFor(kernel: Kernel, stage: Stage): void {
  const index = BOOT.indexOf(stage);
  if (kernel.progress.booted > index) {
    throw notNow("booted", {
      en: `${stage} has run already. Reset the machine to try it again.`,
      zh: `${stage} 已经执行过，请重启机器后再试。`,
    });
  }
  if (index > 0) bootTo(kernel, BOOT[index - 1]);
  kernel.progress.booted++;
}

/** The number of a cleared page. */
export function newPage(kernel: Kernel): number {
  bootTo(kernel, "page_init");
  const out = outWord(kernel);
  if (setUp(kernel, "page_alloc", [out]).value !== 0) {
    throw notNow("E_NO_MEM", { en: "No page is free.", zh: "没有空闲页。" });
  }
  const page = kernel.pages.pageAt(kernel.word(out))!;
  kernel.setBytes(kernelAddressOf(page), new Uint8Array(PAGE_SIZE));
  return page;
}

/** Maps a new page, whose bytes differ from their neighbours and from those of other pages. */
export function mapNewPage(kernel: Kernel, va: number, perm: number, ...envs: Env[]): void {
  const page = newPage(kernel);
  kernel.setBytes(kernelAddressOf(page), DIRT.map((_, index) => 1 + (page + index) % 251));
  for (const { pgdir, asid } of envs) {
    setUp(kernel, "page_insert", [pgdir, asid, kernel.pages.pointerTo(page), va, perm]);
  }
}

/** Loads the pair of pages around `va`, as an access would. */
export function loadTlb(kernel: Kernel, pgdir: number, asid: number, va: number): void {
  const even = va - va % (2 * PAGE_SIZE);
  const [entryLo0, entryLo1] = [even, even + PAGE_SIZE]
    .map((half) => kernel.entry(pgdir, half) >>> PTE_HARDFLAG_SHIFT);
  const entryHi = even + asid;
  const tlb = kernel.machine.tlb();
  const slots = [entryHi, 0].map((wanted) => tlb.findLastIndex((it) => it.entryHi === wanted));
  const index = slots.find((slot) => slot >= 0) ?? 0;
  kernel.machine.writeTlb(index, { entryHi, entryLo0, entryLo1, pageMask: 0 });
}

/** Makes a call while the free pages are dirty, or all but a few of them are hidden. */
export function withMemory<Result>(kernel: Kernel, state: MemoryState, call: () => Result): Result {
  const { pages } = kernel;
  const free = kernel.freePages().pages;
  if (state === "dirty") {
    for (const page of free.slice(0, DIRTIED_PAGES)) kernel.setBytes(kernelAddressOf(page), DIRT);
  }
  const kept = state === "no page" ? 0 : state === "one page" ? 1 : NEAR_PAGES;
  if (kept >= free.length) return call();

  const linkAfter = (page?: number): number =>
    page === undefined
      ? kernel.image.address("page_free_list")
      : pages.pointerTo(page) + pages.layout.link;
  kernel.setWord(linkAfter(free[kept - 1]), 0);
  const result = call();
  const last = linkAfter(kernel.freePages().pages.at(-1));
  kernel.setWord(last, pages.pointerTo(free[kept]));
  kernel.setWord(linkAfter(free[kept]) + 4, last);
  return result;
}

/** Where the file of a program lies in the kernel. `name` is the recipe's. */
export function programOf(
  kernel: Kernel,
  name = DEFAULT_PROGRAM,
): LinkedProgram {
  const program = kernel.image.programs.find(({ symbol }) => symbol === `binary_${name}`);
  if (!program) throw lacking(name === DEFAULT_PROGRAM ? "user/user.lds" : name);
  return program;
}

/** Puts bytes or a C string into an env's memory, so many bytes into an area that nothing else uses. */
export function place(kernel: Kernel, env: Env, data: Uint8Array | string, offset = 0): number {
  const bytes = typeof data === "string" ? new TextEncoder().encode(`${data}\0`) : data;
  const address = SCRATCH + offset;
  for (let va = address - address % PAGE_SIZE; va < address + bytes.length; va += PAGE_SIZE) {
    if (kernel.entry(env.pgdir, va) & PTE_D) continue;
    // After a fork the page is shared.
    const shared = kernel.bytes(va, PAGE_SIZE, env.pgdir);
    mapNewPage(kernel, va, PTE_D, env);
    kernel.setBytes(va, shared, env.pgdir);
  }
  kernel.setBytes(address, bytes, env.pgdir);
  return address;
}

/** An env with an empty address space. */
export function allocatedEnv(kernel: Kernel): Env {
  bootTo(kernel, "env_init");
  const out = outWord(kernel);
  if (setUp(kernel, "env_alloc", [out, 0]).value !== 0) {
    throw notNow("E_NO_FREE_ENV", NO_ENV);
  }
  const env = kernel.envAt(kernel.word(out))!;
  kernel.progress.born.push(env.index);
  return env;
}

/** One that has this name already, or one of the `CAST`. */
export function envNamed(kernel: Kernel, name: string): Env {
  if (name in kernel.progress.envs) return kernel.env(name);
  if (!(name in CAST)) {
    const en = `There is no env "${name}" yet. Take the step that makes it first.`;
    throw notNow("no_env", { en, zh: `还没有进程“${name}”，请先执行创建它的步骤。` });
  }
  const { priority, parent } = CAST[name];
  const parentId = parent ? envNamed(kernel, parent).id : 0;
  const env = startEnv(kernel, name, DEFAULT_PROGRAM, priority);
  kernel.envs.write(env.index, "env_parent_id", parentId);
  return env;
}

/** Creates an env that runs one of the recipe's programs, unless one has this name already. */
export function startEnv(kernel: Kernel, name: string, program?: string, priority = 1): Env {
  if (name in kernel.progress.envs) return kernel.env(name);
  bootTo(kernel, "env_init");
  const { address, size } = programOf(kernel, program);
  const env = kernel.envAt(setUp(kernel, "env_create", [address, size, priority]).value >>> 0);
  if (!env) throw notNow("E_NO_FREE_ENV", NO_ENV);
  kernel.envs.write(env.index, "env_pri", priority);
  kernel.progress.envs[name] = env.index;
  return env;
}

/** From now on the env rests at this address, or function of its program. With 0 it never does. */
export function restAt(kernel: Kernel, env: Env, where: number | string): void {
  const address = typeof where === "string" ? kernel.findInProgram(where, env) : where;
  if (address === undefined) throw lacking(`${where}`);
  (kernel.progress.rests ??= {})[env.id] = address;
}

function cannotRun(name: string): Error {
  const en = `The env "${name}" cannot run now.`;
  return notNow("blocked", { en, zh: `进程“${name}”现在无法运行。` });
}

export function runnable(kernel: Kernel, name: string): Env {
  const env = envNamed(kernel, name);
  if (env.status !== ENV_RUNNABLE) throw cannotRun(name);
  return env;
}

/** Lets envs yield until this one is current. */
export function switchTo(kernel: Kernel, name: string): Env {
  const env = runnable(kernel, name);
  // `schedule` is held to taking the queue in order, so this ends within one round.
  for (let turns = kernel.runQueue().nodes.length; kernel.current?.index !== env.index; turns--) {
    if (turns < 0) throw cannotRun(name);
    setUp(kernel, "schedule", [1]);
  }
  kernel.progress.slices = undefined;
  return env;
}
