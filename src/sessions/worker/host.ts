import type { DatabaseSync } from "node:sqlite";
import type { DraftSave } from "../../api/mod.ts";
import { GdbStub } from "../../debug/mod.ts";
import { DEFAULT_EXERCISE } from "../../exercises/mod.ts";
import { frameUsage } from "../../machine/mod.ts";
import { noSuchSession } from "../errors.ts";
import {
  type ConsoleOutput,
  type FromWorker,
  type Job,
  NO_SESSION,
  type Notice,
  type Retry,
  type WorkerSettings,
} from "../protocol.ts";
import {
  DraftStore,
  type NewReport,
  openDatabase,
  ReportStore,
  type SessionEntry,
  SessionStore,
  type StoredReport,
} from "../../storage/mod.ts";
import { Builtins } from "./builtin.ts";
import { type DraftSaved, planSave } from "./drafts.ts";
import { firstAnswer } from "./first_answers.ts";
import { Outbox, toFailure } from "./outbox.ts";
import { noEffects } from "./recording.ts";
import { Scheduler } from "./scheduler.ts";
import { Slot, type SlotContext } from "./slot.ts";
import { storedSource } from "./stored_kernel.ts";

/** One machine may grow by all of its RAM in a turn, so that much is kept free. */
const HEADROOM_BYTES = 256 << 20;
const UNLOAD_ROUND_MS = 4;

export interface WorkerStats {
  loaded: number;
  running: number;
  machineBytes: number;
}

type Topic = "console" | "changed";

/** A worker's sessions: routes jobs to them, and decides which stay in memory. */
export class Host {
  readonly #database: DatabaseSync;
  readonly #context: SlotContext;
  readonly #reports: ReportStore;
  readonly #drafts: DraftStore;
  readonly #scheduler: Scheduler;
  readonly #slots = new Map<number, Slot>();
  readonly #watched = { console: new Set<number>(), changed: new Set<number>() };
  readonly #memoryLimit: number;
  #writes: (() => void)[] = [];

  /** Jobs that need no machine. They run at once, on what has been committed. */
  readonly commands = {
    console: (session: number, from: number): ConsoleOutput =>
      this.#context.store.console(session, from),
    source: (session: number): string | undefined => storedSource(this.#context.store, session),
    watch: (session: number, topic: Topic, on: boolean): void => {
      this.#watched[topic][on ? "add" : "delete"](session);
    },
    saveDraft: (_: number, entry: SessionEntry, save: DraftSave): DraftSaved => {
      const { answer, draft, replacing } = planSave(this.#drafts, entry.viewId, save);
      if (draft) this.#writes.push(() => this.#drafts.insert(entry, draft, replacing));
      return answer;
    },
    /** `drafts` is the viewId whose drafts go too. */
    delete: (session: number, drafts?: string): void => {
      if (drafts) this.#writes.push(() => this.#drafts.delete(drafts));
      this.#slots.get(session)?.abandon(noSuchSession());
      this.#context.store.shed(session);
      this.#writes.push(() => this.#context.store.delete(session));
    },
    touch: (_: number, uses: [session: number, usedAt: number][]): void => {
      this.#writes.push(() => uses.forEach((use) => this.#context.store.touch(...use)));
    },
    prune: (_: number): void => {
      const { store } = this.#context;
      this.#writes.push(() => store.pruneReplies(NO_SESSION), () => this.#drafts.prune());
    },
    firstAnswer: (session: number, retry: Retry): unknown =>
      firstAnswer(this.#context.store, session, retry)?.result,
    saveReport: (_: number, report: NewReport, retry?: Retry): void => {
      this.#writes.push(() => this.#reports.insert(report, retry));
    },
    retriedReport: (_: number, retry: Retry): string | undefined => this.#reports.retried(retry),
    latestReport: (_: number, viewId: string): string | undefined => this.#reports.latest(viewId),
    reports: (_: number, afterId: number): StoredReport[] => this.#reports.page(afterId),
    stats: (_: number): WorkerStats => this.#stats(),
    sweep: (_: number): boolean => this.#unloadIdle(),
    unsaved: (_: number): number[] => this.#context.store.unsaved(),
    shutdown: (_: number): boolean => this.#unloadWhile(() => true) || this.#slots.size > 0,
    close: (_: number): void => this.#database.close(),
  };

  constructor(private readonly settings: WorkerSettings, post: (message: FromWorker) => void) {
    this.#database = openDatabase(settings.databasePath, settings.maxDataBytes);
    const outbox = new Outbox(this.#database, settings.retired, post, (it) => this.#isWanted(it));
    const store = new SessionStore(this.#database, settings.share);
    const builtins = new Builtins();
    builtins.of(DEFAULT_EXERCISE, settings.builtinKernel);
    const watched = this.#watched.changed;
    this.#context = { store, outbox, builtins, watched, guestCpuMs: settings.guestCpuMs };
    this.#reports = new ReportStore(this.#database);
    this.#drafts = new DraftStore(this.#database);
    this.#scheduler = new Scheduler(outbox, settings.unread, () => {
      if (!Atomics.load(settings.retired, 0)) store.steps.fileIfDue();
      this.#relievePressure();
    });
    const { limitBytes } = frameUsage();
    this.#memoryLimit = Math.min(settings.machineMemoryBytes, limitBytes - HEADROOM_BYTES);
  }

  receive(jobs: Job[]): void {
    Atomics.sub(this.settings.unread, 0, 1);
    for (const job of jobs) {
      const [, session, name] = job;
      if (Object.hasOwn(this.commands, name)) {
        this.#runHere(job);
        continue;
      }
      let slot = this.#slots.get(session);
      if (!slot) this.#slots.set(session, slot = new Slot(session, this.#context));
      const queued = slot.hasJobs;
      slot.add(job);
      if (!queued) this.#scheduler.place(slot);
    }
    this.#scheduler.serve();
  }

  #runHere([id, session, name, args, retry]: Job): void {
    const { outbox, store } = this.#context;
    const command = this.commands[name as keyof Host["commands"]] as (...a: unknown[]) => unknown;
    const sender = { abandon: (): void => {} };
    outbox.commit();
    try {
      const first = retry && firstAnswer(store, session, retry);
      const result = first ? first.result : command(session, ...args);
      if (retry && !first) this.#writes.push(() => store.saveReply(session, retry, result));
      outbox.add(sender, { writes: this.#writes.splice(0), notices: [] }, [id, result]);
    } catch (error) {
      outbox.add(sender, noEffects(), [id, null, toFailure(error)]);
    }
  }

  #isWanted({ type, session }: Notice): boolean {
    return type === "console" || type === "changed" ? this.#watched[type].has(session) : true;
  }

  #stats(): WorkerStats {
    const loaded = [...this.#slots.values()].flatMap((slot) => slot.runner ?? []);
    const running = loaded.filter((runner) => runner.delay < Infinity).length;
    return { loaded: loaded.length, running, machineBytes: frameUsage().usedBytes };
  }

  #unloadIdle(): boolean {
    const before = performance.now() - this.settings.unloadAfterMs;
    return this.#unloadWhile(({ number, runner, usedAt }) => {
      const attended = runner?.debugger instanceof GdbStub ||
        (runner?.debugger && this.#watched.changed.has(number));
      return !runner || (usedAt < before && !attended && runner.delay === Infinity);
    });
  }

  /** Unloads the slots that are `due`, for a few milliseconds. Returns whether any are left. */
  #unloadWhile(due: (slot: Slot) => boolean): boolean {
    const end = performance.now() + UNLOAD_ROUND_MS;
    for (const slot of this.#slots.values()) {
      if (slot.hasJobs || !due(slot)) continue;
      if (performance.now() > end) return true;
      this.#unload(slot);
    }
    return false;
  }

  #relievePressure(): void {
    if (frameUsage().usedBytes <= this.#memoryLimit) return;
    const idle = [...this.#slots.values()].filter((slot) => slot.runner && !slot.hasJobs);
    const rank = ({ runner }: Slot): number =>
      runner!.debugger ? 2 : Number(runner!.delay < Infinity);
    // The newest stays whatever its size, or it could never get anywhere.
    for (const slot of idle.sort((a, b) => rank(a) - rank(b) || a.usedAt - b.usedAt).slice(0, -1)) {
      this.#unload(slot);
      if (frameUsage().usedBytes <= this.#memoryLimit) break;
    }
  }

  #unload(slot: Slot): void {
    this.#scheduler.remove(slot);
    this.#slots.delete(slot.number);
    slot.unload();
  }
}
