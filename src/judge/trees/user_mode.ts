// Runs envs in user mode, with the timer off. An env rests at one address of its program: the judge
// stops it there, calls the program's functions from there, and makes it give up its turns.
import { beginCall } from "../../machine/mod.ts";
import { type Env, ENV_FREE, ENV_RUNNABLE, KSEG0, KSTACKTOP } from "../../mos/mod.ts";
import { lacking } from "../guest.ts";
import { hold, setTimer, setUp } from "./calls.ts";
import type { End } from "./checks.ts";
import { endlessWait } from "./crashes.ts";
import type { Kernel } from "./kernel.ts";
import { STATUS } from "./numbers.ts";
import { run, type RunOptions } from "./run.ts";
import { switchTo } from "./setup.ts";

export interface UserOptions extends Pick<RunOptions, "awaitsInterrupt" | "serves"> {
  /** The run has "arrived" when the env comes to one of these, in its program or in the kernel. */
  until?: number[];
  /** Its program may panic. It is then put back as it was. */
  mayPanic?: boolean;
  /** It may exit, and so may every env that has no name. Another env must stay runnable. */
  mayExit?: boolean;
  /** It may be "waiting" still when the other envs have had so many turns, or none can go on. */
  mayWait?: number;
}

const SAVED_REGISTERS = Array.from({ length: 31 }, (_, index) => index + 1);
const USER_PANICS = ["_user_panic", "_user_halt"];
/** An env that has not come to rest after so many turns of resting envs waits for ever. */
const MAX_TURNS = 2000;

/** Lets the current env go on, or call `at`, until it or another env rests. That one is then current. */
export function resume(
  kernel: Kernel,
  subject: string,
  args: number[] = [],
  { at, ...options }: UserOptions & { at?: string } = {},
  env: Env = kernel.current!,
): End {
  const { machine } = kernel;
  const { until = [], mayPanic, mayExit, awaitsInterrupt } = options;
  const before = kernel.bytes(kernel.frame, KSTACKTOP - kernel.frame);
  const frame = kernel.image.struct("Trapframe");
  const fields = new Map<string | number, string>(SAVED_REGISTERS.map((n) => [n, `regs[${n}]`]));
  for (const name of ["hi", "lo"]) if (frame.has(name)) fields.set(name, name);
  if (at) beginInProgram(kernel, at, args);
  for (const [register, field] of fields) machine.setRegister(register, kernel.saved(field));
  machine.setRegister("pc", kernel.saved("cp0_epc"));
  machine.setRegister("entryHi", kernel.current?.asid ?? 0);
  setTimer(kernel, awaitsInterrupt ? 1000 : 2 ** 31);
  machine.setRegister("status", kernel.saved("cp0_status") & ~STATUS.EXL);

  const panics = mayPanic ? USER_PANICS.map((name) => kernel.findInProgram(name, env)) : [];
  const { rests: ofEnvs = {}, programRests = {} } = kernel.progress;
  const rests = [
    ...kernel.findAll("moslab_rest"),
    ...Object.values(ofEnvs),
    ...Object.values(programRests),
  ];
  const stops = [...rests, ...until, ...panics];
  const endAt = (pc: number): End["how"] | undefined => {
    const current = stops.includes(pc) ? kernel.current : undefined;
    if (current?.id === env.id && until.includes(pc)) return "arrived";
    if (current?.id === env.id && panics.includes(pc)) return "panicked";
    return current && pc === kernel.restOf(current) ? "returned" : undefined;
  };
  const mayEnd = ({ id, index }: Env): boolean =>
    !!mayExit && (id === env.id || !Object.values(kernel.progress.envs).includes(index));
  const end = run(kernel, { ...options, subject, stops, endAt, env, mayEnd });

  const pc = machine.getRegister("pc");
  if (end.how === "panicked") kernel.setBytes(kernel.frame, before);
  else if (pc < KSEG0) {
    for (const [register, field] of fields) kernel.setSaved(field, machine.getRegister(register));
    kernel.setSaved("cp0_epc", machine.inDelaySlot ? pc - 4 : pc);
    kernel.setSaved("cp0_status", machine.getRegister("status") | STATUS.EXL);
  }
  return end;
}

/** Has the current env, which rests, call a function of its program as soon as it goes on. */
export function beginInProgram(kernel: Kernel, name: string, args: number[]): void {
  const address = kernel.findInProgram(name);
  if (address === undefined) throw lacking(name);
  const frame = {
    setRegister: (register: number | "pc", value: number): void =>
      kernel.setSaved(register === "pc" ? "cp0_epc" : `regs[${register}]`, value),
    setWord: (at: number, value: number): void => kernel.setWord(at, value),
  };
  beginCall(frame, address, args, kernel.saved("regs[29]"), kernel.restOf(kernel.current!) ?? 0);
}

/** Lets all envs take their turns until this one rests. A crash on the way is blamed on `subject`. */
export function runEnv(kernel: Kernel, name: string, subject: string, how: UserOptions = {}): End {
  return kernel.asOneCall(() => takeTurns(kernel, name, subject, how));
}

function takeTurns(kernel: Kernel, name: string, subject: string, how: UserOptions): End {
  const env = kernel.env(name);
  const deadline = kernel.instructions + kernel.budget;
  kernel.suspectRun ??= kernel.runs + 1;
  if (kernel.current?.status !== ENV_RUNNABLE) setUp(kernel, "schedule", [1]);
  for (let turns = how.mayWait ?? MAX_TURNS; turns >= 0; turns--) {
    const end = resume(kernel, subject, [], how, env);
    if (end.how !== "returned" || kernel.current!.id === env.id) return end;
    const { id, status } = kernel.envs.at(env.index);
    if (id !== env.id || status === ENV_FREE) {
      delete kernel.progress.envs[name];
      return { how: "exited", value: 0 };
    }
    const allRest = kernel.runQueue().nodes.every((node) => kernel.isAtRest(kernel.envAt(node)!));
    if (allRest && status !== ENV_RUNNABLE || kernel.instructions > deadline) break;
    setUp(kernel, "schedule", [1]);
  }
  if (how.mayWait !== undefined) return { how: "waiting", value: 0 };
  throw endlessWait(kernel, env, subject);
}

/** Makes the env current, and lets its program come to rest. */
export function runToRest(kernel: Kernel, name: string, subject: string): Env {
  const env = switchTo(kernel, name);
  if (kernel.isAtRest(env)) return env;
  const { suspectRun } = kernel;
  runEnv(kernel, name, subject);
  kernel.suspectRun = suspectRun;
  return env;
}

/** Has an env call a function of its program, and holds that to all of its contract. */
export function callInProgram(
  kernel: Kernel,
  env: string,
  name: string,
  args: number[],
  options?: UserOptions,
): End {
  runToRest(kernel, env, name);
  const before = kernel.bytes(kernel.frame, KSTACKTOP - kernel.frame);
  const check = kernel.contracts[name]?.begin(kernel, args.map((word) => word >>> 0));
  beginInProgram(kernel, name, args);
  const end = runEnv(kernel, env, name, options);
  if (end.how !== "returned" && end.how !== "panicked") return end;
  hold(name, check, { ...end, judged: true });
  kernel.setBytes(kernel.frame, before);
  return end;
}
