import { Buffer } from "node:buffer";
import pLimit, { type LimitFunction } from "p-limit";
import type { Graded, Report } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { DEFAULT_EXERCISE } from "../exercises/mod.ts";
import type { Exercise } from "../judge/mod.ts";
import { gradedOf, type Submission, type Toolchain } from "../toolchain/mod.ts";
import { JudgeThread } from "./judge_thread.ts";
import { compileErrorReport } from "./scoring.ts";
import { Turns } from "./turns.ts";
import type { Job } from "./worker.ts";

export interface GraderOptions {
  toolchain: Pick<Toolchain, "build"> & Partial<Pick<Toolchain, "builtIn">>;
  /** How many submissions are built and judged at once, and as many long grades beside them. */
  workers: number;
  /** How many more may wait. */
  maxQueue: number;
}

export interface GradeOptions {
  exercise?: Exercise;
  /** Who handed it in. One owner's grades take turns with everybody else's. */
  owner?: string;
  /** It is the exercise's own solution. A kernel that equals ours is seen to be so anyway. */
  builtIn?: boolean;
}

/** How often a grade is tried when its thread dies. */
const ATTEMPTS = 3;

/** Builds and grades submissions off the calling thread. Nobody's slow code holds up the others. */
export class Grader {
  readonly #quickLane: LimitFunction;
  readonly #longLane: LimitFunction;
  /** How many wait for the quick lane, where its threads can see it. */
  readonly #waiting = new Int32Array(new SharedArrayBuffer(4));
  /** An owner's grade joins the lanes only when their previous one is done. */
  readonly #turns = new Turns();
  readonly #threads = new Set<JudgeThread>();
  readonly #idle: JudgeThread[] = [];
  #queued = 0;
  #closed: LabError | undefined;

  constructor(private readonly options: GraderOptions) {
    this.#quickLane = pLimit(options.workers);
    this.#longLane = pLimit(options.workers);
  }

  /** The submissions accepted and not yet answered, those being graded included. */
  get queued(): number {
    return this.#queued;
  }

  /**
   * Rejects with a LabError if the queue is full, or the submission can be neither built nor run.
   * One of the kind "unavailable" is our fault, and says nothing about the submission.
   */
  async grade(submission: Submission, options: GradeOptions = {}): Promise<Report> {
    const { workers, maxQueue } = this.options;
    if (this.#queued >= workers + maxQueue) {
      throw new LabError("unavailable", "grader_busy", {
        en: `The grading queue is full (${maxQueue} are waiting). Try again shortly.`,
        zh: `评测队列已满（${maxQueue} 个在等待）。请稍后再试。`,
      });
    }
    this.#queued++;
    try {
      const { exercise = DEFAULT_EXERCISE, builtIn } = options;
      const graded: Graded = gradedOf(submission);
      // With no owner known, the same code is most likely one person's, sent again.
      const owner = options.owner ?? graded.sha256;
      const report = await this.#turns.run(owner, () => this.#buildAndJudge(submission, exercise));
      if (builtIn || await this.#isOurs(submission, exercise)) graded.form = "built-in";
      return { ...report, graded };
    } finally {
      this.#queued--;
    }
  }

  /** Ends the workers. Grades that are not finished are rejected. */
  close(): void {
    this.#closed = new LabError("unavailable", "shutting_down", {
      en: "The grader is shutting down. Hand the submission in again later.",
      zh: "评测服务正在关闭。请稍后重新提交。",
    });
    for (const thread of this.#threads) thread.end(this.#closed);
  }

  async #buildAndJudge(submission: Submission, exercise: Exercise): Promise<Report> {
    Atomics.add(this.#waiting, 0, 1);
    const { build, job, report } = await this.#quickLane(async () => {
      Atomics.sub(this.#waiting, 0, 1);
      // A new thread loads its modules while the compiler runs.
      if (this.#idle.length === 0) this.#idle.push(this.#newThread());
      const build = await this.options.toolchain.build(submission, exercise.build);
      if (!build.ok) return { build, report: compileErrorReport(exercise, []) };
      const fromSource = submission.kind === "source";
      const job = { image: build.elf, folder: exercise.folder.href, fromSource };
      return { build, job, report: await this.#judge({ ...job, waiting: this.#waiting }) };
    });
    const final = report ?? (await this.#longLane(() => this.#judge(job!)))!;
    return { ...final, diagnostics: [...final.diagnostics, ...build.diagnostics] };
  }

  /** Undefined if the grade gave way. */
  async #judge(job: Job): Promise<Report | undefined> {
    for (let attempt = 1;; attempt++) {
      if (this.#closed) throw this.#closed;
      const thread = this.#idle.pop() ?? this.#newThread();
      try {
        return await thread.grade(job);
      } catch (error) {
        if (!thread.hasEnded || thread.timedOut || attempt === ATTEMPTS) throw error;
      } finally {
        if (thread.hasEnded) this.#threads.delete(thread);
        else this.#idle.push(thread);
      }
    }
  }

  #newThread(): JudgeThread {
    if (this.#closed) throw this.#closed;
    const thread = new JudgeThread();
    this.#threads.add(thread);
    return thread;
  }

  async #isOurs(submission: Submission, { build }: Exercise): Promise<boolean> {
    if (submission.kind !== "kernel") return false;
    // Without a compiler we may have no kernel of our own, and then nobody else has it from us.
    const ours = await this.options.toolchain.builtIn?.(build).catch(() => undefined);
    return ours !== undefined && Buffer.compare(ours, submission.elf) === 0;
  }
}
