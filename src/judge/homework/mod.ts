// What each blank of the homework must do, by its C name. A contract reads the kernel on entry and
// again at the end, so it holds wherever the call comes from, and asks nothing that the callers owe.
import type { Lab } from "../recipe.ts";
import type { Contracts } from "../trees/mod.ts";
import { BLOCKS } from "./blocks.ts";
import { DEVICES } from "./devices.ts";
import { ENVS } from "./envs.ts";
import { EXCEPTIONS } from "./exceptions.ts";
import { FILES } from "./files.ts";
import { FORK } from "./fork.ts";
import { LOADING } from "./loading.ts";
import { PAGE_TABLES } from "./page_tables.ts";
import { PAGES } from "./pages.ts";
import { SCHEDULING } from "./scheduling.ts";
import { START } from "./start.ts";
import { SYSCALL_PATH } from "./syscall_path.ts";
import { ENV_CALLS } from "./syscalls_envs.ts";
import { MEMORY_CALLS } from "./syscalls_memory.ts";
import { TLB } from "./tlb.ts";

export { cacheAddress } from "./blocks.ts";
export {
  CONSOLE_PORTS,
  deviceRefusals,
  IDE_PORTS,
  notCalled,
  SECTOR_BYTES,
  wrongSector,
} from "./devices.ts";
export {
  answerCheck,
  DISK_FULL,
  fileAt,
  fileSystemIn,
  lacksBlocks,
  MAX_PATH_BYTES,
  NOT_FOUND,
  removalCheck,
  servingCheck,
} from "./files.ts";
export { wrongField } from "./envs.ts";
export { wrongClock } from "./exceptions.ts";
export { copyCheck } from "./fork.ts";
export { notLoaded } from "./loading.ts";
export { newSystemCall } from "./new_syscall.ts";
export { keeping, lacksPages, unmapped, wrongMapping } from "./page_tables.ts";
export { NODE, notCleared, notFreed, notFresh, wrongRef } from "./pages.ts";
export { NOT_SWITCHED, turnCheck, turnIsOver, wrongQueue } from "./scheduling.ts";
export { BUFFER_BYTES, layoutCheck } from "./start.ts";
export { lookUp, syscallCount, wrongArguments } from "./syscall_path.ts";
export { illegal, nothingAt } from "./syscalls_memory.ts";
export { staleEntry } from "./tlb.ts";

const HOMEWORK: [Lab, Contracts][] = [
  [1, START],
  [2, { ...PAGES, ...PAGE_TABLES, ...TLB }],
  [3, { ...ENVS, ...LOADING, ...SCHEDULING, ...EXCEPTIONS }],
  [4, { ...SYSCALL_PATH, ...MEMORY_CALLS, ...ENV_CALLS, ...FORK }],
  [5, { ...DEVICES, ...BLOCKS, ...FILES }],
];

/** The contracts of this lab and of those before it. */
export function homeworkUpTo(last: Lab): Contracts {
  const entries = HOMEWORK.filter(([lab]) => lab <= last).flatMap(([lab, contracts]) =>
    Object.entries(contracts).map(([name, contract]) => [name, { ...contract, lab }])
  );
  return Object.fromEntries(entries);
}
