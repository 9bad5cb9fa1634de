import type { DraftSave } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import type { ArgumentsOf, Call, CommandName, ResultOf } from "./commands.ts";
import { ConsoleFeed, type ConsoleViewer } from "./console_feed.ts";
import { LIMITS } from "./limits.ts";
import type { Latest, Notice, Retry, SessionEntry } from "./protocol.ts";
import { UpdateFeed, type UpdateViewer } from "./update_feed.ts";
import type { EndReason, Viewer } from "./viewer.ts";
import type { DraftSaved } from "./worker/drafts.ts";
import type { WorkerLink } from "./worker_link.ts";

/** Kept free, so that an audience on the read-only link cannot lock the owner out. */
const OWNER_SOCKETS = 16;

export type GdbViewer = Viewer<Uint8Array>;

/** A session on the HTTP thread: the way to its commands, and the people watching it. */
export class SessionHandle {
  #queued = 0;
  #console?: ConsoleFeed;
  #updates?: UpdateFeed;
  #gdb?: GdbViewer;

  constructor(readonly entry: SessionEntry, readonly link: WorkerLink) {}

  /** What this thread adds to the session's state, and may change. */
  get latest(): Latest {
    const { reportAt, draftRevision } = this.entry;
    return { reportAt, draftRevision };
  }

  get sockets(): number {
    const feeds = (this.#console?.viewers.size ?? 0) + (this.#updates?.viewers.size ?? 0);
    return feeds + (this.#gdb ? 1 : 0);
  }

  get viewers(): Viewer<never>[] {
    const feeds = [this.#console, this.#updates].flatMap((feed) => [...feed?.viewers.keys() ?? []]);
    return this.#gdb ? [...feeds, this.#gdb] : feeds;
  }

  /** Runs a command on the session's worker. With `retry`, a repeat gets the first answer. */
  async run<Name extends CommandName>(
    name: Name,
    args: ArgumentsOf<Name>,
    retry?: Retry,
  ): Promise<ResultOf<Name>> {
    if (this.#queued >= LIMITS.queuedCommands) {
      throw new LabError("rate_limited", "too_many_commands", {
        en: `This session already has ${LIMITS.queuedCommands} commands waiting. ` +
          "Wait for their answers, or send many steps as one batch.",
        zh:
          `这个会话已有 ${LIMITS.queuedCommands} 条命令在等待。请等它们完成，或把多个步骤合成一批发送。`,
      });
    }
    this.#queued++;
    try {
      return await this.link.admit(this.entry.number, name, args, retry) as ResultOf<Name>;
    } finally {
      this.#queued--;
    }
  }

  /** Each `watch` method returns the function that ends the watching. */
  watchConsole(viewer: ConsoleViewer, from: number): () => void {
    const feed = this.#console ??= new ConsoleFeed(this.#caller());
    feed.add(viewer, from);
    return () => feed.remove(viewer);
  }

  watchUpdates(viewer: UpdateViewer): () => void {
    const feed = this.#updates ??= new UpdateFeed(this.#caller());
    feed.add(viewer);
    return () => feed.remove(viewer);
  }

  /** Stops the machine for a debugger, of which a session takes one. */
  attachGdb(viewer: GdbViewer): { attached: Promise<void>; detach(): void } {
    if (this.#gdb) {
      throw new LabError("conflict", "debugger_attached", {
        en: "Another debugger is attached to this session. Detach it first.",
        zh: "已有另一个调试器连接到这个会话。请先断开它。",
      });
    }
    this.#gdb = viewer;
    const call = this.#caller();
    const detach = (): void => {
      if (this.#gdb !== viewer) return;
      this.#gdb = undefined;
      // This fails only when the machine has left memory, and its debugger with it.
      call("detachGdb").catch(() => {});
    };
    return { attached: call("attachGdb"), detach };
  }

  reported(at: number): void {
    this.entry.reportAt = at;
    this.#updates?.changed();
  }

  async saveDraft(save: DraftSave, retry?: Retry): Promise<DraftSaved> {
    const saved = await this.run("saveDraft", [this.entry, save], retry);
    this.entry.draftRevision = Math.max(saved.revision, this.entry.draftRevision ?? 0);
    this.#updates?.changed();
    return saved;
  }

  checkRoomForViewer(readOnly: boolean): void {
    const { sockets } = this;
    if (sockets < LIMITS.socketsPerSession - (readOnly ? OWNER_SOCKETS : 0)) return;
    throw new LabError("rate_limited", "too_many_sockets", {
      en: `This session already has ${sockets} sockets. Close one.`,
      zh: `这个会话已有 ${sockets} 个连接。请关闭一个。`,
    });
  }

  notice(notice: Notice): void {
    if (notice.type === "console") this.#console?.publish(notice);
    else if (notice.type === "changed") this.#updates?.changed();
    else if (notice.type === "gdb") this.#gdb?.send(notice.bytes);
    else this.#gdb?.end("finished");
  }

  /** Carries on with a new worker, which has no debugger and knows of no viewer. */
  resume(): void {
    this.#console?.resume();
    this.#updates?.resume();
    this.#gdb?.end("interrupted");
  }

  endViewers(reason: EndReason): void {
    for (const viewer of this.viewers) viewer.end(reason);
  }

  /** The feeds' own commands are few, and do not count against the session's queue. */
  #caller(): Call {
    return ((name: string, ...args: unknown[]) =>
      this.link.send(this.entry.number, name, args)) as Call;
  }
}
