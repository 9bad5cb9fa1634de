// Lab 3: the way into the kernel, and the clock.
import { type Finding, finding } from "../../mos/mod.ts";
import {
  CAUSE_IP7,
  type Contracts,
  differs,
  EXCEPTION_NAMES,
  exceptionCode,
  type Kernel,
} from "../trees/mod.ts";

const EXCEPTION_CODES = 32;
/** The skeleton's TIMER_INTERVAL is 500,000. Any other that a program can live with will do. */
const SLICE_TICKS = { least: 1000, most: 100_000_000 };

function handlers(kernel: Kernel): number[] {
  const table = kernel.image.address("exception_handlers");
  return Array.from({ length: EXCEPTION_CODES }, (_, code) => kernel.word(table + 4 * code));
}

/** The timer must be set to fire one time slice from now. */
export function wrongClock({ machine }: Kernel): Finding | false {
  const [count, compare, cause] = ["count", "compare", "cause"].map((it) =>
    machine.getRegister(it)
  );
  const ticks = compare - count >>> 0;
  const isSet = !(cause & CAUSE_IP7) && ticks >= SLICE_TICKS.least && ticks <= SLICE_TICKS.most;
  return !isSet && {
    ...finding(
      "clock",
      `left Count at ${count} and Compare at ${compare}, so no new time slice begins`,
      `使 Count 为 ${count}、Compare 为 ${compare}，因此没有开始新的时间片`,
    ),
    function: "RESET_KCLOCK",
  };
}

export const EXCEPTIONS: Contracts = {
  exc_gen_entry: {
    until: handlers,
    begin: (kernel) =>
      function* ({ how }) {
        const { machine, image } = kernel;
        const code = exceptionCode(kernel);
        const pc = machine.getRegister("pc");
        if (how !== "arrived" || pc !== handlers(kernel)[code]) {
          const [found, due] = [pc, handlers(kernel)[code]].map((it) =>
            image.elf.locate(it).symbol
          );
          return yield finding(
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
