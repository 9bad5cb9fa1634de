// The operating system's own structures as plain JSON, at any moment and without changing anything.
import type { EnvView, OsView, PageRun, PageTableView, TranslationView } from "../api/mod.ts";
import { describeFrame, type Frame, stackOf } from "../debug/mod.ts";
import { LabError } from "../errors.ts";
import { hex } from "../hex.ts";
import type { Elf, Machine } from "../machine/mod.ts";
import { findEnvs } from "./assumed_envs.ts";
import { type Env, ENV_NOT_RUNNABLE, ENV_RUNNABLE, type Envs } from "./envs.ts";
import { KSEG0, PAGE_COUNT, PAGE_SIZE, pageOfAddress } from "./memory.ts";
import { Pages } from "./page_array.ts";
import {
  directoryIndex,
  flagNames,
  isDirectory,
  mappingsOf,
  PTE_V,
  tableIndex,
  translate,
} from "./page_tables.ts";
import { type PageUse, pageUses, spacesOf } from "./page_users.ts";
import { MosTarget } from "./target.ts";
import { ASID_MASK, tlbLookup, tlbPages } from "./tlb.ts";

export const MAX_LISTED_MAPPINGS = 4_096;
const MAX_PANIC_LENGTH = 500;
const SEGMENTS = ["kseg0", "kseg1", "kseg2", "kseg2"] as const;

export interface Diagnosis {
  panic?: { text: string; frames: Frame[] };
  /** Where the machine is. */
  frames: Frame[];
  env?: string;
  program?: string;
}

export function osView(machine: Machine, elf: Elf): OsView {
  const { ram } = machine;
  const [pages, envs] = [Pages.of(ram, elf), findEnvs(machine, elf)];
  const live = envs?.live() ?? [];
  const spaces = spacesOf(ram, elf, live);
  const { pgdir } = MosTarget.of(machine, elf);
  const uses = pageUses(ram, envs || pgdir === undefined ? spaces : [{ pgdir }]);
  const owned = Map.groupBy(
    [...uses.values()].flat().filter(({ as }) => as === "mapping"),
    ({ space }) => space.env,
  );
  return {
    ...pages && { pages: { runs: pageRuns(pages, uses) } },
    ...envs && {
      envs: live.map((env) =>
        envView(MosTarget.of(machine, elf), envs, env, owned.get(env)?.length ?? 0)
      ),
      runQueue: envs.runQueue()?.nodes.map((node) => hex(envs.at(envs.indexAt(node)!).id)),
    },
    tlb: tlbPages(machine.tlb()).map(({ index, va, asid, global, valid, entry, page }) => (
      {
        index,
        va: hex(va),
        asid,
        global,
        valid,
        physical: hex(page * PAGE_SIZE),
        flags: flagNames(entry),
      }
    )),
  };
}

/** Without `envId`, the current directory. */
export function pageTableView(machine: Machine, elf: Elf, envId?: number | string): PageTableView {
  const { pgdir } = spaceOf(machine, elf, envId);
  if (pgdir === undefined) {
    throw new LabError("not_found", "no_page_table", "The kernel has no page directory in use.");
  }
  const pages = Pages.of(machine.ram, elf);
  const all = mappingsOf(machine.ram, pgdir);
  const mappings = all.slice(0, MAX_LISTED_MAPPINGS).map(({ va, entry, page }) => ({
    va: hex(va),
    physical: hex(page * PAGE_SIZE),
    flags: flagNames(entry),
    ...pages && page < PAGE_COUNT && { ref: pages.ref(page) },
  }));
  return { pgdir: hex(pgdir), total: all.length, mappings };
}

export function translationView(
  machine: Machine,
  elf: Elf,
  va: number,
  envId?: number | string,
): TranslationView {
  const segment = va < KSEG0 ? "kuseg" : SEGMENTS[va >>> 29 & 3];
  const { pgdir, asid } = spaceOf(machine, elf, envId);
  if (segment === "kseg0" || segment === "kseg1") {
    return { va: hex(va), segment, steps: [], physical: hex(va & 0x1fffffff) };
  }
  const cached = tlbLookup(machine.tlb(), asid, va);
  const walk = pgdir === undefined ? undefined : translate(machine.ram, pgdir, va);
  const step = (
    step: "tlb" | "directory" | "table",
    entry?: number,
    at?: number,
  ): TranslationView["steps"][number] => ({
    step,
    ...at !== undefined && { at: hex(at) },
    ...entry !== undefined && { entry: hex(entry) },
    flags: flagNames(entry ?? 0),
    valid: ((entry ?? 0) & PTE_V) !== 0,
  });
  const steps = [step("tlb", cached?.entry)];
  if (walk) steps.push(step("directory", walk.pde, walk.pdeAt));
  if (walk?.pteAt) steps.push(step("table", walk.pte, walk.pteAt));
  const offset = va % PAGE_SIZE;
  // The processor believes the TLB, even where that is stale.
  const physical = cached?.valid ? cached.page * PAGE_SIZE + offset : walk?.physical;
  const indexes = { directoryIndex: directoryIndex(va), tableIndex: tableIndex(va), offset };
  return {
    va: hex(va),
    segment,
    ...indexes,
    steps,
    ...physical !== undefined && { physical: hex(physical) },
  };
}

/** Who is running, and why the kernel panicked if it has. `printed` is the end of its console. */
export function diagnose(machine: Machine, elf: Elf, printed: string = ""): Diagnosis {
  const target = MosTarget.of(machine, elf);
  const frames = stackOf(target).map(describeFrame);
  const depth = frames.findLastIndex((frame) => frame.function === "_panic" && !frame.program);
  const at = printed.lastIndexOf("panic at ");
  const text = at < 0 ? "" : printed.slice(at, at + MAX_PANIC_LENGTH).split(/\r?\n/)[0];
  const env = findEnvs(machine, elf)?.current();
  const program = env && isDirectory(env.pgdir) ? target.programIn(env.pgdir)?.name : undefined;
  return {
    ...depth >= 0 && { panic: { text, frames: frames.slice(depth + 1) } },
    frames,
    ...env && { env: hex(env.id) },
    ...program && { program },
  };
}

function spaceOf(
  machine: Machine,
  elf: Elf,
  envId?: number | string,
): { pgdir?: number; asid: number } {
  if (envId === undefined) {
    return {
      pgdir: MosTarget.of(machine, elf).pgdir,
      asid: machine.getRegister("entryHi") & ASID_MASK,
    };
  }
  const env = findEnvs(machine, elf)?.live().find(({ id }) => id === Number(envId));
  if (!env) {
    throw new LabError("not_found", "no_env", `No live env has the id ${hex(Number(envId))}.`);
  }
  return { pgdir: isDirectory(env.pgdir) ? env.pgdir : undefined, asid: env.asid };
}

function pageRuns(pages: Pages, uses: Map<number, PageUse[]>): PageRun[] {
  const free = new Set(pages.freeList()?.pages);
  const reserved = pageOfAddress(pages.pointerTo(PAGE_COUNT) + PAGE_SIZE - 1);
  const runs: PageRun[] = [];
  for (let page = 0; page < PAGE_COUNT; page++) {
    const { owner, env } = ownerOf(uses.get(page), free.has(page), page < reserved);
    const last = runs.at(-1);
    if (last?.owner === owner && last.env === env) last.count++;
    else runs.push({ first: hex(page * PAGE_SIZE), count: 1, owner, ...env && { env } });
  }
  return runs;
}

function ownerOf(
  uses: PageUse[] | undefined,
  free: boolean,
  reserved: boolean,
): Pick<PageRun, "owner" | "env"> {
  if (free || reserved || !uses) return { owner: free ? "free" : reserved ? "kernel" : "other" };
  const [{ as, space }] = uses;
  const shared = uses.some((use) => use.space !== space);
  const env = shared || !space.env ? undefined : hex(space.env.id);
  return { owner: as !== "mapping" ? "table" : shared ? "shared" : "user", env };
}

function envView(target: MosTarget, envs: Envs, env: Env, pages: number): EnvView {
  const field = (name: string): number | undefined =>
    envs.struct.has(name) ? envs.read(env.index, name) : undefined;
  const current = envs.current()?.index === env.index;
  const [parent, receiving] = [field("env_parent_id"), field("env_ipc_recving")];
  // The saved registers of the env that runs are those of its last switch.
  const pc = current ? stackOf(target).find(({ pc }) => pc < KSEG0)?.pc : undefined;
  const savedPc = pc ?? field("env_tf.cp0_epc");
  return {
    id: hex(env.id),
    parent: parent ? hex(parent) : undefined,
    asid: env.asid,
    status: env.status === ENV_RUNNABLE
      ? "runnable"
      : env.status === ENV_NOT_RUNNABLE
      ? "blocked"
      : "other",
    priority: field("env_pri"),
    runs: field("env_runs"),
    pgdir: hex(env.pgdir),
    pc: savedPc === undefined ? undefined : hex(savedPc),
    program: isDirectory(env.pgdir) ? target.programIn(env.pgdir)?.name : undefined,
    current,
    receiving: receiving === undefined ? undefined : receiving !== 0,
    pages,
  };
}
