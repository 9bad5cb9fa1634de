// Compares a console, as it arrives, with what a test expects.
import { SUCCESS_MARK, type Test } from "./test_folder.ts";

/** MOS begins the message of `user_halt` and of a panic with its place, which a test need not say. */
const PLACE = /^(?:halt|panic) at \S+:\d+(?: \(\w*\))?: /;
const HALT = /halt at \S+:\d+:/;
const PANIC = /panic at \S+:\d+(?: \(\w*\))?:.*/;
/** The rest of a longer line is not looked at. */
const LONGEST_LINE = 4096;
const KEPT_LINES = 200;

export interface Panic {
  text: string;
  /** Its line of the console, from 1. */
  line: number;
  /** It comes straight after the message of a program's `user_halt`. */
  followsHalt: boolean;
}

export class ConsoleMatch {
  /** How many of the expected lines have come. */
  matched = 0;
  /** The first lines since the last of those. */
  readonly since: string[] = [];
  /** The first panic, of the kernel or of a program, since then. */
  firstPanic?: Panic;
  /** The latest panic, unless the test expects it. */
  lastPanic?: Panic;
  readonly #wanted: string[];
  readonly #decoder = new TextDecoder();
  #line = "";
  #lines = 0;
  #previous = "";

  constructor(private readonly test: Test) {
    this.#wanted = test.expected ?? (test.printsMark ? [SUCCESS_MARK] : []);
  }

  /** The next line that must come. */
  get awaited(): string | undefined {
    return this.#wanted[this.matched];
  }

  add(output: Uint8Array): void {
    const lines = (this.#line + this.#decoder.decode(output, { stream: true })).split("\n");
    this.#line = lines.pop()!.slice(0, LONGEST_LINE);
    for (const line of lines) this.#take(line.slice(0, LONGEST_LINE).trimEnd());
  }

  /** The last line counts without its line feed. */
  end(): void {
    this.#take(this.#line.trimEnd());
    this.#line = "";
  }

  #take(line: string): void {
    const previous = this.#previous;
    this.#previous = line || previous;
    this.#lines++;
    if (this.#isAwaited(line)) {
      this.matched++;
      this.since.length = 0;
      this.firstPanic = this.lastPanic = undefined;
      return;
    }
    if (line !== "" && this.since.length < KEPT_LINES) this.since.push(line);
    const text = PANIC.exec(line)?.[0];
    if (text === undefined) return;
    this.lastPanic = { text, line: this.#lines, followsHalt: HALT.test(previous) };
    this.firstPanic ??= this.lastPanic;
  }

  #isAwaited(line: string): boolean {
    const { awaited } = this;
    if (awaited === undefined) return false;
    if (!this.test.expected) return line.includes(awaited);
    return line === awaited || line.replace(PLACE, "") === awaited;
  }
}
