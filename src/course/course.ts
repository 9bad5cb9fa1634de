import type { DatabaseSync } from "node:sqlite";
import type { CommitFiles, OwnAssignment, StaffAssignment } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { findExercise } from "../exercises/mod.ts";
import type { Grader } from "../grader/mod.ts";
import { type Assignment, Assignments, hasOpened } from "./assignments.ts";
import { textFilesOf } from "./commits.ts";
import { GitService } from "./git_service.ts";
import { Gradebook } from "./gradebook.ts";
import { HandIns } from "./hand_ins.ts";
import { judge } from "./judge.ts";
import { type Moved, Moves } from "./moves.ts";
import { Openings } from "./openings.ts";
import { Queue } from "./queue.ts";
import { branchRef, Repositories, STAFF } from "./repository.ts";
import { type Caller, isStaff, Roster } from "./roster.ts";
import { Rules } from "./rules.ts";
import { type Submission, Submissions } from "./submissions.ts";
import { Tables } from "./tables.ts";
import { isoTime, Views } from "./views.ts";

const SWEEP_MS = 1000;
/** How often all repositories are looked over, though nothing is known to have opened. */
const FULL_SWEEP_MS = 30_000;

export interface CourseOptions {
  data: string;
  database: DatabaseSync;
  grader: Pick<Grader, "grade">;
  workers: number;
}

/** The parts of a course, joined. Until it has a roster it does nothing, and runs no git. */
export class Course {
  readonly tables: Tables;
  readonly repositories: Repositories;
  readonly roster: Roster;
  readonly assignments: Assignments;
  readonly submissions: Submissions;
  readonly rules: Rules;
  readonly queue: Queue;
  readonly moves: Moves;
  readonly openings: Openings;
  readonly handIns: HandIns;
  readonly git: GitService;
  readonly views: Views;
  readonly gradebook: Gradebook;
  #timer?: ReturnType<typeof setTimeout>;
  #sweeping: Promise<void>;
  #openedAt = 0;

  constructor({ data, database, grader, workers }: CourseOptions) {
    this.tables = new Tables(database);
    this.repositories = new Repositories(data);
    this.roster = new Roster(this.tables);
    this.assignments = new Assignments(this.tables);
    this.submissions = new Submissions(this.tables);
    this.rules = new Rules(this.tables, this.assignments);
    this.queue = new Queue(this.submissions, (it) => judge(it, this, grader), workers);
    this.moves = new Moves(this, (moved) => this.#afterMove(moved));
    this.openings = new Openings(this);
    this.handIns = new HandIns(this.openings, this.moves);
    this.git = new GitService(this.openings, this.handIns);
    this.views = new Views(this);
    this.gradebook = new Gradebook(this);
    this.queue.refill();
    this.#sweeping = this.#sweep();
  }

  /** Resolves when, if it is open, every repository has its branch. */
  async setAssignment(assignment: Assignment): Promise<void> {
    findExercise(assignment.exercise);
    const earlier = this.assignments.find(assignment.name);
    await this.tables.durably(() => {
      this.assignments.save(assignment);
      if (earlier?.basedOn !== assignment.basedOn) this.openings.reconsider(assignment.name);
      if (earlier && earlier.exercise !== assignment.exercise) {
        this.submissions.wantAgain(assignment);
      }
    });
    this.queue.refill();
    await this.openings.openAll();
  }

  /** Returns how many submissions will be graded again. */
  async regrade(assignment: Assignment): Promise<number> {
    const count = await this.tables.durably(() => this.submissions.wantAgain(assignment));
    this.queue.refill();
    return count;
  }

  /** Somebody else's is answered like one that does not exist. */
  submissionFor(caller: Caller, id: number): Submission {
    const submission = this.submissions.find(id);
    if (submission && (isStaff(caller) || submission.student === caller.id)) return submission;
    throw new LabError("not_found", "no_submission", `You have no submission ${id}.`);
  }

  filesOf({ student, commit }: Submission): Promise<CommitFiles> {
    return textFilesOf(this.repositories.of(student), commit);
  }

  branchFiles(owner: string, { name }: Assignment): Promise<CommitFiles> {
    return this.openings.using(owner, async (repository) => {
      const commit = repository.tip(branchRef(name));
      return commit ? await textFilesOf(repository, commit) : { commit, files: {}, omitted: [] };
    });
  }

  assignmentsOf({ id }: Caller): OwnAssignment[] {
    return this.assignments.all().filter((it) => hasOpened(it)).map((assignment) => {
      const deadline = this.assignments.deadline(assignment, id);
      const isHidden = assignment.feedback === "none" && Date.now() <= deadline;
      const grade = isHidden ? undefined : this.gradebook.gradeOf(id, assignment);
      return {
        ...assignment,
        opensAt: isoTime(assignment.opensAt),
        dueAt: isoTime(deadline),
        extended: deadline > (assignment.dueAt ?? Infinity),
        cooldownUntil: isoTime(this.rules.coolingUntil(id, assignment)),
        score: grade?.score ?? null,
        commit: grade?.commit ?? null,
      };
    });
  }

  forStaff(assignment: Assignment): StaffAssignment {
    const { name, opensAt, dueAt } = assignment;
    const isOver = Date.now() > this.assignments.deadline(assignment);
    return {
      ...assignment,
      opensAt: isoTime(opensAt),
      dueAt: isoTime(dueAt),
      state: !hasOpened(assignment) ? "scheduled" : isOver ? "closed" : "open",
      starter: this.openings.starters.commitOf(name),
      branches: this.openings.branches(name),
      extensions: this.assignments.extensions(assignment)
        .map(({ student, dueAt }) => ({ student, dueAt: isoTime(dueAt)! })),
      warnings: [...this.rules.warnings(assignment), ...this.openings.warnings(name)],
    };
  }

  /** Call it before the grader closes, and wait for it before the database does. */
  async close(): Promise<void> {
    clearTimeout(this.#timer);
    await Promise.all([this.queue.close(), this.openings.stop(), this.#sweeping]);
  }

  #afterMove({ owner, ref, submission }: Moved): void {
    if (submission) this.queue.add(submission);
    if (owner !== STAFF) return;
    this.openings.reconsider(ref.slice(branchRef("").length));
    this.#openedAt = 0;
  }

  async #sweep(): Promise<void> {
    try {
      await this.moves.settleAll();
      const since = this.#openedAt;
      const now = Date.now();
      const opens = (it: Assignment): boolean => hasOpened(it, now) && !hasOpened(it, since);
      if (now - since > FULL_SWEEP_MS || this.assignments.all().some(opens)) {
        this.#openedAt = now;
        await this.openings.openAll();
      }
    } catch (error) {
      console.error("The course's upkeep failed, and will be tried again:", error);
    }
    if (this.queue.isClosed) return;
    this.#timer = setTimeout(() => this.#sweeping = this.#sweep(), SWEEP_MS);
  }
}
