// Runs a test from the reset to its end, with nobody at the keyboard.
import {
  type BootOptions,
  type Elf,
  type Engine,
  type Machine,
  parseElf,
} from "../../machine/mod.ts";
import { bootImage } from "../../mos/boot.ts";
import { type CheckFinding, KernelWatch } from "../../mos/mod.ts";
import { type TestEnd, TestMonitor, type TestResult } from "./monitor.ts";
import type { Test } from "./test_folder.ts";

export const SLICE_INSTRUCTIONS = 2_000_000;

export interface TestOptions {
  engine?: Engine;
  output?(bytes: Uint8Array): void;
  /** Runs it under the kernel check. */
  onFinding?(finding: CheckFinding): void;
  /** Told the instructions so far. What it throws ends the run. */
  beforeSlice?(instructions: number): void;
}

/** The machine at the reset, with the image's disks and the test's input. */
export function bootTest(elf: Elf, { input = "" }: Test, options: BootOptions = {}): Machine {
  return bootImage(elf, { ...options, input });
}

export function runTest(image: Uint8Array, test: Test, options: TestOptions = {}): TestResult {
  const elf = parseElf(image);
  using machine = bootTest(elf, test, { engine: options.engine });
  const monitor = new TestMonitor(machine, elf, test);
  return monitor.result(runToEnd(monitor, options));
}

export function runToEnd(monitor: TestMonitor, options: TestOptions): TestEnd {
  const { machine, elf } = monitor;
  const output = (bytes: Uint8Array): void => {
    monitor.printed(bytes);
    options.output?.(bytes);
  };
  const found = options.onFinding;
  using watch = found && new KernelWatch(machine, elf, { output, found, off: () => {} });
  while (true) {
    options.beforeSlice?.(machine.instructions);
    const stop = (watch ?? machine).run(SLICE_INSTRUCTIONS);
    output(machine.takeOutput());
    const end = watch?.inPast ? undefined : monitor.after(stop);
    if (end) return end;
  }
}
