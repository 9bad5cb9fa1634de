import { parseElf } from "../../../machine/mod.ts";
import type { BootRequest, SessionEntry, StopAt } from "../../protocol.ts";
import { packBlob, type SessionStore } from "../../../storage/mod.ts";
import type { Builtin } from "../builtin.ts";
import { Guest } from "../guest.ts";
import { Recording } from "../recording.ts";
import { Session, type SessionSettings } from "../session.ts";
import type { Task } from "../task.ts";
import { refuseUnderDebugger } from "./gdb.ts";
import { type SessionState, state } from "./state.ts";

/** A kernel that boots within this many instructions is up when the request is answered. */
const BOOT_INSTRUCTIONS = 30_000_000;
const [KERNEL_BLOB, SOURCE_BLOB] = ["kernel", "source"];

export function newSession(
  store: SessionStore,
  settings: SessionSettings,
  entry: SessionEntry,
  request: BootRequest,
): Session {
  const recording = new Recording(store, entry.number, {
    ...{ seq: 0, consoleEnd: 0, callEnd: 0, epoch: 0, revision: 0 },
    ...{ kernel: request.kernel, elfBlob: KERNEL_BLOB, disks: [], boots: [], keyframes: [] },
  });
  const session = new Session(recording, guestFor(request, settings.builtin), settings);
  recording.write(() => store.insert(entry));
  recordKernel(session, request);
  recordBoot(session);
  return session;
}

export function* finishBoot(session: Session): Task<SessionState> {
  yield* session.settle(BOOT_INSTRUCTIONS);
  return state(session);
}

export function replaceKernel(session: Session, request: BootRequest): Task<SessionState> {
  refuseUnderDebugger(session);
  session.replaceGuest(guestFor(request, session.settings.builtin));
  recordKernel(session, request);
  recordBoot(session);
  return finishBoot(session);
}

/** Boots the same kernel again. As on a real machine, the disks keep what was written to them. */
export function reset(session: Session, stopAt?: StopAt): Task<SessionState> {
  refuseUnderDebugger(session);
  const { machine, elf } = session.guest;
  const disks = [machine.disk(0), machine.disk(1)];
  session.replaceGuest(bootGuest(session.settings.builtin, elf, disks, stopAt));
  recordBoot(session);
  return finishBoot(session);
}

export function storedSource(store: SessionStore, session: number): string | undefined {
  const bytes = store.blobs.find(session, SOURCE_BLOB);
  return bytes && new TextDecoder().decode(bytes);
}

function guestFor({ elf, disks = [], stopAt }: BootRequest, builtin: Builtin): Guest {
  return bootGuest(builtin, elf ? parseElf(elf) : builtin.elf, disks, stopAt);
}

function bootGuest(
  builtin: Builtin,
  elf: Guest["elf"],
  disks: (Uint8Array | undefined)[],
  stopAt?: StopAt,
): Guest {
  const plain = elf === builtin.elf && !stopAt && !disks.some(Boolean);
  return plain ? builtin.copy() : Guest.boot(elf, disks, stopAt);
}

function recordKernel({ recording, settings }: Session, request: BootRequest): void {
  const { record, store, session } = recording;
  const { kernel, elf, source, diagnostics, disks } = request;
  const blobs = [elf ? packBlob(KERNEL_BLOB, elf) : settings.builtin.elfBlob];
  if (source !== undefined) blobs.push(packBlob(SOURCE_BLOB, new TextEncoder().encode(source)));
  Object.assign(record, { kernel, diagnostics, elfBlob: blobs[0].name });
  record.disks = [0, 1].filter((drive) => disks?.[drive]);
  recording.write(() => {
    for (const name of [KERNEL_BLOB, SOURCE_BLOB]) store.blobs.delete(session, name);
    for (const blob of blobs) store.blobs.put(session, blob);
  });
}

function recordBoot(session: Session): void {
  const { recording, guest, settings: { builtin } } = session;
  recording.addBoot();
  if (guest.machine.instructions === 0) return session.saveKeyframe(0);
  // A copy of the booted built-in kernel: what it printed and its snapshot are at hand.
  recording.addOutput(builtin.bootOutput);
  session.endStep();
  recording.addKeyframe(builtin.bootedBlob, 0);
}
