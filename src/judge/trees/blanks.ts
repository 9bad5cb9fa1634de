// What the course's skeleton leaves blank, by lab. The digests are of each blank as it was handed
// out in 2024 and 2025; src/toolchain/tree/blanks.ts says how one is made.
import type { Blank, Lab } from "../recipe.ts";

const SKELETON: [Lab, file: string, digests: Record<string, string>][] = [
  [1, "kernel.lds", { "kernel.lds": "d54eb53d" }],
  [1, "init/start.S", { _start: "d83dfe99" }],
  [1, "lib/print.c", { vprintfmt: "51b5b702" }],
  [2, "include/queue.h", { LIST_INSERT_AFTER: "e3b0c442" }],
  [2, "kern/pmap.c", {
    mips_detect_memory: "6ccb43a7",
    page_init: "e3b0c442",
    page_alloc: "c26c1249",
    page_free: "fce00c59",
    pgdir_walk: "996fbb46",
    page_insert: "5b5d5f69",
  }],
  [2, "kern/tlb_asm.S", { tlb_out: "a7576ffd", do_tlb_refill: "26d0b79c" }],
  [2, "kern/tlbex.c", { _do_tlb_refill: "ec4235c4" }],
  [3, "kern/env.c", {
    env_init: "20d3ca7f",
    map_segment: "62b89689",
    env_setup_vm: "41310f46",
    env_alloc: "3aba2997",
    load_icode_mapper: "967b63a1",
    load_icode: "31a122ee",
    env_create: "8c5773dd",
    env_run: "6d053a61",
  }],
  [3, "kern/entry.S", { exc_gen_entry: "6800ed4a" }],
  [3, "include/kclock.h", { RESET_KCLOCK: "fbe8415c" }],
  [3, "kern/sched.c", { schedule: "fbcc1369" }],
  [4, "user/lib/syscall_wrap.S", { msyscall: "e3b0c442" }],
  [4, "kern/env.c", { envid2env: "919b0a27" }],
  [4, "kern/syscall_all.c", {
    do_syscall: "32d9009f",
    sys_mem_alloc: "00b2b242",
    sys_mem_map: "7a1a2fa9",
    sys_mem_unmap: "c7390567",
    sys_yield: "e3b0c442",
    sys_ipc_recv: "11160ff5",
    sys_ipc_try_send: "ba6787d5",
    sys_exofork: "f80a100d",
    sys_set_tlb_mod_entry: "dc7eaf76",
    sys_set_env_status: "5b4de81f b7f89497",
  }],
  [4, "kern/tlbex.c", { do_tlb_mod: "b9f092b9" }],
  [4, "user/lib/fork.c", { duppage: "44894cb9", cow_entry: "3344caa2", fork: "6ebcefcc" }],
];

const BLANKS = SKELETON.flatMap(([lab, file, digests]) =>
  Object.entries(digests).map(([name, all]) => ({ lab, name, file, skeletons: all.split(" ") }))
);

export function blanksUpTo(lab: Lab): Blank[] {
  return BLANKS.filter((blank) => blank.lab <= lab).map(({ lab: _lab, ...blank }) => blank);
}
