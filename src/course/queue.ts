import { LabError } from "../errors.ts";
import { Turns } from "../grader/mod.ts";
import type { Submission, Submissions, Verdict } from "./submissions.ts";

/** First grades that the grader holds at once. It has a lane for slow code. */
const HANDED_OVER = 128;
const RETRY_MS = { first: 1000, most: 60_000 };

/** Grades what the database says is waiting. A regrade yields to a first grade. */
export class Queue {
  readonly #turns: Turns;
  /** Those that wait for their turn, are being graded, or pause after a fault. */
  readonly #known = new Set<number>();
  readonly #underWay = new Set<Promise<void>>();
  readonly #pauses = new Map<number, { length: number; timer: ReturnType<typeof setTimeout> }>();
  readonly #watchers = new Map<number, PromiseWithResolvers<void>>();
  #closed = false;

  constructor(
    private readonly submissions: Submissions,
    private readonly judge: (submission: Submission) => Promise<Verdict>,
    private readonly workers: number,
  ) {
    this.#turns = new Turns([HANDED_OVER, workers + 1]);
  }

  /** Takes in whatever is waiting and not here yet. */
  refill(): void {
    for (const submission of this.submissions.waiting()) this.add(submission);
  }

  add({ id, student, graded, wanted }: Submission): void {
    if (this.#closed || graded >= wanted || this.#known.has(id)) return;
    this.#known.add(id);
    const options = { line: Math.min(graded, 1), key: id };
    const ended = this.#turns.run(student, () => this.#grade(id), options).then(() => {
      this.#underWay.delete(ended);
      this.#watchers.get(id)?.resolve();
      this.#watchers.delete(id);
    });
    this.#underWay.add(ended);
  }

  isGrading({ id, student }: Submission): boolean {
    return this.#turns.isRunning(student, id) && this.#turns.place(student, id)! <= this.workers;
  }

  /** From 1, counting those being graded. Undefined for one that pauses after a fault. */
  place({ id, student }: Submission): number | undefined {
    return this.#turns.place(student, id);
  }

  /** Resolves when a waiting submission has had its next try, or after `milliseconds`. */
  async tried(id: number, milliseconds: number): Promise<void> {
    if (this.#closed) return;
    if (!this.#watchers.has(id)) this.#watchers.set(id, Promise.withResolvers());
    const late = Promise.withResolvers<void>();
    const timer = setTimeout(late.resolve, milliseconds);
    await Promise.race([this.#watchers.get(id)!.promise, late.promise]);
    clearTimeout(timer);
  }

  get isEmpty(): boolean {
    return this.#underWay.size === 0;
  }

  get isClosed(): boolean {
    return this.#closed;
  }

  /** Starts no more. What is left is graded after the next start. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const { timer } of this.#pauses.values()) clearTimeout(timer);
    for (const { resolve } of this.#watchers.values()) resolve();
    await Promise.all(this.#underWay);
  }

  async #grade(id: number): Promise<void> {
    if (this.#closed) return;
    try {
      const submission = this.submissions.find(id)!;
      this.submissions.record(submission, await this.judge(submission));
      this.#pauses.delete(id);
      this.#requeue(id);
    } catch (error) {
      if (!this.#closed) this.#pause(id, error);
    }
  }

  #requeue(id: number): void {
    const submission = this.submissions.find(id)!;
    this.#known.delete(id);
    this.add(submission);
  }

  /** A fault of ours is tried again for as long as it takes. */
  #pause(id: number, error: unknown): void {
    const earlier = this.#pauses.get(id)?.length;
    const length = earlier ? Math.min(2 * earlier, RETRY_MS.most) : RETRY_MS.first;
    const retry = (): void => {
      try {
        this.#requeue(id);
      } catch (error) {
        this.#pause(id, error);
      }
    };
    this.#pauses.set(id, { length, timer: setTimeout(retry, length) });
    const cause = error instanceof LabError ? error.message : error;
    if (!earlier) {
      console.error(`Submission ${id} is not graded yet, and will be tried again.`, cause);
    }
    try {
      this.submissions.recordFault(id, (error as Error).message);
    } catch {
      // The fault may be the storage's own.
    }
  }
}
