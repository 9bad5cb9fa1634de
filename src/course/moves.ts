// A ref and the database cannot change as one. So a move is written down first, then git makes it,
// and the ref says whether it happened. That holds wherever the server is killed.
import { checkRetry, type Retry } from "../storage/mod.ts";
import type { Assignments } from "./assignments.ts";
import type { Log } from "./log.ts";
import type { RefChange } from "./packets.ts";
import { branchRef, isRef, type Repositories, type Repository, STAFF } from "./repository.ts";
import { ADMIN } from "./roster.ts";
import type { Rules } from "./rules.ts";
import type { Submission, Submissions } from "./submissions.ts";
import type { Tables } from "./tables.ts";

/** A git that a killed server started may yet finish, so its moves are watched for this long. */
const ORPHAN_MS = 150_000;

export interface Move extends RefChange {
  id: number;
  receivedAt: number;
  /** The assignment that was open under the ref's name on arrival. */
  assignment: string | null;
  paths: string | null;
}

export interface Arrival {
  receivedAt: number;
  paths?: string[];
  retry?: Retry;
  isNoSubmission?: boolean;
}

export interface Moved extends RefChange {
  owner: string;
  submission?: Submission;
}

export interface MovesParts {
  tables: Tables;
  log: Log;
  repositories: Repositories;
  assignments: Assignments;
  submissions: Submissions;
  rules: Rules;
}

export class Moves {
  readonly #inherited: Set<number>;
  readonly #startedAt = performance.now();

  constructor(
    private readonly parts: MovesParts,
    private readonly onMoved: (moved: Moved) => void,
  ) {
    const pending = parts.tables.all<{ id: number }>("SELECT id FROM moves WHERE NOT done");
    this.#inherited = new Set(pending.map(({ id }) => id));
  }

  /**
   * Runs `make`, in which git makes the changes, and gives those that it made. They and their
   * submissions are then on the disk. Call it with the repository to yourself.
   */
  async record(
    repository: Repository,
    changes: RefChange[],
    { receivedAt, paths, retry, isNoSubmission }: Arrival,
    make: () => Promise<unknown>,
  ): Promise<Moved[]> {
    const { tables, assignments } = this.parts;
    await this.#settle(repository);
    const real = changes.filter(({ ref, target }) => isRef(ref) && repository.tip(ref) !== target);
    const open = repository.isStaff || isNoSubmission
      ? []
      : assignments.all().filter((it) => assignments.hasOpened(it, repository.owner, receivedAt));
    await tables.durably(() => {
      for (const { ref, target } of real) {
        const assignment = open.find(({ name }) => branchRef(name) === ref)?.name ?? null;
        tables.run(
          "INSERT INTO moves VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, FALSE)",
          repository.owner,
          ref,
          target,
          receivedAt,
          assignment,
          paths ? JSON.stringify(paths) : null,
          retry?.key ?? null,
          retry?.digest ?? null,
        );
      }
    });
    repository.clearLocks(real.map(({ ref }) => ref));
    await make();
    return await this.#settle(repository);
  }

  /** For a branch that the server itself has made, which is no submission. */
  noteMade({ owner }: Repository, { ref, target }: RefChange): void {
    const sql =
      "INSERT INTO moves (repository, ref, target, received_at, done) VALUES (?, ?, ?, ?, TRUE)";
    this.parts.tables.run(sql, owner, ref, target, this.parts.assignments.now());
  }

  /** Where the ref was last moved, or is being moved. Null if it was deleted, or never there. */
  lastTarget({ owner }: Repository, ref: string): string | null {
    const sql =
      "SELECT target FROM moves WHERE ref = ? AND repository = ? ORDER BY id DESC LIMIT 1";
    return this.parts.tables.get<Pick<Move, "target">>(sql, ref, owner)?.target ?? null;
  }

  /** By any student. */
  hasBeenPushed(ref: string): boolean {
    const sql = "SELECT 1 FROM moves WHERE ref = ? AND repository != ? LIMIT 1";
    return this.parts.tables.get(sql, ref, STAFF) !== undefined;
  }

  /** The submission that an earlier request with this key made. */
  async retried(repository: Repository, retry: Retry): Promise<Submission | undefined> {
    await this.#settle(repository);
    const move = this.parts.tables.get<{ id: number; digest: string }>(
      "SELECT id, retry_digest AS digest FROM moves WHERE repository = ? AND retry_key = ? AND done",
      repository.owner,
      retry.key,
    );
    if (move) checkRetry(retry, move.digest);
    return move && this.parts.submissions.ofMove(move.id);
  }

  /** Finishes what a killed server or a failed write left half done. */
  async settleAll(): Promise<void> {
    const { tables, repositories } = this.parts;
    const sql = "SELECT DISTINCT repository AS owner FROM moves WHERE NOT done";
    await Promise.allSettled(
      tables.all<{ owner: string }>(sql).map(({ owner }) => repositories.of(owner))
        .map((repository) => repository.exclusively(() => this.#settle(repository))),
    );
  }

  async #settle(repository: Repository): Promise<Moved[]> {
    const { tables } = this.parts;
    const pending = tables.all<Move>(
      `SELECT id, ref, target, received_at AS receivedAt, assignment, paths FROM moves
       WHERE repository = ? AND NOT done ORDER BY id`,
      repository.owner,
    );
    // Of two tries at one commit the earlier counts, since it failed through no fault of theirs.
    const byRef = Map.groupBy(pending, ({ ref }) => ref);
    const made = [...byRef].flatMap(([ref, moves]) => {
      const tip = repository.tip(ref);
      return moves.find(({ target }) => target === tip) ?? [];
    });
    const isWatching = performance.now() - this.#startedAt < ORPHAN_MS;
    const failed = pending.filter((move) =>
      !made.includes(move) &&
      (!isWatching || !this.#inherited.has(move.id) || made.some(({ ref }) => ref === move.ref))
    );
    if (made.length + failed.length === 0) return [];
    for (const { ref } of made) await repository.adoptHead(ref);
    await repository.flush(made.map(({ ref }) => ref));
    const moved = await tables.durably(() => {
      for (const { id } of failed) tables.run("DELETE FROM moves WHERE id = ?", id);
      return made.map((move) => this.#complete(repository.owner, move));
    });
    moved.forEach(this.onMoved);
    return moved;
  }

  #logStarter({ ref, target }: Move): void {
    if (!ref.startsWith(branchRef(""))) return;
    const sql = `SELECT target AS "commit" FROM moves WHERE ref = ? AND repository = ? AND done
      ORDER BY id DESC LIMIT 1`;
    this.parts.log.record({
      by: ADMIN.id,
      action: "starter",
      assignment: ref.slice(branchRef("").length),
      from: this.parts.tables.get<object>(sql, ref, STAFF),
      to: target ? { commit: target } : null,
    });
  }

  #complete(student: string, move: Move): Moved {
    const { tables, assignments, submissions, rules } = this.parts;
    const { id, ref, target, receivedAt, paths } = move;
    if (student === STAFF) this.#logStarter(move);
    tables.run("UPDATE moves SET done = TRUE WHERE id = ?", id);
    if (!target || !move.assignment) return { owner: student, ref, target };
    const assignment = assignments.get(move.assignment);
    const submission = submissions.add({
      move: id,
      student,
      assignment: assignment.name,
      commit: target,
      paths,
      receivedAt,
      coolingUntil: rules.coolingUntil(student, assignment, receivedAt),
    });
    return { owner: student, ref, target, submission };
  }
}
