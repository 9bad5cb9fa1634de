// What each blank must do, by its C name. A contract reads the kernel on entry and again at the
// end, so it holds wherever the call comes from, and asks nothing that the callers owe.
import type { Contract } from "../flaws.ts";
import { ENVS } from "./envs.ts";
import { EXCEPTIONS } from "./exceptions.ts";
import { FORK } from "./fork.ts";
import { LOADING } from "./loading.ts";
import { PAGE_TABLES } from "./page_tables.ts";
import { PAGES } from "./pages.ts";
import { SCHEDULING } from "./scheduling.ts";
import { START } from "./start.ts";
import { MEMORY_CALLS } from "./syscalls_memory.ts";
import { ENV_CALLS } from "./syscalls_envs.ts";
import { SYSCALL_PATH } from "./syscall_path.ts";
import { TLB } from "./tlb.ts";

export const CONTRACTS: Record<string, Contract> = {
  ...START,
  ...PAGES,
  ...PAGE_TABLES,
  ...TLB,
  ...ENVS,
  ...LOADING,
  ...SCHEDULING,
  ...EXCEPTIONS,
  ...SYSCALL_PATH,
  ...MEMORY_CALLS,
  ...ENV_CALLS,
  ...FORK,
};
