// What has become of a machine that does not simply wait for a key.
import type { Diagnosis, Hang, SessionState } from "../../../api/mod.ts";
import { hex } from "../../../hex.ts";
import {
  describeLocation,
  explainCrash,
  explainWarning,
  type Machine,
} from "../../../machine/mod.ts";
import {
  diagnose,
  explainHang,
  HangWatch,
  isOutOfEnvs,
  withoutPlumbing,
} from "../../../mos/mod.ts";
import type { Runner } from "../runner.ts";

/** Each machine's watch, and the count of wakings at which it began. */
const watches = new WeakMap<Machine, { watch: HangWatch; wakings: number }>();

export function whatHappened(
  runner: Runner,
): Pick<SessionState, "diagnosis" | "panic" | "spinning" | "hang"> {
  const { computer: { machine, kernel, ended }, recording, spins } = runner;
  const diagnosis = diagnosisOf(runner);
  if (!ended && !spins) return { diagnosis };
  const { panic, ...who } = diagnose(machine, kernel.elf, recording.lastPrinted);
  const hang = hangOf(runner);
  const spinning = spins && !panic ? who : undefined;
  const noEnvs = panic && isOutOfEnvs(machine, kernel.elf, panic.frames[0]?.function);
  return {
    diagnosis: deadlockOf(runner, hang) ?? diagnosis,
    panic: noEnvs ? { ...panic, noEnvs } : panic,
    spinning,
    hang,
  };
}

function hangOf(
  { computer: { machine, kernel }, pace, debugger: debugging }: Runner,
): Hang | undefined {
  if (debugging) return undefined;
  if (machine.halted) return explainHang(machine, kernel.elf);
  if (watches.get(machine)?.wakings !== pace.wakings) {
    const watch = new HangWatch(machine, kernel.elf, { eager: true });
    watches.set(machine, { watch, wakings: pace.wakings });
  }
  return watches.get(machine)!.watch.after(pace.stop);
}

/** A program that just spins may be meant to. One that waits for ever is not. */
function deadlockOf(
  { computer: { machine, ended }, pace }: Runner,
  hang?: Hang,
): Diagnosis | undefined {
  if (!hang || hang.waitsForKey || ended || pace.stop.reason === "idle") return undefined;
  const waiter = hang.envs.find(({ reason }) => !["spin", "yield", "serve"].includes(reason));
  if (!waiter) return undefined;
  const [frame] = withoutPlumbing(waiter.frames);
  return {
    message: hang.message.en,
    messages: hang.message,
    cause: "hang",
    pc: frame?.address ?? hex(machine.getRegister("pc")),
    symbol: frame?.function,
    file: frame?.file,
    line: frame?.line,
  };
}

function diagnosisOf(
  { computer: { machine, kernel: { elf } }, pace, spins }: Runner,
): Diagnosis | undefined {
  if (machine.crash) return explainCrash(machine.crash, elf);
  if (machine.warning) return explainWarning(machine.warning, elf);
  const stuck = spins && pace.stop.reason === "idle";
  if (!stuck && !pace.overCpuLimit) return undefined;
  const location = elf.locate(machine.getRegister("pc"));
  const where = describeLocation(location);
  const seconds = pace.cpuLimitMs / 1000;
  const messages = stuck
    ? {
      en: `The machine is in a loop that nothing can end, at ${where}. Reset it to boot again.`,
      zh: `机器陷入了无法结束的循环，位于 ${where}。复位后可以重新启动。`,
    }
    : {
      en:
        `The machine ran for ${seconds} s of CPU time without input, and is paused at ${where}. ` +
        "Type anything to let it go on.",
      zh:
        `机器在没有输入的情况下用了 ${seconds} 秒 CPU 时间，已暂停于 ${where}。输入任意内容即可继续。`,
    };
  const { address, symbol, file, line } = location;
  const cause = stuck ? "endless_loop" : "cpu_limit";
  return { message: messages.en, messages, cause, pc: hex(address), symbol, file, line };
}
