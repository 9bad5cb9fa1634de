// How a run ended, and whether that is worse than the plain run, which had no forced tick.
import type { Hang, Text } from "../../api/mod.ts";
import { type Elf, explainCrash, type Machine } from "../../machine/mod.ts";
import { explainHang } from "../hang/mod.ts";
import { joinSentences } from "../places.ts";

export interface Run {
  /** "cut" is a run that was not followed to its end. "key" waits for input that will not come. */
  end: "halt" | "crash" | "hang" | "key" | "cut";
  console: string;
  hang?: Hang;
}

/** Says what is wrong with a run that has ended, given the machine as the run left it. */
export type RunJudge = (run: Run, machine: Machine) => Text | undefined;

const PANIC = /panic at (\S+:\d+).*/g;
/** MOS ends a run with a panic too: for an empty run queue, and for `user_halt`. */
const NORMAL_PANIC = /^\S+ \S+ \S+ \((\w*sched\w*\)|sys_panic\): user halt)/;
const WORD = /\p{L}{3,}/gu;
const HEX_DIGITS = /^x?[a-f]+$/i;
const QUOTED_CHARACTERS = 200;

export class Comparison {
  private readonly panics: Set<string>;
  private readonly waits: Set<string>;
  private readonly beginnings = new Set([""]);
  private readonly endings = new Set([""]);

  /** Without a `judge`, a run is wrong if it prints words that the plain one does not. */
  constructor(
    private readonly elf: Elf,
    private readonly plain: Run,
    private readonly judge?: RunJudge,
  ) {
    this.panics = new Set(plain.console.matchAll(PANIC).map(([, place]) => place));
    this.waits = new Set(waitsOf(plain.hang));
    for (const word of new Set(judge ? [] : plain.console.match(/\p{L}{1,64}/gu))) {
      for (let cut = 0; cut <= word.length; cut++) {
        this.beginnings.add(word.slice(0, cut));
        this.endings.add(word.slice(cut));
      }
    }
  }

  /** What went wrong in `run`, as whole sentences. */
  faultOf(run: Run, machine: Machine): Text | undefined {
    if (machine.crash && this.plain.end !== "crash") {
      const { message, messages } = explainCrash(machine.crash, this.elf);
      return messages ?? { en: message, zh: message };
    }
    const panic = this.newPanic(run);
    if (panic) return printed(panic);
    if (run.end === "hang" && this.plain.end !== "hang") return hangs(run.hang!);
    if (run.end === "cut") return this.judge ? undefined : this.newLine(run);
    const verdict = this.judge ? this.judge(run, machine) : this.newLine(run);
    if (this.judge && !verdict) return undefined;
    const hang = run.hang ?? explainHang(machine, this.elf);
    const isStuck = this.plain.end !== "cut" && waitsOf(hang).some((it) => !this.waits.has(it));
    if (!isStuck || hang!.waitsForKey) return verdict;
    return verdict ? joinSentences([verdict, hang!.message]) : hangs(hang!);
  }

  private newPanic({ console: text, end }: Run): string | undefined {
    // The last line of a run that was cut may not be whole.
    const lines = end === "cut" ? text.slice(0, text.lastIndexOf("\n") + 1) : text;
    return lines.matchAll(PANIC)
      .find(([line, place]) => !this.panics.has(place) && !NORMAL_PANIC.test(line))?.[0];
  }

  private newLine({ console: text, end }: Run): Text | undefined {
    if (this.plain.end === "cut") return undefined;
    const lines = text.split("\n").slice(0, end === "cut" ? -1 : undefined);
    // After the panic that ends a run, the kernel prints its registers.
    const last = lines.findIndex((line) => NORMAL_PANIC.test(line.match(PANIC)?.[0] ?? ""));
    const line = lines.slice(0, last < 0 ? undefined : last)
      .find((line) => line.match(WORD)?.some((word) => this.isNew(word)));
    return line === undefined ? undefined : printed(line);
  }

  /** A switch may cut a word, and join a part of it to another env's. That makes no new word. */
  private isNew(word: string): boolean {
    if (HEX_DIGITS.test(word) || word.length > 64) return false;
    for (let cut = 0; cut <= word.length; cut++) {
      if (this.beginnings.has(word.slice(0, cut)) && this.endings.has(word.slice(cut))) {
        return false;
      }
    }
    return true;
  }
}

function waitsOf(hang: Hang | undefined): string[] {
  return (hang?.envs ?? []).filter(({ reason }) => reason !== "serve")
    .map(({ program, reason }) => `${program} ${reason}`);
}

export function quote(text: string): string {
  const line = text.trim();
  const isLong = line.length > QUOTED_CHARACTERS;
  return JSON.stringify(isLong ? `${line.slice(0, QUOTED_CHARACTERS)}…` : line);
}

function printed(line: string): Text {
  return {
    en: `The console shows ${quote(line)}, which it does not without that tick.`,
    zh: `控制台输出了 ${quote(line)}，没有这次中断时则不会。`,
  };
}

function hangs({ message }: Hang): Text {
  return joinSentences([{ en: "Nothing can go on.", zh: "系统无法继续运行。" }, message]);
}
