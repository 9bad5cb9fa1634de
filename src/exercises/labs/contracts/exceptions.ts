// Lab 3: the way into the kernel, and the clock.
import { hex } from "../../../hex.ts";
import { type Contract, differs, type Flaw, flaw } from "../flaws.ts";
import type { Kernel } from "../kernel.ts";
import { CAUSE_IP7, EXCEPTION_NAMES, exceptionCode, VECTORS } from "../numbers.ts";

const EXCEPTION_CODES = 32;
/** The skeleton's TIMER_INTERVAL is 500,000. Any other that a program can live with will do. */
const SLICE_TICKS = { least: 1000, most: 100_000_000 };

export function misplacedVector({ image }: Kernel): Flaw | undefined {
  for (const [name, due] of Object.entries(VECTORS)) {
    const found = image.find(name) ?? due;
    if (found === due) continue;
    const en = `puts ${name} at ${hex(found)}, but the CPU goes to ${hex(due)}`;
    const zh = `把 ${name} 放在了 ${hex(found)}，但 CPU 会跳转到 ${hex(due)}`;
    return { ...flaw("vector", en, zh), function: "kernel.lds" };
  }
}

function handlers(kernel: Kernel): number[] {
  const table = kernel.image.address("exception_handlers");
  return Array.from({ length: EXCEPTION_CODES }, (_, code) => kernel.word(table + 4 * code));
}

/** The timer must be set to fire one time slice from now. */
export function wrongClock({ machine }: Kernel): Flaw | false {
  const [count, compare, cause] = ["count", "compare", "cause"].map((it) =>
    machine.getRegister(it)
  );
  const ticks = compare - count >>> 0;
  const isSet = !(cause & CAUSE_IP7) && ticks >= SLICE_TICKS.least && ticks <= SLICE_TICKS.most;
  return !isSet && {
    ...flaw(
      "clock",
      `left Count at ${count} and Compare at ${compare}, so no new time slice begins`,
      `使 Count 为 ${count}、Compare 为 ${compare}，因此没有开始新的时间片`,
    ),
    function: "RESET_KCLOCK",
  };
}

export const EXCEPTIONS: Record<string, Contract> = {
  exc_gen_entry: {
    until: handlers,
    begin: (kernel) =>
      function* ({ how }) {
        const { machine, image } = kernel;
        const code = exceptionCode(kernel);
        const pc = machine.getRegister("pc");
        if (how !== "arrived" || pc !== handlers(kernel)[code]) {
          const [found, due] = [pc, handlers(kernel)[code]].map((it) => image.locate(it).symbol);
          return yield flaw(
            "handler",
            `went to ${found} for the exception ${EXCEPTION_NAMES[code]}, not to ${due}`,
            `在 ${EXCEPTION_NAMES[code]} 异常时跳转到了 ${found}，应为 ${due}`,
          );
        }
        const saved = kernel.saved("cp0_epc", machine.getRegister("sp"));
        yield differs("frame", "cp0_epc in the frame at sp", saved, machine.getRegister("epc"));
      },
  },

  RESET_KCLOCK: {
    at: "env_pop_tf",
    until: ({ image }) => [image.address("ret_from_exception")],
    begin: (kernel) => () => [wrongClock(kernel)],
  },
};
