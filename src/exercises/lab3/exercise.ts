import { defineTreeExercise, homeworkUpTo, type Step, text } from "moslab";
import { ENV_OPERATIONS } from "./envs.ts";
import { RUNNING_OPERATIONS } from "./running.ts";

const spawn = (...envs: string[]): Step[] => envs.map((env) => ({ op: "spawn", env }));
const times = (count: number, step: Step): Step[] => new Array(count).fill(step);
const SLICE = { op: "schedule" };

const OPERATIONS = { ...ENV_OPERATIONS, ...RUNNING_OPERATIONS };

export default defineTreeExercise({
  id: "lab3",
  title: text("Lab 3: envs and exceptions", "Lab 3：进程与异常"),
  folder: new URL(".", import.meta.url),
  build: { lab: 3 },
  contracts: homeworkUpTo(3),
  isHomework: true,
  operations: OPERATIONS,
  points: [
    ["env_init", 8, [{ op: "env_init" }]],
    ["map_segment", 6, [
      { op: "map_segment", va: 0x00a00000, pages: 1 },
      { op: "map_segment", va: 0x00bfe000, pages: 4, perm: "0" },
    ]],
    ["env_setup_vm", 6, [{ op: "env_setup_vm" }, { op: "env_setup_vm", memory: "no page" }]],
    ["env_alloc", 10, [{ op: "env_alloc" }, { op: "env_alloc", parent: 0x800 }, {
      op: "env_alloc",
    }]],
    [
      text("env_alloc when something has run out", "资源耗尽时的 env_alloc"),
      6,
      [{ op: "env_alloc", shortage: "envs" }],
      [{ op: "env_alloc", shortage: "pages" }],
      [{ op: "env_alloc", shortage: "asids" }],
    ],
    ["load_icode_mapper", 10, [
      { op: "load_icode_mapper", va: 0x00400000, length: 4096, perm: "0" },
      { op: "load_icode_mapper", va: 0x00400000, length: 0 },
      { op: "load_icode_mapper", va: 0x00400123, length: 100 },
      { op: "load_icode_mapper", va: 0x00400f00, length: 10, memory: "dirty" },
    ]],
    ["load_icode", 5, [{ op: "load_icode" }]],
    ["env_create", 8, [{ op: "env_create", priority: 2 }, { op: "env_create", priority: 5 }]],
    ["env_run", 6, ["a", "b", "b", "a"].map((env) => ({ op: "env_run", env }))],
    [
      "exc_gen_entry",
      5,
      ["interrupt", "tlb_miss", "address_error", "syscall", "break"]
        .map((kind) => ({ op: "exception", kind })),
    ],
    [text("kernel.lds: the exception entries", "kernel.lds：异常入口"), 4, [{ op: "vectors" }]],
    ["RESET_KCLOCK", 4, [{ op: "clock" }]],
    [
      text("schedule: time slices", "schedule：时间片"),
      8,
      [...spawn("a", "b", "c"), ...times(14, SLICE)],
      [...spawn("c"), ...times(5, SLICE)],
    ],
    [
      text("schedule: yielding, blocking and an empty queue", "schedule：让出、阻塞与空队列"),
      8,
      [
        ...spawn("a", "b", "c"),
        SLICE,
        ...times(4, { op: "schedule", yield: 1 }),
        SLICE,
        { op: "schedule", yield: 2 },
        ...times(2, SLICE),
        { op: "schedule", yield: 1 },
        { op: "schedule", blocked: 1 },
        { op: "schedule", yield: 1, blocked: 1 },
        { op: "schedule", yield: 1 },
        { op: "schedule", yield: 1, blocked: 1 },
      ],
      [...spawn("a", "c"), SLICE, { op: "schedule", blocked: 1 }, ...times(4, SLICE)],
      [SLICE],
    ],
    [
      text("Envs take turns in user mode", "进程在用户态轮流运行"),
      6,
      [...spawn("a", "b", "c"), ...times(7, { op: "tick" })],
    ],
  ],
});
