import type { DatabaseSync } from "node:sqlite";
import { LabError } from "../../errors.ts";
import type { Failure, FromWorker, Notice, Reply } from "../protocol.ts";
import { isStorageError, storageError, transaction } from "../../storage/mod.ts";
import type { Effects } from "./recording.ts";

const WARNING_INTERVAL_MS = 60_000;

/** Whoever has to forget its unsaved state when its writes fail. */
export interface Sender {
  abandon(error: unknown): void;
}

interface Letter extends Effects {
  sender: Sender;
  reply?: Reply;
}

/** Group commit: nothing is answered or shown until the writes behind it are stored. */
export class Outbox {
  #letters: Letter[] = [];
  #writes = 0;
  #warnedAt = -Infinity;
  /** Notices that depend on no write. */
  #notices: Notice[] = [];

  constructor(
    private readonly database: DatabaseSync,
    private readonly retired: Int32Array,
    private readonly post: (message: FromWorker) => void,
    private readonly isWanted: (notice: Notice) => boolean,
  ) {}

  get empty(): boolean {
    return this.#letters.length + this.#notices.length === 0;
  }

  add(sender: Sender, { writes, notices }: Effects, reply?: Reply): void {
    if (!reply && writes.length + notices.length === 0) return;
    this.#letters.push({ sender, writes, notices, reply });
    this.#writes += writes.length;
  }

  notify(notice: Notice): void {
    this.#notices.push(notice);
  }

  /** Makes all that was added so far readable from the database. */
  commit(): void {
    if (this.#writes > 0) this.flush();
  }

  flush(): void {
    const letters = this.#letters;
    this.#letters = [];
    const failures = this.#writes > 0 ? this.#store(letters) : undefined;
    this.#writes = 0;
    const replies: Reply[] = [];
    const notices = this.#notices.splice(0);
    for (const letter of letters) {
      const failure = failures?.get(letter.sender);
      if (letter.reply) replies.push(failure ? [letter.reply[0], null, failure] : letter.reply);
      if (!failure) notices.push(...letter.notices.filter(this.isWanted));
    }
    if (replies.length + notices.length > 0) this.post([replies, notices]);
    for (const [sender, failure] of failures ?? []) {
      const kind = failure.kind === "internal" ? "unavailable" : failure.kind;
      sender.abandon(LabError.from({ ...failure, kind }));
    }
  }

  /** When the shared commit fails, each sender gets its own, so that one cannot fail the rest. */
  #store(letters: Letter[]): Map<Sender, Failure> | undefined {
    if (!this.#tryCommit(letters)) return undefined;
    const failures = new Map<Sender, Failure>();
    for (const [sender, own] of Map.groupBy(letters, (letter) => letter.sender)) {
      const error = own.some((letter) => letter.writes.length > 0) && this.#tryCommit(own);
      if (!error) continue;
      failures.set(sender, toFailure(error));
      this.#warn(error);
    }
    return failures;
  }

  #warn(error: unknown): void {
    if (performance.now() - this.#warnedAt < WARNING_INTERVAL_MS) return;
    this.#warnedAt = performance.now();
    console.error(`Changes are being refused, since they cannot be stored. ${error}`);
  }

  #tryCommit(letters: Letter[]): unknown {
    try {
      transaction(this.database, () => {
        if (Atomics.load(this.retired, 0)) throw new Error("This worker has been replaced.");
        for (const letter of letters) for (const write of letter.writes) write();
      });
    } catch (error) {
      return error;
    }
  }
}

export function toFailure(error: unknown): Failure {
  const known = isStorageError(error) ? storageError(error) : error;
  if (known instanceof LabError) return known.toData();
  const message = error instanceof Error ? error.stack ?? error.message : String(error);
  return { kind: "internal", code: "internal", message };
}
