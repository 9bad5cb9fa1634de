import type { DatabaseSync } from "node:sqlite";
import type {
  CommitFiles,
  OwnAssignment,
  Preview,
  Remark,
  StaffAssignment,
  Starter,
  Updated,
} from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { allExercises } from "../exercises/mod.ts";
import type { Grader } from "../grader/mod.ts";
import type { Toolchain } from "../toolchain/mod.ts";
import { Announcements } from "./announcements.ts";
import { Assignments, idOf } from "./assignments.ts";
import { BranchAccess } from "./branch_access.ts";
import { type NewFiles, textFilesOf } from "./commits.ts";
import { Deliveries } from "./deliveries.ts";
import { GitService } from "./git_service.ts";
import { Gradebook } from "./gradebook.ts";
import { HandIns } from "./hand_ins.ts";
import { exerciseOf, judge, notLoaded } from "./judge.ts";
import { Log } from "./log.ts";
import { Marks } from "./marks.ts";
import { type Moved, Moves } from "./moves.ts";
import { Openings } from "./openings.ts";
import { Queue } from "./queue.ts";
import { keepDeadlines } from "./regrouping.ts";
import { isoTime, shown } from "./remarks.ts";
import { branchRef, Repositories, STAFF } from "./repository.ts";
import { ADMIN, type Caller, isStaff, Roster } from "./roster.ts";
import { Rules } from "./rules.ts";
import { allTimes, type Assignment, checkName, checkSettings, settingsOf } from "./settings.ts";
import { type Submission, Submissions } from "./submissions.ts";
import { Tables } from "./tables.ts";
import { Views } from "./views.ts";
import { WarmUp } from "./warm_up.ts";
import { Warnings } from "./warnings.ts";

const SWEEP_MS = 1000;
/** How often all repositories are looked over, though nothing is known to have opened. */
const FULL_SWEEP_MS = 30_000;

export interface CourseOptions {
  data: string;
  database: DatabaseSync;
  grader: Pick<Grader, "grade">;
  /** The grader's. With it, the branches of an exam are built before anybody pushes. */
  toolchain?: Pick<Toolchain, "build">;
  workers: number;
  /** In place of Date.now. Every opening, deadline and arrival goes by it. */
  clock?: () => number;
}

/** The parts of a course, joined. Until it has a roster it does nothing, and runs no git. */
export class Course {
  readonly now: () => number;
  readonly tables: Tables;
  readonly log: Log;
  readonly repositories: Repositories;
  readonly roster: Roster;
  readonly assignments: Assignments;
  readonly announcements: Announcements;
  readonly submissions: Submissions;
  readonly deliveries: Deliveries;
  readonly marks: Marks;
  readonly rules: Rules;
  readonly queue: Queue;
  readonly moves: Moves;
  readonly openings: Openings;
  readonly branchAccess: BranchAccess;
  readonly handIns: HandIns;
  readonly git: GitService;
  readonly views: Views;
  readonly gradebook: Gradebook;
  readonly #warnings: Warnings;
  readonly #warmUp: WarmUp;
  #timer?: ReturnType<typeof setTimeout>;
  #sweeping: Promise<void>;
  #openedAt = 0;

  constructor({ data, database, grader, toolchain, workers, clock = Date.now }: CourseOptions) {
    this.now = clock;
    this.tables = new Tables(database);
    this.log = new Log(this.tables, clock);
    this.repositories = new Repositories(data);
    this.roster = new Roster(this.tables, this.log, (from, to) => keepDeadlines(this, from, to));
    this.assignments = new Assignments(this.tables, this.log, clock);
    this.announcements = new Announcements(this);
    this.submissions = new Submissions(this.tables, clock);
    this.deliveries = new Deliveries(this.tables);
    this.marks = new Marks(this.tables, this.log, clock);
    this.rules = new Rules(this.tables, this.assignments, this.roster);
    this.queue = new Queue(this.submissions, (it) => judge(it, this, grader), workers);
    this.moves = new Moves(this, (moved) => this.#afterMove(moved));
    this.openings = new Openings(this);
    this.branchAccess = new BranchAccess(this);
    this.handIns = new HandIns(this);
    this.git = new GitService(this);
    this.views = new Views(this);
    this.gradebook = new Gradebook(this);
    this.#warnings = new Warnings(this);
    this.#warmUp = new WarmUp(this, toolchain);
    this.queue.refill();
    this.#sweeping = this.#sweep();
  }

  /** For the operator, as the server starts. */
  get warnings(): string[] {
    return this.assignments.all().filter((it) => it.exercise !== null && !exerciseOf(it))
      .map((it) => notLoaded(it).en);
  }

  /** Resolves when, if it is open, every repository has its branch. */
  async setAssignment(assignment: Assignment): Promise<void> {
    await this.setAssignments([assignment]);
  }

  /** Saves all or none. A dry run saves none, and gives the warnings that they would have. */
  async setAssignments(changed: Assignment[], dryRun = false): Promise<StaffAssignment[]> {
    for (const assignment of changed) this.#check(assignment);
    const others = this.assignments.all().filter(({ name }) =>
      !changed.some((it) => it.name === name)
    );
    const all = [...others, ...changed];
    const before = await Promise.all(changed.map((it) => this.#warnings.beforeSaving(it, all)));
    if (!dryRun) {
      await this.tables.durably(() => changed.forEach((it) => this.#save(it)));
      this.queue.refill();
      await this.openings.openAll();
      this.#warmUp.resume();
    }
    return changed.map((it, index) => this.forStaff(it, before[index], all));
  }

  async deleteAssignment(assignment: Assignment): Promise<void> {
    await this.assignments.delete(assignment);
    await this.openings.openAll();
  }

  /** A dry run only says what would differ. `basedOn` is for an assignment that is yet to be made. */
  async setStarter(
    name: string,
    files: NewFiles,
    { dryRun, basedOn }: { dryRun?: boolean; basedOn?: string },
  ): Promise<Starter> {
    checkName(name);
    const paths = Object.keys(files).filter((path) => files[path] !== null).sort();
    if (paths.length === 0) {
      throw new LabError("bad_input", "bad_starter", {
        en: "The starter has no file.",
        zh: "初始代码中没有文件。",
      });
    }
    const differences = await this.openings.starters.compare(name, files);
    const base = basedOn || this.assignments.find(name)?.basedOn;
    const remarks = base ? this.#warnings.aboutStarter(paths, base) : [];
    const commit = dryRun ? null : await this.handIns.commitStarter(name, files);
    return { commit, files: paths, ...differences, remarks };
  }

  /** Carries a changed starter or `basedOn` to the branches that exist. */
  async update(assignment: Assignment): Promise<Updated> {
    const { name, basedOn } = assignment;
    await this.openings.openAll();
    const { lastId } = this.deliveries;
    await this.tables.durably(() => {
      this.openings.wantUpdate(name);
      const to = { starter: this.openings.starters.commitOf(name), basedOn };
      this.log.record({ by: ADMIN.id, action: "update", assignment: name, to });
    });
    await this.openings.openAll();
    const made = this.deliveries.after(lastId, name);
    return {
      ...this.forStaff(assignment),
      replaced: made.filter(({ branch }) => branch === name).map(({ student }) => student),
      offered: made.filter(({ branch }) => branch !== name).map(({ student }) => student),
    };
  }

  preview(assignment: Assignment, student: string): Promise<Preview> {
    return this.openings.using(student, (it) => this.openings.maker.preview(it, assignment));
  }

  /** Returns how many submissions will be graded again. */
  async regrade(assignment: Assignment): Promise<number> {
    const count = await this.tables.durably(() => {
      const queued = this.submissions.wantAgain(assignment);
      this.log.record({
        by: ADMIN.id,
        action: "regrade",
        assignment: assignment.name,
        to: { queued },
      });
      return queued;
    });
    this.queue.refill();
    return count;
  }

  /** Somebody else's is answered like one that does not exist. */
  submissionFor(caller: Caller, id: number): Submission {
    const submission = this.submissions.find(id);
    if (!submission || !isStaff(caller) && submission.student !== caller.id) {
      throw new LabError("not_found", "no_submission", {
        en: `You have no submission ${id}.`,
        zh: `你没有编号为 ${id} 的提交。`,
      });
    }
    if (!isStaff(caller)) this.assignments.reached(submission.assignment, caller);
    return submission;
  }

  filesOf({ student, commit }: Submission): Promise<CommitFiles> {
    return textFilesOf(this.repositories.of(student), commit);
  }

  /** For its owner, who from now on may have a copy. */
  branchFiles(owner: string, { name }: Assignment): Promise<CommitFiles> {
    return this.openings.using(owner, async (repository) => {
      this.openings.noteSeen(owner, [name]);
      const commit = repository.tip(branchRef(name));
      return commit ? await textFilesOf(repository, commit) : { commit, files: {}, omitted: [] };
    });
  }

  assignmentsOf(caller: Caller): OwnAssignment[] {
    return this.assignments.all().filter((it) => this.assignments.hasOpened(it, idOf(caller)))
      .map((it) => this.views.own(it, caller));
  }

  /** `more` are warnings about the change that was just asked for. */
  forStaff(assignment: Assignment, more: Remark[] = [], all?: Assignment[]): StaffAssignment {
    const { name } = assignment;
    const remarks = [...this.#warnings.standing(assignment, all), ...more];
    const ifOpened = this.assignments.takesWork(assignment) ? "open" : "closed";
    return {
      ...settingsOf(assignment),
      state: this.assignments.hasOpened(assignment) ? ifOpened : "scheduled",
      outOf: this.gradebook.outOf(assignment),
      starter: this.openings.starters.commitOf(name),
      branches: this.openings.branches(name),
      outdated: this.openings.outdated(assignment),
      conflicts: this.deliveries.troubled(name)
        .flatMap(({ student, conflicts }) => conflicts.map((it) => ({ student, ...it }))),
      extensions: this.assignments.extensions(assignment)
        .map(({ student, dueAt }) => ({ student, dueAt: isoTime(dueAt)! })),
      warnings: remarks.map(({ message }) => message),
      remarks,
    };
  }

  /** Call it before the grader closes, and wait for it before the database does. */
  async close(): Promise<void> {
    clearTimeout(this.#timer);
    await Promise.all([
      this.queue.close(),
      this.openings.stop(),
      this.#warmUp.stop(),
      this.#sweeping,
    ]);
  }

  /** An exercise that is not loaded may stay, or its deadline could not even be moved. */
  #check(assignment: Assignment): void {
    checkSettings(assignment);
    const { name, exercise } = assignment;
    if (exercise === null || exerciseOf(assignment)) return;
    if (this.assignments.find(name)?.exercise === exercise) return;
    const known = allExercises().map(({ id }) => id).join(", ");
    throw new LabError("bad_input", "no_exercise", {
      en: `There is no exercise ${shown(exercise)}. Give one of: ${known}.`,
      zh: `没有题目 ${shown(exercise)}。可选的有：${known}。`,
    });
  }

  #save(assignment: Assignment): void {
    const { name, basedOn, exercise } = assignment;
    const earlier = this.assignments.find(name);
    this.assignments.save(assignment);
    if (earlier?.basedOn !== basedOn) this.openings.reconsider(name);
    if (earlier && earlier.exercise !== exercise) this.submissions.wantAgain(assignment);
    this.openings.hideAgain(assignment);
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
      const [since, now] = [this.#openedAt, this.now()];
      const opens = this.assignments.all().flatMap(allTimes)
        .some(({ opensAt }) => opensAt !== null && opensAt > since && opensAt <= now);
      if (opens || Math.abs(now - since) > FULL_SWEEP_MS) {
        this.#openedAt = now;
        await this.openings.openAll();
        this.#warmUp.resume();
      }
    } catch (error) {
      console.error("The course's upkeep failed, and will be tried again:", error);
    }
    if (this.queue.isClosed) return;
    this.#timer = setTimeout(() => this.#sweeping = this.#sweep(), SWEEP_MS);
  }
}
