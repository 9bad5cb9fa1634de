// The operations that run envs.
import {
  bootTo,
  CAST,
  choiceField,
  ENV_NOT_RUNNABLE,
  ENV_RUNNABLE,
  envNamed,
  field,
  hex,
  hold,
  integerField,
  isWellLinked,
  judgeCall,
  type Kernel,
  misplacedVector,
  notNow,
  type Outcome,
  resume,
  runnable,
  setTimer,
  setUp,
  STATUS,
  text,
  treeOperation,
  turnCheck,
  turnIsOver,
  wrongClock,
} from "moslab";

const { env } = field;
const DONE = { how: "switched", value: 0, judged: true } as const;

/** Where the driver raises each exception, and the address that it uses. */
const RAISERS = {
  interrupt: ["moslab_wait", 0],
  tlb_miss: ["moslab_load", 0x00a00000],
  address_error: ["moslab_load", 0x80000001],
  syscall: ["moslab_syscall", 0],
  break: ["moslab_break", 0],
} as const;

/** As `sys_ipc_recv` does, which leaves the env's own links as they were. */
function blockCurrent(kernel: Kernel): void {
  const { current, envs } = kernel;
  if (current?.status !== ENV_RUNNABLE || !isWellLinked(kernel.runQueue())) {
    throw notNow("no_env", text("No env is running.", "没有正在运行的进程。"));
  }
  const link = envs.struct.offset("env_sched_link");
  const [next, back] = [0, 4].map((offset) => kernel.word(current.address + link + offset));
  kernel.setWord((next ? next + link : kernel.image.address("env_sched_list")) + 4, back);
  kernel.setWord(back, next);
  envs.write(current.index, "env_status", ENV_NOT_RUNNABLE);
}

/** Counts the time slice that `begin` starts. */
function slice(kernel: Kernel, yields: boolean, begin: () => void): Outcome["result"] {
  const { progress, current } = kernel;
  const isOver = turnIsOver(kernel, yields);
  begin();
  const isNew = isOver || kernel.current?.index !== current?.index;
  progress.slices = isNew ? 1 : progress.slices && progress.slices + 1;
  return { running: hex(kernel.current?.id ?? 0) };
}

export const RUNNING_OPERATIONS = {
  spawn: treeOperation({
    function: "env_create",
    summary: text("Creates an env that later steps can name", "创建一个可供后续步骤使用的进程"),
    fields: { env },
    describe: ({ env }) => `${env} = env_create(program, size, ${CAST[env].priority})`,
    run: ({ env }, kernel) => ({ id: hex(envNamed(kernel, env).id) }),
  }),

  env_run: treeOperation({
    function: "env_run",
    summary: text("Switches to an env", "切换到某个进程"),
    fields: { env },
    run({ env }, kernel) {
      judgeCall(kernel, "env_run", [runnable(kernel, env).address]);
      kernel.progress.slices = undefined;
    },
  }),

  vectors: treeOperation({
    function: "kernel.lds",
    summary: text("Looks at where the exception entries were linked", "检查异常入口的链接地址"),
    fields: {},
    describe: () => "kernel.lds",
    run(_, kernel) {
      bootTo(kernel, "_start");
      hold("kernel.lds", () => [misplacedVector(kernel)], DONE);
    },
  }),

  exception: treeOperation({
    function: "exc_gen_entry",
    summary: text(
      "Raises an exception, and follows it to its handler",
      "触发异常，并跟踪到其处理函数",
    ),
    fields: {
      kind: choiceField(Object.keys(RAISERS) as (keyof typeof RAISERS)[], {
        description: text("The exception", "异常的种类"),
        example: "interrupt",
      }),
    },
    describe: ({ kind }) => `exc_gen_entry (${kind})`,
    run({ kind }, kernel) {
      bootTo(kernel, "_start");
      const [at, address] = RAISERS[kind];
      setTimer(kernel, 10);
      const status = kind === "interrupt" ? STATUS.IE | STATUS.IM7 : 0;
      judgeCall(kernel, "exc_gen_entry", [address], { at, raises: true, registers: { status } });
    },
  }),

  clock: treeOperation({
    function: "RESET_KCLOCK",
    summary: text(
      "Starts a time slice after one that has run out",
      "在一个时间片用完后开始新的时间片",
    ),
    fields: {},
    describe: () => "RESET_KCLOCK",
    run(_, kernel) {
      bootTo(kernel, "_start");
      judgeCall(kernel, "RESET_KCLOCK", [kernel.frame, 0], {
        registers: { count: 600_000, compare: 7 },
      });
    },
  }),

  schedule: treeOperation({
    function: "schedule",
    summary: text("Starts the next time slice", "开始下一个时间片"),
    fields: {
      yield: integerField(0, 255, {
        description: text("Its argument", "参数"),
        example: 0,
        default: 0,
      }),
      blocked: field.flag(text("Whether the current env has just blocked", "当前进程是否刚刚阻塞")),
    },
    describe: (step) => `schedule(${step.yield})${step.blocked ? " after curenv has blocked" : ""}`,
    run(step, kernel) {
      bootTo(kernel, "env_init");
      if (step.blocked) blockCurrent(kernel);
      if (kernel.runQueue().nodes.length > 0) {
        return slice(kernel, step.yield !== 0, () => judgeCall(kernel, "schedule", [step.yield]));
      }
      judgeCall(kernel, "schedule", [step.yield], { mayPanic: true });
      return { panicked: true };
    },
  }),

  tick: treeOperation({
    function: "schedule",
    summary: text(
      "Runs the current env in user mode until the timer fires",
      "在用户态运行当前进程，直到时钟中断",
    ),
    fields: {},
    describe: () => "schedule(0) on a clock interrupt",
    run(_, kernel) {
      bootTo(kernel, "env_init");
      if (kernel.runQueue().nodes.length === 0) {
        throw notNow("no_env", text("No env can run.", "没有可运行的进程。"));
      }
      if (kernel.current?.status !== ENV_RUNNABLE) {
        slice(kernel, true, () => setUp(kernel, "schedule", [0]));
      }
      const check = turnCheck(kernel, false);
      return slice(kernel, false, () => {
        resume(kernel, "schedule", [], { awaitsInterrupt: true });
        hold("schedule", (end) => [...check(end), wrongClock(kernel)], DONE);
      });
    },
  }),
};
