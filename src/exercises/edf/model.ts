// Who must run in each time slice.
import { type Kernel, notNow, type Text } from "moslab";

/** Envs are known by the addresses of their structs. */
export interface Schedule {
  /** The slice that the next call of `schedule` begins. */
  slice: number;
  edf: { env: number; id: number; runtime: number; period: number; spent: number }[];
  /** The round robin. The first has had `spent` slices of its turn. */
  line: { env: number; priority: number }[];
  spent: number;
}

export interface Turn {
  env: number;
  rule: string;
  /** Continues "..., not ENV, ". */
  reason: Text;
}

export function scheduleOf(kernel: Kernel): Schedule {
  return kernel.remembered<Schedule>("schedule", { slice: 0, edf: [], line: [], spent: 0 });
}

/** Begins the next slice, and says whose it is. */
export function advance(schedule: Schedule): Turn {
  const { edf, line } = schedule;
  if (line.length === 0) {
    const en = "There must be a round-robin env. Take the step env_create first.";
    throw notNow("no_env", { en, zh: "必须有时间片轮转的进程，请先执行 env_create。" });
  }
  const slice = schedule.slice++;
  for (const task of edf) if (slice % task.period === 0) task.spent = 0;
  const [first, second] = edf.filter(({ spent, runtime }) => spent < runtime)
    .map((task) => ({ task, deadline: slice - slice % task.period + task.period }))
    .sort((a, b) => a.deadline - b.deadline || a.task.id - b.task.id);
  if (first) {
    const { task, task: { env }, deadline } = first;
    task.spent++;
    if (second?.deadline === deadline) {
      const en = `which has the smallest id of those with the deadline ${deadline}`;
      return {
        env,
        rule: "tie",
        reason: { en, zh: `它在截止时间同为 ${deadline} 的进程中 id 最小` },
      };
    }
    const en = `which has the nearest deadline, ${deadline}, of those with budget`;
    return {
      env,
      rule: "deadline",
      reason: { en, zh: `它在仍有配额的进程中截止时间（${deadline}）最早` },
    };
  }
  if (schedule.spent >= line[0].priority) {
    line.push(line.shift()!);
    schedule.spent = 0;
  }
  const [{ env, priority }] = line;
  const had = schedule.spent++;
  const reason = {
    en: `which has had ${had} of its ${priority} slices in the round robin of lab 3, while no ` +
      "EDF env has budget",
    zh:
      `此时没有 EDF 进程还有配额，而按 lab 3 的时间片轮转，它只用了 ${priority} 个时间片中的 ${had} 个`,
  };
  return { env, rule: "round_robin", reason };
}
