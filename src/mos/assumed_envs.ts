import type { Elf, Machine } from "../machine/mod.ts";
import { DebugInfo } from "../debug/mod.ts";
import { Envs } from "./envs.ts";
import { LINK_BYTES } from "./lists.ts";
import { KSEG0, PAGE_SIZE, UVPT } from "./memory.ts";
import { isDirectory, translate } from "./page_tables.ts";
import { Struct } from "./struct.ts";

const COURSE_ENV_COUNT = 1024;
const NASID = 256;

/** The course's `struct Env` of 2024 and 2025. */
const COURSE_ENV = Struct.assumed("Env", 220, {
  "env_tf.cp0_epc": [148, 4],
  env_link: [152, LINK_BYTES],
  env_id: [160, 4],
  env_asid: [164, 4],
  env_parent_id: [168, 4],
  env_status: [172, 4],
  env_pgdir: [176, 4],
  env_sched_link: [180, LINK_BYTES],
  env_pri: [188, 4],
  env_ipc_recving: [200, 4],
  env_runs: [216, 4],
});

/** `Envs.of`, or without DWARF the course's own layout, where the live envs bear that out. */
export function findEnvs({ ram }: Machine, elf: Elf): Envs | undefined {
  if (DebugInfo.of(elf).struct("Env")) return Envs.of(ram, elf);
  const envs = Envs.of(ram, elf, COURSE_ENV);
  if (envs?.count !== COURSE_ENV_COUNT) return undefined;
  const selfMap = UVPT + UVPT / PAGE_SIZE * 4;
  const plausible = envs.live().every(({ index, id, asid, pgdir }) =>
    id % COURSE_ENV_COUNT === index && asid < NASID && isDirectory(pgdir) &&
    translate(ram, pgdir, selfMap).physical === pgdir - KSEG0
  );
  return plausible ? envs : undefined;
}
