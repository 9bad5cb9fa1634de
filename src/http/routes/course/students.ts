import { z } from "zod";
import { Binary, Me, type Person, SubmissionView } from "../../../api/mod.ts";
import {
  type Caller,
  exerciseOf,
  type FilesHandIn,
  isoTime,
  isStaff,
  STAFF,
  submittedFile,
  total,
} from "../../../course/mod.ts";
import { LabError } from "../../../errors.ts";
import { parseWith, wholeNumber } from "../../fields.ts";
import { download, json } from "../../respond.ts";
import { retryOf } from "../../retry.ts";
import { asJson, type Route } from "../../route.ts";
import type { Services } from "../../services.ts";
import { SubmissionFiles } from "../../upload.ts";
import { admitted, callerOf, labUrl } from "./callers.ts";
import { Changes, readEdits, readHandIn } from "./hand_in_body.ts";

const PAGE = 500;
const HAND_IN_WAIT_SECONDS = 20;

const OfAssignment = z.object({ name: z.string() });
const OfSubmission = z.object({ submission: wholeNumber(0) });
const OfFile = z.object({ path: z.string({ error: "Give a path, such as report.pdf" }) });
const Wait = z.object({
  wait: wholeNumber(0, 60).optional().describe("Seconds for which to wait for the report."),
});
const Filter = z.object({
  assignment: z.string().optional(),
  student: z.string().optional().describe("For staff, who otherwise get everybody's."),
  before: wholeNumber(0).optional().describe("The `next` of the page before."),
});

export const getMe = (services: Services): Route => ({
  method: "get",
  path: "/api/me",
  summary: "Read who you are, and your assignments",
  token: "person",
  answer: { description: "The token's holder." },
  handle(c) {
    const { course } = services;
    const caller = callerOf(services, c);
    const { id, name, group, role } = caller;
    const assignments = course.assignmentsOf(caller);
    const me: Me = {
      id,
      name,
      group,
      role,
      repository: `${labUrl(services, c)}git/${ownerOf(caller)}.git`,
      now: isoTime(course.now())!,
      assignments,
      announcements: course.announcements.visibleTo(caller),
      total: assignments.every(({ status }) => status !== null) ? total(assignments) : null,
    };
    return json(me);
  },
});

export const listSubmissions = (services: Services): Route => ({
  method: "get",
  path: "/api/submissions",
  summary: "List your submissions",
  token: "person",
  query: Filter,
  answer: {
    description: `The newest ${PAGE}, and \`next\` if there may be more.`,
  },
  handle(c) {
    const { submissions, views, roster } = services.course;
    const caller = callerOf(services, c);
    const filter = parseWith(Filter, c.req.query());
    const named = filter.student && (roster.find(filter.student)?.id ?? filter.student);
    const student = isStaff(caller) ? named || undefined : caller.id;
    const page = submissions.list({
      student,
      assignment: filter.assignment || undefined,
      before: filter.before,
    }, PAGE);
    return json({ submissions: views.list(page, caller), next: page.at(PAGE - 1)?.id });
  },
});

export const getSubmission = (services: Services): Route => ({
  method: "get",
  path: "/api/submissions/{submission}",
  summary: "Read a submission and its report",
  token: "person",
  params: OfSubmission,
  query: Wait,
  answer: { description: "The submission." },
  errors: [404],
  async handle(c) {
    const { submission } = parseWith(OfSubmission, c.req.param());
    const { wait = 0 } = parseWith(Wait, c.req.query());
    return json(await viewAfter(services, callerOf(services, c), submission, wait));
  },
});

export const getSubmissionFiles = (services: Services): Route => ({
  method: "get",
  path: "/api/submissions/{submission}/files",
  summary: "Read a submission's code",
  token: "person",
  params: OfSubmission,
  answer: { description: "Its commit's files." },
  errors: [404, 429],
  async handle(c) {
    const { course } = services;
    const caller = callerOf(services, c);
    const submission = course.submissionFor(
      caller,
      parseWith(OfSubmission, c.req.param()).submission,
    );
    return json(await admitted(caller, () => course.filesOf(submission)));
  },
});

export const getSubmissionFile = (services: Services): Route => ({
  method: "get",
  path: "/api/submissions/{submission}/file",
  summary: "Download one file of a submission",
  token: "person",
  params: OfSubmission,
  query: OfFile,
  answer: { description: "Its bytes.", content: { "application/octet-stream": Binary } },
  errors: [404, 413, 429],
  async handle(c) {
    const { course } = services;
    const caller = callerOf(services, c);
    const { submission: id } = parseWith(OfSubmission, c.req.param());
    const { path } = parseWith(OfFile, c.req.query());
    const submission = course.submissionFor(caller, id);
    const bytes = await admitted(caller, () => submittedFile(course, submission, path));
    return download(bytes, "application/octet-stream", path.split("/").at(-1)!);
  },
});

export const getBranchFiles = (services: Services): Route => ({
  method: "get",
  path: "/api/assignments/{name}/files",
  summary: "Read your branch of an assignment",
  token: "person",
  params: OfAssignment,
  answer: { description: "The files at its tip." },
  errors: [404, 429],
  async handle(c) {
    const { course } = services;
    const caller = callerOf(services, c);
    const assignment = course.assignments.reached(c.req.param("name")!, caller);
    return json(await admitted(caller, () => course.branchFiles(ownerOf(caller), assignment)));
  },
});

export const handIn = (services: Services): Route => ({
  method: "post",
  path: "/api/assignments/{name}/submissions",
  summary: "Hand in without git",
  description:
    `It becomes a commit on your branch. \`wait\` is ${HAND_IN_WAIT_SECONDS} unless given.`,
  token: "person",
  params: OfAssignment,
  query: Wait,
  body: { ...asJson(Changes), "multipart/form-data": SubmissionFiles.pick({ source: true }) },
  answer: { status: 201, description: "The submission." },
  errors: [403, 404, 409, 429, 503],
  async handle(c) {
    const { course } = services;
    const caller = onRoster(callerOf(services, c));
    const assignment = course.assignments.reached(c.req.param("name")!, caller);
    const { wait = HAND_IN_WAIT_SECONDS } = parseWith(Wait, c.req.query());
    const { id } = await admitted(caller, async () => {
      const sent = await readHandIn(c, course.now, exerciseOf(assignment));
      const retry = retryOf(c, () => [assignment.name, ...contentOf(sent)]);
      return await course.handIns.commit(caller, assignment, { ...sent, retry });
    });
    return json(await viewAfter(services, caller, id, wait), 201);
  },
});

export const mergeUpdate = (services: Services): Route => ({
  method: "post",
  path: "/api/assignments/{name}/update",
  summary: "Merge the staff's update into your branch",
  description: "`files` are your edits, which are committed first. Nothing is handed in.",
  token: "person",
  params: OfAssignment,
  body: asJson(Changes.pick({ files: true, base: true }).partial()),
  answer: { description: "The merged files. Where both changed the same lines, yours stay." },
  errors: [403, 404, 409, 429, 503],
  async handle(c) {
    const { course } = services;
    const caller = onRoster(callerOf(services, c));
    const assignment = course.assignments.reached(c.req.param("name")!, caller);
    return await admitted(
      caller,
      async () => json(await course.handIns.mergeUpdate(caller, assignment, await readEdits(c))),
    );
  },
});

/** Bytes are digested as they are, since their JSON is ten times as long. */
function contentOf({ receivedAt: _, ...content }: FilesHandIn): unknown[] {
  const hasBytes = Object.values(content.files).some((it) => it instanceof Uint8Array);
  return hasBytes ? [content.message, ...Object.entries(content.files).flat()] : [content];
}

function onRoster(caller: Caller): Caller & Person {
  if (caller.role !== "admin") return caller;
  throw new LabError("forbidden", "not_on_roster", {
    en: "Hand in with a student's or a TA's token.",
    zh: "请用学生或助教的令牌提交。",
  });
}

function ownerOf(caller: Caller): string {
  return caller.role === "admin" ? STAFF : caller.id;
}

async function viewAfter(
  { course }: Services,
  caller: Caller,
  id: number,
  seconds: number,
): Promise<SubmissionView> {
  const { graded, wanted } = course.submissionFor(caller, id);
  if (graded < wanted && seconds > 0) await course.queue.tried(id, seconds * 1000);
  return course.views.one(course.submissionFor(caller, id), caller);
}
