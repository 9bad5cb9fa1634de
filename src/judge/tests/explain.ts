// Says why a test failed: what was expected and what came, and then what only an emulator can add.
import type { Frame, Text } from "../../api/mod.ts";
import { explainCrash } from "../../machine/mod.ts";
import { describeWaits, diagnose, explainHang } from "../../mos/mod.ts";
import type { ConsoleMatch, Panic } from "./console_match.ts";
import type { TestEnd, TestMonitor } from "./monitor.ts";
import { bootTest, SLICE_INSTRUCTIONS } from "./run.ts";

export interface TestExplanation {
  rule: "console" | "panic" | "fault" | "hang";
  sentences: Text[];
  /** Of the panic or the crash. */
  stack?: Frame[];
}

const LONGEST_QUOTE = 200;
const SHOWN_FRAMES = 6;
/** The last is shorter than what a panic does after its message. */
const SLICES = [SLICE_INSTRUCTIONS, 10_000, 20];
const LINE_FEED = 10;

/** The monitor's machine must be as the run left it. */
export function explainTest(monitor: TestMonitor, end: TestEnd): TestExplanation {
  const { rule = "console", sentences = [], stack } = explainEnd(monitor, end);
  const missing = missingLine(monitor);
  const calls = stack?.length ? [describeStack(stack)] : [];
  return { rule, sentences: [...missing ? [missing] : [], ...sentences, ...calls], stack };
}

function explainEnd(monitor: TestMonitor, end: TestEnd): Partial<TestExplanation> {
  const { machine, elf, match } = monitor;
  if (end === "crash") {
    const { messages } = explainCrash(machine.crash!, elf);
    return { rule: "fault", sentences: [messages], stack: diagnose(machine, elf).frames };
  }
  const panic = end === "panic" ? match.lastPanic : match.awaited && match.firstPanic;
  if (panic && !monitor.isNormal(panic)) return explainPanic(monitor, panic, end === "panic");
  if (end === "halt") return {};
  if (end === "no_envs") {
    // Envs that are left waiting are no news if the line came, only wrong.
    const isMissing = match.awaited !== undefined && similarLine(match) === undefined;
    const hang = isMissing ? explainHang(machine, elf) : undefined;
    return hang?.envs.length ? { rule: "hang", sentences: [hang.message] } : {};
  }
  const { message } = monitor.hang ?? describeWaits(machine, elf);
  const count = machine.instructions.toLocaleString("en");
  const stopped = {
    en: `It had not ended after ${count} instructions.`,
    zh: `执行 ${count} 条指令后仍未结束。`,
  };
  return { rule: "hang", sentences: end === "limit" ? [stopped, message] : [message] };
}

function explainPanic(monitor: TestMonitor, panic: Panic, isKernel: boolean): TestExplanation {
  const text = quote(panic.text);
  const sentence = isKernel
    ? { en: `The kernel panicked: "${text}".`, zh: `内核触发了 panic：“${text}”。` }
    : { en: `A program panicked: "${text}".`, zh: `用户程序触发了 panic：“${text}”。` };
  const frames = isKernel
    ? diagnose(monitor.machine, monitor.elf).frames
    : stackAtLine(monitor, panic.line);
  const depth = frames.findLastIndex((it) => it.function === (isKernel ? "_panic" : "_user_panic"));
  return { rule: "panic", sentences: [sentence], stack: frames.slice(depth + 1) };
}

/** A program is gone soon after its panic, so the test runs again until that line is printed. */
function stackAtLine({ elf, test, machine: ended }: TestMonitor, line: number): Frame[] {
  using machine = bootTest(elf, test);
  let printed = 0;
  for (const slice of SLICES) {
    while (machine.instructions < ended.instructions) {
      using before = machine.snapshot();
      const from = machine.instructions;
      machine.run(slice);
      const lines = machine.takeOutput().filter((byte) => byte === LINE_FEED).length;
      if (printed + lines >= line || machine.instructions === from) {
        machine.restore(before);
        break;
      }
      printed += lines;
    }
  }
  return diagnose(machine, elf).frames;
}

export function missingLine(
  { match, test }: Pick<TestMonitor, "match" | "test">,
): Text | undefined {
  if (match.awaited === undefined) return undefined;
  const awaited = quote(match.awaited);
  const previous = match.matched > 0 ? quote(test.expected![match.matched - 1]) : undefined;
  const after = previous === undefined
    ? { en: "", zh: "" }
    : { en: ` after "${previous}"`, zh: `在“${previous}”之后` };
  const line = similarLine(match);
  const came = line === undefined
    ? { en: "that never came", zh: "它始终没有出现" }
    : { en: `it showed "${line}"`, zh: `显示的是“${line}”` };
  return {
    en: `The console must show "${awaited}"${after.en}, but ${came.en}.`,
    zh: `控制台${after.zh}应显示“${awaited}”，但${came.zh}。`,
  };
}

/** The line that begins most like the awaited one, if any does. */
function similarLine({ awaited = "", since }: ConsoleMatch): string | undefined {
  const likeness = since.map((line) => sharedStart(line, awaited));
  const best = Math.max(0, ...likeness);
  return best < awaited.length / 2 ? undefined : quote(since[likeness.indexOf(best)]);
}

function sharedStart(a: string, b: string): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

function describeStack(stack: Frame[]): Text {
  const calls = stack.slice(0, SHOWN_FRAMES).map(({ function: name, file, line }) =>
    file && line ? `${name} (${file}:${line})` : name
  );
  return {
    en: `It was in ${calls.join(", called from ")}.`,
    zh: `调用栈（由内向外）：${calls.join("、")}。`,
  };
}

function quote(line: string): string {
  return line.length > LONGEST_QUOTE ? `${line.slice(0, LONGEST_QUOTE)}...` : line;
}
