import { LabError } from "../errors.ts";
import type { Submission, Submissions, Verdict } from "./submissions.ts";

/** First grades that the grader holds at once. It has its own turns, and a lane for slow code. */
const HANDED_OVER = 128;
const RETRY_MS = { first: 1000, most: 60_000 };

/** Students in the order of their turns, each with their submissions, oldest first. */
type Line = Map<string, number[]>;

/**
 * Grades what the database says is waiting. Students take turns, with one grade under way each, and
 * a regrade yields to a first grade.
 */
export class Queue {
  readonly #lines: [fresh: Line, again: Line] = [new Map(), new Map()];
  /** Those in a line, being graded, or pausing after a fault. */
  readonly #known = new Set<number>();
  readonly #grading = new Map<string, { id: number; ended: Promise<void> }>();
  readonly #pauses = new Map<number, { length: number; timer: ReturnType<typeof setTimeout> }>();
  readonly #watchers = new Map<number, PromiseWithResolvers<void>>();
  #closed = false;

  constructor(
    private readonly submissions: Submissions,
    private readonly judge: (submission: Submission) => Promise<Verdict>,
    private readonly workers: number,
  ) {}

  /** Takes in whatever is waiting and not here yet. */
  refill(): void {
    for (const submission of this.submissions.waiting()) this.#line(submission);
    this.#advance();
  }

  add(submission: Submission): void {
    this.#line(submission);
    this.#advance();
  }

  isGrading(submission: Submission): boolean {
    return this.#grading.get(submission.student)?.id === submission.id &&
      this.place(submission)! <= this.workers;
  }

  /** From 1, counting those being graded. Undefined for one that pauses after a fault. */
  place({ id, student }: Submission): number | undefined {
    if (this.#grading.get(student)?.id === id) {
      return [...this.#grading.keys()].indexOf(student) + 1;
    }
    let ahead = this.#grading.size;
    for (const line of this.#lines) {
      const round = line.get(student)?.indexOf(id) ?? -1;
      let rounds = round < 0 ? Infinity : round + 1;
      for (const [other, ids] of line) {
        ahead += Math.min(ids.length, rounds);
        if (other === student && round >= 0) rounds--;
      }
      if (round >= 0) return ahead;
    }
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

  get isClosed(): boolean {
    return this.#closed;
  }

  /** Starts no more. What is left is graded after the next start. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const { timer } of this.#pauses.values()) clearTimeout(timer);
    for (const { resolve } of this.#watchers.values()) resolve();
    await Promise.all([...this.#grading.values()].map(({ ended }) => ended));
  }

  #line({ id, student, graded, wanted }: Submission): void {
    if (graded >= wanted || this.#known.has(id)) return;
    this.#known.add(id);
    const line = this.#lines[graded === 0 ? 0 : 1];
    if (!line.has(student)) line.set(student, []);
    line.get(student)!.push(id);
  }

  #advance(): void {
    for (const [index, line] of this.#lines.entries()) {
      const atOnce = index === 0 ? HANDED_OVER : this.workers + 1;
      for (const [student, ids] of line) {
        if (this.#closed || this.#grading.size >= atOnce) return;
        if (this.#grading.has(student)) continue;
        const id = ids.shift()!;
        if (ids.length === 0) line.delete(student);
        const ended = this.#grade(id).then(() => this.#endTurn(student, id));
        this.#grading.set(student, { id, ended });
      }
    }
  }

  async #grade(id: number): Promise<void> {
    try {
      const submission = this.submissions.find(id)!;
      this.submissions.record(submission, await this.judge(submission));
      this.#pauses.delete(id);
      this.#requeue(id);
    } catch (error) {
      if (!this.#closed) this.#pause(id, error);
    }
  }

  #endTurn(student: string, id: number): void {
    this.#grading.delete(student);
    for (const line of this.#lines) {
      const ids = line.get(student);
      if (line.delete(student)) line.set(student, ids!);
    }
    this.#watchers.get(id)?.resolve();
    this.#watchers.delete(id);
    this.#advance();
  }

  #requeue(id: number): void {
    const submission = this.submissions.find(id)!;
    this.#known.delete(id);
    this.#line(submission);
  }

  /** A fault of ours is tried again for as long as it takes. */
  #pause(id: number, error: unknown): void {
    const earlier = this.#pauses.get(id)?.length;
    const length = earlier ? Math.min(2 * earlier, RETRY_MS.most) : RETRY_MS.first;
    const retry = (): void => {
      try {
        this.#requeue(id);
        this.#advance();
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
