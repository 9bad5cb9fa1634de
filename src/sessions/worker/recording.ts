import { Buffer } from "node:buffer";
import type { AllocatorCall } from "../../buddy/mod.ts";
import { damaged, noSuchSession } from "../errors.ts";
import type { BootMark, KernelLabel, Notice } from "../protocol.ts";
import type { PackedBlob, SessionStore, Step, StepCounters } from "../../storage/mod.ts";
import type { Input } from "./guest.ts";
import { gapsBetween, type Keyframe, OPEN_END, withKeyframe } from "./keyframes.ts";

const MAX_BOOT_MARKS = 64;

/** The JSON in a session's row. Its counters are as of its last save; later steps carry theirs. */
export interface SessionRecord extends StepCounters {
  kernel: KernelLabel;
  elfBlob: string;
  disks: number[];
  diagnostics?: unknown[];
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

export type TimelineCall = AllocatorCall & { index: number };

/** Turns what happens in a session into writes, and reads its past back. */
export class Recording {
  effects: Effects = { writes: [], notices: [] };
  /** Bytes of steps since the last keyframe. */
  journalBytes = 0;
  #inputs: Input[] = [];
  #output: Uint8Array[] = [];
  #calls: AllocatorCall[] = [];

  constructor(
    readonly store: SessionStore,
    readonly session: number,
    readonly record: SessionRecord,
  ) {}

  static load(store: SessionStore, session: number): Recording {
    const text = store.record(session);
    if (text === undefined) throw noSuchSession();
    const record = parseStored<SessionRecord>(text);
    if (!record?.keyframes?.length) throw damaged("its record lists no snapshot");
    const newest = store.steps.newest(session);
    if (newest && newest.seq > record.seq) Object.assign(record, newest);
    return new Recording(store, session, record);
  }

  get newestKeyframe(): Keyframe {
    return this.record.keyframes.at(-1)!;
  }

  get callCount(): number {
    return this.record.callEnd + this.#calls.length;
  }

  addBoot(): void {
    const { record } = this;
    const boot = { offset: record.consoleEnd, epoch: ++record.epoch };
    const earlier = record.boots.filter(({ offset }) => offset < boot.offset);
    if (boot.offset > 0) record.boots = [...earlier, boot].slice(-MAX_BOOT_MARKS);
    record.rewoundTo = undefined;
  }

  addInput(input: Input): void {
    this.#inputs.push(input);
  }

  addOutput(bytes: Uint8Array): void {
    if (bytes.length > 0) this.#output.push(bytes);
  }

  addCalls(calls: AllocatorCall[]): void {
    for (const call of calls) this.#calls.push(call);
  }

  /** Writes what was added, if anything, as one step. */
  endStep(instructions: number): void {
    const [inputs, pieces, calls] = [this.#inputs, this.#output, this.#calls];
    if (inputs.length + pieces.length + calls.length === 0) return;
    [this.#inputs, this.#output, this.#calls] = [[], [], []];
    const { record, session } = this;
    const output = pieces.length > 1 ? new Uint8Array(Buffer.concat(pieces)) : pieces[0] ?? null;
    if (output) {
      const [offset, boot] = [record.consoleEnd, record.boots.at(-1)];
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
    this.journalBytes += (step.inputs?.length ?? 0) + (output?.length ?? 0);
    this.write(() => this.store.steps.append(session, step));
  }

  /** Makes `blob` the state after `position` calls, and drops any calls after that. */
  addKeyframe(blob: PackedBlob, position: number = this.record.callEnd): void {
    const { record, session, store } = this;
    const before = record.keyframes;
    if (position < record.callEnd) record.revision++;
    record.callEnd = position;
    record.keyframes = withKeyframe(before, {
      after: ++record.seq,
      last: OPEN_END,
      firstCall: position,
      blob: blob.name,
      bytes: blob.packed.length,
    });
    this.journalBytes = 0;
    const { keyframes, consoleEnd } = record;
    const dropped = before.filter((old) => !keyframes.some((kept) => kept.blob === old.blob));
    this.write(() => {
      for (const keyframe of dropped) store.blobs.delete(session, keyframe.blob);
      for (const gap of gapsBetween(keyframes)) store.steps.prune(session, gap, consoleEnd);
      store.pruneReplies(session);
      store.blobs.put(session, blob);
    });
    this.saveRecord();
  }

  saveRecord(): void {
    const text = JSON.stringify(this.record);
    this.write(() => this.store.saveRecord(this.session, text));
  }

  write(write: () => void): void {
    this.effects.writes.push(write);
  }

  notify(notice: Notice): void {
    this.effects.notices.push(notice);
  }

  takeEffects(): Effects {
    const { effects } = this;
    this.effects = { writes: [], notices: [] };
    return effects;
  }

  /** The committed calls with `from <= index < to`. */
  readCalls(from: number, to: number): TimelineCall[] {
    const { keyframes } = this.record;
    return keyframes.flatMap((keyframe, i) => {
      // A keyframe's steps may go on to calls that were dropped when the next one was made.
      const end = Math.min(to, keyframes[i + 1]?.firstCall ?? to);
      if (Math.max(from, keyframe.firstCall) >= end) return [];
      return this.store.steps.calls(this.session, keyframe, from, end)
        .flatMap(({ firstCall, calls }) =>
          parseStored<AllocatorCall[]>(calls).map((call, i) => ({ index: firstCall + i, ...call }))
        )
        .filter(({ index }) => index >= from && index < end);
    });
  }
}

export function parseStored<T>(text: string): T {
  try {
    return JSON.parse(text);
  } catch {
    throw damaged("one of its records is not readable");
  }
}
