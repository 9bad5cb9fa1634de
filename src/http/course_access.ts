// Holds the routes outside a course to the course's rules. The node that owns the course knows
// them, and any other asks it each time, so that none is ever behind.
import type { Report, ShownReport, Terms } from "../api/mod.ts";
import { ADMIN, type Caller, type Course, HeldBack, outsideRoom } from "../course/mod.ts";
import { LabError } from "../errors.ts";
import { allExercises, DEFAULT_EXERCISE, findExercise, isBuiltIn } from "../exercises/mod.ts";
import type { Exercise } from "../judge/mod.ts";
import { exerciseOf, type SessionHandle } from "../sessions/mod.ts";
import { ClientAddresses } from "./client_address.ts";
import { HiddenCode, solutionHidden } from "./hidden_code.ts";
import { STATUS } from "./respond.ts";
import { SessionVerdicts } from "./session_verdicts.ts";
import { bearerOf, isOneOf } from "./tokens.ts";

const ASK_MS = 10_000;
const NO_ANSWER = { messages: { en: "It does not answer.", zh: "该节点没有响应。" } };

export interface CourseAccessOptions {
  adminToken?: string;
  /** The node that owns the course, if this one does not. */
  courseAt?: URL;
  trustedProxies?: string[];
}

export interface Question {
  token?: string;
  address?: string;
  /** Starts or takes back a cool-down for this exercise. */
  begin?: string;
  cancel?: string;
}

export class CourseAccess {
  readonly addresses: ClientAddresses;

  constructor(private readonly course: Course, private readonly options: CourseAccessOptions) {
    this.addresses = new ClientAddresses(options.trustedProxies);
  }

  get ownsCourse(): boolean {
    return this.options.courseAt === undefined;
  }

  /** On the node that owns the course. */
  callerWith(token?: string, address?: string): Caller | undefined {
    if (!token) return undefined;
    if (isOneOf(token, [this.options.adminToken])) return ADMIN;
    const person = this.course.roster.withToken(token);
    return person && { ...person, address };
  }

  async ask(question: Question): Promise<Terms> {
    if (!this.ownsCourse) return await this.#askOwner(question);
    const { rules } = this.course;
    const caller = this.callerWith(question.token);
    if (question.begin) rules.beginPractice(caller, question.begin);
    if (question.cancel) rules.cancelPractice(caller, question.cancel);
    return rules.terms(caller, question.address);
  }

  termsFor(request: Request): Promise<Terms> {
    const address = this.mayHaveRooms ? this.addresses.of(request) : undefined;
    return this.ask({ token: bearerOf(request), address });
  }

  get mayHaveRooms(): boolean {
    return !this.ownsCourse || this.course.assignments.haveNetworks;
  }

  /** A session on an exam's exercise must not carry the exam out of its room. */
  async requireRoom(request: Request, session: SessionHandle): Promise<void> {
    const id = session.entry.exercise ?? DEFAULT_EXERCISE.id;
    if (id === DEFAULT_EXERCISE.id) return;
    // Sessions go on while the course's node is down, and give no verdict then.
    const terms = await this.termsFor(request).catch(() => undefined);
    if (terms?.elsewhere?.includes(id)) throw outsideRoom(id);
  }

  /** All exercises but those that wait for an assignment to open. The lab needs its default. */
  async openExercises(request: Request): Promise<Exercise[]> {
    const { sealed, opened } = await this.termsFor(request);
    return allExercises().filter((exercise) => {
      if (exercise === DEFAULT_EXERCISE) return true;
      if (sealed.includes(exercise.id)) return false;
      return isBuiltIn(exercise) || !opened || opened.includes(exercise.id);
    });
  }

  /** The exercise with this id, if it is open. No error names one that is not. */
  async exercise(request: Request, id: string = DEFAULT_EXERCISE.id): Promise<Exercise> {
    if (id === DEFAULT_EXERCISE.id) return DEFAULT_EXERCISE;
    const open = await this.openExercises(request);
    const exercise = findExercise(id, open);
    if (open.includes(exercise)) return exercise;
    throw new LabError("forbidden", "not_open", {
      en: "This exercise is closed until an assignment of it opens.",
      zh: "这道题要等到使用它的作业开放后才能访问。",
    });
  }

  /** What the caller may see of the verdicts in a session. */
  async verdicts(request: Request, session: SessionHandle): Promise<SessionVerdicts> {
    // A call that has been made must not fail for a node that is down, so all is held back then.
    const feedback = await this.termsFor(request).then(
      (terms) => terms.feedback,
      () => Object.fromEntries(allExercises().map(({ id }) => [id, "none" as const])),
    );
    return new SessionVerdicts(exerciseOf(session.entry), new HeldBack(feedback));
  }

  /** For an answer that shows a session's code, or its memory, which holds that. */
  async unlessHidden<T>(
    request: Request,
    session: SessionHandle,
    show: () => T,
  ): Promise<Awaited<T>> {
    if (!this.#mayHide) return await show();
    const token = bearerOf(request);
    const epoch = await this.requireShown(token, session);
    const answer = await show();
    // Our kernel may have been booted in between, even if it is gone again.
    if ((await session.run("state", [])).epoch !== epoch) {
      await this.requireShown(token, session, "builtin");
    }
    return answer;
  }

  /** Refuses a session on our solution of what can still be handed in. Gives its epoch. */
  async requireShown(
    token: string | undefined,
    session: SessionHandle,
    kind?: string,
  ): Promise<number> {
    const { kernel, epoch } = await session.run("state", []);
    if ((kind ?? kernel.kind) !== "builtin") return epoch;
    if ((await this.hidden(token)).isInBuiltIn(exerciseOf(session.entry))) throw solutionHidden();
    return epoch;
  }

  async hidden(token?: string): Promise<HiddenCode> {
    return new HiddenCode((await this.ask({ token })).unsolved);
  }

  /** Runs a grade that is no hand-in. It is refused inside a cool-down, and starts the next. */
  async rationed<T>(
    request: Request,
    exercise: Exercise,
    grade: (person?: string) => Promise<T>,
  ): Promise<T> {
    const token = bearerOf(request);
    const { caller, rationed } = await this.ask({ token, begin: exercise.id });
    // A script with the admin token grades for many people.
    const person = caller?.role === "admin" ? undefined : caller?.id;
    try {
      return await grade(person);
    } catch (error) {
      if (rationed.includes(exercise.id)) {
        await this.ask({ token, cancel: exercise.id }).catch(() => {});
      }
      throw error;
    }
  }

  /** Gives a function that cuts a report down to what the caller may see of it. */
  async censor(request: Request): Promise<(report: Report) => ShownReport> {
    const heldBack = new HeldBack((await this.termsFor(request)).feedback);
    return (report) => heldBack.report(report);
  }

  get #mayHide(): boolean {
    return !this.ownsCourse || this.course.assignments.all().length > 0;
  }

  async #askOwner(question: Question): Promise<Terms> {
    const { courseAt, adminToken } = this.options;
    const { status, body } = await fetch(new URL("api/admin/terms", courseAt), {
      method: "POST",
      headers: { authorization: `Bearer ${adminToken}` },
      body: JSON.stringify(question),
      redirect: "error",
      signal: AbortSignal.timeout(ASK_MS),
    }).then(async (it) => ({ status: it.status, body: await it.json() }))
      .catch(() => ({ status: 0, body: {} }));
    if (status === 200) return body;
    const { code, message, messages, ...details } = body.error ?? NO_ANSWER;
    if (code === "sign_in" || code === "cooldown") {
      const kind = status === STATUS.forbidden ? "forbidden" : "rate_limited";
      throw new LabError(kind, code, messages ?? message, details);
    }
    const cause = {
      en: `This needs the node that owns the course. ${messages?.en ?? message}`,
      zh: `此操作需要课程所在的节点。${messages?.zh ?? message}`,
    };
    throw new LabError("unavailable", "course_down", cause, { retryAfter: 2 });
  }
}
