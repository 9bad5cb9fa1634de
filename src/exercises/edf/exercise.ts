// Earliest deadline first, above the round robin: the lab 3 exam of 2025.
import {
  bootTo,
  type Check,
  type Contract,
  defineTreeExercise,
  ENV_RUNNABLE,
  field,
  finding,
  hex,
  hold,
  homeworkUpTo,
  integerField,
  judgeCall,
  type Kernel,
  NOT_SWITCHED,
  notLoaded,
  notNow,
  programOf,
  resume,
  startEnv,
  type Step,
  text,
  treeOperation,
  walkList,
  wrongField,
} from "moslab";
import { advance, scheduleOf } from "./model.ts";

const HOMEWORK = homeworkUpTo(3);

/** An EDF env is runnable and yet not on `env_sched_list`, which the homework's contract forbids. */
const env_create: Contract = {
  ...HOMEWORK.env_create,
  begin(kernel, args) {
    const check = HOMEWORK.env_create.begin(kernel, args);
    if (!check || scheduleOf(kernel).edf.length === 0) return check;
    return (end) => Iterator.from(check(end)).filter((found) => found && found.rule !== "queue");
  },
};

const env_create_edf: Contract = {
  begin: (kernel) =>
    function* ({ value }) {
      const { image, machine } = kernel;
      const env = kernel.envAt(value >>> 0);
      if (!env) {
        const en = `returned ${hex(value)}, which is no env`;
        return yield finding("result", en, `返回了 ${hex(value)}，它不是 Env`);
      }
      yield wrongField(kernel, env, "env_status", ENV_RUNNABLE);
      yield* notLoaded(kernel, env, image.program!.elf);
      yield kernel.runQueue().nodes.includes(env.address) &&
        finding("list", "put the env on env_sched_list", "把进程放入了 env_sched_list");
      const link = image.struct("Env", ["env_edf_sched_link"]).offset("env_edf_sched_link");
      const { nodes } = walkList(machine.ram, image.address("env_edf_sched_list"), { link });
      yield !nodes.includes(env.address) &&
        finding(
          "list",
          "did not put the env on env_edf_sched_list",
          "没有把进程放入 env_edf_sched_list",
        );
    },
};

/** For the slice that is about to begin. Only who runs is judged. */
function sliceCheck(kernel: Kernel): Check {
  const { slice } = scheduleOf(kernel);
  const { env, rule, reason } = advance(structuredClone(scheduleOf(kernel)));
  return ({ how }) => {
    const [ran, due] = [kernel.current?.address, env].map((pointer) => kernel.nameOf(pointer));
    const en = `ran ${ran} in slice ${slice}, not ${due}, ${reason.en}`;
    const zh = `在第 ${slice} 个时间片运行了 ${ran}，应为 ${due}：${reason.zh}`;
    return [how !== "switched" && NOT_SWITCHED, ran !== due && finding(rule, en, zh)];
  };
}

/** The name of the next env of this kind: rr1, rr2, edf1 and so on. */
function nextName(kernel: Kernel, kind: string): string {
  const names = Object.keys(kernel.progress.envs);
  if (scheduleOf(kernel).slice > 0 || names.length >= 32) {
    const en = "Up to 32 envs are created, all before slice 0. Reset the machine to start again.";
    throw notNow("started", {
      en,
      zh: "至多 32 个进程，且都须在第 0 个时间片之前创建。请重启机器。",
    });
  }
  return `${kind}${names.filter((name) => name.startsWith(kind)).length + 1}`;
}

const slices = (en: string, zh: string, example: number) =>
  integerField(1, 500, { description: text(en, zh), example });

const operations = {
  env_create: treeOperation({
    function: "env_create",
    summary: text("Creates a round-robin env: rr1, rr2, ...", "创建时间片轮转的进程：rr1、rr2……"),
    fields: { priority: slices("The slices of its turn", "每轮的时间片数", 3) },
    describe: ({ priority }) => `env_create(program, size, ${priority})`,
    run({ priority }, kernel) {
      const name = nextName(kernel, "rr");
      const { id } = startEnv(kernel, name, undefined, priority);
      // Which end of the queue a new env joins is a matter for the homework's own points.
      scheduleOf(kernel).line = kernel.runQueue().nodes
        .map((env) => ({ env, priority: kernel.envs.read(kernel.envs.indexAt(env)!, "env_pri") }));
      return { name, id: hex(id) };
    },
  }),

  env_create_edf: treeOperation({
    function: "env_create_edf",
    summary: text("Creates an EDF env: edf1, edf2, ...", "创建 EDF 进程：edf1、edf2……"),
    fields: {
      runtime: slices("Its budget in each period", "每个周期的配额", 2),
      period: slices("The slices of a period", "每个周期的时间片数", 7),
    },
    describe: ({ runtime, period }) => `env_create_edf(program, size, ${runtime}, ${period})`,
    run({ runtime, period }, kernel) {
      const name = nextName(kernel, "edf");
      bootTo(kernel, "env_init");
      const { address, size } = programOf(kernel);
      const { value } = judgeCall(kernel, "env_create_edf", [address, size, runtime, period]);
      const { index, id, address: env } = kernel.envAt(value >>> 0)!;
      kernel.progress.envs[name] = index;
      scheduleOf(kernel).edf.push({ env, id, runtime, period, spent: 0 });
      return { name, id: hex(id) };
    },
  }),

  schedule: treeOperation({
    function: "schedule",
    summary: text("Begins time slices, and says who ran", "开始若干个时间片，并给出运行的进程"),
    fields: {
      slices: slices("How many", "时间片的个数", 10),
      timer: field.flag(
        text("Whether the envs run until the timer fires", "是否让进程运行到时钟中断"),
      ),
    },
    describe: ({ slices, timer }) =>
      `schedule(0), called ${slices === 1 ? "once" : `${slices} times`}${
        timer ? " by the timer" : ""
      },`,
    run({ slices, timer }, kernel) {
      bootTo(kernel, "env_init");
      const ran = Array.from({ length: slices }, () => {
        if (timer && kernel.current) {
          const check = sliceCheck(kernel);
          resume(kernel, "schedule", [], { awaitsInterrupt: true });
          hold("schedule", check, { how: "switched", value: 0 });
        } else judgeCall(kernel, "schedule", [0]);
        return kernel.nameOf(advance(scheduleOf(kernel)).env);
      });
      return { ran: ran.join(" ") };
    },
    simpler: (args) =>
      Array.from({ length: args.slices - 1 }, (_, n) => ({ ...args, slices: n + 1 })),
  }),
};

/** Round-robin envs by their priorities, EDF envs by runtime and period, and then so many slices. */
const script = (priorities: number[], tasks: number[][], slices: number, timer = 0): Step[] => [
  ...priorities.map((priority) => ({ op: "env_create", priority })),
  ...tasks.map(([runtime, period]) => ({ op: "env_create_edf", runtime, period })),
  ...slices > 0 ? [{ op: "schedule", slices, timer }] : [],
];

export default defineTreeExercise({
  id: "edf",
  title: text("Earliest deadline first", "最早截止时间优先调度"),
  folder: new URL(".", import.meta.url),
  build: {
    lab: 3,
    starter: "starter",
    solution: "solution",
    blanks: [{ name: "env_create_edf", file: "kern/env.c", skeletons: [] }],
  },
  contracts: { ...HOMEWORK, env_create, env_create_edf, schedule: { begin: sliceCheck } },
  operations,
  // Points 2 to 4 have no ties, and points 2 to 5 only one round-robin env.
  points: [
    ["env_create_edf", 10, script([1], [[1, 5], [2, 7]], 0)],
    [
      text("Budgets and periods", "配额与周期"),
      20,
      script([1], [[1, 3]], 10),
      script([1], [[3, 5]], 16),
      script([1], [[2, 2]], 5),
    ],
    [
      text("The nearest deadline", "最早的截止时间"),
      20,
      script([1], [[1, 5], [2, 7]], 28),
      script([1], [[4, 11], [1, 3], [2, 13]], 22),
    ],
    [text("More work than time", "配额总和超过时间"), 10, script([1], [[3, 4], [4, 7]], 21)],
    [
      text("Equal deadlines", "截止时间相同"),
      15,
      script([1], [[1, 4], [1, 4], [1, 4]], 9),
      script([1], [[2, 6], [1, 2], [1, 12]], 25),
    ],
    [
      text("The round robin goes on where it was", "时间片轮转从中断处继续"),
      15,
      [...script([2, 3], [], 0), ...script([], [[1, 3]], 20)],
      [...script([], [[2, 5]], 0), ...script([4, 1, 2], [], 30)],
    ],
    [
      text("All of it, on the timer", "时钟中断下的综合测试"),
      10,
      script([1, 3], [[1, 5], [2, 7]], 40, 1),
    ],
  ],
});
