import type { Hang, Text, Wait } from "../../api/mod.ts";
import { describeFrame, isKernelAddress, stackOf } from "../../debug/mod.ts";
import { type Elf, Machine, type Stop } from "../../machine/mod.ts";
import { findEnvs } from "../assumed_envs.ts";
import { ENV_RUNNABLE } from "../envs.ts";
import { joinSentences, placeWithCallers } from "../places.ts";
import { MosTarget } from "../target.ts";
import { type Cycle, CycleSearch } from "./cycle.ts";
import { Waits } from "./waits.ts";

const TOLD_ENVS = 5;
/** The instructions between two tries at a proof. Each that fails doubles them. */
const FIRST_INTERVAL = 4_000_000;
const LAST_INTERVAL = 256_000_000;

/**
 * Why nothing can go on, if that can be proved. It also tells of envs that were left waiting when
 * the run queue ran empty. The machine is not changed.
 */
export function explainHang(machine: Machine, elf: Elf): Hang | undefined {
  if (machine.crash) return undefined;
  const target = MosTarget.of(machine, elf);
  if (machine.halted) return leftWaiting(target);
  using snapshot = machine.snapshot();
  using copy = Machine.from(snapshot);
  const cycle = new CycleSearch(copy, elf, findEnvs(copy, elf)).find();
  return cycle && describe(target.on(copy), cycle);
}

/** What each env is doing now, with no proof that it will go on doing so. */
export function describeWaits(machine: Machine, elf: Elf): Hang {
  return describe(MosTarget.of(machine, elf));
}

/** Notices soon, and at a small share of the guest's time, that a running machine hangs. */
export class HangWatch {
  private interval = FIRST_INTERVAL;
  private dueAt: number;
  private known: Hang | undefined;
  /** When the last run ended, and how much input the guest had left to read. */
  private last: { instructions: number; pendingInput: number };

  /** An `eager` one makes its first try at once. */
  constructor(
    private readonly machine: Machine,
    private readonly elf: Elf,
    { eager = false } = {},
  ) {
    const { instructions, pendingInput } = machine;
    this.last = { instructions, pendingInput };
    this.dueAt = eager ? 0 : instructions + FIRST_INTERVAL;
  }

  /** Call after each run. Once it has given a hang, it gives the same one until `reset`. */
  after(stop: Stop): Hang | undefined {
    const { machine, elf, last } = this;
    const { instructions, pendingInput } = machine;
    if (instructions < last.instructions || pendingInput !== last.pendingInput) this.reset();
    this.last = { instructions, pendingInput };
    if (stop.reason === "halted" || stop.reason === "crashed") return undefined;
    if (stop.reason === "idle") {
      const waitsForKey = stop.waitingFor === "input";
      return this.known ??= describe(MosTarget.of(machine, elf), { waitsForKey, inKernel: true });
    }
    if (this.known || instructions < this.dueAt) return this.known;
    this.interval = Math.min(2 * this.interval, LAST_INTERVAL);
    this.dueAt = instructions + this.interval;
    return this.known = explainHang(machine, elf);
  }

  /** Call when the machine has been typed at, or changed in another way. */
  reset(): void {
    this.known = undefined;
    this.interval = FIRST_INTERVAL;
    this.dueAt = this.machine.instructions + FIRST_INTERVAL;
  }
}

function leftWaiting(target: MosTarget): Hang | undefined {
  const envs = findEnvs(target.machine, target.kernel.elf);
  if (!envs || envs.live().some(({ status }) => status === ENV_RUNNABLE)) return undefined;
  const names = stackOf(target).map((frame) => frame.function);
  if (!names.includes("_panic") || !names.includes("schedule")) return undefined;
  const waits = new Waits(target, envs, true).all(false);
  const told = tell(waits);
  if (told.length === 0) return undefined;
  return { waitsForKey: false, message: joinSentences(told), envs: waits };
}

function describe(target: MosTarget, cycle?: Cycle): Hang {
  const { machine, kernel } = target;
  const envs = findEnvs(machine, kernel.elf);
  const waitsForKey = cycle?.waitsForKey ?? false;
  // While the kernel keeps the processor, the envs have no chance to show what they would do.
  const isFinal = cycle !== undefined && !cycle.inKernel && !waitsForKey;
  const waits = envs ? new Waits(target, envs, isFinal).all(cycle?.inKernel === false) : [];
  let told = tell(waits);
  if (cycle?.inKernel && !waitsForKey) told = [endlessLoop(target)];
  if (told.length === 0) told = [whereItIs(target, waitsForKey)];
  return { waitsForKey, message: joinSentences(told), envs: waits };
}

/** Those that others wait for come last, so that the story leads to its cause. */
function tell(waits: Wait[]): Text[] {
  const awaited = new Set(waits.flatMap(({ waitsFor }) => waitsFor));
  const ordered = new Set<Wait>();
  const seen = new Set<Wait>();
  const addAfterWaiters = (wait: Wait): void => {
    if (seen.has(wait)) return;
    seen.add(wait);
    waits.filter(({ waitsFor }) => waitsFor.includes(wait.env)).forEach(addAfterWaiters);
    ordered.add(wait);
  };
  waits.forEach(addAfterWaiters);
  const told = [...ordered].filter(({ reason, env }) => reason !== "serve" || awaited.has(env));
  const sentences = told.slice(-TOLD_ENVS).map(({ message }) => message);
  if (told.length <= TOLD_ENVS) return sentences;
  return [...sentences, { en: "There are more envs.", zh: "还有其他进程。" }];
}

function endlessLoop(target: MosTarget): Text {
  const { en, zh } = placeWithCallers(stackOf(target).map(describeFrame));
  if (isKernelAddress(target.machine.getRegister("pc"))) {
    return {
      en: `The kernel is in a loop that nothing can end, in ${en}.`,
      zh: `内核陷入了无法结束的循环，位于 ${zh}。`,
    };
  }
  return {
    en: `A program is in a loop, and no clock tick can come to end its turn, in ${en}.`,
    zh: `一个程序陷入循环，而时钟中断不会到来，位于 ${zh}。`,
  };
}

function whereItIs(target: MosTarget, waitsForKey: boolean): Text {
  const { en, zh } = placeWithCallers(stackOf(target).map(describeFrame));
  return waitsForKey
    ? { en: `The kernel waits for a key, in ${en}.`, zh: `内核在等待按键，位于 ${zh}。` }
    : { en: `The kernel is in ${en}.`, zh: `内核位于 ${zh}。` };
}
