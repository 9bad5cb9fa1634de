import { Buffer } from "node:buffer";
import type { Call, Diagnostic, KernelLabel, TimelineState } from "../../api/mod.ts";
import {
  type BootMark,
  type PackedBlob,
  type SessionStore,
  type Step,
  type StepCounters,
} from "../../storage/mod.ts";
import { damaged, noSuchSession, parseStored } from "../errors.ts";
import type { BootRequest, Notice, SessionEntry } from "../protocol.ts";
import type { Call as JudgedCall } from "../../judge/mod.ts";
import type { Input } from "./computer.ts";
import { gapsBetween, type Keyframe, OPEN_END, withKeyframe } from "./keyframes.ts";
import { pooled } from "./pool.ts";
import { packKernel, replaceKernelBlobs } from "./stored_kernel.ts";

const MAX_BOOT_MARKS = 64;
const RECENT_CALLS = 8;
const PANIC_BYTES = 2048;
/** Bounds on what lies between two keyframes, and so on the time that a replay takes. */
const KEYFRAME_AFTER = { steps: 2048, calls: 2048, bytes: 512 << 10 };

/** The JSON in a session's row. Its counters are as of its last save; later steps carry theirs. */
interface SessionRecord extends StepCounters {
  /** Absent in format 1, which knows only the default. */
  exercise?: string;
  kernel: KernelLabel;
  elfBlob: string;
  disks: number[];
  /** Absent in format 1, which did not notice. */
  disksWritten?: boolean;
  diagnostics?: Diagnostic[];
  epoch: number;
  boots: BootMark[];
  /** Changes whenever calls already on the timeline are dropped or replaced. */
  revision: number;
  rewoundTo?: number;
  keyframes: Keyframe[];
}

/** What a command did: writes for the next commit, and notices to send once that has succeeded. */
export interface Effects {
  writes: (() => void)[];
  notices: Notice[];
}

export function noEffects(): Effects {
  return { writes: [], notices: [] };
}

/** Turns what happens in a session into writes, and reads its past back. */
export class Recording {
  readonly #record: SessionRecord;
  // Nothing is made ahead for the next command: by then it would be old, and costly to collect.
  #effects?: Effects;
  #journalBytes = 0;
  readonly #inputs: Input[] = [];
  readonly #output: Uint8Array[] = [];
  readonly #calls: JudgedCall[] = [];
  /** The last calls before the timeline's position, from when an update first asks for them. */
  #recent?: JudgedCall[];
  /** What the guest last printed by itself, in two pieces: a panic's text may straddle them. */
  #printed: Uint8Array[] = [];

  private constructor(readonly store: SessionStore, readonly session: number, record: object) {
    this.#record = record as SessionRecord;
  }

  /** It is whole once it has a kernel and a keyframe. */
  static create(store: SessionStore, entry: SessionEntry): Recording {
    const counters = { seq: 0, consoleEnd: 0, callEnd: 0, epoch: 0, revision: 0 };
    const record = { ...counters, exercise: entry.exercise, boots: [], keyframes: [] };
    const recording = new Recording(store, entry.number, record);
    recording.write(() => store.insert(entry));
    return recording;
  }

  static load(store: SessionStore, session: number): Recording {
    const text = store.record(session);
    if (text === undefined) throw noSuchSession();
    const record = parseStored<SessionRecord>(text);
    if (!record?.keyframes?.length) {
      throw damaged({
        en: "its record lists no snapshot",
        zh: "它的记录中没有快照",
      });
    }
    const newest = store.steps.newest(session);
    if (newest && newest.seq > record.seq) Object.assign(record, newest);
    const recording = new Recording(store, session, record);
    recording.#printed = [store.steps.console(session, record.consoleEnd - PANIC_BYTES).bytes];
    return recording;
  }

  get record(): Readonly<SessionRecord> {
    return this.#record;
  }

  get newestKeyframe(): Keyframe {
    return this.#record.keyframes.at(-1)!;
  }

  get callCount(): number {
    return this.#record.callEnd + this.#calls.length;
  }

  get outputBytes(): number {
    return this.#output.reduce((sum, piece) => sum + piece.length, this.#record.consoleEnd);
  }

  get lastPrinted(): string {
    return Buffer.concat(this.#printed).subarray(-PANIC_BYTES).toString();
  }

  get rewound(): boolean {
    return this.#record.rewoundTo !== undefined;
  }

  get timeline(): TimelineState {
    const { keyframes, rewoundTo, callEnd: length, revision } = this.#record;
    return { start: keyframes[0].firstCall, position: rewoundTo ?? length, length, revision };
  }

  /** Whether `recentCalls` would read the database, and so needs all writes committed. */
  get lacksRecentCalls(): boolean {
    return this.#recent === undefined;
  }

  get recentCalls(): Call[] {
    const { position } = this.timeline;
    const recent = this.#recent ??= this.readCalls(position - RECENT_CALLS, position);
    return recent.map((call, i) => ({ ...call, index: position - recent.length + i }));
  }

  get journalIsLong(): boolean {
    const { after, firstCall } = this.newestKeyframe;
    // Sessions that go at one pace must not all be due at one moment.
    const stagger = this.session % (KEYFRAME_AFTER.steps / 2);
    return this.#record.seq - after > KEYFRAME_AFTER.steps + stagger ||
      this.#record.callEnd - firstCall > KEYFRAME_AFTER.calls + stagger ||
      this.#journalBytes > KEYFRAME_AFTER.bytes;
  }

  /** `shared` is the stored form of a built-in kernel. */
  setKernel(request: BootRequest, shared?: PackedBlob): void {
    const { kernel, diagnostics, disks = [] } = request;
    const blobs = packKernel(request, shared);
    const drives = disks.flatMap((disk, drive) => disk ? [drive] : []);
    Object.assign(this.#record, {
      kernel,
      diagnostics,
      elfBlob: blobs[0].name,
      disks: drives,
      disksWritten: false,
    });
    this.write(() => replaceKernelBlobs(this.store, this.session, blobs));
  }

  noteDiskWrite(): void {
    if (this.#record.disksWritten) return;
    this.#record.disksWritten = true;
    this.#saveRecord();
  }

  addBoot(): void {
    const record = this.#record;
    const boot = { offset: record.consoleEnd, epoch: ++record.epoch };
    const earlier = record.boots.filter(({ offset }) => offset < boot.offset);
    if (boot.offset > 0) record.boots = [...earlier, boot].slice(-MAX_BOOT_MARKS);
  }

  /** `printed` is copied. */
  add(printed: Uint8Array, calls: JudgedCall[] = [], input?: Input): void {
    if (printed.length > 0) {
      const output = pooled([printed]);
      this.#output.push(output);
      if (!input) this.#printed = [...this.#printed.slice(-1), output];
    }
    for (const call of calls) this.#calls.push(call);
    if (input) this.#inputs.push(input);
  }

  /** Writes what was added, if anything, as one step. */
  endStep(instructions: number): void {
    const inputs = this.#inputs;
    const pieces = this.#output;
    const calls = this.#calls;
    if (inputs.length + pieces.length + calls.length === 0) return;
    const record = this.#record;
    const { session } = this;
    const output = pieces.length > 1 ? pooled(pieces) : pieces[0] ?? null;
    if (output) {
      const offset = record.consoleEnd;
      const boot = record.boots.at(-1);
      const boots = boot?.offset === offset ? [boot] : undefined;
      this.notify({ type: "console", session, offset, bytes: output, boots });
    }
    const step: Step = {
      seq: ++record.seq,
      instructions,
      inputs: inputs.length > 0 ? JSON.stringify(inputs) : null,
      consoleEnd: record.consoleEnd += output?.length ?? 0,
      output,
      firstCall: record.callEnd,
      callEnd: record.callEnd += calls.length,
      calls: calls.length > 0 ? JSON.stringify(calls) : null,
    };
    this.#recent &&= this.#recent.concat(calls).slice(-RECENT_CALLS);
    this.#journalBytes += (step.inputs?.length ?? 0) + (output?.length ?? 0);
    this.write(() => this.store.steps.append(session, step));
    inputs.length = pieces.length = calls.length = 0;
  }

  /** Makes `blob` the present state, after `position` calls, and drops any calls after that. */
  addKeyframe(blob: PackedBlob, position: number = this.timeline.position): void {
    const record = this.#record;
    const { session, store } = this;
    const before = record.keyframes;
    if (position < record.callEnd) record.revision++;
    if (position === 0) this.#recent &&= [];
    Object.assign(record, { callEnd: position, rewoundTo: undefined });
    record.keyframes = withKeyframe(before, {
      after: ++record.seq,
      last: OPEN_END,
      firstCall: position,
      blob: blob.name,
      bytes: blob.packed.length,
    });
    this.#journalBytes = 0;
    const { keyframes, consoleEnd } = record;
    const dropped = before.filter((old) => !keyframes.some((kept) => kept.blob === old.blob));
    this.write(() => {
      for (const keyframe of dropped) store.blobs.delete(session, keyframe.blob);
      for (const gap of gapsBetween(keyframes)) store.steps.prune(session, gap, consoleEnd);
      store.pruneReplies(session);
      store.blobs.put(session, blob);
    });
    this.#saveRecord();
  }

  /** Without a position, back to the present. */
  rewindTo(position?: number): void {
    this.#record.rewoundTo = position;
    this.#recent = undefined;
    this.#saveRecord();
  }

  write(write: () => void): void {
    (this.#effects ??= noEffects()).writes.push(write);
  }

  notify(notice: Notice): void {
    (this.#effects ??= noEffects()).notices.push(notice);
  }

  takeEffects(): Effects {
    const effects = this.#effects ?? noEffects();
    this.#effects = undefined;
    return effects;
  }

  /** The committed calls with `from <= index < to`. */
  readCalls(from: number, to: number): Call[] {
    const { keyframes } = this.#record;
    return keyframes.flatMap((keyframe, i) => {
      // A keyframe's steps may go on to calls that were dropped when the next one was made.
      const end = Math.min(to, keyframes[i + 1]?.firstCall ?? to);
      if (Math.max(from, keyframe.firstCall) >= end) return [];
      return this.store.steps.calls(this.session, keyframe, from, end)
        .flatMap(({ firstCall, calls }) =>
          parseStored<JudgedCall[]>(calls).map((call, i) => ({ index: firstCall + i, ...call }))
        )
        .filter(({ index }) => index >= from && index < end);
    });
  }

  #saveRecord(): void {
    const text = JSON.stringify(this.#record);
    this.write(() => this.store.saveRecord(this.session, text));
  }
}
