// Pages, envs and the TLB as plain JSON, at any moment and without changing anything.
import type { EnvView, OsView, PageRun } from "../../api/mod.ts";
import { stackOf } from "../../debug/mod.ts";
import { hex } from "../../hex.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { findEnvs } from "../assumed_envs.ts";
import { descriptorsOf } from "../descriptors.ts";
import { type Env, ENV_NOT_RUNNABLE, ENV_RUNNABLE, type Envs } from "../envs.ts";
import { KSEG0, PAGE_COUNT, PAGE_SIZE, pageOfAddress } from "../memory.ts";
import { Pages } from "../page_array.ts";
import { flagNames, isDirectory } from "../page_tables.ts";
import { type PageUse, pageUses, spacesOf } from "../page_users.ts";
import { MosTarget } from "../target.ts";
import { tlbPages } from "../tlb.ts";
import { descriptorView, pipeViews } from "./files.ts";

const STATUS_NAMES: Record<number, EnvView["status"]> = {
  [ENV_RUNNABLE]: "runnable",
  [ENV_NOT_RUNNABLE]: "blocked",
};

export function osView(machine: Machine, elf: Elf): OsView {
  const { ram } = machine;
  const pages = Pages.of(ram, elf);
  const envs = findEnvs(machine, elf);
  const live = envs?.live() ?? [];
  const spaces = spacesOf(ram, elf, live);
  const target = MosTarget.of(machine, elf);
  const { pgdir } = target;
  const uses = pageUses(ram, envs || pgdir === undefined ? spaces : [{ pgdir }]);
  const owned = Map.groupBy(
    [...uses.values()].flat().filter(({ as }) => as === "mapping"),
    ({ space }) => space.env,
  );
  const descriptors = live.flatMap((env) => descriptorsOf(target, env));
  const opened = Map.groupBy(descriptors, ({ env }) => env);
  return {
    ...pages && { pages: { runs: pageRuns(pages, uses) } },
    ...envs && {
      envs: live.map((env) => ({
        ...envView(target, envs, env, owned.get(env)?.length ?? 0),
        ...opened.has(env) && { descriptors: opened.get(env)!.map(descriptorView) },
      })),
      runQueue: envs.runQueue()?.nodes.map((node) => hex(envs.at(envs.indexAt(node)!).id)),
    },
    ...descriptors.some(({ pipe }) => pipe) && { pipes: pipeViews(descriptors) },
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
  const parent = field("env_parent_id");
  const receiving = field("env_ipc_recving");
  // The saved registers of the env that runs are those of its last switch.
  const pc = current ? stackOf(target).find(({ pc }) => pc < KSEG0)?.pc : undefined;
  const savedPc = pc ?? field("env_tf.cp0_epc");
  return {
    id: hex(env.id),
    parent: parent ? hex(parent) : undefined,
    asid: env.asid,
    status: STATUS_NAMES[env.status] ?? "other",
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
