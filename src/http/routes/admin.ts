import { z } from "@hono/zod-openapi";
import { Count } from "../../api/mod.ts";
import { csvLine, POINTS, type Report } from "../../grader/mod.ts";
import type { Sessions, StoredReport } from "../../sessions/mod.ts";
import { parseWith } from "../fields.ts";
import { download, json, noContent, plainText } from "../respond.ts";
import { asJson, type Route } from "../route.ts";
import type { Services } from "../services.ts";

const ListedSession = z.object({
  id: z.string(),
  viewId: z.string(),
  createdAt: Count,
  usedAt: Count,
  reportAt: Count.optional(),
  sockets: Count,
});

const ExportQuery = z.object({
  format: z.enum(["json", "csv"], { error: 'Give "json" or "csv"' }).default("json"),
});

const CSV_COLUMNS = ["id", "time", "student", "name", "viewId", "status", "score"];

const EXPORTS = {
  json: {
    type: "application/x-ndjson",
    name: "grades.jsonl",
    header: "",
    line: (stored: StoredReport): string =>
      `${JSON.stringify({ ...stored, report: readReport(stored.report) })}\n`,
  },
  csv: {
    type: "text/csv; charset=utf-8",
    name: "grades.csv",
    // Without the byte order mark, Excel reads Chinese names as Latin-1.
    header: `\ufeff${csvLine([...CSV_COLUMNS, ...POINTS.map(({ id }) => `point${id}`)])}`,
    line({ id, createdAt, student, name, viewId, report }: StoredReport): string {
      const { status, score = "", points } = readReport(report);
      const scores = POINTS.map((point) =>
        points ? points.find((it) => it.id === point.id)?.score ?? 0 : ""
      );
      const time = new Date(createdAt).toISOString();
      return csvLine([id, time, student ?? "", name, viewId ?? "", status, score, ...scores]);
    },
  },
};

export const listSessions = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/admin/sessions",
  summary: "List all sessions",
  token: "admin",
  answer: {
    description: "The sessions, oldest first. Times are in milliseconds since 1970.",
    content: asJson(z.object({ sessions: z.array(ListedSession) })),
  },
  handle: () =>
    json({
      sessions: sessions.all.map((
        { entry: { id, viewId, createdAt, usedAt, reportAt }, viewers },
      ) => (
        { id, viewId, createdAt, usedAt, reportAt, sockets: viewers.length }
      )),
    }),
});

export const endSession = ({ sessions }: Services): Route => ({
  method: "delete",
  path: "/api/admin/sessions/{id}",
  summary: "End anyone's session, by either of its keys",
  token: "admin",
  answer: { status: 204, description: "It is gone. Its grade reports stay." },
  async handle(c) {
    await sessions.delete(sessions.find(c.req.param("id")!).session);
    return noContent();
  },
});

export const exportGrades = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/admin/grades",
  summary: "Export all grade reports",
  token: "admin",
  query: ExportQuery,
  answer: {
    description: "One report a line, oldest first.",
    content: { "application/x-ndjson": z.string(), "text/csv": z.string() },
  },
  handle(c) {
    const format = EXPORTS[parseWith(ExportQuery, c.req.query()).format];
    const text = ReadableStream.from(exportedText(sessions, format));
    return download(text.pipeThrough(new TextEncoderStream()), format.type, format.name);
  },
});

export const getMetrics = ({ sessions, grader, metrics }: Services): Route => ({
  method: "get",
  path: "/metrics",
  summary: "Read the server's figures",
  description: "A server on loopback that has no admin token asks for none.",
  token: "monitor",
  answer: { description: "Prometheus text.", content: { "text/plain": z.string() } },
  handle: async () =>
    plainText(await metrics.text(sessions, grader), {
      "content-type": "text/plain; version=0.0.4; charset=utf-8",
    }),
});

/** One damaged report must not end the export of the rest. */
function readReport(text: string): Partial<Pick<Report, "score" | "points">> & { status: string } {
  try {
    return JSON.parse(text);
  } catch {
    return { status: "damaged" };
  }
}

async function* exportedText(
  sessions: Sessions,
  { header, line }: typeof EXPORTS[keyof typeof EXPORTS],
): AsyncGenerator<string> {
  yield header;
  let page = await sessions.run("reports", 0);
  while (page.length > 0) {
    yield page.map(line).join("");
    page = await sessions.run("reports", page.at(-1)!.id);
  }
}
