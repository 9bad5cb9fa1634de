import pLimit from "p-limit";
import { type Assignment, type Assignments, hasOpened } from "./assignments.ts";
import { makeCommit } from "./commits.ts";
import { git } from "./git.ts";
import type { Moves } from "./moves.ts";
import { branchRef, type Repositories, type Repository, STAFF } from "./repository.ts";
import { Starters } from "./starters.ts";
import type { Tables } from "./tables.ts";

/** The values of the column has_branch. */
const BRANCH = { none: 0, given: 1, theirOwn: 2 };
const SHOWN_IDS = 20;

export interface OpeningsParts {
  tables: Tables;
  repositories: Repositories;
  assignments: Assignments;
  moves: Moves;
}

/**
 * Gives each repository the branches of the assignments that have opened. A repository gets them
 * before anything else is done with it, so nobody waits for the rest of the class.
 */
export class Openings {
  readonly starters: Starters;
  /** Why a branch could not be made, by assignment and then student. It is tried again. */
  readonly #faults = new Map<string, Map<string, string>>();
  readonly #passes = pLimit(1);
  #stopped = false;

  constructor(private readonly parts: OpeningsParts) {
    this.starters = new Starters(parts.repositories.of(STAFF));
  }

  /** Has a repository to itself for `work`, with all its branches in place. */
  using<T>(owner: string, work: (repository: Repository) => Promise<T>): Promise<T> {
    const repository = this.parts.repositories.of(owner);
    return repository.exclusively(async () => {
      if (owner !== STAFF) await this.#catchUp(repository);
      return await work(repository);
    });
  }

  /** Resolves when every repository has been tried. */
  openAll(): Promise<void> {
    return this.#passes(async () => {
      const behind = this.parts.tables.all<{ id: string }>(
        `SELECT id FROM people WHERE token_hash NOT NULL AND EXISTS (
           SELECT 1 FROM assignments WHERE ifnull(opens_at, 0) <= ? AND NOT EXISTS (
             SELECT 1 FROM openings WHERE assignment = assignments.name AND student = +people.id))`,
        Date.now(),
      );
      // Fewer than git may run at once, so that a push finds a free turn.
      await pLimit(3 * navigator.hardwareConcurrency).map(behind, async ({ id }) => {
        if (!this.#stopped) await this.using(id, async () => {}).catch(() => {});
      });
    });
  }

  /** Those for whom there was nothing to make a branch from get another chance. */
  reconsider(assignment: string): void {
    this.parts.tables.run(
      "DELETE FROM openings WHERE assignment = ? AND NOT has_branch",
      assignment,
    );
  }

  /** How many repositories got the branch, or had it already. */
  branches(assignment: string): number {
    const sql = "SELECT count(*) AS count FROM openings WHERE assignment = ? AND has_branch";
    return this.parts.tables.get<{ count: number }>(sql, assignment)!.count;
  }

  warnings(assignment: string): string[] {
    const faults = [...this.#faults.get(assignment) ?? []]
      .map(([student, fault]) => `${student} has no branch yet: ${fault}`);
    return [...faults, ...this.#earlyBranches(assignment)];
  }

  stop(): Promise<void> {
    this.#stopped = true;
    return this.#passes(() => {});
  }

  /** Git tells such a student "Everything up-to-date", though nothing is handed in. */
  #earlyBranches(assignment: string): string[] {
    const ids = this.parts.tables.all<{ student: string }>(
      `SELECT student FROM openings WHERE assignment = ?1 AND has_branch = ?2 AND NOT EXISTS (
         SELECT 1 FROM submissions WHERE assignment = ?1 AND student = openings.student)`,
      assignment,
      BRANCH.theirOwn,
    ).map(({ student }) => student);
    if (ids.length === 0) return [];
    const more = ids.length > SHOWN_IDS ? ` and ${ids.length - SHOWN_IDS} more` : "";
    return [
      `These had the branch before it opened: ${ids.slice(0, SHOWN_IDS).join(", ")}${more}. ` +
      "They got no starter, and have handed in nothing until they push a new commit.",
    ];
  }

  async #catchUp(repository: Repository): Promise<void> {
    const { tables, assignments } = this.parts;
    const sql = "SELECT 1 FROM openings WHERE assignment = ? AND student = ?";
    const due = assignments.all()
      .filter((it) => hasOpened(it) && !tables.get(sql, it.name, repository.owner));
    while (due.length > 0) {
      const ready = due.findIndex(({ basedOn }) => !due.some(({ name }) => name === basedOn));
      const [assignment] = due.splice(Math.max(0, ready), 1);
      const faults = this.#faults.get(assignment.name) ?? new Map<string, string>();
      this.#faults.set(assignment.name, faults);
      try {
        await this.#open(repository, assignment);
        faults.delete(repository.owner);
      } catch (error) {
        // The cause may be a branch of theirs, such as lab2/try, which they must be able to delete.
        faults.set(repository.owner, (error as Error).message);
      }
    }
  }

  async #open(repository: Repository, assignment: Assignment): Promise<void> {
    const { tables, moves } = this.parts;
    const ref = branchRef(assignment.name);
    const earlier = repository.tip(ref);
    // A server that was killed may have made the branch, and written nothing down.
    const isTheirOwn = earlier !== null && moves.hasMoved(repository, ref);
    if (!earlier) await this.#makeBranch(repository, assignment);
    const target = repository.tip(ref);
    if (target) {
      await repository.adoptHead(ref);
      await repository.flush([ref]);
    }
    tables.together(() => {
      if (target && !isTheirOwn) moves.noteMade(repository, { ref, target });
      const sql = "INSERT INTO openings VALUES (?, ?, ?)";
      tables.run(
        sql,
        assignment.name,
        repository.owner,
        isTheirOwn ? BRANCH.theirOwn : target ? BRANCH.given : BRANCH.none,
      );
    });
  }

  async #makeBranch(repository: Repository, { name, basedOn }: Assignment): Promise<void> {
    const ref = branchRef(name);
    const parent = basedOn === null ? null : repository.tip(branchRef(basedOn));
    const starter = await this.starters.of(name);
    repository.clearLocks([ref]);
    if (starter) {
      await starter.lendTo(repository);
      const commit = {
        parent,
        author: "moslab",
        message: `Open ${name}`,
        changes: starter.changes,
      };
      await makeCommit(repository, commit, ref);
    } else if (parent) await git(repository.path, ["update-ref", ref, parent, ""]);
  }
}
