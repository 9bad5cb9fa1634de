import pLimit from "p-limit";
import type { Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import type { Assignments } from "./assignments.ts";
import { BranchMaker, givenBy } from "./branch_maker.ts";
import { makeCommit } from "./commits.ts";
import type { Deliveries, Delivery, Origin } from "./deliveries.ts";
import { git } from "./git.ts";
import type { Moves } from "./moves.ts";
import { branchRef, type Repositories, type Repository, STAFF } from "./repository.ts";
import type { Assignment } from "./settings.ts";
import { Starters } from "./starters.ts";
import type { Tables } from "./tables.ts";

/** The values of the column has_branch. */
const BRANCH = { none: 0, given: 1, theirOwn: 2 };

/** An assignment in one repository. */
interface Opening {
  assignment: string;
  branch: number;
  /** Whether the student has fetched or opened it. Null if that was never noted. */
  seen: number | null;
  /** What is yet to be done to it. A reopening starts from the student's work as it is by then. */
  task: "update" | "reopen" | "remove" | null;
}

export interface OpeningsParts {
  tables: Tables;
  repositories: Repositories;
  assignments: Assignments;
  deliveries: Deliveries;
  moves: Moves;
}

/**
 * Gives each repository the branches of the assignments that have opened, updates them and removes
 * them. A repository catches up before anything else is done with it, so nobody waits for the rest
 * of the class. Each step is written down after git has made it, and can safely be made again.
 */
export class Openings {
  readonly starters: Starters;
  readonly maker: BranchMaker;
  /** Why a branch could not be made or updated, by assignment and student. It is tried again. */
  readonly #faults = new Map<string, Map<string, Text>>();
  readonly #seenUnsaved = new Set<string>();
  readonly #passes = pLimit(1);
  #stopped = false;

  constructor(private readonly parts: OpeningsParts) {
    this.starters = new Starters(parts.repositories.of(STAFF));
    this.maker = new BranchMaker(parts, this.starters);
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
      // Fewer than git may run at once, so that a push finds a free turn.
      await pLimit(3 * navigator.hardwareConcurrency).map(this.#behind(), async (id) => {
        if (!this.#stopped) await this.using(id, async () => {}).catch(() => {});
      });
    });
  }

  /** Those for whom there was nothing to make a branch from get another chance. */
  reconsider(assignment: string): void {
    const sql = "DELETE FROM openings WHERE assignment = ? AND NOT has_branch AND task IS NULL";
    this.parts.tables.run(sql, assignment);
  }

  wantUpdate(assignment: string): void {
    const sql = "UPDATE openings SET task = 'update' WHERE assignment = ? AND task IS NULL";
    this.parts.tables.run(sql, assignment);
  }

  /** Notes the branches that new settings hide, so that they are up to date when they next open. */
  hideAgain(assignment: Assignment): void {
    const { tables, assignments } = this.parts;
    const { name } = assignment;
    const isHidden = (student: string): boolean => !assignments.hasOpened(assignment, student);
    const sql = "UPDATE openings SET task = 'reopen' WHERE assignment = ? AND student = ?";
    for (const student of this.#students(`has_branch != ${BRANCH.theirOwn}`, name)) {
      if (isHidden(student)) tables.run(sql, name, student);
    }
  }

  /** From now on the student may have a copy, so these branches are never replaced. */
  noteSeen(student: string, assignments: string[]): void {
    const sql = "UPDATE openings SET seen = TRUE WHERE assignment = ? AND student = ?";
    for (const { assignment, seen } of this.#openingsOf(student)) {
      if (seen || !assignments.includes(assignment)) continue;
      try {
        this.parts.tables.run(sql, assignment, student);
      } catch {
        // On a full disk, students must still get their papers.
        this.#seenUnsaved.add(`${assignment} ${student}`);
      }
    }
  }

  hasSeen(student: string, name: string): boolean {
    return this.#openingsOf(student).some(({ assignment, seen }) => assignment === name && seen);
  }

  /** How many branches an update would change. One that is hidden is updated as it opens. */
  outdated(assignment: Assignment): number {
    if (!this.parts.assignments.hasOpened(assignment)) return 0;
    return this.parts.deliveries.outdated(assignment, this.starters.commitOf(assignment.name));
  }

  /** Those who have fetched or opened it. */
  seenBy(assignment: string): string[] {
    return this.#students("seen", assignment);
  }

  /** Those whose branch the course made. */
  givenTo(assignment: string): string[] {
    return this.#students(`has_branch = ${BRANCH.given}`, assignment);
  }

  /** Those who had the branch before it opened, got nothing from us, and have handed in nothing. */
  early(assignment: string): string[] {
    const lacks = (table: string): string =>
      `NOT EXISTS (SELECT 1 FROM ${table} WHERE assignment = ?1 AND student = openings.student)`;
    const isEarly = `has_branch = ${BRANCH.theirOwn}`;
    return this.#students(
      `${isEarly} AND ${lacks("submissions")} AND ${lacks("deliveries")}`,
      assignment,
    );
  }

  /** How many repositories got the branch, or had it already. */
  branches(assignment: string): number {
    const sql = `SELECT count(*) AS count FROM openings
      WHERE assignment = ? AND has_branch AND task IS NOT 'remove'`;
    return this.parts.tables.get<{ count: number }>(sql, assignment)!.count;
  }

  faults(assignment: string): Map<string, Text> {
    if (!this.#faults.has(assignment)) this.#faults.set(assignment, new Map());
    return this.#faults.get(assignment)!;
  }

  /** Whether the branch has a commit of the student's, or has had one. */
  isTheirs(repository: Repository, branch: string, deliveries: Delivery[]): boolean {
    const target = this.parts.moves.lastTarget(repository, branchRef(branch));
    if (!target || !repository.tip(branchRef(branch))) return false;
    return !deliveries.some(({ commit }) => commit === target);
  }

  stop(): Promise<void> {
    this.#stopped = true;
    return this.#passes(() => {});
  }

  #students(condition: string, assignment: string): string[] {
    return this.parts.tables.all<{ student: string }>(
      `SELECT student FROM openings WHERE assignment = ?1 AND task IS NOT 'remove' AND ${condition}`,
      assignment,
    ).map(({ student }) => student);
  }

  #openingsOf(student: string): Opening[] {
    const sql = "SELECT assignment, has_branch AS branch, seen, task FROM openings";
    return this.parts.tables.all(`${sql} WHERE student = ?`, student);
  }

  #behind(): Set<string> {
    const { tables, assignments } = this.parts;
    const toOpen = assignments.all().filter((it) => assignments.hasOpened(it)).flatMap((it) =>
      tables.all<{ id: string }>(
        `SELECT id FROM people WHERE token_hash NOT NULL AND NOT EXISTS (
           SELECT 1 FROM openings WHERE assignment = ? AND student = +people.id AND task IS NULL)`,
        it.name,
      ).filter(({ id }) => assignments.hasOpened(it, id))
    );
    const sql = "SELECT student AS id FROM openings WHERE task = 'remove'";
    return new Set([...toOpen, ...tables.all<{ id: string }>(sql)].map(({ id }) => id));
  }

  async #catchUp(repository: Repository): Promise<void> {
    const { assignments } = this.parts;
    const { owner } = repository;
    for (const { assignment, task } of this.#openingsOf(owner)) {
      if (task === "remove") await this.#remove(repository, assignment);
    }
    const openings = new Map(this.#openingsOf(owner).map((it) => [it.assignment, it]));
    const due = assignments.all()
      .filter((it) => openings.get(it.name)?.task !== null && assignments.hasOpened(it, owner));
    while (due.length > 0) {
      const ready = due.findIndex(({ basedOn }) => !due.some(({ name }) => name === basedOn));
      const [assignment] = due.splice(Math.max(0, ready), 1);
      const faults = this.faults(assignment.name);
      try {
        await this.#bringUpToDate(repository, assignment, openings.get(assignment.name));
        faults.delete(owner);
      } catch (error) {
        // The cause may be a branch of theirs, such as lab2/try, which they must be able to delete.
        const { message } = error as Error;
        faults.set(owner, error instanceof LabError ? error.text : { en: message, zh: message });
      }
    }
  }

  async #bringUpToDate(
    repository: Repository,
    assignment: Assignment,
    opening?: Opening,
  ): Promise<void> {
    const { tables, deliveries, moves } = this.parts;
    const { name } = assignment;
    const { owner } = repository;
    const earlier = deliveries.of(name, owner);
    const last = earlier.at(-1);
    const isTheirs = this.isTheirs(repository, name, earlier);
    const isSeen = opening?.seen !== 0 || this.#seenUnsaved.has(`${name} ${owner}`);
    const mayHaveCopy = isTheirs || last !== undefined && isSeen;
    const starter = this.starters.commitOf(name);
    const anew = opening?.task === "reopen";

    let made: Omit<Delivery, "id"> | undefined;
    if (!mayHaveCopy) {
      const origin = await this.maker.opening(repository, assignment);
      if (differs(name, origin, last, anew)) {
        made = await this.#make(repository, assignment, origin);
      }
    } else if (opening) {
      const origin = await this.maker.update(repository, assignment, anew);
      const branch = this.#updateBranch(repository, name, earlier);
      if (differs(name, origin, last, anew) && (origin.starter || origin.basedOn !== name)) {
        made = await this.#make(repository, assignment, origin, { branch, after: last?.commit });
      }
    }

    tables.together(() => {
      if (made?.branch === name) deliveries.forget(name, owner);
      if (made) deliveries.save(name, made);
      if (made) moves.noteMade(repository, { ref: branchRef(made.branch), target: made.commit });
      let branch = opening?.branch || (isTheirs ? BRANCH.theirOwn : BRANCH.none);
      if (made?.branch === name) branch = BRANCH.given;
      const [seen, task] = [opening ? opening.seen : 0, this.#taskLeft(assignment, owner, starter)];
      tables.run("REPLACE INTO openings VALUES (?, ?, ?, ?, ?)", name, owner, branch, seen, task);
    });
  }

  /** Staff may have changed their minds while git ran. */
  #taskLeft({ name, basedOn }: Assignment, owner: string, starter: string | null): Opening["task"] {
    const { assignments } = this.parts;
    const present = assignments.find(name);
    if (!present) return "remove";
    if (!assignments.hasOpened(present, owner)) return "reopen";
    return present.basedOn === basedOn && this.starters.commitOf(name) === starter
      ? null
      : "update";
  }

  /** Makes the assignment's branch, or with `offer` the one that holds an update. */
  async #make(
    repository: Repository,
    assignment: Assignment,
    origin: Origin,
    offer?: { branch: string; after?: string },
  ): Promise<Omit<Delivery, "id">> {
    const { name } = assignment;
    const { parent, starter } = origin;
    const { branch = name, after } = offer ?? {};
    const ref = branchRef(branch);
    const { changes, conflicts, replaced } = await this.maker.plan(repository, name, origin);
    repository.clearLocks([ref]);
    let commit = parent!;
    if (starter || offer || changes.size > 0) {
      if (starter) await this.starters.lend(starter, repository);
      const notes = conflicts.map(({ path, beside }) =>
        `\nYou and the staff both changed ${path}. Yours is kept, and theirs is ${beside}.`
      );
      commit = await makeCommit(repository, {
        parent: parent ?? after ?? null,
        merged: parent && after !== parent ? after : undefined,
        afresh: !parent,
        author: "moslab",
        // An opening that is made again then gives the same commit.
        at: offer ? this.parts.assignments.now() : assignment.opensAt ?? assignment.openedAt ?? 0,
        message: [`${offer ? "Update" : "Open"} ${name}`, ...notes].join("\n"),
        changes,
      }, ref);
    } else await git(repository.path, ["update-ref", ref, commit]);
    await repository.flush([ref]);
    const { owner: student } = repository;
    return { ...origin, student, branch, commit, conflicts, replaced, isMerged: !offer };
  }

  /** NAME-update, unless the student or an assignment uses that name. */
  #updateBranch(repository: Repository, name: string, earlier: Delivery[]): string {
    for (let number = 1;; number++) {
      const branch = `${name}-update${number > 1 ? `-${number}` : ""}`;
      if (this.parts.assignments.find(branch)) continue;
      if (!this.isTheirs(repository, branch, earlier)) return branch;
    }
  }

  async #remove(repository: Repository, name: string): Promise<void> {
    const { tables, deliveries, moves } = this.parts;
    const earlier = deliveries.of(name, repository.owner);
    const refs = [...new Set(earlier.map(({ branch }) => branch))]
      .filter((branch) => !this.isTheirs(repository, branch, earlier)).map(branchRef);
    repository.clearLocks(refs);
    for (const ref of refs) await git(repository.path, ["update-ref", "-d", ref]);
    await repository.flush(refs);
    tables.together(() => {
      for (const ref of refs) moves.noteMade(repository, { ref, target: null });
      deliveries.forget(name, repository.owner);
      const sql = "DELETE FROM openings WHERE assignment = ? AND student = ?";
      tables.run(sql, name, repository.owner);
    });
    this.faults(name).delete(repository.owner);
  }
}

/** Whether there is anything to give that `last` did not. */
function differs(name: string, origin: Origin, last: Delivery | undefined, anew: boolean): boolean {
  if (!origin.parent && !origin.starter) return false;
  if (!last || `${givenBy(origin)}` !== `${givenBy(last)}`) return true;
  // A branch that is not ours is its own origin, and moves with each push.
  if (origin.basedOn === name) return false;
  if (origin.basedOn !== last.basedOn) return true;
  return origin.parent !== last.parent && (anew || last.parent === null);
}
