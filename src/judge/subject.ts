// The kernel under test, and its state when the exercise's `init` returned.
import type { Snapshot } from "../machine/mod.ts";
import { readWord, writeWord } from "../mos/mod.ts";
import type { Exercise, Referee } from "./exercise.ts";
import type { Guest } from "./guest.ts";
import { GRADER_LIMITS } from "./limits.ts";
import type { Transcript } from "./transcript.ts";

/** `jr ra` and a `nop`. */
const RETURN_AT_ONCE = [0x03e00008, 0];

/** A machine and its referee at one moment. */
export interface Moment extends Disposable {
  snapshot: Snapshot;
  /** As JSON text, so that no referee can change it, and it is just what a session would store. */
  saved: string | undefined;
}

/** Thrown out of a grade that has printed too much. It then starts again in silence. */
export class Flood {}

export class Subject {
  #start: Moment;
  #printed = 0;
  readonly #printk: number | undefined;
  /** The words that silencing has replaced. */
  #voice: number[] | undefined;
  readonly #referredTo: Set<string | undefined>;

  constructor(
    readonly exercise: Exercise,
    readonly guest: Guest,
    referee: Referee,
    readonly bootOutput: Transcript,
    /** Called before each step. It may throw to end the grade. */
    readonly beforeStep?: (instructions: number) => void,
  ) {
    this.#start = this.moment(referee);
    this.#printk = exercise.judgesPrinting ? undefined : guest.find("printk");
    const fields = Object.values(exercise.operations).flatMap(({ fields }) =>
      Object.values(fields)
    );
    this.#referredTo = new Set(fields.map(({ from }) => from));
  }

  /** Whether a later step can refer to a step of this operation. */
  givesAddress(op: string): boolean {
    return this.#referredTo.has(op);
  }

  get silenced(): boolean {
    return this.#voice !== undefined;
  }

  moment(referee: Referee): Moment {
    const snapshot = this.guest.machine.snapshot();
    const saved = JSON.stringify(referee.save?.());
    return { snapshot, saved, [Symbol.dispose]: (): void => snapshot.dispose() };
  }

  /** Takes the machine back, and gives the referee of that moment. */
  restore({ snapshot, saved }: Moment = this.#start): Referee {
    this.guest.machine.restore(snapshot);
    return this.exercise.referee(this.guest, saved === undefined ? undefined : JSON.parse(saved));
  }

  takeOutput(): Uint8Array {
    const output = this.guest.machine.takeOutput();
    this.#printed += output.length;
    const floods = this.#printed > GRADER_LIMITS.printedBytes && this.#printk !== undefined;
    if (floods && !this.silenced) throw new Flood();
    return output;
  }

  /** From the start on, printk returns at once: debug printing must cost neither points nor time. */
  silence(): void {
    const referee = this.restore();
    const { ram } = this.guest.machine;
    this.#voice = RETURN_AT_ONCE.map((_, index) => readWord(ram, this.#printk! + 4 * index));
    this.#patchPrintk(RETURN_AT_ONCE);
    this.#start[Symbol.dispose]();
    this.#start = this.moment(referee);
  }

  /** Lets printk print again, until the next `restore`. */
  speak(): void {
    this.#patchPrintk(this.#voice ?? []);
  }

  [Symbol.dispose](): void {
    this.#start[Symbol.dispose]();
  }

  #patchPrintk(words: number[]): void {
    const { ram } = this.guest.machine;
    words.forEach((word, index) => writeWord(ram, this.#printk! + 4 * index, word));
  }
}
