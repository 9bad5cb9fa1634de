// Tells a failing run in a few steps: what the stopped env was doing, and what others did meanwhile.
import type { Race, RaceStep, Text } from "../../api/mod.ts";
import { describeFrame, stackOf } from "../../debug/mod.ts";
import { hex } from "../../hex.ts";
import type { Envs } from "../envs.ts";
import { PAGE_SIZE, UENVS, UPAGES } from "../memory.ts";
import { Pages } from "../page_array.ts";
import { joinSentences, nameOfEnv, placeOf, placeWithCallers, withoutPlumbing } from "../places.ts";
import { MosTarget } from "../target.ts";
import { accessAt, type Action, ActionTracer } from "./actions.ts";
import type { Replayer, Work } from "./replayer.ts";
import { quote } from "./run.ts";

/** How many steps are shown of the stopped env before and after the tick, and of the others. */
const SHOWN = { before: 3, after: 3, others: 8 };
const TOLD_OF_OTHERS = 3;
/** How far the run is traced on either side of the tick. */
const TRACED = { before: 200_000, after: 40_000_000, actions: 50_000 };
const MAPPING_CALL = /^sys_(mem_|ipc_try_send|env_destroy)/;
const TICK: Text = { en: "is stopped by a clock tick", zh: "被时钟中断打断" };

export function* tellRace(
  replayer: Replayer,
  envs: Envs,
  env: number,
  ticks: number[],
  result: Text,
): Work<Race> {
  const [at] = ticks;
  const start = Math.max(at - TRACED.before, replayer.start);
  const actions = yield* trace(replayer, envs, env, start, ticks);
  const own = actions.filter((action) => action.env === env);
  const before = own.filter((action) => action.at < at).slice(-SHOWN.before);
  const after = own.filter((action) => action.at > at).slice(0, SHOWN.after);
  const between = actions.filter((action) => action.at > at && !(action.at >= after[0]?.at));
  const others = mostTelling(between, [...before, ...after]);

  const steps: RaceStep[] = [];
  const target = MosTarget.of(replayer.machine, replayer.elf);
  yield* replayer.seek(start, "story");
  for (const action of [...before, undefined, ...others, ...after]) {
    yield* replayer.runTo(action?.at ?? at);
    const frames = stackOf(target).map(describeFrame);
    steps.push({
      lane: !action || action.env === env ? "stopped" : "other",
      env: hex(action?.env ?? env),
      program: frames[0].program,
      // A machine that is stopped at the time of a tick has taken it, and is in the kernel.
      instructions: action?.at ?? at - 1,
      kind: action?.kind ?? "tick",
      text: action ? describeAction(target, envs, action) : TICK,
      frames: withoutPlumbing(frames),
    });
    if (!action) replayer.machine.forceTicks(ticks);
  }
  const { frames } = steps[before.length];
  return { message: storyOf(steps, result), schedule: { ticks }, frames, steps, result };
}

function* trace(
  replayer: Replayer,
  envs: Envs,
  env: number,
  start: number,
  ticks: number[],
): Work<Action[]> {
  const { machine, elf } = replayer;
  yield* replayer.seek(start, "story");
  machine.forceTicks(ticks);
  using tracer = new ActionTracer(machine, elf, envs, true);
  const actions: Action[] = [];
  let resumed = 0;
  yield* replayer.runToEnd({
    until: () =>
      resumed < SHOWN.after && actions.length < TRACED.actions ? ticks[0] + TRACED.after : 0,
    hangsFrom: Infinity,
    run(budget) {
      const count = actions.length;
      const stop = tracer.run(budget, actions);
      if (actions[count]?.env === env && actions[count].at > ticks[0]) resumed++;
      return stop;
    },
  });
  return actions;
}

/** Those that touch what the stopped env was using, or else the first ones. Loops show twice. */
function mostTelling(actions: Action[], near: Action[]): Action[] {
  const fewRepeats = (some: Action[]): Action[] =>
    [...Map.groupBy(some, ({ place }) => place).values()].flatMap((same) => same.slice(0, 2))
      .sort((a, b) => a.at - b.at).slice(0, SHOWN.others);
  const conflicting = actions.filter((action) => near.some((other) => conflict(action, other)));
  return fewRepeats(conflicting.length > 0 ? conflicting : actions);
}

function conflict(a: Action, b: Action): boolean {
  if (a.kind !== "call" && b.kind !== "call") {
    const isSameWord = a.physical !== undefined && a.physical >>> 2 === b.physical! >>> 2;
    return isSameWord && (a.kind === "write" || b.kind === "write");
  }
  const countsPages = ({ address = 0 }: Action): boolean => address >= UPAGES;
  const maps = ({ name = "" }: Action): boolean => MAPPING_CALL.test(name);
  return maps(a) && countsPages(b) || maps(b) && countsPages(a);
}

/** The machine is just before the action. */
function describeAction(target: MosTarget, envs: Envs, { name }: Action): Text {
  const { machine } = target;
  if (name) return describeCall(target, name);
  const { kind, address, bytes, register } = accessAt(machine, machine.getRegister("pc"))!;
  const stored = target.read(address, bytes).reduceRight((value, byte) => 256 * value + byte, 0);
  const what = nameOfAddress(target, envs, address);
  if (kind === "read") {
    return { en: `reads ${show(stored)} from ${what}`, zh: `从 ${what} 读到 ${show(stored)}` };
  }
  const value = show(machine.getRegister(register) % 2 ** (8 * bytes));
  return { en: `writes ${value} to ${what}`, zh: `向 ${what} 写入 ${value}` };
}

function describeCall(target: MosTarget, name: string): Text {
  const [first, second] = ["a1", "a2"].map((it) => target.machine.getRegister(it));
  if (name === "sys_print_cons") {
    const text = quote(new TextDecoder().decode(target.read(first, Math.min(second, PAGE_SIZE))));
    return { en: `prints ${text}`, zh: `输出 ${text}` };
  }
  if (!name.startsWith("sys_mem_")) return { en: `calls ${name}`, zh: `调用 ${name}` };
  return { en: `calls ${name} for ${hex(second)}`, zh: `对 ${hex(second)} 调用 ${name}` };
}

function nameOfAddress({ machine, kernel }: MosTarget, envs: Envs, address: number): string {
  const isPage = address >= UPAGES;
  const struct = isPage ? Pages.of(machine.ram, kernel.elf)?.struct : envs.struct;
  if (address < UENVS || struct?.type.kind !== "struct") return hex(address);
  const offset = address - (isPage ? UPAGES : UENVS);
  const field = struct.type.members().findLast((it) => it.offset <= offset % struct.size);
  return `${isPage ? "pages" : "envs"}[${Math.floor(offset / struct.size)}].${field?.name}`;
}

function show(value: number): string {
  return value < 0x10000 ? String(value) : hex(value);
}

function storyOf(steps: RaceStep[], result: Text): Text {
  const index = steps.findIndex(({ kind }) => kind === "tick");
  const tick = steps[index];
  const where = placeWithCallers(tick.frames);
  const sentences = [{
    en: `A clock tick stops ${nameOfEnv(tick)} in ${where.en}.`,
    zh: `一次时钟中断打断了 ${nameOfEnv(tick)}，位于 ${where.zh}。`,
  }];
  const add = (en: string, zh: string, told: RaceStep[]): void => {
    if (told.length === 0) return;
    const deeds = told.map((step, index) => {
      const isNewEnv = step.lane === "other" && step.env !== told[index - 1]?.env;
      const who = isNewEnv ? `${nameOfEnv(step)} ` : "";
      const place = placeOf(step.frames[0]);
      return { en: `${who}${step.text.en} in ${place}`, zh: `${who}在 ${place} ${step.text.zh}` };
    });
    sentences.push({
      en: `${en} ${deeds.map((deed) => deed.en).join(", then ")}.`,
      zh: `${zh}${deeds.map((deed) => deed.zh).join("，然后")}。`,
    });
  };
  const later = steps.slice(index + 1);
  add("Just before, it", "此前它", steps.slice(0, index).slice(-1));
  add("Meanwhile", "其间 ", later.filter(({ lane }) => lane === "other").slice(0, TOLD_OF_OTHERS));
  add(
    "When it goes on, it",
    "恢复后它",
    later.filter(({ lane }) => lane === "stopped").slice(0, 1),
  );
  return joinSentences([...sentences, result]);
}
