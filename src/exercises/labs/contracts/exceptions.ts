// Lab 3: the way into the kernel, and the clock.
import { hex } from "../../../hex.ts";
import { type Contract, differs, type Flaw, flaw } from "../flaws.ts";
import type { Kernel } from "../kernel.ts";
import { CAUSE_IP7, EXCEPTION_NAMES, exceptionCode, KERNBASE, VECTORS } from "../numbers.ts";

const EXCEPTION_CODES = 32;
const LONGEST_SLIDE = 0x200;
/** The skeleton's TIMER_INTERVAL is 500,000. Any other that a program can live with will do. */
const SLICE_TICKS = { least: 1000, most: 100_000_000 };

/** A word of zeros is a `nop`, so an entry that lies a little past its vector is reached too. */
function reaches(kernel: Kernel, vector: number, entries: (number | undefined)[]): boolean {
  for (let address = vector; address < vector + LONGEST_SLIDE; address += 4) {
    if (entries.includes(address)) return true;
    if (kernel.word(address) !== 0) return entries[0] === undefined;
  }
  return false;
}

export function misplacedVector(kernel: Kernel): Flaw | undefined {
  const names = Object.keys(VECTORS) as (keyof typeof VECTORS)[];
  const entries = names.map((name) => kernel.image.find(name));
  // The first entry only jumps to the second, so the second serves for both.
  const index = names.findIndex((name, index) =>
    !reaches(kernel, VECTORS[name], entries.slice(index))
  );
  if (index < 0) return undefined;
  const name = names[index];
  const found = hex(entries[index] ?? 0);
  const due = hex(VECTORS[name]);
  const wrong = entries.every((address = KERNBASE) => address >= KERNBASE)
    ? flaw("not_written", "does not place the exception entries yet", "尚未放置异常入口")
    : flaw(
      "vector",
      `puts ${name} at ${found}, but the CPU goes to ${due}`,
      `把 ${name} 放在了 ${found}，但 CPU 会跳转到 ${due}`,
    );
  return { ...wrong, function: "kernel.lds", lab: 3 };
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
