import type { AllocatorCall } from "../../buddy/mod.ts";
import { LabError } from "../../errors.ts";
import { type Elf, parseElf } from "../../machine/mod.ts";
import { damaged, isRefusal } from "../errors.ts";
import { isStorageError, type JournalStep } from "../../storage/mod.ts";
import type { Builtin } from "./builtin.ts";
import { Guest, type Input } from "./guest.ts";
import { type Keyframe, keyframeBefore } from "./keyframes.ts";
import { parseStored, type Recording } from "./recording.ts";
import { SLICE_INSTRUCTIONS, type Task } from "./task.ts";

export function storedElf({ store, session, record }: Recording, builtin: Builtin): Elf {
  if (record.elfBlob === builtin.elfBlob.name) return builtin.elf;
  return parseElf(store.blobs.get(session, record.elfBlob));
}

/** The machine as it was after `position` calls, or as it was last left. */
export function* rebuildGuest(
  recording: Recording,
  builtin: Builtin,
  elf: Elf,
  position?: number,
): Task<Guest> {
  const { store, session, record } = recording;
  const keyframe = position === undefined
    ? recording.newestKeyframe
    : keyframeBefore(record.keyframes, position);
  const guest = keyframe.blob === builtin.bootedBlob.name
    ? builtin.copy()
    : Guest.fromBytes(store.blobs.get(session, keyframe.blob), elf);
  let rebuilt = false;
  try {
    const replay = new Replay(guest, (position ?? Infinity) - keyframe.firstCall);
    yield* replay.follow(keyframe, store.steps.journal(session, keyframe));
    guest.reachedOrigin = false;
    rebuilt = true;
    return guest;
  } finally {
    if (!rebuilt) guest.dispose();
  }
}

/** Stored values of the wrong shape fail in any manner of ways as `task` uses them. */
export function* blamingDamage<Result>(task: Task<Result>): Task<Result> {
  try {
    return yield* task;
  } catch (error) {
    if (isStorageError(error)) throw error;
    if (error instanceof LabError && error.kind !== "bad_input") throw error;
    console.error("A stored session could not be loaded:", error);
    throw damaged("one of its records makes no sense");
  }
}

class Replay {
  readonly #calls: AllocatorCall[] = [];

  constructor(private readonly guest: Guest, private callsLeft: number) {}

  *follow(keyframe: Keyframe, steps: JournalStep[]): Task {
    for (const [i, step] of steps.entries()) {
      if (this.callsLeft <= 0) return;
      if (step.seq !== keyframe.after + 1 + i) throw damaged("a step of its journal is missing");
      for (const input of parseStored<Input[]>(step.inputs ?? "[]")) {
        yield* this.#runTo(input[0]);
        if (this.callsLeft <= 0) break;
        this.#apply(input);
        yield;
      }
      yield* this.#runTo(step.instructions);
      this.#compare(parseStored(step.calls ?? "[]"));
    }
  }

  *#runTo(instructions: number): Task {
    const { machine } = this.guest;
    while (machine.instructions < instructions && this.callsLeft > 0) {
      if (this.guest.ended) throw damaged("its machine stops before its journal");
      this.guest.run(Math.min(SLICE_INSTRUCTIONS, instructions - machine.instructions));
      this.#collect();
      yield;
    }
  }

  #apply(input: Input): void {
    try {
      this.guest.apply(input);
    } catch (error) {
      // It was refused the first time too.
      if (!isRefusal(error)) throw error;
    }
    this.#collect();
  }

  #collect(): void {
    this.guest.machine.takeOutput();
    const calls = this.guest.buddy.takeCalls();
    this.#calls.push(...calls);
    this.callsLeft -= calls.length;
  }

  /** A replay that hands out other blocks than the ones acknowledged must not pass for them. */
  #compare(recorded: AllocatorCall[]): void {
    const [replayed, expected] = [this.#calls.splice(0), recorded]
      .map((calls) => calls.filter((call) => !call.error).map((call) => call.address));
    const complete = this.callsLeft <= 0 || replayed.length === expected.length;
    if (!complete || replayed.some((address, i) => address !== expected[i])) {
      throw damaged("replaying its journal gives other results than the first time");
    }
  }
}
