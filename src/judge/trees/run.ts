// Runs the kernel from where the registers point until its call is over, or has gone wrong.
import { EXCEPTION_NAMES } from "../../machine/mod.ts";
import { type Env, FindingError, isDirectory, KSEG0 } from "../../mos/mod.ts";
import { type Crash, crashOfMachine } from "../crash.ts";
import type { End } from "./checks.ts";
import { crashIn, endlessWait, panicMessage, PANICS } from "./crashes.ts";
import type { Kernel } from "./kernel.ts";
import { misplacedVector } from "./layout.ts";
import { exceptionCode, STATUS, UTEMP, VECTORS } from "./numbers.ts";
import { Tracer } from "./tracer.ts";

export interface RunOptions {
  /** No end counts until an interrupt has come. */
  awaitsInterrupt?: boolean;
  /** The driver raises an exception, which goes to `exc_gen_entry` wherever that was linked. */
  raises?: boolean;
  /** Exceptions from user mode that are the kernel's to serve, besides the usual ones: "RI". */
  serves?: string[];
  /** The envs that may exit or panic. Any other's end is a crash. */
  mayEnd?(env: Env): boolean;
}

interface Plan extends RunOptions {
  /** The student's function that answers for the run, unless a trace finds one within it. */
  subject: string;
  /** The addresses at which `endAt` is asked. */
  stops: (number | undefined)[];
  endAt(pc: number): End["how"] | undefined;
  /** The env whose program is to go on, for a run in user mode. */
  env?: Env;
}

/** A trace is slow, so it follows only this much of a run that is known to hang. */
const TRACED_HANG = { short: 2_000_000, withDisk: 20_000_000 };
/** So many exceptions, or rounds of a resting env, without a system call or a tick are a hang. */
const MAX_STALLS = 20_000;
const ENTRIES = Object.values(VECTORS);

/** Throws a `FindingError` if the kernel faults, panics, halts or hangs. */
export function run(kernel: Kernel, plan: Plan): End {
  const { machine } = kernel;
  const start = machine.instructions;
  kernel.runs++;
  try {
    return kernel.asOneCall(() => follow(kernel, plan, Tracer.of(kernel)));
  } finally {
    machine.setBreakpoints([]);
    kernel.instructions += machine.instructions - start;
  }
}

function follow(kernel: Kernel, plan: Plan, tracer?: Tracer): End {
  const { machine, image } = kernel;
  const { subject, raises, env, mayEnd } = plan;
  const start = machine.instructions;
  const traced = TRACED_HANG[kernel.lab < 5 ? "short" : "withDisk"];
  const limit = start + (tracer?.options.hungRun === kernel.runs ? traced : kernel.budget);
  // Only a trace looks for each program's panics. Without one, a kernel's panic shows as a halt,
  // and a program's as the end of its env.
  const panics = tracer ? Object.entries(PANICS) : [];
  const death = env && image.find("env_free");
  const fixed = [...plan.stops, ...panics.flatMap(([name]) => kernel.findAll(name)), death]
    .filter((address) => address !== undefined).concat(ENTRIES);
  const crash = (how: Partial<Crash>, panic?: string): FindingError => {
    const { pc, gpr } = machine.registers();
    const context = { pc: how.pc ?? pc, registers: gpr };
    const found: Crash = { outcome: "halted", pc, context, ...how };
    return crashIn(kernel, tracer?.culprit() ?? subject, found, panic);
  };
  let awaiting = plan.awaitsInterrupt;
  let exceptions = 0;
  let followed: number[] | undefined;
  if (tracer) tracer.switchEnv();
  else machine.setBreakpoints(fixed);

  for (let stalls = 0; stalls < MAX_STALLS && machine.instructions < limit;) {
    if (tracer && tracer.breakpoints !== followed) {
      followed = tracer.breakpoints;
      machine.setBreakpoints(fixed.concat(followed));
    }
    const { reason } = machine.run(limit - machine.instructions);
    if (reason === "asleep") continue;
    if (reason !== "breakpoint") break;
    const pc = machine.getRegister("pc");
    if (ENTRIES.includes(pc)) {
      const cause = EXCEPTION_NAMES[exceptionCode(kernel)] ?? String(exceptionCode(kernel));
      stalls = cause === "Sys" || cause === "Int" ? 0 : stalls + 1;
      awaiting &&= cause !== "Int";
      if (!raises && !isServed(kernel, cause, plan)) {
        const fault = { cause, address: machine.getRegister("badVAddr") };
        throw crash({ outcome: "fault", pc: machine.getRegister("epc"), fault });
      }
      if (exceptions++ === 0) {
        const misplaced = !raises && misplacedVector(kernel);
        if (misplaced) throw new FindingError(misplaced);
        if (raises) machine.setRegister("pc", image.address("exc_gen_entry"));
        if (pc !== machine.getRegister("pc")) continue;
      }
    }
    tracer?.visit(pc);
    const how = plan.endAt(pc);
    if (how && !awaiting) return { how, value: machine.getRegister("v0") | 0 };
    if (how) stalls++;
    const panic = panics.find(([name]) => kernel.startsAt(name, pc));
    if (panic && env && pc >= KSEG0 && kernel.runQueue().nodes.length === 0) {
      throw endlessWait(kernel, env, subject);
    }
    if (panic && (pc >= KSEG0 || !kernel.current || !mayEnd?.(kernel.current))) {
      throw crash({}, panicMessage(kernel, panic[1]));
    }
    const dying = pc === death && kernel.envAt(machine.getRegister("a0"));
    if (dying && !mayEnd?.(dying)) throw crash({});
  }
  const found = crashOfMachine(machine, machine.getRegister("epc"));
  // What keeps looping has been running for long. What it calls comes and goes.
  const since = found.outcome === "hung" ? (start + machine.instructions) / 2 : Infinity;
  throw crashIn(kernel, tracer?.culprit(since) ?? subject, found);
}

/** The judge catches a bad access itself, whatever the kernel's handler would make of it. */
function isServed(kernel: Kernel, cause: string, { serves = [] }: RunOptions): boolean {
  const { machine, lab } = kernel;
  if (!cause.startsWith("TLB")) {
    const fromUser = (machine.getRegister("status") & STATUS.UM) !== 0;
    return fromUser && (["Int", "Mod", "Sys"].includes(cause) || serves.includes(cause));
  }
  const address = machine.getRegister("badVAddr");
  return address >= UTEMP && address < KSEG0 && lab >= 3 &&
    isDirectory(kernel.variable("cur_pgdir"));
}
