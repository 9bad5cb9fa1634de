import { LabError } from "../../errors.ts";
import { isStorageError, type JournalStep } from "../../storage/mod.ts";
import { damaged, parseStored } from "../errors.ts";
import type { Call as JudgedCall } from "../../judge/mod.ts";
import type { Builtins } from "./builtin.ts";
import { Computer, type Input, type Kernel } from "./computer.ts";
import { type Keyframe, keyframeBefore } from "./keyframes.ts";
import type { Recording } from "./recording.ts";
import { SLICE_INSTRUCTIONS, type Task } from "./task.ts";

/** The computer as it was after `position` calls, or as it was last left. */
export function* rebuild(
  { store, session, record, newestKeyframe }: Recording,
  builtins: Builtins,
  kernel: Kernel,
  position?: number,
): Task<Computer> {
  const keyframe = position === undefined
    ? newestKeyframe
    : keyframeBefore(record.keyframes, position);
  const builtin = builtins.storedAs(kernel.exercise, record.elfBlob);
  const computer = keyframe.blob === builtin?.bootedBlob.name
    ? builtin.copy()
    : Computer.fromBytes(store.blobs.get(session, keyframe.blob), kernel);
  let rebuilt = false;
  try {
    const replay = new Replay(computer, (position ?? Infinity) - keyframe.firstCall);
    yield* replay.follow(keyframe, store.steps.journal(session, keyframe));
    rebuilt = true;
    return computer;
  } finally {
    if (!rebuilt) computer.dispose();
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
    throw damaged({
      en: "one of its records makes no sense",
      zh: "有一条记录的内容不合理",
    });
  }
}

class Replay {
  readonly #calls: JudgedCall[] = [];

  constructor(private readonly computer: Computer, private callsLeft: number) {}

  *follow(keyframe: Keyframe, steps: JournalStep[]): Task {
    for (const [i, step] of steps.entries()) {
      if (this.callsLeft <= 0) return;
      if (step.seq !== keyframe.after + 1 + i) {
        throw damaged({
          en: "a step of its journal is missing",
          zh: "它的日志少了一步",
        });
      }
      for (const input of parseStored<Input[]>(step.inputs ?? "[]")) {
        yield* this.#runTo(input[0]);
        if (this.callsLeft <= 0) break;
        this.computer.apply(input);
        this.#collect();
        yield;
      }
      yield* this.#runTo(step.instructions);
      this.#compare(parseStored(step.calls ?? "[]"));
    }
  }

  *#runTo(instructions: number): Task {
    const { machine } = this.computer;
    while (machine.instructions < instructions && this.callsLeft > 0) {
      if (this.computer.ended) {
        throw damaged({
          en: "its machine stops before its journal",
          zh: "它的机器在日志结束之前就停止了",
        });
      }
      this.computer.run(Math.min(SLICE_INSTRUCTIONS, instructions - machine.instructions));
      this.#collect();
      yield;
    }
  }

  #collect(): void {
    this.computer.machine.dropOutput();
    const calls = this.computer.bench.takeCalls();
    this.#calls.push(...calls);
    this.callsLeft -= calls.length;
  }

  /** A replay that hands out other addresses than the ones acknowledged must not pass for them. */
  #compare(recorded: JudgedCall[]): void {
    const [replayed, expected] = [this.#calls.splice(0), recorded]
      .map((calls) => calls.filter((call) => !call.error).map((call) => call.address));
    const complete = this.callsLeft <= 0 || replayed.length === expected.length;
    if (!complete || replayed.some((address, i) => address !== expected[i])) {
      throw damaged({
        en: "replaying its journal gives other results than the first time",
        zh: "重放日志得到的结果与当初不同",
      });
    }
  }
}
