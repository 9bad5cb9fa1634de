import { isRefusal } from "../errors.ts";
import type { BootRequest, Job, Reply, SessionEntry } from "../protocol.ts";
import type { SessionStore } from "../../storage/mod.ts";
import { finishBoot, newSession } from "./commands/boot.ts";
import { QUICK_COMMANDS, SESSION_COMMANDS } from "./commands/mod.ts";
import { type Outbox, type Sender, toFailure } from "./outbox.ts";
import { Recording } from "./recording.ts";
import { blamingDamage, rebuildGuest, storedElf } from "./replay.ts";
import { Session, type SessionSettings } from "./session.ts";
import { isTask, SLICE_INSTRUCTIONS, type Task } from "./task.ts";

export interface SlotContext extends SessionSettings {
  store: SessionStore;
  outbox: Outbox;
}

type Command = (session: Session, ...args: unknown[]) => unknown;

/**
 * One session's place in a worker: its commands, run in order, and its machine while that is in
 * memory. The database is the truth, so the way out of any trouble is to forget the machine.
 */
export class Slot implements Sender {
  session?: Session;
  usedAt = performance.now();
  timer?: ReturnType<typeof setTimeout>;
  readonly #jobs: Job[] = [];
  #task?: Task<unknown>;

  constructor(readonly number: number, private readonly context: SlotContext) {}

  get hasJobs(): boolean {
    return this.#jobs.length > 0;
  }

  get inLongJob(): boolean {
    return this.#task !== undefined;
  }

  /** Each call that hangs holds the thread for a whole instruction budget. */
  get hangs(): boolean {
    return this.session?.lastCallHung ?? false;
  }

  add(job: Job): void {
    this.#jobs.push(job);
  }

  /** Works on the commands, or if there are none on the guest, until about `deadline`. */
  turn(now: number, deadline: number): number {
    const forGuest = !this.hasJobs;
    let time = now;
    if (forGuest) time = this.#runGuest(deadline);
    else {
      do this.#advanceJob(); while (this.hasJobs && (time = performance.now()) < deadline);
      time = this.usedAt = performance.now();
    }
    this.session?.charge(time - now);
    return time;
  }

  /** Stores a snapshot, so that coming back needs no replay, and frees the machine. */
  unload(): void {
    const { session } = this;
    if (!session) return;
    try {
      session.dropDebugger();
      session.saveIfChanged();
      this.context.outbox.add(this, session.takeEffects());
    } finally {
      this.#forget();
    }
  }

  abandon(error: unknown): void {
    this.#task?.return(undefined);
    this.#task = undefined;
    const failure = toFailure(error);
    this.#forget();
    for (const [id] of this.#jobs.splice(0)) this.#reply([id, null, failure]);
  }

  #runGuest(deadline: number): number {
    const { session } = this;
    const started = performance.now();
    let time = started;
    if (!session?.free) return time;
    try {
      do session.run(); while ((time = performance.now()) < deadline && session.delay === 0);
      session.cpuSinceInput += time - started;
      session.changed ||= !session.free;
      this.context.outbox.add(this, session.takeEffects());
    } catch (error) {
      console.error("A guest could not be run:", error);
      this.#forget();
    }
    return time;
  }

  #advanceJob(): void {
    if (!this.#task) {
      // This may fail this slot's earlier writes, and with them its waiting jobs.
      const [, , name, , retry] = this.#jobs[0];
      if (!this.session || this.session.rewound || retry || !(name in QUICK_COMMANDS)) {
        this.context.outbox.commit();
      }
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
    this.#reply(reply);
  }

  *#perform([, , name, args, retry]: Job): Task<unknown> {
    const { store } = this.context;
    if (name === "create") {
      this.session = newSession(store, this.context, ...args as [SessionEntry, BootRequest]);
      return yield* finishBoot(this.session);
    }
    const earlier = retry && store.reply(this.number, retry);
    if (earlier) return earlier.result;
    const session = this.session ?? (yield* blamingDamage(this.#load()));
    const wasRewound = session.rewound;
    try {
      const command = SESSION_COMMANDS[name as keyof typeof SESSION_COMMANDS] as Command;
      const started = command(session, ...args);
      const result = isTask(started) ? yield* started : started;
      if (retry) session.recording.write(() => store.saveReply(this.number, retry, result));
      return result;
    } catch (error) {
      // A refused command must not cost a rewound session the calls that lie ahead of it.
      if (wasRewound && !session.rewound) this.#forget();
      throw error;
    }
  }

  *#load(): Task<Session> {
    const { store, builtin } = this.context;
    const recording = Recording.load(store, this.number);
    const { record } = recording;
    const elf = storedElf(recording, builtin);
    const guest = yield* rebuildGuest(recording, builtin, elf);
    const session = this.session = new Session(recording, guest, this.context);
    if (record.rewoundTo !== undefined) {
      try {
        session.replaceGuest(yield* rebuildGuest(recording, builtin, elf, record.rewoundTo));
      } catch (error) {
        // Another version of the emulator may not find the way back. The present is a snapshot.
        if (!isRefusal(error)) throw error;
        record.rewoundTo = undefined;
        recording.saveRecord();
      }
    }
    yield* session.settle(SLICE_INSTRUCTIONS);
    // The command that asked for the load may read what was just recorded.
    session.endStep();
    return session;
  }

  #reply(reply: Reply): void {
    const effects = this.session?.takeEffects() ?? { writes: [], notices: [] };
    this.context.outbox.add(this, effects, reply);
  }

  #forget(): void {
    if (this.session?.debugger) {
      this.context.outbox.notify({ type: "gdb_ended", session: this.number });
    }
    this.session?.dispose();
    this.session = undefined;
  }
}
