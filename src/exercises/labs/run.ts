// Runs the kernel from where the registers point until its call is over, or has gone wrong.
import { Breach, wreckOfGuest } from "../../judge/mod.ts";
import { isDirectory, KSEG0 } from "../../mos/mod.ts";
import { misplacedVector } from "./contracts/exceptions.ts";
import type { End } from "./flaws.ts";
import type { Kernel } from "./kernel.ts";
import { EXCEPTION_NAMES, exceptionCode, STATUS, UTEMP, VECTORS } from "./numbers.ts";
import type { Tracer } from "./tracer.ts";
import { panic, PANICS, wreck } from "./wrecks.ts";

export interface Course {
  /** The student's function that answers for the run, unless a trace finds one within it. */
  subject: string;
  /** How the run has ended when it comes to each of these addresses. */
  ends: Map<number | undefined, End["how"]>;
  /** It may be long: a `fork` that looks at every page takes 20 million instructions. */
  inUserMode?: boolean;
  /** No end counts until an interrupt has come. */
  awaitsInterrupt?: boolean;
  /** The driver raises an exception, which goes to `exc_gen_entry` wherever that was linked. */
  raises?: boolean;
}

const BUDGETS = { kernel: 20_000_000, user: 80_000_000, hung: 2_000_000 };
const MAX_STOPS = 20_000;

/** Throws a `Breach` if the kernel faults, panics, halts or hangs. */
export function run(kernel: Kernel, course: Course): End {
  const { machine } = kernel;
  const start = machine.instructions;
  const tracer = ++kernel.runs >= (kernel.tracer?.fromRun ?? 0) ? kernel.tracer : undefined;
  tracer?.reset();
  try {
    return follow(kernel, course, tracer);
  } finally {
    machine.setBreakpoints([]);
    kernel.instructions += machine.instructions - start;
  }
}

function follow(kernel: Kernel, course: Course, tracer?: Tracer): End {
  const { machine, image } = kernel;
  const { subject, ends, inUserMode, raises } = course;
  const start = machine.instructions;
  const limit = start + BUDGETS[tracer?.hung ? "hung" : inUserMode ? "user" : "kernel"];
  // A breakpoint slows all code on its page, so only a trace watches for panics. Without one, a
  // kernel's panic shows as a halt, and a program's as the end of its env.
  const panics = new Map(
    Object.entries(tracer ? PANICS : {})
      .map(([name, format]) => [image.find(name) ?? image.findInProgram(name), format]),
  );
  const death = inUserMode ? image.find("env_free") : undefined;
  const fixed = [...ends.keys(), ...panics.keys(), death, ...Object.values(VECTORS)]
    .filter((address) => address !== undefined);
  let awaiting = course.awaitsInterrupt;
  let raised = false;

  for (let stops = 0; stops < MAX_STOPS && machine.instructions < limit; stops++) {
    if (tracer || stops === 0) machine.setBreakpoints([...fixed, ...tracer?.breakpoints ?? []]);
    const { reason } = machine.run(limit - machine.instructions);
    if (reason === "asleep") continue;
    if (reason !== "breakpoint") break;
    const pc = machine.getRegister("pc");
    const culprit = tracer?.culprit() ?? subject;
    if (Object.values(VECTORS).includes(pc)) {
      awaiting &&= exceptionCode(kernel) !== 0;
      if (!raises) admitException(kernel, culprit);
      else if (!raised) {
        raised = true;
        machine.setRegister("pc", image.address("exc_gen_entry"));
        if (pc !== image.address("exc_gen_entry")) continue;
      }
    }
    tracer?.visit(pc);
    const how = awaiting ? undefined : ends.get(pc);
    if (how) return { how, value: machine.getRegister("v0") | 0 };
    if (panics.has(pc)) throw panic(kernel, culprit, panics.get(pc)!);
    if (pc === death) throw wreck(kernel, culprit, { outcome: "halted", pc });
  }
  const found = wreckOfGuest(machine, machine.getRegister("epc"));
  // What keeps looping has been running for long. What it calls comes and goes.
  const since = found.outcome === "hung" ? (start + machine.instructions) / 2 : Infinity;
  throw wreck(kernel, tracer?.culprit(since) ?? subject, found);
}

/** Catches a bad access itself, whatever the kernel's handler would make of it. */
function admitException(kernel: Kernel, culprit: string): void {
  const { machine, lab } = kernel;
  const cause = EXCEPTION_NAMES[exceptionCode(kernel)] ?? String(exceptionCode(kernel));
  const address = machine.getRegister("badVAddr");
  const isMiss = cause.startsWith("TLB") && address >= UTEMP && address < KSEG0 && lab >= 3 &&
    isDirectory(kernel.variable("cur_pgdir"));
  const fromUser = (machine.getRegister("status") & STATUS.UM) !== 0;
  if (!isMiss && !(fromUser && ["Int", "Mod", "Sys"].includes(cause))) {
    const pc = machine.getRegister("epc");
    throw wreck(kernel, culprit, { outcome: "fault", pc, fault: { cause, address } });
  }
  const misplaced = misplacedVector(kernel);
  if (misplaced) throw new Breach(misplaced);
}
