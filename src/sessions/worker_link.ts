import { setImmediate } from "node:timers";
import { LabError } from "../errors.ts";
import { ActiveSessions } from "./active_sessions.ts";
import { Backlog, OVERLOADED } from "./backlog.ts";
import type { Failure, FromWorker, Job, Notice, Retry, WorkerSettings } from "./protocol.ts";

/** The worker starts on these while this thread reads more, so that the two overlap. */
const MAX_BATCH = 16;
const MAX_PATIENT_BATCH = 64;
const MAX_HOLD_MS = 2;
const RESTART_PAUSE_MS = 1000;
/** Loading its modules on a busy computer takes a worker longer than any job does. */
const START_GRACE_MS = 30_000;

const QUICK_WORK = { patienceMs: 1000, commands: 1024 };
const LONG_WORK = { patienceMs: 3000, commands: 1024 };
/** These may run a guest for millions of instructions, or carry much. */
const LONG_COMMANDS = new Set([
  "create",
  "replaceKernel",
  "reset",
  "seek",
  "debug",
  "check",
  "disk",
]);
const QUICK_BATCH_STEPS = 64;

export interface LinkOptions {
  settings: Omit<WorkerSettings, "retired" | "unread">;
  module: URL;
  /** A worker with jobs to do that says nothing for this long is replaced. */
  silenceMs: number;
  now(): number;
  onNotice(notice: Notice): void;
  onReplaced(): void;
}

interface Waiter {
  answer?: PromiseWithResolvers<unknown>;
  session: number;
  backlog?: Backlog;
}

/** The HTTP thread's end of one worker. It batches jobs, and replaces the worker if it dies. */
export class WorkerLink {
  restarts = 0;
  #worker?: Worker;
  #retired!: Int32Array;
  #unread!: Int32Array;
  #startedAt = 0;
  #heardAt = 0;
  #batch: Job[] = [];
  #lastId = 0;
  readonly #activeSessions = new ActiveSessions();
  #linger?: ReturnType<typeof setTimeout>;
  #isHolding = false;
  #restartTimer?: ReturnType<typeof setTimeout>;
  readonly #waiters = new Map<number, Waiter>();
  readonly #quick: Backlog;
  readonly #long: Backlog;

  constructor(private readonly options: LinkOptions) {
    this.#quick = new Backlog(QUICK_WORK, options.now);
    this.#long = new Backlog(LONG_WORK, options.now);
    this.#start();
  }

  /** Sends a user's command, or throws at once if the worker is past its capacity. */
  admit(session: number, command: string, args: unknown[], retry?: Retry): Promise<unknown> {
    const isLong = LONG_COMMANDS.has(command) || this.#long.has(session) ||
      (command === "batch" && (args[0] as unknown[]).length > QUICK_BATCH_STEPS);
    if (isLong && this.#quick.isLate) throw OVERLOADED;
    const backlog = isLong ? this.#long : this.#quick;
    backlog.enter(session);
    return this.send(session, command, args, retry, backlog);
  }

  send(
    session: number,
    command: string,
    args: unknown[],
    retry?: Retry,
    backlog?: Backlog,
  ): Promise<unknown> {
    const id = ++this.#lastId;
    const job: Job = retry ? [id, session, command, args, retry] : [id, session, command, args];
    const answer = Promise.withResolvers<unknown>();
    this.#waiters.set(id, { answer, session, backlog });
    // One message carries the requests that arrive in one turn of the event loop.
    const waiting = this.#batch.push(job);
    const patience = this.#activeSessions.patienceFor(session);
    if (waiting >= (patience > 0 ? MAX_PATIENT_BATCH : MAX_BATCH)) this.#post();
    else if (waiting === 1 && patience > 0) this.#linger = setTimeout(() => this.#post(), patience);
    else if (waiting === 1) setImmediate(() => this.#postUnlessBehind());
    return answer.promise;
  }

  /** Call this at intervals, just before sending a job that a live worker answers at once. */
  checkAlive(): void {
    const silent = this.options.now() - this.#heardAt > this.options.silenceMs;
    if (this.#worker && this.#waiters.size > 0 && silent) this.#replace("it stopped answering");
  }

  close(): void {
    clearTimeout(this.#restartTimer);
    this.#stop();
  }

  #start(): void {
    const worker = this.#worker = new Worker(this.options.module, { type: "module" });
    this.#retired = new Int32Array(new SharedArrayBuffer(4));
    this.#unread = new Int32Array(new SharedArrayBuffer(4));
    this.#startedAt = this.options.now();
    this.#heardAt = this.#startedAt + START_GRACE_MS;
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => this.#receive(data);
    worker.onerror = (event) => {
      event.preventDefault();
      if (worker === this.#worker) this.#replace(event.message);
    };
    worker.postMessage({ ...this.options.settings, retired: this.#retired, unread: this.#unread });
  }

  /** While the worker has yet to read a message, jobs lose nothing by gathering for the next. */
  #postUnlessBehind(): void {
    if (this.#batch.length === 0) return;
    if (Atomics.load(this.#unread, 0) === 0) return this.#post();
    this.#isHolding = true;
    this.#linger ??= setTimeout(() => this.#post(), MAX_HOLD_MS);
  }

  #post(): void {
    if (this.#linger !== undefined) clearTimeout(this.#linger);
    this.#linger = undefined;
    this.#isHolding = false;
    if (this.#batch.length === 0) return;
    if (!this.#worker) return this.#failAll();
    this.#worker.postMessage(this.#batch);
    Atomics.add(this.#unread, 0, 1);
    this.#batch = [];
  }

  #receive([replies, notices]: FromWorker): void {
    this.#heardAt = this.options.now();
    if (this.#isHolding) this.#post();
    for (const notice of notices) this.options.onNotice(notice);
    for (const [id, result, failure] of replies) {
      const answer = this.#takeAnswer(id);
      if (failure) answer?.reject(toError(failure));
      else answer?.resolve(result);
    }
  }

  #takeAnswer(id: number): Waiter["answer"] {
    const waiter = this.#waiters.get(id);
    if (!waiter) return undefined;
    const { answer, backlog, session } = waiter;
    this.#waiters.delete(id);
    backlog?.leave(session);
    // The tables that a Map has outgrown would keep the request until the next full collection.
    waiter.answer = undefined;
    return answer;
  }

  #replace(cause: string): void {
    console.error(`A session worker is being replaced: ${cause}`);
    this.restarts++;
    this.#stop();
    const restart = (): void => {
      this.#start();
      this.options.onReplaced();
    };
    // A worker that dies as it starts must not take a core with it.
    const lived = this.options.now() - this.#startedAt;
    if (this.restarts === 1 || lived > RESTART_PAUSE_MS) restart();
    else this.#restartTimer = setTimeout(restart, RESTART_PAUSE_MS);
  }

  #stop(): void {
    // terminate() does not stop a worker that is busy, so it is also barred from writing.
    Atomics.store(this.#retired, 0, 1);
    if (this.#worker) this.#worker.onmessage = null;
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#failAll();
  }

  #failAll(): void {
    const error = new LabError(
      "unavailable",
      "worker_restarted",
      {
        en: "The session's worker stopped before it answered, so the request may or may not have " +
          "acted. Try again; with the same Idempotency-Key it acts once.",
        zh: "会话的工作线程在答复之前停止了，请求可能已经生效，也可能没有。" +
          "请重试；带上同一个 Idempotency-Key 时只会生效一次。",
      },
    );
    this.#batch = [];
    for (const id of this.#waiters.keys()) this.#takeAnswer(id)?.reject(error);
  }
}

function toError(failure: Failure): Error {
  return failure.kind === "internal" ? new Error(failure.message) : LabError.from(failure);
}
