import type { SessionState } from "../../../api/mod.ts";
import { DRIVES, parseElf } from "../../../machine/mod.ts";
import type { SessionStore } from "../../../storage/mod.ts";
import { isRefusal } from "../../errors.ts";
import { exerciseOf } from "../../released.ts";
import {
  type BootRequest,
  type Disks,
  type Latest,
  type SessionEntry,
  type StopAt,
} from "../../protocol.ts";
import type { Builtin, Builtins } from "../builtin.ts";
import { Computer, type Kernel } from "../computer.ts";
import { Recording } from "../recording.ts";
import { rebuild } from "../replay.ts";
import { Runner, type RunnerSettings } from "../runner.ts";
import { storedSource, storedSubmission } from "../stored_kernel.ts";
import { BOOT_INSTRUCTIONS, type Task } from "../task.ts";
import { state } from "./state.ts";

/** `Latest` passes through the worker so that it is part of a stored answer. */
export type Booted = SessionState & Latest;

export function createRunner(
  store: SessionStore,
  settings: RunnerSettings,
  entry: SessionEntry,
  request: BootRequest,
): Runner {
  const recording = Recording.create(store, entry);
  const started = bootRequested(recording, settings.builtins, request);
  const runner = new Runner(recording, started[0], settings);
  runner.boot(...started);
  return runner;
}

export function* loadRunner(
  store: SessionStore,
  settings: RunnerSettings,
  session: number,
): Task<Runner> {
  const recording = Recording.load(store, session);
  const { elfBlob, rewoundTo } = recording.record;
  const exercise = exerciseOf(recording.record);
  const kernel = settings.builtins.storedAs(exercise, elfBlob)?.kernel ??
    { exercise, elf: parseElf(store.blobs.get(session, elfBlob)) };
  try {
    const computer = yield* rebuild(recording, settings.builtins, kernel, rewoundTo);
    return new Runner(recording, computer, settings);
  } catch (error) {
    if (rewoundTo === undefined || !isRefusal(error)) throw error;
    // Another version of the emulator may not find the way back. The present is a snapshot.
    recording.rewindTo(undefined);
    return new Runner(recording, yield* rebuild(recording, settings.builtins, kernel), settings);
  }
}

export function* finishBoot(runner: Runner, latest?: Latest): Task<Booted> {
  yield* runner.settle(BOOT_INSTRUCTIONS);
  return { ...state(runner), ...latest };
}

export function replaceKernel(
  runner: Runner,
  request: BootRequest,
  latest?: Latest,
): Task<Booted> {
  runner.refuseUnderGdb();
  runner.boot(...bootRequested(runner.recording, runner.settings.builtins, request));
  return finishBoot(runner, latest);
}

/** Boots the same kernel again. As on a real machine, the disks keep what was written to them. */
export function reset(runner: Runner, stopAt?: StopAt, latest?: Latest): Task<Booted> {
  runner.refuseUnderGdb();
  const { computer: { machine, kernel }, recording, settings } = runner;
  const builtin = settings.builtins.storedAs(kernel.exercise, recording.record.elfBlob);
  runner.boot(...boot(kernel, builtin, DRIVES.map((drive) => machine.disk(drive)), stopAt));
  return finishBoot(runner, latest);
}

/** The request that would boot this kernel in another session. */
export function booted({ recording, computer }: Runner): BootRequest {
  const { store, session, record: { exercise, kernel, diagnostics } } = recording;
  const source = storedSource(store, session);
  const submission = storedSubmission(store, session);
  return { exercise, kernel, diagnostics, source, submission, elf: computer.kernel.elf.bytes };
}

function bootRequested(
  recording: Recording,
  builtins: Builtins,
  request: BootRequest,
): [Computer, Builtin?] {
  const exercise = exerciseOf(recording.record);
  const { kernel: { kind }, elf, disks = [], stopAt } = request;
  const builtin = kind === "builtin" || !elf ? builtins.of(exercise, elf) : undefined;
  const started = boot(
    builtin?.kernel ?? { exercise, elf: parseElf(elf!) },
    builtin,
    disks,
    stopAt,
  );
  // The image may have brought disks of its own.
  const drives = DRIVES.map((drive) => started[0].machine.disk(drive, 0, 0));
  recording.setKernel({ ...request, disks: drives }, builtin?.elfBlob);
  return started;
}

function boot(
  kernel: Kernel,
  builtin: Builtin | undefined,
  disks: Disks,
  stopAt?: StopAt,
): [Computer, copyOf?: Builtin] {
  const plain = builtin && !stopAt && !disks.some(Boolean);
  return plain ? [builtin.copy(), builtin] : [Computer.boot(kernel, disks, stopAt)];
}
