// The two ways in which `moslab test` runs a kernel: on the terminal, or with nobody there.
import {
  bootTest,
  explainTest,
  runToEnd,
  type Test,
  type TestEnd,
  TestMonitor,
} from "../judge/mod.ts";
import type { Elf, Stop } from "../machine/mod.ts";
import type { CheckFinding } from "../mos/mod.ts";
import { runMachine } from "./console_run.ts";

export interface RunSettings {
  check?: boolean;
  gdbPort?: number;
  /** When the timer is made to fire, to replay a race. */
  ticks?: number[];
}

export interface Ran {
  passed: boolean | null;
  end: TestEnd | "compile_error";
  /** What has not been shown already. */
  console: string;
  /** For standard error. */
  notes: string[];
  hasFindings?: boolean;
}

export function runUnattended(elf: Elf, test: Test, { check, ticks = [] }: RunSettings): Ran {
  using machine = bootTest(elf, test, { alone: true });
  machine.forceTicks(ticks);
  const monitor = new TestMonitor(machine, elf, test);
  const decoder = new TextDecoder();
  const findings: string[] = [];
  const onFinding = ({ message }: CheckFinding): void => void findings.push(`check: ${message.en}`);
  let console = "";
  const end = runToEnd(monitor, {
    output: (bytes) => void (console += decoder.decode(bytes, { stream: true })),
    onFinding: check ? onFinding : undefined,
  });
  const ran = conclude(monitor, end);
  const notes = [...findings, ...ran.notes];
  return { ...ran, console: console + decoder.decode(), notes, hasFindings: findings.length > 0 };
}

export async function runOnTerminal(elf: Elf, test: Test, settings: RunSettings): Promise<Ran> {
  const { check, gdbPort, ticks = [] } = settings;
  using machine = bootTest(elf, test, { alone: true });
  machine.forceTicks(ticks);
  const monitor = new TestMonitor(machine, elf, test);
  let end: TestEnd | undefined;
  let hasFindings = false;
  const isOver = (stop: Stop, keyboard: "terminal" | "open" | "ended"): boolean => {
    end = monitor.after(stop);
    // A person may take their time, and a pipe may bring keys unless the test has its own.
    if (keyboard === "terminal" && (end === "input" || end === "limit")) end = undefined;
    if (keyboard === "open" && end === "input" && test.input === undefined) end = undefined;
    return end !== undefined;
  };
  await runMachine(machine, elf, {
    serial: { kind: "stdio", escapes: "terminal" },
    check,
    gdb: gdbPort === undefined ? undefined : { port: gdbPort, wait: true },
    observer: {
      printed: (bytes) => monitor.printed(bytes),
      found: () => hasFindings = true,
      isOver,
    },
  });
  end ??= machine.halted ? monitor.after({ reason: "halted" }) : undefined;
  if (end) return { ...conclude(monitor, end), hasFindings };
  // The person has quit, and needs no reason.
  return { ...monitor.result("limit"), console: "", notes: [], hasFindings };
}

function conclude(monitor: TestMonitor, end: TestEnd): Ran {
  const result = monitor.result(end);
  const needsReason = result.passed === false ||
    result.passed === null && (end === "hang" || end === "limit");
  const notes = needsReason ? explainTest(monitor, end).sentences.map(({ en }) => en) : [];
  return { ...result, console: "", notes };
}
