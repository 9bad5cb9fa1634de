import type { SessionStore } from "../../storage/mod.ts";
import { isRefusal } from "../errors.ts";
import {
  type BootRequest,
  type Job,
  NO_SESSION,
  type Reply,
  type SessionEntry,
} from "../protocol.ts";
import { createRunner, finishBoot, loadRunner } from "./commands/boot.ts";
import { QUICK_COMMANDS, SESSION_COMMANDS } from "./commands/mod.ts";
import { firstAnswer, keptRefusal } from "./first_answers.ts";
import { type Outbox, type Sender, toFailure } from "./outbox.ts";
import { noEffects } from "./recording.ts";
import { blamingDamage } from "./replay.ts";
import type { Runner, RunnerSettings } from "./runner.ts";
import { isTask, SLICE_INSTRUCTIONS, type Task } from "./task.ts";

export interface SlotContext extends RunnerSettings {
  store: SessionStore;
  outbox: Outbox;
  /** The sessions whose changes somebody follows. */
  watched: ReadonlySet<number>;
}

type Command = (runner: Runner, ...args: unknown[]) => unknown;

/**
 * One session's place in a worker: its commands, run in order, and its runner while that is in
 * memory. The database is the truth, so the way out of any trouble is to forget the runner.
 */
export class Slot implements Sender {
  #runner?: Runner;
  #usedAt = performance.now();
  readonly #jobs: Job[] = [];
  #task?: Task<unknown>;
  /** Stores the answer of the job under way, in the same commit as what the job did. */
  #keepAnswer?: () => void;

  constructor(readonly number: number, private readonly context: SlotContext) {}

  get runner(): Runner | undefined {
    return this.#runner;
  }

  get usedAt(): number {
    return this.#usedAt;
  }

  get hasJobs(): boolean {
    return this.#jobs.length > 0;
  }

  get inLongJob(): boolean {
    return this.#task !== undefined;
  }

  add(job: Job): void {
    this.#jobs.push(job);
  }

  /** Works on the commands, or if there are none on the guest, until about `deadline`. */
  turn(now: number, deadline: number): number {
    const forGuest = !this.hasJobs;
    if (forGuest) this.#runGuest(deadline);
    else do this.#advanceJob(); while (this.hasJobs && performance.now() < deadline);
    const end = performance.now();
    if (!forGuest) this.#usedAt = end;
    this.#runner?.charge(end - now);
    return end;
  }

  /** Stores a snapshot, so that coming back needs no replay, and frees the machine. */
  unload(): void {
    try {
      this.#runner?.detach();
      this.#runner?.saveIfChanged();
      this.#send();
    } finally {
      this.#forget();
    }
  }

  abandon(error: unknown): void {
    this.#task?.return(undefined);
    this.#task = undefined;
    const failure = toFailure(error);
    this.#forget();
    for (const [id] of this.#jobs.splice(0)) this.#send([id, null, failure]);
  }

  #runGuest(deadline: number): void {
    try {
      this.#runner?.runUntil(deadline);
      this.#send();
    } catch (error) {
      console.error("A guest could not be run:", error);
      this.#forget();
    }
  }

  #advanceJob(): void {
    if (!this.#task) {
      // This may fail this slot's earlier writes, and with them its waiting jobs.
      if (this.#readsStore(this.#jobs[0])) this.context.outbox.commit();
      if (!this.hasJobs) return;
      this.#task = this.#perform(this.#jobs[0]);
    }
    let reply: Reply;
    try {
      const { done, value } = this.#task.next();
      if (!done) return;
      reply = [this.#jobs[0][0], value];
    } catch (error) {
      if (!isRefusal(error)) this.#forget();
      reply = [this.#jobs[0][0], null, toFailure(error)];
    }
    this.#task = undefined;
    this.#jobs.shift();
    this.#send(reply);
  }

  #readsStore([, , name, , retry]: Job): boolean {
    const recording = this.#runner?.recording;
    if (!recording || recording.rewound || retry) return true;
    return name === "update" ? recording.lacksRecentCalls : !(name in QUICK_COMMANDS);
  }

  *#perform([, , name, args, retry]: Job): Task<unknown> {
    const { store } = this.context;
    const keep = (scope: number, answer: unknown): void => {
      if (retry && answer !== null) this.#keepAnswer = () => store.saveReply(scope, retry, answer);
    };
    if (name === "create") {
      const [entry, request] = args as [SessionEntry, BootRequest];
      this.#runner = createRunner(store, this.context, entry, request);
      const state = yield* finishBoot(this.#runner);
      // Not with the session's own answers, since it must outlive the session.
      keep(NO_SESSION, { entry, state });
      return state;
    }
    const first = retry && firstAnswer(store, this.number, retry);
    if (first) return first.result;
    const runner = this.#runner ?? (yield* blamingDamage(this.#load()));
    const wasRewound = runner.recording.rewound;
    try {
      const command = SESSION_COMMANDS[name as keyof typeof SESSION_COMMANDS] as Command;
      const started = command(runner, ...args);
      const result = isTask(started) ? yield* started : started;
      keep(this.number, result);
      return result;
    } catch (error) {
      if (retry && isRefusal(error)) keep(this.number, keptRefusal(error));
      // A refused command must not cost a rewound session the calls that lie ahead of it.
      if (wasRewound && !runner.recording.rewound) this.#forget();
      throw error;
    }
  }

  *#load(): Task<Runner> {
    const runner = this.#runner = yield* loadRunner(this.context.store, this.context, this.number);
    yield* runner.settle(SLICE_INSTRUCTIONS);
    // The command that asked for the load may read what was just recorded.
    runner.endStep();
    return runner;
  }

  #send(reply?: Reply): void {
    const { outbox, watched } = this.context;
    const effects = this.#runner?.takeEffects(watched.has(this.number)) ?? noEffects();
    if (this.#keepAnswer) effects.writes.push(this.#keepAnswer);
    this.#keepAnswer = undefined;
    outbox.add(this, effects, reply);
  }

  #forget(): void {
    if (this.#runner?.debugger) {
      this.context.outbox.notify({ type: "gdb_ended", session: this.number });
    }
    this.#runner?.dispose();
    this.#runner = undefined;
  }
}
