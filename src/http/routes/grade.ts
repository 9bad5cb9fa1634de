import { z } from "@hono/zod-openapi";
import type { Context } from "hono";
import { LabError } from "../../errors.ts";
import { checkRetry, type Retry, type SessionHandle, type Sessions } from "../../sessions/mod.ts";
import type { Submission } from "../../toolchain/mod.ts";
import { parseWith } from "../fields.ts";
import { Report } from "../report_schema.ts";
import { badInput, errorResponse, jsonText } from "../respond.ts";
import { retryOf } from "../retry.ts";
import { asJson, type Route } from "../route.ts";
import { Binary } from "../schemas.ts";
import type { Services } from "../services.ts";
import { ownedSession, readable } from "../session_access.ts";
import { contentOf, submissionOf, type Upload, withUpload } from "../upload.ts";

const GradeOptions = z.object({
  session: z.string().optional()
    .describe("A session to keep the report with. With no body, its kernel is graded."),
  student: z.string().max(200, { error: "Give at most 200 characters" }).optional()
    .describe("A label for the export of grades, such as a student number."),
  name: z.string().optional().describe("The file's name, in place of the one it was sent under."),
});

export function grade(services: Services): Route {
  const underWay = new Map<string, { digest: string; report: Promise<string> }>();

  const gradeOnce = (upload: Upload, retry: Retry): Promise<string> => {
    const earlier = underWay.get(retry.key);
    if (earlier) checkRetry(retry, earlier.digest);
    if (earlier) return earlier.report;
    const report = services.sessions.run("retriedReport", retry)
      .then((stored) => stored ?? gradeAndStore(services, upload, retry))
      .finally(() => underWay.delete(retry.key));
    underWay.set(retry.key, { digest: retry.digest, report });
    return report;
  };

  return {
    method: "post",
    path: "/api/grade",
    summary: "Grade an allocator",
    description: "Source that does not compile gets a report too, with the status compile_error.",
    token: "class",
    query: GradeOptions,
    body: {
      "multipart/form-data": z.object({
        source: Binary.optional().describe("A C file, or a MOS checkout as a zip or tar.gz."),
        kernel: Binary.optional().describe("A kernel's ELF file."),
      }),
      "text/plain": z.string().describe("The C file."),
    },
    answer: { description: "The report.", content: asJson(Report) },
    errors: [403, 404, 409, 503],
    handle: (c) =>
      withUpload(c, async (upload) => {
        const elsewhere = toSessionsNode(c, upload, services.sessions);
        if (elsewhere) return elsewhere;
        const retry = retryOf(c, () => contentOf(upload));
        return jsonText(await (retry ? gradeOnce(upload, retry) : gradeAndStore(services, upload)));
      }),
  };
}

export const getReport = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/report",
  summary: "Read the session's latest report",
  answer: { description: "The report.", content: asJson(Report) },
  async handle(c) {
    const report = await sessions.run("latestReport", readable(sessions, c).session.entry.viewId);
    if (report) return jsonText(report);
    const message = "This session has no report. Get one with POST /api/grade?session=ID.";
    throw new LabError("not_found", "no_report", message);
  },
});

/** A proxy cannot see a field behind a large file, so the client is sent on with it in the query. */
function toSessionsNode(c: Context, { options }: Upload, sessions: Sessions): Response | undefined {
  const [id, node] = /^([a-z0-9]+)-[0-9a-f]{32}$/i.exec(String(options.session)) ?? [];
  if (!id || node === sessions.node || c.req.query("session")) return undefined;
  const message = "The session is on another node. Name it in the query, as in ?session=ID.";
  const response = errorResponse(badInput("wrong_node", message), 307);
  response.headers.set("location", `?${new URLSearchParams({ ...c.req.query(), session: id })}`);
  return response;
}

async function gradeAndStore(services: Services, upload: Upload, retry?: Retry): Promise<string> {
  const { sessions, grader, metrics } = services;
  const { session: id, student = null } = parseWith(GradeOptions, upload.options);
  const session = id === undefined ? undefined : ownedSession(sessions.find(id));
  const submission = await (submissionOf(upload) ?? kernelOf(session));
  const result = await grader.grade(submission);
  const stored = {
    createdAt: Date.now(),
    viewId: session?.entry.viewId ?? null,
    student,
    name: submission.name,
    report: JSON.stringify(result),
  };
  await sessions.run("saveReport", stored, retry);
  session?.reported(stored.createdAt);
  metrics.countGrade(result.status);
  return stored.report;
}

async function kernelOf(session?: SessionHandle): Promise<Submission> {
  if (session) return { kind: "kernel", ...await session.run("image", []) };
  const message = "There is nothing to grade. Send a file, as in curl -F source=@buddy.c.";
  throw badInput("no_submission", message);
}
