// What a step needs before its own call. Each part is made when it is first needed.
import { Breach, notNow, UNSET_WORD } from "../../judge/mod.ts";
import { RAM_BYTES } from "../../machine/mod.ts";
import {
  type Env,
  ENV_RUNNABLE,
  kernelAddressOf,
  PAGE_SIZE,
  PTE_HARDFLAG_SHIFT,
} from "../../mos/mod.ts";
import { outWord, resume, setUp } from "./calls.ts";
import { unloadable } from "./contracts/start.ts";
import { lacking, type Program } from "./image.ts";
import { type Kernel, NEAR_PAGES } from "./kernel.ts";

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

/** Runs boot's functions up to and including `last`. */
export function boot(kernel: Kernel, last: Stage): void {
  const problem = unloadable(kernel);
  if (problem) throw new Breach(problem);
  const { progress } = kernel;
  for (; progress.booted <= BOOT.indexOf(last); progress.booted++) {
    setUp(kernel, BOOT[progress.booted], [RAM_BYTES]);
  }
}

/** Boots until `stage` is next, and counts that one as done: the caller runs it. */
export function bootFor(kernel: Kernel, stage: Stage): void {
  const index = BOOT.indexOf(stage);
  if (kernel.progress.booted > index) {
    throw notNow("booted", `${stage} has run already. Reset the machine to try it again.`);
  }
  if (index > 0) boot(kernel, BOOT[index - 1]);
  kernel.progress.booted++;
}

/** The number of a cleared page. */
export function newPage(kernel: Kernel): number {
  boot(kernel, "page_init");
  const out = outWord(kernel);
  if (setUp(kernel, "page_alloc", [out]).value !== 0) throw notNow("E_NO_MEM", "No page is free.");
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

export function programOf({ image }: Kernel): Program {
  if (!image.program) throw lacking("user/user.lds");
  return image.program;
}

/** An env with an empty address space. */
export function allocatedEnv(kernel: Kernel): Env {
  boot(kernel, "env_init");
  const out = outWord(kernel);
  if (setUp(kernel, "env_alloc", [out, 0]).value !== 0) {
    throw notNow("E_NO_FREE_ENV", "No env can be had.");
  }
  const env = kernel.envAt(kernel.word(out))!;
  kernel.progress.born.push(env.index);
  return env;
}

/** One of the `CAST`, or what `fork` has made. */
export function envNamed(kernel: Kernel, name: string): Env {
  if (name in kernel.progress.envs) return kernel.env(name);
  if (!(name in CAST)) {
    throw notNow("no_env", `There is no env "${name}" yet. Take the step user_fork first.`);
  }
  boot(kernel, "env_init");
  const { priority, parent } = CAST[name];
  const parentId = parent ? envNamed(kernel, parent).id : 0;
  const { address, size } = programOf(kernel);
  const env = kernel.envAt(setUp(kernel, "env_create", [address, size, priority]).value >>> 0);
  if (!env) throw notNow("E_NO_FREE_ENV", "No env can be had.");
  kernel.envs.write(env.index, "env_parent_id", parentId);
  kernel.envs.write(env.index, "env_pri", priority);
  kernel.progress.envs[name] = env.index;
  return env;
}

/** Lets envs yield until this one is current. */
export function switchTo(kernel: Kernel, name: string): Env {
  const env = envNamed(kernel, name);
  if (env.status !== ENV_RUNNABLE) throw notNow("blocked", `The env "${name}" cannot run now.`);
  // `schedule` is held to taking the queue in order, so this ends within one round.
  for (let turns = kernel.runQueue().nodes.length; kernel.current?.index !== env.index; turns--) {
    if (turns < 0) throw notNow("blocked", `The env "${name}" is not on the run queue.`);
    setUp(kernel, "schedule", [1]);
  }
  kernel.progress.slices = undefined;
  return env;
}

/** The same, and lets its program come to rest. A crash on the way is laid to `subject`. */
export function runToRest(kernel: Kernel, name: string, subject: string): Env {
  const env = switchTo(kernel, name);
  if (kernel.saved("cp0_epc") !== kernel.image.address("moslab_rest")) resume(kernel, subject);
  return env;
}
