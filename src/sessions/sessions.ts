import type { SessionState } from "../api/mod.ts";
import { allExercises } from "../exercises/mod.ts";
import { LabError } from "../errors.ts";
import type { ArgumentsOf, CommandName, ResultOf } from "./commands.ts";
import { checkRetry, noSuchSession } from "./errors.ts";
import { SessionHandle } from "./handle.ts";
import { type BootRequest, NO_SESSION, type Retry, type SessionEntry } from "./protocol.ts";
import { type DataFolder, openDataFolder } from "../storage/mod.ts";
import { UnderWay } from "./under_way.ts";
import type { WorkerStats } from "./worker/host.ts";
import { WorkerLink } from "./worker_link.ts";

const MAX_SWEEP_MS = 5000;
const DEFAULT_SILENCE_MS = 30_000;
/** Commands wait while these are stored. */
const USES_AT_ONCE = 64;

export interface SessionsOptions {
  data: string;
  builtinKernel: Uint8Array;
  workers: number;
  maxSessions: number;
  expireAfterMs: number;
  unloadAfterMs: number;
  machineMemoryBytes: number;
  guestCpuMs: number;
  maxDataBytes?: number;
  /** Goes before every key, so that a proxy can tell which server has the session. */
  node?: string;
  workerModule?: URL;
  workerSilenceMs?: number;
  /** The clock by which a worker is late or silent, in milliseconds. */
  workerClock?: () => number;
}

/** A session as one of its two keys opens it. */
export interface Access {
  session: SessionHandle;
  readOnly: boolean;
}

export interface Created {
  session: SessionHandle;
  state: SessionState;
}

type EarlierSession = Pick<SessionEntry, "id" | "viewId" | "draftRevision" | "reportAt">;

interface FirstCreation {
  entry: SessionEntry;
  state: SessionState;
}

/** All of a server's sessions, and the workers that run them. */
export class Sessions {
  readonly #links: WorkerLink[];
  readonly #byNumber = new Map<number, SessionHandle>();
  readonly #byKey = new Map<string, Access>();
  readonly #creations = new UnderWay<Created>();
  readonly #sweeper: ReturnType<typeof setInterval>;
  #lastNumber = 0;
  #creating = 0;
  #expiring = false;
  #sweptAt = Date.now();

  private constructor(private readonly options: SessionsOptions, private folder: DataFolder) {
    this.#links = Array.from({ length: options.workers }, (_, index) => this.#startWorker(index));
    for (const entry of folder.entries.splice(0)) {
      this.#lastNumber = Math.max(this.#lastNumber, entry.number);
      this.#register(this.#handleFor(entry));
    }
    const shortest = Math.min(options.expireAfterMs, options.unloadAfterMs, this.#silenceMs);
    this.#sweeper = setInterval(() => this.#sweep(), Math.min(MAX_SWEEP_MS, shortest / 4));
  }

  static async open(options: SessionsOptions): Promise<Sessions> {
    const sessions = new Sessions(
      options,
      await openDataFolder(options.data, options.maxDataBytes),
    );
    try {
      await sessions.stats();
      return sessions;
    } catch (error) {
      await sessions.#release();
      throw error;
    }
  }

  /** This thread's connection, for what is stored beside the sessions. It closes with them. */
  get database(): DataFolder["database"] {
    return this.folder.database;
  }

  get node(): string | undefined {
    return this.options.node;
  }

  get all(): SessionHandle[] {
    return [...this.#byNumber.values()];
  }

  has(key: string): boolean {
    return this.#byKey.has(key);
  }

  /** Counts as a use of the session, and so puts off its expiry. */
  find(key: string): Access {
    const access = this.#byKey.get(key);
    if (!access) throw noSuchSession();
    access.session.entry.usedAt = Date.now();
    return access;
  }

  /** Refuses at once if the server is full, and only then asks for `request`, which may compile. */
  async create(request: () => Promise<BootRequest>, retry?: Retry): Promise<Created> {
    if (!retry) return await this.#create(request);
    const once = async (): Promise<Created> =>
      await this.#createdEarlier(retry) ?? this.#create(request, retry);
    return await this.#creations.join(retry, once);
  }

  /** Gives a new machine to the keys of a session that has ended. */
  revive(earlier: EarlierSession, request: () => Promise<BootRequest>): Promise<Created> {
    return this.#create(request, undefined, earlier);
  }

  /** A session that has only expired keeps its drafts. */
  async delete(session: SessionHandle, { expired = false } = {}): Promise<void> {
    const { number, id, viewId } = session.entry;
    await session.link.send(number, "delete", expired ? [] : [viewId]);
    this.#byNumber.delete(number);
    for (const key of [id, viewId]) this.#byKey.delete(key);
    session.endViewers("gone");
  }

  /** Runs a command that concerns no one session, such as those on reports. */
  run<Name extends CommandName>(name: Name, ...args: ArgumentsOf<Name>): Promise<ResultOf<Name>> {
    return this.#links[0].send(NO_SESSION, name, args) as Promise<ResultOf<Name>>;
  }

  stats(): Promise<(WorkerStats & { restarts: number })[]> {
    return Promise.all(this.#links.map(async (link) => ({
      ...await link.send(NO_SESSION, "stats", []) as WorkerStats,
      restarts: link.restarts,
    })));
  }

  /** Stores every machine as a snapshot, and lets go of the data folder. */
  async close(): Promise<void> {
    this.announceClosing();
    await Promise.allSettled([this.#recordUses(), this.#unloadAll()]);
    try {
      // After a crash, sessions that nobody has used since still rest on their journals.
      for (const number of await this.run("unsaved")) {
        await this.#byNumber.get(number)?.run("state", []).catch(() => {});
      }
      await this.#unloadAll();
    } finally {
      clearInterval(this.#sweeper);
      // The last to close folds the write-ahead log in, and leaves one file to back up.
      for (const link of this.#links) await link.send(NO_SESSION, "close", []).catch(() => {});
      await this.#release();
    }
  }

  /** Makes a server that starts on the same folder wait for `close`, instead of giving up. */
  announceClosing(): void {
    this.folder.announceClosing();
  }

  async #unloadAll(): Promise<void> {
    await Promise.allSettled(this.#links.map((link) => repeat(link, "shutdown")));
  }

  get #silenceMs(): number {
    return this.options.workerSilenceMs ?? DEFAULT_SILENCE_MS;
  }

  async #create(
    request: () => Promise<BootRequest>,
    retry?: Retry,
    earlier?: EarlierSession,
  ): Promise<Created> {
    const { maxSessions } = this.options;
    if (this.#byNumber.size + this.#creating >= maxSessions) {
      const message = {
        en: `The server holds its limit of ${maxSessions} sessions. Delete one that you ` +
          "no longer need, or try again later.",
        zh: `服务器的会话已达上限 ${maxSessions} 个。请删除不再需要的会话，或稍后再试。`,
      };
      throw new LabError("unavailable", "server_full", message, { retryAfter: 30 });
    }
    this.#creating++;
    try {
      const boot = await request();
      const now = Date.now();
      const keys = { number: ++this.#lastNumber, id: this.#newKey(), viewId: this.#newKey() };
      const { exercise } = boot;
      const session = this.#handleFor({
        ...keys,
        ...earlier,
        exercise,
        createdAt: now,
        usedAt: now,
      });
      const state = await session.link.admit(keys.number, "create", [session.entry, boot], retry);
      this.#register(session);
      return { session, state: state as SessionState };
    } finally {
      this.#creating--;
    }
  }

  async #createdEarlier(retry: Retry): Promise<Created | undefined> {
    const first = await this.run("firstAnswer", retry) as FirstCreation | undefined;
    if (first) {
      // Another session may have its number by now.
      const gone = this.#handleFor({ ...first.entry, number: Number.MAX_SAFE_INTEGER });
      return { session: this.#byKey.get(first.entry.id)?.session ?? gone, state: first.state };
    }
    // Format 1 kept the key with the session, and no answer.
    const session = this.all.find(({ entry }) => entry.creation?.key === retry.key);
    if (session) checkRetry(retry, session.entry.creation!.digest);
    return session && { session, state: await session.run("state", []) };
  }

  #newKey(): string {
    const random = crypto.getRandomValues(new Uint8Array(16)).toHex();
    return this.options.node ? `${this.options.node}-${random}` : random;
  }

  #handleFor(entry: SessionEntry): SessionHandle {
    return new SessionHandle(entry, this.#links[entry.number % this.#links.length]);
  }

  #register(session: SessionHandle): void {
    const { number, id, viewId } = session.entry;
    this.#byNumber.set(number, session);
    this.#byKey.set(id, { session, readOnly: false }).set(viewId, { session, readOnly: true });
  }

  #startWorker(index: number): WorkerLink {
    const { builtinKernel, unloadAfterMs, guestCpuMs, maxDataBytes, workers } = this.options;
    const link: WorkerLink = new WorkerLink({
      module: this.options.workerModule ?? new URL("./worker/main.ts", import.meta.url),
      silenceMs: this.#silenceMs,
      now: this.options.workerClock ?? ((): number => performance.now()),
      settings: {
        builtinKernel,
        unloadAfterMs,
        guestCpuMs,
        maxDataBytes,
        share: { index, of: workers },
        exercises: allExercises().map(({ folder }) => folder.href),
        databasePath: this.folder.databasePath,
        machineMemoryBytes: this.options.machineMemoryBytes / workers,
      },
      onNotice: (notice) => this.#byNumber.get(notice.session)?.notice(notice),
      onReplaced: () => this.all.filter((it) => it.link === link).forEach((it) => it.resume()),
    });
    return link;
  }

  /** What fails here, on a full disk or a dying worker, is tried again by a later sweep. */
  #sweep(): void {
    for (const link of this.#links) link.checkAlive();
    const now = Date.now();
    const work = this.#links.map((link) => repeat(link, "sweep"));
    for (const session of this.#byNumber.values()) {
      if (session.sockets > 0) session.entry.usedAt = now;
    }
    if (!this.#expiring) work.push(this.#expire());
    // Expiry is coarse, so the time of last use is stored seldom.
    if (now - this.#sweptAt > this.options.expireAfterMs / 1000) work.push(this.#recordUses());
    Promise.allSettled(work);
  }

  /** One at a time: a whole class expires together, and commands must get in between. */
  async #expire(): Promise<void> {
    this.#expiring = true;
    const oldest = Date.now() - this.options.expireAfterMs;
    for (const session of this.#byNumber.values()) {
      if (session.entry.usedAt < oldest) {
        await this.delete(session, { expired: true }).catch(() => {});
      }
    }
    this.#expiring = false;
  }

  async #recordUses(): Promise<void> {
    const since = this.#sweptAt;
    this.#sweptAt = Date.now();
    const used = this.all.map(({ entry }) => entry).filter(({ usedAt }) => usedAt >= since);
    if (used.length === 0) return;
    while (used.length > 0) {
      await this.run("touch", used.splice(0, USES_AT_ONCE).map((it) => [it.number, it.usedAt]));
    }
    await this.run("prune");
  }

  #release(): Promise<void> {
    clearInterval(this.#sweeper);
    for (const link of this.#links) link.close();
    return this.folder.close();
  }
}

/** Sends a command that works in small rounds until it has nothing left to do. */
async function repeat(link: WorkerLink, command: "sweep" | "shutdown"): Promise<void> {
  while (await link.send(NO_SESSION, command, []));
}
