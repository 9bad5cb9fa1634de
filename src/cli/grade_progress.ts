import { printable } from "../grader/mod.ts";
import type { Outcome } from "./grade_format.ts";
import { print, redrawLine } from "./stdio.ts";

/** Progress on standard error: one line kept up to date on a terminal, and a line each in a log. */
export class Progress {
  readonly #live = Deno.stderr.isTerminal();
  #done = 0;
  #hidden = false;

  constructor(private readonly total: number) {}

  count(outcome: Outcome): Outcome {
    this.#done++;
    if (this.#live) this.#draw();
    else if (this.total > 1) {
      const { submission, score } = outcome;
      console.error(
        `[${this.#done}/${this.total}] ${printable(submission)}: ${score ?? "no score"}`,
      );
    }
    return outcome;
  }

  /** Takes the line away while it prints to what may be the same terminal. */
  async print(text: string): Promise<void> {
    this.#hidden = true;
    this.#draw();
    await print(text);
    this.#hidden = false;
    this.#draw();
  }

  #draw(): void {
    if (!this.#live) return;
    const shown = !this.#hidden && this.#done < this.total;
    redrawLine(shown ? `Graded ${this.#done} of ${this.total}` : "");
  }
}
