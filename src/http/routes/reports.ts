import { z } from "zod";
import type { ListedReport, ShownReport } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import { isElf } from "../../machine/mod.ts";
import { ReportStore, type StoredReport } from "../../storage/mod.ts";
import { parseWith, wholeNumber } from "../fields.ts";
import { json } from "../respond.ts";
import type { Route } from "../route.ts";
import type { Services } from "../services.ts";
import { readable, reportOf } from "../session_access.ts";

const ReportId = z.object({ report: wholeNumber(1) });

export const getLatestReport = ({ sessions, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/report",
  summary: "Read the session's latest report",
  answer: { description: "The report." },
  async handle(c) {
    const { viewId } = readable(sessions, c).session.entry;
    const report = new ReportStore(sessions.database).latest(viewId);
    if (report) return json((await courseAccess.censor(c.req.raw))(JSON.parse(report)));
    throw new LabError("not_found", "no_report", {
      en: "This session has no report. Get one with POST /api/grade?session=ID.",
      zh: "这个会话还没有报告。可用 POST /api/grade?session=ID 评测。",
    });
  },
});

export const listReports = ({ sessions, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/reports",
  summary: "List the session's reports",
  answer: { description: "The reports, newest first." },
  async handle(c) {
    const { viewId } = readable(sessions, c).session.entry;
    const shown = await courseAccess.censor(c.req.raw);
    const all = new ReportStore(sessions.database).ofSession(viewId);
    return json({ reports: all.map((it) => listed(it, shown(JSON.parse(it.report)))) });
  },
});

export const getReport = ({ sessions, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/sessions/{id}/reports/{report}",
  summary: "Read a report, with the code that earned it",
  params: ReportId,
  answer: { description: "It has no `files` if a kernel was graded, or format 1 stored it." },
  errors: [400],
  async handle(c) {
    const id = parseWith(ReportId, c.req.param()).report;
    const stored = reportOf(sessions, readable(sessions, c).session, id);
    const sources = [...new ReportStore(sessions.database).files(id)].filter(([, bytes]) =>
      !isElf(bytes)
    )
      .map(([path, bytes]) => [path, new TextDecoder().decode(bytes)]);
    const files = sources.length > 0 ? Object.fromEntries(sources) : undefined;
    const report = (await courseAccess.censor(c.req.raw))(JSON.parse(stored.report));
    return json({ ...listed(stored, report), report, files });
  },
});

function listed(
  { id, createdAt, name }: StoredReport,
  { status, score, total }: ShownReport,
): Partial<ListedReport> {
  return { id, createdAt, name, status, score, total };
}
