import type { Race, RaceCoverage, RaceSearch, Text } from "../../api/mod.ts";
import { MAX_FORCED_TICKS } from "../../forced_ticks.ts";
import type { StackFrame } from "../../debug/mod.ts";
import type { Elf, Machine } from "../../machine/mod.ts";
import { returnsOf } from "../check/moments.ts";
import { Envs } from "../envs.ts";
import { explainHang } from "../hang/mod.ts";
import { KSEG0 } from "../memory.ts";
import { joinSentences } from "../places.ts";
import { type Action, ActionTracer } from "./actions.ts";
import { Replayer, type Work } from "./replayer.ts";
import { Comparison, type Run, type RunJudge } from "./run.ts";
import { tellRace } from "./story.ts";

export const RACE_LIMITS = {
  /** For a whole search, unless it is given another. */
  instructions: 20_000_000_000,
  /** The plain run is cut here, or at a quarter of the search's limit. */
  plainInstructions: 2_000_000_000,
  /** Points are taken from this many of its actions. */
  actions: 300_000,
};
/** A short run goes on this long after the stopped env has its turn again, and no longer than that. */
const SHORT_RUN = { afterResuming: 500_000, atMost: 40_000_000 };
/** A run with a tick may take this many times as long as the plain one, and this much more. */
const LONG_RUN = { factor: 3, extra: 100_000_000 };
/** The kernel's handler for a tick returns sooner than this. */
const HANDLER_INSTRUCTIONS = 200_000;

export interface RaceOptions {
  judge?: RunJudge;
  /** In place of `RACE_LIMITS.instructions`. */
  instructions?: number;
  /** Keeps only the points that this accepts, given the env's id and a way to get its stack. */
  where?(frames: () => StackFrame[], env: number): boolean;
}

/** An action, with how often its env had been at the same place before. */
interface Point extends Pick<Action, "at" | "env"> {
  repeat: number;
}

/**
 * Searches from the state of `machine`, which it leaves alone. Type the test's input first. Each
 * value that it yields says how far it has got; give it up with `return`.
 */
export function* searchRaces(
  machine: Machine,
  elf: Elf,
  options: RaceOptions = {},
): Generator<() => RaceSearch, RaceSearch, void> {
  using replayer = new Replayer(machine, elf);
  const search = new Search(replayer, options);
  const work = search.run();
  const progress = (): RaceSearch => search.report(false);
  try {
    while (!work.next().done) yield progress;
  } finally {
    work.return();
  }
  return search.report(true);
}

class Search {
  private readonly coverage: RaceCoverage;
  private readonly envs: Envs | undefined;
  private readonly returns: number[];
  private comparison!: Comparison;
  private plainEndsAt = 0;
  private race: Race | undefined;
  private refusal: Text | undefined;

  constructor(private readonly replayer: Replayer, private readonly options: RaceOptions) {
    const limit = options.instructions ?? RACE_LIMITS.instructions;
    const counts = { points: 0, tried: 0, finished: 0, places: 0, placesTried: 0 };
    this.coverage = { ...counts, wholeRun: true, instructions: 0, limit };
    this.envs = Envs.of(replayer.machine.ram, replayer.elf);
    this.returns = returnsOf(replayer.elf);
  }

  report(done: boolean): RaceSearch {
    const coverage = { ...this.coverage, instructions: this.replayer.spent };
    const message = this.refusal ?? describeCoverage(coverage);
    return { done, coverage, message, ...this.race && { race: this.race } };
  }

  /**
   * Most races show at once, so every point first gets a short run. Others show only at the end, so
   * half of the work goes to following the same runs all the way.
   */
  *run(): Work {
    const { replayer, coverage } = this;
    const points = yield* this.plainRun();
    const unfinished: Point[] = [];
    const spent = { short: 0, long: 0 };
    while (!this.race && replayer.spent < coverage.limit && points.length + unfinished.length > 0) {
      const isShort = unfinished.length === 0 || points.length > 0 && spent.short <= spent.long;
      const length = isShort ? "short" : "long";
      const point = isShort ? points.pop()! : unfinished.shift()!;
      const before = replayer.spent;
      const run = yield* this.tryTick(point, length);
      spent[length] += replayer.spent - before;
      if (isShort) coverage.tried++;
      if (isShort && point.repeat === 0) coverage.placesTried++;
      if (run?.end !== "cut") coverage.finished++;
      else if (isShort) unfinished.push(point);
    }
  }

  /** Gives the points with the first to be tried last: each place once, then each again, and so on. */
  private *plainRun(): Work<Point[]> {
    const { replayer, replayer: { machine, elf }, envs, coverage, options } = this;
    if (!envs) return this.refuse(NO_ENVS);
    const points: Point[] = [];
    const repeats = new Map<string, number>();
    const frames = (): StackFrame[] => tracer.stack();
    let traced = 0;
    using tracer = new ActionTracer(machine, elf, envs);
    const plain = yield* replayer.runToEnd({
      until: () => Math.min(RACE_LIMITS.plainInstructions, coverage.limit / 4),
      hangsFrom: 0,
      run(budget) {
        replayer.remember();
        if (traced === RACE_LIMITS.actions) return machine.run(budget);
        const actions: Action[] = [];
        const stop = tracer.run(budget, actions);
        for (const { at, env, place, name, canSwitch } of actions) {
          if (++traced === RACE_LIMITS.actions) tracer[Symbol.dispose]();
          if (!canSwitch || name === "sys_yield" || options.where?.(frames, env) === false) {
            continue;
          }
          const repeat = repeats.get(place) ?? 0;
          repeats.set(place, repeat + 1);
          coverage.points = points.push({ at, env, repeat });
          coverage.places = repeats.size;
        }
        return stop;
      },
    });
    coverage.wholeRun = plain.end !== "cut" && traced < RACE_LIMITS.actions;
    this.plainEndsAt = machine.instructions;
    if (plain.end === "halt") plain.hang = explainHang(machine, elf);
    const fault = plain.end === "cut" ? undefined : options.judge?.(plain, machine);
    if (fault) return this.refuse(joinSentences([FAILS_ANYWAY, fault]));
    this.comparison = new Comparison(elf, plain, options.judge);
    return points.sort((a, b) => b.repeat - a.repeat || b.at - a.at);
  }

  private refuse(reason: Text): Point[] {
    this.refusal = reason;
    return [];
  }

  /** Undefined if no tick takes the processor from the env. */
  private *tryTick(point: Point, length: "short" | "long"): Work<Run | undefined> {
    const { replayer, replayer: { machine }, plainEndsAt } = this;
    yield* replayer.seek(point.at, length);
    const ticks = this.preempt(point.env);
    if (!ticks) return undefined;
    const longest = LONG_RUN.factor * plainEndsAt + LONG_RUN.extra;
    const run = yield* replayer.runToEnd({
      until: length === "short" ? this.endOfShortRun(point) : () => longest,
      hangsFrom: plainEndsAt,
    });
    const result = this.comparison.faultOf(run, machine);
    if (result) this.race = yield* tellRace(replayer, this.envs!, point.env, ticks, result);
    return run;
  }

  /** Who runs next is for the kernel to say. An env of a high priority needs several ticks. */
  private preempt(env: number): number[] | undefined {
    const { replayer, replayer: { machine } } = this;
    const ticks = [machine.instructions];
    machine.setBreakpoints(this.returns);
    try {
      while (ticks.length <= MAX_FORCED_TICKS) {
        machine.forceTicks(ticks);
        // Past the return at which the last round stopped.
        replayer.step(1);
        const { reason } = replayer.step(HANDLER_INSTRUCTIONS);
        const isBack = reason === "breakpoint" && machine.getRegister("epc") < KSEG0;
        if (!isBack || this.envs!.current()?.id !== env) return ticks;
        ticks.push(machine.instructions + 1);
      }
      return undefined;
    } finally {
      machine.setBreakpoints([]);
    }
  }

  private endOfShortRun({ at, env: id }: Point): () => number {
    const { replayer: { machine }, envs } = this;
    const index = id % envs!.count;
    const state = (): string =>
      ["env_status", "env_runs", "env_tf.cp0_epc"].filter((field) => envs!.struct.has(field))
        .map((field) => envs!.read(index, field)).join();
    const stopped = state();
    let end: number | undefined;
    return () => {
      if (state() !== stopped) end ??= machine.instructions + SHORT_RUN.afterResuming;
      return end ?? at + SHORT_RUN.atMost;
    };
  }
}

const NO_ENVS: Text = {
  en: "Races are not searched for: the kernel has no envs like MOS's, or was built without -g.",
  zh: "未搜索竞争：内核没有 MOS 那样的 envs，或编译时没有 -g。",
};
const FAILS_ANYWAY: Text = {
  en: "Races are not searched for, because the test fails even without a forced tick.",
  zh: "未搜索竞争：不插入时钟中断时测试也不能通过。",
};

function describeCoverage(coverage: RaceCoverage): Text {
  const { points, tried, finished, places, placesTried, wholeRun } = coverage;
  const sentences = [{
    en:
      `A tick was tried at ${tried} of ${points} points, in ${placesTried} of ${places} places, ` +
      `and ${finished} of those runs were followed to their end.`,
    zh:
      `在 ${points} 个时刻中的 ${tried} 个插入了时钟中断，覆盖 ${places} 处代码中的 ${placesTried} 处，` +
      `其中 ${finished} 次运行到了结束。`,
  }];
  if (!wholeRun) {
    sentences.push({
      en: "The test is long, so the points are only from its first part.",
      zh: "测试很长，这些时刻只取自它的前一部分。",
    });
  }
  return joinSentences(sentences);
}
