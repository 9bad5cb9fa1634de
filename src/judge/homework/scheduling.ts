// Lab 3: who runs next.
import { ENV_RUNNABLE, type Finding, finding, isWellLinked } from "../../mos/mod.ts";
import { type Check, type Contracts, differs, type Kernel } from "../trees/mod.ts";

export const NOT_SWITCHED = finding(
  "switch",
  "returned, and ran no env",
  "返回了，没有运行任何进程",
);

const NO_PANIC = finding(
  "empty_queue",
  "did not panic, though no env can run",
  "在没有可运行进程时没有 panic",
);

/** In quotes, because the name "a" would read as a word of the sentence. */
const nameOf = (kernel: Kernel, pointer?: number): string =>
  kernel.nameOf(pointer).replace(/^[a-z]+$/, '"$&"');

/** The run queue must hold each runnable env once, and no other. */
export function wrongQueue(kernel: Kernel): Finding | undefined {
  const queue = kernel.runQueue();
  if (!isWellLinked(queue)) {
    return finding(
      "queue",
      "left the links of env_sched_list broken",
      "使 env_sched_list 链接错误",
    );
  }
  const { missing, extra } = kernel.envs.misplaced(queue, ENV_RUNNABLE);
  const index = missing ?? extra;
  if (index === undefined) return undefined;
  const name = nameOf(kernel, kernel.envs.addressOf(index));
  return missing !== undefined
    ? finding(
      "queue",
      `left ${name} runnable but not on env_sched_list`,
      `使 ${name} 可运行，却不在 env_sched_list 中`,
    )
    : finding(
      "queue",
      `left ${name} on env_sched_list, though it cannot run`,
      `把不可运行的 ${name} 留在了 env_sched_list 中`,
    );
}

/** Whether the current env's turn is over. Undefined if that depends on slices that are not known. */
export function turnIsOver(kernel: Kernel, yields: boolean): boolean | undefined {
  const { current, progress: { slices } } = kernel;
  if (yields || current?.status !== ENV_RUNNABLE) return true;
  return slices === undefined ? undefined : slices >= kernel.envs.read(current.index, "env_pri");
}

/** Only the order of runs is judged: a queue may keep the running env at either end. */
export function turnCheck(kernel: Kernel, yields: boolean): Check {
  const { current } = kernel;
  const [en, zh] = circumstances(kernel, yields);
  const isOver = turnIsOver(kernel, yields);
  const waiting = kernel.runQueue().nodes.filter((env) => env !== current?.address);
  const line = current?.status === ENV_RUNNABLE ? [...waiting, current.address] : waiting;
  return function* ({ how }) {
    if (line.length === 0) {
      return yield how !== "panicked" && NO_PANIC;
    }
    yield how !== "switched" && NOT_SWITCHED;
    const next = kernel.current?.address;
    const goesOn = isOver === false || isOver === undefined && next === current?.address;
    const due = goesOn ? current!.address : line[0];
    if (next !== due) {
      const [ran, not] = [next, due].map((env) => nameOf(kernel, env));

      yield finding("turn", `ran ${ran}, not ${not}, ${en}`, `${zh}运行了 ${ran}，应为 ${not}`);
    }
    // No program could run, and the crash would come in some later call.
    const pgdir = differs(
      "switch",
      "cur_pgdir",
      kernel.variable("cur_pgdir"),
      kernel.current?.pgdir ?? 0,
    );
    yield pgdir && { ...pgdir, function: "env_run" };
    yield wrongQueue(kernel);
    const [found, wanted] = [kernel.runQueue().nodes, line]
      .map((envs) =>
        envs.filter((env) => env !== next).map((env) => nameOf(kernel, env)).join(", ")
      );
    yield found !== wanted && finding(
      "queue_order",
      `left the waiting envs in the order ${found}, not ${wanted}`,
      `使等待的进程顺序为 ${found}，应为 ${wanted}`,
    );
  };
}

function circumstances(kernel: Kernel, yields: boolean): string[] {
  const { current: last, progress: { slices } } = kernel;
  if (!last) return ["when no env had run yet", "在还没有进程运行时"];
  const name = nameOf(kernel, last.address);
  if (last.status !== ENV_RUNNABLE) return [`when ${name} was blocked`, `在 ${name} 阻塞后`];
  if (yields) return [`when ${name} had yielded`, `在 ${name} 让出 CPU 后`];
  const priority = kernel.envs.read(last.index, "env_pri");
  return [
    `when ${name} had had ${slices ?? "some"} of its ${priority} time slices`,
    `在 ${name} 用掉 ${priority} 个时间片中的 ${slices ?? "若干"} 个后`,
  ];
}

export const SCHEDULING: Contracts = {
  env_run: {
    begin(kernel, [pointer]) {
      const env = kernel.envAt(pointer);
      if (env?.status !== ENV_RUNNABLE) return undefined;
      const frame = env.address + kernel.envs.struct.offset("env_tf");
      return ({ how }) => [
        how !== "switched" && NOT_SWITCHED,
        differs("switch", "curenv", kernel.variable("curenv"), env.address),
        differs("switch", "cur_pgdir", kernel.variable("cur_pgdir"), env.pgdir),
        differs("switch", "env_pop_tf's tf", kernel.machine.getRegister("a0"), frame),
        differs("switch", "env_pop_tf's asid", kernel.machine.getRegister("a1"), env.asid),
      ];
    },
  },

  schedule: {
    begin: (kernel, [yields]) => wrongQueue(kernel) ? undefined : turnCheck(kernel, yields !== 0),
  },
};
