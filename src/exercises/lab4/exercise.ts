import {
  defineTreeExercise,
  homeworkUpTo,
  PAGE_SIZE,
  PERMISSIONS,
  type Step,
  text,
  UTEMP,
  UTOP,
} from "moslab";
import { PROGRAM_OPERATIONS } from "./programs.ts";
import { SYSCALL_OPERATIONS } from "./syscalls.ts";

/** Two pages of one table, and a page whose table no env has yet. */
const HERE = 0x00a00000;
const THERE = 0x00a05000;
const FAR = 0x20000000;
const ILLEGAL = [UTEMP - PAGE_SIZE, UTOP];
/** Those on which `a` may not act. */
const FORBIDDEN = ["b", "grandchild", "stale_id", "unused_id"];

/** A call may pass one of its own arguments as `checkperm`, which shows only when that is 0. */
const REFUSED = ["PTE_D", "0"].flatMap((perm) => FORBIDDEN.map((env) => ({ env, perm })));

const each = (op: string, ...steps: Omit<Step, "op">[]): Step[] =>
  steps.map((step) => ({ op, ...step }));

/** A page with each kind of permission. */
const PAGES = Object.keys(PERMISSIONS).map((perm, index) => ({
  perm,
  va: HERE + index * PAGE_SIZE,
}));
/** `fork` is not tried on the others, so a `duppage` that loses a bit costs only its own point. */
const FORKED_PAGES = PAGES.filter(({ perm }) => !perm.includes("0x4"));
const pageWith = (wanted: string): number => PAGES.find(({ perm }) => perm === wanted)!.va;

const OPERATIONS = { ...SYSCALL_OPERATIONS, ...PROGRAM_OPERATIONS };

export default defineTreeExercise({
  id: "lab4",
  title: text("Lab 4: system calls and fork", "Lab 4：系统调用与 fork"),
  folder: new URL(".", import.meta.url),
  build: { lab: 4 },
  contracts: homeworkUpTo(4),
  isHomework: true,
  operations: OPERATIONS,
  points: [
    ["msyscall", 4, [{ op: "msyscall" }]],
    ["do_syscall", 7, each("do_syscall", {}, { number: "MAX_SYSNO" }, { number: "-1" })],
    [
      "envid2env",
      7,
      each(
        "envid2env",
        ...[0, 1].flatMap((checkperm) =>
          ["0", "a", "child", ...FORBIDDEN].map((env) => ({ env, checkperm }))
        ),
        { by: "child", env: "a", checkperm: 1 },
      ),
    ],
    ["sys_mem_alloc", 6, [
      ...each("sys_mem_alloc", { va: HERE }, { va: HERE, env: "child", perm: "PTE_LIBRARY" }),
      ...each("sys_mem_alloc", { va: HERE, perm: "0" }, { va: HERE, perm: "PTE_D|0x4" }),
      { op: "map", va: THERE },
      ...each(
        "sys_mem_alloc",
        ...[THERE, UTEMP, UTOP - PAGE_SIZE, ...ILLEGAL].map((va) => ({ va })),
        ...REFUSED.map((step) => ({ va: HERE, ...step })),
      ),
    ]],
    ["sys_mem_map", 6, [
      ...each("map", { va: HERE }, { va: THERE, by: "child" }, { va: HERE, by: "b" }, {
        va: HERE,
        by: "grandchild",
      }),
      ...each(
        "sys_mem_map",
        { srcva: HERE, dstva: THERE, dst: "child", perm: "0" },
        { srcva: THERE, src: "child", dstva: THERE + PAGE_SIZE },
        { srcva: HERE, dstva: HERE, perm: "PTE_COW" },
        { srcva: HERE, dstva: HERE, perm: "PTE_D|0x4" },
        { srcva: FAR, dstva: THERE },
        ...ILLEGAL.flatMap((va) => [{ srcva: va, dstva: THERE }, { srcva: HERE, dstva: va }]),
        ...REFUSED.flatMap(({ env, perm }) =>
          ["src", "dst"].map((end) => ({ srcva: HERE, dstva: THERE, perm, [end]: env }))
        ),
      ),
    ]],
    ["sys_mem_unmap", 5, [
      ...each("map", { va: HERE }, { va: HERE, by: "child" }, { va: HERE, by: "b" }),
      ...each(
        "sys_mem_unmap",
        { va: HERE, env: "child" },
        ...[HERE, FAR, ...ILLEGAL].map((va) => ({ va })),
        ...FORBIDDEN.map((env) => ({ va: HERE, env })),
      ),
    ]],
    ["sys_yield", 4, each("sys_yield", {}, { by: "b" }, { by: "c" })],
    [
      "sys_ipc_recv",
      6,
      each("sys_ipc_recv", ...ILLEGAL.map((va) => ({ va })), { va: HERE }, { by: "b" }),
    ],
    ["sys_ipc_try_send", 8, [
      ...each("sys_ipc_try_send", { env: "b" }, { env: "stale_id" }, { env: "unused_id" }),
      { op: "receiving", by: "b" },
      ...each("sys_ipc_try_send", { env: "b" }, { env: "b", value: 8 }),
      ...each("map", { va: HERE }, { va: THERE, by: "b" }),
      { op: "receiving", by: "b", va: THERE },
      ...each("sys_ipc_try_send", ...ILLEGAL.map((va) => ({ env: "b", va })), {
        env: "b",
        va: HERE,
        perm: "0",
      }),
      { op: "receiving", by: "b", va: THERE },
      { op: "sys_ipc_try_send", env: "b", va: HERE, perm: "PTE_D|0x4" },
      { op: "receiving", by: "b", va: THERE },
      { op: "sys_ipc_try_send", env: "b", value: 9 },
      { op: "receiving", by: "b", va: THERE },
      { op: "sys_ipc_try_send", env: "b", va: FAR },
    ]],
    ["sys_exofork", 6, each("sys_exofork", {}, { by: "c" })],
    [
      "sys_set_env_status",
      6,
      each(
        "sys_set_env_status",
        ...["ENV_RUNNABLE", "ENV_NOT_RUNNABLE", "ENV_NOT_RUNNABLE", "ENV_RUNNABLE", "ENV_FREE", "3"]
          .map((status) => ({ env: "child", status })),
        ...FORBIDDEN.map((env) => ({ env, status: "ENV_NOT_RUNNABLE" })),
        { status: "ENV_RUNNABLE" },
        { status: "ENV_NOT_RUNNABLE" },
      ),
    ],
    [
      "sys_set_tlb_mod_entry",
      4,
      [0x00400100, 0].flatMap((handler) =>
        ["0", "child", ...FORBIDDEN].map((env) => ({ op: "sys_set_tlb_mod_entry", handler, env }))
      ),
    ],
    [
      text("System calls when no page is free", "没有空闲页时的系统调用"),
      4,
      [
        { op: "map", va: HERE },
        ...each("sys_mem_alloc", { va: THERE, memory: "no page" }, { va: FAR, memory: "one page" }),
      ],
      [{ op: "map", va: HERE }, { op: "sys_mem_map", srcva: HERE, dstva: FAR, memory: "no page" }],
      [
        { op: "map", va: HERE },
        { op: "receiving", by: "b", va: FAR },
        { op: "sys_ipc_try_send", env: "b", va: HERE, memory: "no page" },
      ],
      [{ op: "sys_exofork", memory: "no page" }],
    ],
    ["do_tlb_mod", 4, [{ op: "do_tlb_mod" }]],
    [
      "duppage",
      7,
      PAGES.flatMap(({ va, perm }) => [{ op: "map", va, perm }, { op: "duppage", va }]),
    ],
    ["cow_entry", 7, [
      { op: "share", va: HERE },
      ...each("write", { va: HERE + 0x124 }, { va: HERE + PAGE_SIZE - 4, by: "b" }),
      { op: "map", va: THERE, perm: "0" },
      { op: "write", va: THERE },
      { op: "share", va: FAR, perm: "PTE_COW|0x4" },
      { op: "write", va: FAR },
    ]],
    ["fork", 9, [
      // A wrong copy would spoil the first child unseen, and the second would take the blame.
      { op: "share", va: THERE },
      { op: "write", va: THERE },
      { op: "user_fork" },
      ...each("map", ...FORKED_PAGES, { va: UTEMP }, { va: 0x00bff000 }, { va: FAR }),
      { op: "user_fork" },
      ...each("write", { va: pageWith("PTE_D") }, { va: FAR, by: "forked" }),
      { op: "user_fork", by: "forked" },
    ]],
  ],
});
