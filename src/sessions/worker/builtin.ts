import type { Exercise } from "../../judge/mod.ts";
import { parseElf, type Snapshot, type Stop } from "../../machine/mod.ts";
import { type PackedBlob, packSharedBlob } from "../../storage/mod.ts";
import { Computer, type Kernel, type SavedComputer } from "./computer.ts";
import { BOOT_INSTRUCTIONS, SLICE_INSTRUCTIONS } from "./task.ts";

/** A kernel of ours, booted once. New sessions are copies that share its pages and stored form. */
export class Builtin {
  readonly kernel: Kernel;
  readonly elfBlob: PackedBlob;
  readonly bootedBlob: PackedBlob;
  readonly bootOutput: Uint8Array;
  /** How the boot ended. A copy need not run to find that it waits for a key. */
  readonly stop: Stop = { reason: "budget" };
  readonly #snapshot: Snapshot;
  readonly #saved: SavedComputer;

  constructor(exercise: Exercise, image: Uint8Array) {
    this.kernel = { exercise, elf: parseElf(image) };
    this.elfBlob = packSharedBlob(image);
    const computer = Computer.boot(this.kernel);
    const { machine, bench } = computer;
    while (this.stop.reason === "budget" && machine.instructions < BOOT_INSTRUCTIONS) {
      this.stop = computer.run(SLICE_INSTRUCTIONS).stop;
    }
    bench.takeCalls();
    this.bootOutput = machine.takeOutput();
    this.bootedBlob = packSharedBlob(computer.toBytes());
    this.#snapshot = machine.snapshot();
    this.#saved = computer.save();
    computer.dispose();
  }

  copy(): Computer {
    return Computer.from(this.#snapshot, this.kernel, this.#saved);
  }
}

/** A worker's built-in kernels: one for each exercise that has been asked for. */
export class Builtins {
  readonly #byExercise = new Map<Exercise, Builtin>();

  /** The first image given for an exercise holds for as long as the worker lives. */
  of(exercise: Exercise, image: Uint8Array | undefined): Builtin {
    let builtin = this.#byExercise.get(exercise);
    if (!builtin) this.#byExercise.set(exercise, builtin = new Builtin(exercise, image!));
    return builtin;
  }

  /** Undefined if `elfBlob` is an upload, or our kernel of another version. */
  storedAs(exercise: Exercise, elfBlob: string): Builtin | undefined {
    const builtin = this.#byExercise.get(exercise);
    return builtin?.elfBlob.name === elfBlob ? builtin : undefined;
  }
}
