// Lab 4: the system calls that make, block and wake envs.
import { hex } from "../../hex.ts";
import {
  type Env,
  ENV_NOT_RUNNABLE,
  ENV_RUNNABLE,
  type Finding,
  finding,
  pageOfEntry,
  PTE_V,
} from "../../mos/mod.ts";
import {
  applying,
  type Contracts,
  E_INVAL,
  E_IPC_NOT_RECV,
  type Kernel,
  minor,
  NO_PAGE,
  showResult,
  wrongResult,
} from "../trees/mod.ts";
import { ignoredShortage, shortageOf, wrongField } from "./envs.ts";
import { keeping, lacksPages, wrongMapping } from "./page_tables.ts";
import { turnCheck, wrongQueue } from "./scheduling.ts";
import { lookUp } from "./syscall_path.ts";
import { illegal, nothingAt } from "./syscalls_memory.ts";

/** All that a child takes over but its result, v0. The kernel's k0 and k1 are not saved. */
const INHERITED = [
  ...Array.from({ length: 32 }, (_, index) => index).filter((index) =>
    ![0, 2, 26, 27].includes(index)
  )
    .map((index) => `regs[${index}]`),
  "cp0_epc",
  "cp0_status",
];

/** Notes the fields of `env`. The result finds a finding if one has changed. */
function keepingFields(kernel: Kernel, env: Env, ...fields: string[]): () => Finding | undefined {
  const before = fields.map((field) => kernel.envs.read(env.index, field));
  return () => fields.map((field, i) => wrongField(kernel, env, field, before[i])).find(Boolean);
}

/** The env that a call has made, from the id that it returned. */
export function childFrom(kernel: Kernel, id: number, older: Env[]): Env | Finding {
  const child = kernel.envs.at((id >>> 0) % kernel.envs.count);
  if (id > 0 && child.id === id && !older.some((env) => env.id === id)) return child;
  const found = showResult(id);
  return finding(
    "result",
    `returned ${found}, which is no new env's id`,
    `返回了 ${found}，它不是新进程的 id`,
  );
}

export const ENV_CALLS: Contracts = {
  sys_yield: {
    begin: (kernel) => kernel.current && !wrongQueue(kernel) ? turnCheck(kernel, true) : undefined,
  },

  sys_exofork: {
    begin(kernel) {
      const parent = kernel.current;
      if (!parent) return undefined;
      const shortage = shortageOf(kernel);
      const older = kernel.envs.live();
      const registers = INHERITED.map((field) => kernel.saved(field));
      return function* (end) {
        if (shortage) return yield ignoredShortage(end, shortage);
        const child = childFrom(kernel, end.value, older);
        if ("rule" in child) return yield child;
        yield wrongField(kernel, child, "env_status", ENV_NOT_RUNNABLE);
        yield wrongQueue(kernel);
        yield wrongField(kernel, child, "env_parent_id", parent.id, "parent");
        for (const [index, field] of INHERITED.entries()) {
          yield wrongField(kernel, child, `env_tf.${field}`, registers[index], "registers");
        }
        yield wrongField(kernel, child, "env_tf.regs[2]", 0, "registers");
        yield minor(
          wrongField(kernel, child, "env_pri", kernel.envs.read(parent.index, "env_pri")),
        );
      };
    },
  },

  sys_set_env_status: {
    begin(kernel, [id, status]) {
      const caller = kernel.current;
      if (!caller) return undefined;
      const { env, refusal } = lookUp(kernel, id);
      const isValid = status === ENV_RUNNABLE || status === ENV_NOT_RUNNABLE;
      const refusals = applying(
        !isValid && [E_INVAL, `the status is ${status}`, `status 为 ${status}`],
        refusal,
      );
      return (end) => [
        // In 2025, but not in 2024, a call on the caller itself goes on to schedule.
        (end.how !== "switched" || env.index !== caller.index || refusals.length > 0) &&
        wrongResult(end, refusals),
        wrongField(kernel, env, "env_status", refusals.length > 0 ? env.status : status),
        wrongQueue(kernel),
      ];
    },
  },

  sys_set_tlb_mod_entry: {
    begin(kernel, [id, handler]) {
      if (!kernel.current) return undefined;
      const { env, refusal } = lookUp(kernel, id);
      const changed = keepingFields(kernel, env, "env_user_tlb_mod_entry");
      return (end) => [
        wrongResult(end, applying(refusal)),
        refusal ? changed() : wrongField(kernel, env, "env_user_tlb_mod_entry", handler),
      ];
    },
  },

  sys_ipc_recv: {
    begin(kernel, [va]) {
      const env = kernel.current;
      if (!env) return undefined;
      const refusal = va !== 0 && illegal(va);
      const changed = keepingFields(kernel, env, "env_status", "env_ipc_recving");
      return function* (end) {
        if (refusal) return yield* [wrongResult(end, [refusal]), changed()];
        yield wrongField(kernel, env, "env_ipc_recving", 1);
        yield wrongField(kernel, env, "env_ipc_dstva", va);
        yield wrongField(kernel, env, "env_status", ENV_NOT_RUNNABLE);
        yield wrongQueue(kernel);
        yield end.how !== "switched" &&
          finding("switch", "returned without waiting", "没有等待就返回了");
        yield wrongField(kernel, env, "env_tf.regs[2]", 0, "result");
      };
    },
  },

  sys_ipc_try_send: {
    begin(kernel, [id, value, va, perm]) {
      const sender = kernel.current;
      if (!sender) return undefined;
      const { env, refusal } = lookUp(kernel, id, false);
      const toVa = kernel.envs.read(env.index, "env_ipc_dstva");
      const waits = kernel.envs.read(env.index, "env_ipc_recving") !== 0;
      const early = applying(
        va !== 0 && illegal(va),
        refusal ?? (!waits &&
          [E_IPC_NOT_RECV, `${hex(env.id)} is not receiving`, `${hex(env.id)} 没有在等待消息`]),
      );
      const late = va === 0 ? [] : applying(
        nothingAt(kernel, sender.pgdir, va),
        lacksPages(kernel, env.pgdir, toVa) && NO_PAGE,
      );
      const page = pageOfEntry(kernel.entry(sender.pgdir, va));
      const fieldsChanged = keepingFields(
        kernel,
        env,
        "env_status",
        "env_ipc_recving",
        "env_ipc_value",
      );
      const mappingChanged = keeping(kernel, env.pgdir, toVa);
      return function* (end) {
        yield wrongResult(end, [...early, ...late]);
        if (early.length > 0) yield fieldsChanged();
        yield wrongQueue(kernel);
        // The reference has woken the receiver by the time that it looks at the page.
        if (early.length + late.length > 0) return;
        yield wrongField(kernel, env, "env_ipc_recving", 0);
        yield wrongField(kernel, env, "env_ipc_value", value);
        yield wrongField(kernel, env, "env_ipc_from", sender.id);
        yield wrongField(kernel, env, "env_status", ENV_RUNNABLE);
        yield kernel.runQueue().nodes.at(-1) !== env.address && finding(
          "queue_order",
          "did not put the receiver at the tail of env_sched_list",
          "没有把接收者插入 env_sched_list 的尾部",
        );
        if (va === 0) return yield mappingChanged();
        // What becomes of a page that the receiver has no address for is left open.
        if (toVa === 0) return;
        yield wrongMapping(kernel, env, toVa, page, perm);
        yield wrongField(kernel, env, "env_ipc_perm", perm | PTE_V);
      };
    },
  },
};
