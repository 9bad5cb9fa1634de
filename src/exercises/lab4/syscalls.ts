// The operations that call the kernel's side of a system call, as `do_syscall` would.
import {
  ENV_NOT_RUNNABLE,
  ENV_RUNNABLE,
  envNamed,
  field,
  hex,
  integerField,
  judgeCall,
  type Kernel,
  loadTlb,
  mapNewPage,
  type MemoryState,
  notNow,
  type Outcome,
  outWord,
  PERMISSIONS,
  setUp,
  text,
  treeOperation,
  withMemory,
} from "moslab";
import { by, calledBy, env, idField, spelled } from "./cast.ts";

const { memory, perm, va } = field;
const optionalVa = { ...field.word(text("A page's address, or 0", "页的地址，或 0")), default: 0 };
const STATUSES = ["ENV_FREE", "ENV_RUNNABLE", "ENV_NOT_RUNNABLE", "3"];

function call(
  kernel: Kernel,
  name: string,
  args: number[],
  memory: MemoryState = "plenty",
): Outcome["result"] {
  const { how, value } = withMemory(kernel, memory, () => judgeCall(kernel, name, args));
  return how === "returned" ? { value } : { running: hex(kernel.current?.id ?? 0) };
}

/** Somebody else must be able to run when `by` blocks, or the kernel rightly panics. */
function keepCompany(kernel: Kernel, by: string): void {
  if (envNamed(kernel, by === "c" ? "b" : "c").status === ENV_RUNNABLE) return;
  if (kernel.runQueue().nodes.length < 2) {
    throw notNow("last_env", text("No other env could run.", "没有其他可运行的进程。"));
  }
}

export const SYSCALL_OPERATIONS = {
  map: treeOperation({
    function: "page_insert",
    summary: text("Gives an env a page, which the TLB then holds", "给进程映射一页，并装入 TLB"),
    fields: { va, perm, by },
    describe: ({ by, va, perm }) => `/* ${by} has used a page at ${hex(va)} with ${perm} */`,
    run({ by, va, perm }, kernel) {
      const env = envNamed(kernel, by);
      mapNewPage(kernel, va, PERMISSIONS[perm], env);
      loadTlb(kernel, env.pgdir, env.asid, va);
    },
  }),

  envid2env: treeOperation({
    function: "envid2env",
    summary: text("Finds an env by its id", "由 id 找到进程"),
    fields: { env, checkperm: field.flag(text("Whether to check permission", "是否检查权限")), by },
    describe: ({ by, env, checkperm }) => spelled(by, "envid2env", env, "&e", checkperm),
    run: ({ by, env, checkperm }, kernel) =>
      call(kernel, "envid2env", [...calledBy(kernel, by, env), outWord(kernel), checkperm]),
  }),

  sys_mem_alloc: treeOperation({
    function: "sys_mem_alloc",
    summary: text("Maps a new page", "分配并映射一页"),
    fields: { va, env, perm, memory, by },
    describe: ({ by, env, va, perm }) => spelled(by, "sys_mem_alloc", env, hex(va), perm),
    run: ({ by, env, va, perm, memory }, kernel) =>
      call(kernel, "sys_mem_alloc", [...calledBy(kernel, by, env), va, PERMISSIONS[perm]], memory),
  }),

  sys_mem_map: treeOperation({
    function: "sys_mem_map",
    summary: text("Maps one env's page in another", "把一个进程的页映射给另一个进程"),
    fields: {
      srcva: field.word(text("Where the page is", "源地址")),
      dstva: field.word(text("Where it is to be", "目标地址")),
      src: idField(text("The env that has the page", "源进程")),
      dst: idField(text("The env that gets it", "目标进程")),
      perm,
      memory,
      by,
    },
    describe: ({ by, src, srcva, dst, dstva, perm }) =>
      spelled(by, "sys_mem_map", src, hex(srcva), dst, hex(dstva), perm),
    run({ by, src, srcva, dst, dstva, perm, memory }, kernel) {
      const [from, to] = calledBy(kernel, by, src, dst);
      return call(kernel, "sys_mem_map", [from, srcva, to, dstva, PERMISSIONS[perm]], memory);
    },
  }),

  sys_mem_unmap: treeOperation({
    function: "sys_mem_unmap",
    summary: text("Unmaps a page", "解除一页的映射"),
    fields: { va, env, by },
    describe: ({ by, env, va }) => spelled(by, "sys_mem_unmap", env, hex(va)),
    run: ({ by, env, va }, kernel) =>
      call(kernel, "sys_mem_unmap", [...calledBy(kernel, by, env), va]),
  }),

  sys_yield: treeOperation({
    function: "sys_yield",
    summary: text("Gives up the turn", "让出 CPU"),
    fields: { by },
    describe: ({ by }) => spelled(by, "sys_yield"),
    run({ by }, kernel) {
      keepCompany(kernel, by);
      return call(kernel, "sys_yield", calledBy(kernel, by));
    },
  }),

  sys_ipc_recv: treeOperation({
    function: "sys_ipc_recv",
    summary: text("Waits for a message", "等待消息"),
    fields: { va: optionalVa, by },
    describe: ({ by, va }) => spelled(by, "sys_ipc_recv", va && hex(va)),
    run({ by, va }, kernel) {
      keepCompany(kernel, by);
      calledBy(kernel, by);
      return call(kernel, "sys_ipc_recv", [va]);
    },
  }),

  receiving: treeOperation({
    function: "sys_ipc_recv",
    summary: text("The same, on the way to another step", "同上，为其他步骤做准备"),
    fields: { va: optionalVa, by },
    describe: ({ by, va }) => spelled(by, "sys_ipc_recv", va && hex(va)),
    run({ by, va }, kernel) {
      keepCompany(kernel, by);
      calledBy(kernel, by);
      setUp(kernel, "sys_ipc_recv", [va]);
    },
  }),

  sys_ipc_try_send: treeOperation({
    function: "sys_ipc_try_send",
    summary: text("Sends a value, and perhaps a page", "发送一个值，可附带一页"),
    fields: {
      env,
      value: integerField(0, 2 ** 32 - 1, {
        description: text("The value", "发送的值"),
        example: 7,
        default: 7,
      }),
      va: optionalVa,
      perm,
      memory,
      by,
    },
    describe: ({ by, env, value, va, perm }) =>
      spelled(by, "sys_ipc_try_send", env, value, va && hex(va), perm),
    run: ({ by, env, value, va, perm, memory }, kernel) =>
      call(
        kernel,
        "sys_ipc_try_send",
        [...calledBy(kernel, by, env), value, va, PERMISSIONS[perm]],
        memory,
      ),
  }),

  sys_exofork: treeOperation({
    function: "sys_exofork",
    summary: text("Makes a child with no memory", "创建没有内存映射的子进程"),
    fields: { memory, by },
    describe: ({ by }) => spelled(by, "sys_exofork"),
    run({ by, memory }, kernel) {
      calledBy(kernel, by);
      // The caller has run on since its registers were last saved in its Env.
      for (const index of [2, 8, 16]) {
        kernel.setSaved(`regs[${index}]`, kernel.saved("regs[16]") + 0x1000);
      }
      return call(kernel, "sys_exofork", [], memory);
    },
  }),

  sys_set_env_status: treeOperation({
    function: "sys_set_env_status",
    summary: text("Blocks or wakes an env", "阻塞或唤醒进程"),
    fields: {
      env,
      status: field.oneOf(
        ["ENV_RUNNABLE", "ENV_NOT_RUNNABLE", "ENV_FREE", "3"],
        text("The status", "状态"),
      ),
      by,
    },
    describe: ({ by, env, status }) => spelled(by, "sys_set_env_status", env, status),
    run({ by, env, status }, kernel) {
      const number = STATUSES.indexOf(status);
      if (number === ENV_NOT_RUNNABLE) keepCompany(kernel, by);
      return call(kernel, "sys_set_env_status", [...calledBy(kernel, by, env), number]);
    },
  }),

  sys_set_tlb_mod_entry: treeOperation({
    function: "sys_set_tlb_mod_entry",
    summary: text(
      "Sets an env's handler of writes to read-only pages",
      "设置进程的页写入异常处理函数",
    ),
    fields: { handler: field.word(text("The handler", "处理函数的地址"), "0x00400100"), env, by },
    describe: ({ by, env, handler }) => spelled(by, "sys_set_tlb_mod_entry", env, hex(handler)),
    run: ({ by, env, handler }, kernel) =>
      call(kernel, "sys_set_tlb_mod_entry", [...calledBy(kernel, by, env), handler]),
  }),
};
