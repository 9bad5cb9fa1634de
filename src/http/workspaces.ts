// A student's workspace for an assignment is a session that is theirs. Its keys outlast its
// machine, so its drafts, its reports and its links stay through an expiry or a change of exercise.
import { type Caller, type Course, isStaff } from "../course/mod.ts";
import { LabError } from "../errors.ts";
import { DEFAULT_EXERCISE } from "../exercises/mod.ts";
import { type BootRequest, type SessionHandle, type Sessions } from "../sessions/mod.ts";
import { DraftStore, ReportStore } from "../storage/mod.ts";
import type { CourseAccess } from "./course_access.ts";
import { bearerOf } from "./tokens.ts";

interface Workspace {
  student: string;
  assignment: string;
  id: string;
  viewId: string;
}

const SELECT = "SELECT student, assignment, session_id AS id, view_id AS viewId FROM workspaces";

export class Workspaces {
  /** In memory, because every request about a session looks here. */
  readonly #byKey = new Map<string, Workspace>();
  readonly #opening = new Map<string, Promise<SessionHandle>>();

  constructor(
    private readonly course: Course,
    private readonly sessions: Sessions,
    private readonly access: CourseAccess,
  ) {
    for (const workspace of course.tables.all<Workspace>(SELECT)) this.#index(workspace);
  }

  /** A workspace's keys open it only to its student and to staff. Any other key is let through. */
  requireOwner(request: Request, key: string): void {
    const workspace = this.#byKey.get(key);
    if (!workspace) return;
    const caller = this.access.callerWith(bearerOf(request), this.access.addresses.of(request));
    if (!caller) {
      throw new LabError("unauthorized", "workspace_sign_in", {
        en: "This is a student's work on an assignment. It needs their own token, or the staff's.",
        zh: "这是某位同学的作业，需要该同学本人或课程人员的口令。",
      });
    }
    if (isStaff(caller)) return;
    if (caller.id !== workspace.student) {
      throw new LabError("forbidden", "not_your_workspace", {
        en: "This is another student's work on an assignment.",
        zh: "这是另一位同学的作业。",
      });
    }
    this.course.assignments.reached(workspace.assignment, caller);
  }

  /** The caller's session for an assignment, with a machine for `exercise`. */
  open(
    { id: student }: Caller,
    assignment: string,
    exercise: string,
    boot: () => Promise<BootRequest>,
  ): Promise<SessionHandle> {
    const name = JSON.stringify([student, assignment]);
    if (!this.#opening.has(name)) {
      const opened = this.#open(student, assignment, exercise, boot);
      this.#opening.set(name, opened.finally(() => this.#opening.delete(name)));
    }
    return this.#opening.get(name)!;
  }

  async #open(
    student: string,
    assignment: string,
    exercise: string,
    boot: () => Promise<BootRequest>,
  ): Promise<SessionHandle> {
    const { sessions, course: { tables } } = this;
    const sql = `${SELECT} WHERE student = ? AND assignment = ?`;
    const known = tables.get<Workspace>(sql, student, assignment);
    if (known) return await this.#withMachine(known, exercise, boot);

    const { session } = await sessions.create(boot);
    const { id, viewId } = session.entry;
    await tables.durably(() =>
      tables.run("INSERT INTO workspaces VALUES (?, ?, ?, ?)", student, assignment, id, viewId)
    );
    this.#index({ student, assignment, id, viewId });
    return session;
  }

  async #withMachine(
    { id, viewId }: Workspace,
    exercise: string,
    boot: () => Promise<BootRequest>,
  ): Promise<SessionHandle> {
    const { sessions } = this;
    if (sessions.has(id)) {
      const { session } = sessions.find(id);
      if ((session.entry.exercise ?? DEFAULT_EXERCISE.id) === exercise) return session;
      await sessions.delete(session, { expired: true });
    }
    const draftRevision = new DraftStore(sessions.database).find(viewId)?.revision;
    const reportAt = new ReportStore(sessions.database).ofSession(viewId)[0]?.createdAt;
    return (await sessions.revive({ id, viewId, draftRevision, reportAt }, boot)).session;
  }

  #index(workspace: Workspace): void {
    this.#byKey.set(workspace.id, workspace).set(workspace.viewId, workspace);
  }
}
