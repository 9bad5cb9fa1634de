import type { Context } from "hono";
import { z } from "zod";
import { type Retry, type SessionHandle, type Sessions, UnderWay } from "../../sessions/mod.ts";
import { sourcesOf, type Submission } from "../../toolchain/mod.ts";
import { parseWith } from "../fields.ts";
import { badInput, errorResponse, json } from "../respond.ts";
import { retryOf } from "../retry.ts";
import type { Route } from "../route.ts";
import type { Services } from "../services.ts";
import { ownedSession } from "../session_access.ts";
import {
  contentOf,
  exerciseFor,
  ExerciseOption,
  SubmissionFiles,
  submissionOf,
  type Upload,
  VersionOption,
  withUpload,
} from "../upload.ts";

const GradeOptions = z.object({
  exercise: ExerciseOption,
  session: z.string().optional()
    .describe("A session to keep the report with. With no body, what it runs is graded."),
  student: z.string().max(200, { error: "Give at most 200 characters" }).optional()
    .describe("A label for the export of grades, such as a student number."),
  version: VersionOption,
  name: z.string().optional().describe("The file's name, in place of the one it was sent under."),
});

export function grade(services: Services): Route {
  const underWay = new UnderWay<string>();
  return {
    method: "post",
    path: "/api/grade",
    summary: "Grade a submission",
    description: "Source that does not compile gets a report too, with the status compile_error.",
    token: "class",
    query: GradeOptions,
    body: {
      "multipart/form-data": SubmissionFiles,
      "text/plain": z.string().describe("The C file."),
    },
    answer: { description: "The report." },
    errors: [403, 404, 409, 429, 503],
    handle: (c) =>
      withUpload(c, async (upload) => {
        const elsewhere = toSessionsNode(c, upload, services.sessions);
        if (elsewhere) return elsewhere;
        const retry = retryOf(c, () => contentOf(upload));
        const afresh = (): Promise<string> => gradeAndStore(services, c.req.raw, upload, retry);
        const once = async (retry: Retry): Promise<string> =>
          await services.sessions.run("retriedReport", retry) ?? afresh();
        const report = await (retry ? underWay.join(retry, () => once(retry)) : afresh());
        return json((await services.courseAccess.censor(c.req.raw))(JSON.parse(report)));
      }),
  };
}

/** A proxy cannot see a field behind a large file, so the client is sent on with it in the query. */
function toSessionsNode(c: Context, { options }: Upload, sessions: Sessions): Response | undefined {
  const [id, node] = /^([a-z0-9]+)-[0-9a-f]{32}$/i.exec(String(options.session)) ?? [];
  if (!id || node === sessions.node || c.req.query("session")) return undefined;
  const message = {
    en: "The session is on another node. Name it in the query, as in ?session=ID.",
    zh: "会话在另一个节点上。请在查询参数中指明它，如 ?session=ID。",
  };
  const response = errorResponse(badInput("wrong_node", message), 307);
  response.headers.set("location", `?${new URLSearchParams({ ...c.req.query(), session: id })}`);
  return response;
}

async function gradeAndStore(
  services: Services,
  request: Request,
  upload: Upload,
  retry?: Retry,
): Promise<string> {
  const { sessions, grader, metrics, courseAccess } = services;
  const { session: id, student = null, version } = parseWith(GradeOptions, upload.options);
  if (id !== undefined) services.workspaces.requireOwner(request, id);
  const session = id === undefined ? undefined : ownedSession(sessions.find(id));
  const exercise = await exerciseFor(courseAccess, request, upload, session);
  const sent = await submissionOf(upload, exercise.build);
  const { submission, builtIn } = sent
    ? { submission: sent, builtIn: false }
    : await runBy(session);
  // A label is anybody's to send, so it never shares the turns of a person on the roster.
  const label = id ?? student;
  const result = await courseAccess.rationed(request, exercise, (person) => {
    const owner = person ? `person ${person}` : label ? `label ${label}` : undefined;
    return grader.grade(submission, { exercise, owner, builtIn });
  });
  const { name, passedOver, rivals } = submission;
  const stored = {
    createdAt: Date.now(),
    viewId: session?.entry.viewId ?? null,
    student,
    name,
    report: JSON.stringify({ ...result, passedOver, rivals, version }),
    files: builtIn ? undefined : filesOf(submission),
  };
  await sessions.run("saveReport", stored, retry);
  session?.reported(stored.createdAt);
  metrics.countGrade(result.status);
  return stored.report;
}

function filesOf(submission: Submission): Record<string, string | Uint8Array> {
  return submission.kind === "source"
    ? sourcesOf(submission)
    : { [submission.name]: submission.elf };
}

async function runBy(
  session?: SessionHandle,
): Promise<{ submission: Submission; builtIn: boolean }> {
  if (!session) {
    throw badInput("no_submission", {
      en: "There is nothing to grade. Send a file, as in curl -F source=@FILE.",
      zh: "没有可评测的内容。请发送文件，如 curl -F source=@FILE。",
    });
  }
  const { kernel: { kind, name }, elf, submission } = await session.run("booted", []);
  return {
    submission: submission ?? { kind: "kernel", name, elf: elf! },
    builtIn: kind === "builtin",
  };
}
