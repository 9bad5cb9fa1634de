import { zipSync } from "fflate";
import type { Context } from "hono";
import { z } from "zod";
import { Binary, type Report } from "../../api/mod.ts";
import { LabError } from "../../errors.ts";
import { allExercises, DEFAULT_EXERCISE } from "../../exercises/mod.ts";
import { csvLine } from "../../grader/mod.ts";
import { ReportStore, type StoredReport, transaction } from "../../storage/mod.ts";
import { parseWith, wholeNumber } from "../fields.ts";
import { download, noContent } from "../respond.ts";
import type { Route } from "../route.ts";
import type { Services } from "../services.ts";

/** A report that is damaged has only a status, and our own solution's has no score. */
type Exported = Partial<Omit<Report, "status" | "score">> & {
  status: string;
  score?: number | null;
};

interface Format {
  type: string;
  name: string;
  header(): string;
  line(stored: StoredReport, report: Exported): string;
}

const ExportQuery = z.object({
  format: z.enum(["json", "csv"], { error: 'Give "json" or "csv"' }).default("json"),
  exercise: z.string().optional().describe("Leaves out the reports of other exercises."),
});
const OfReport = z.object({ report: wholeNumber(0).describe("Its id in the export.") });

const REPORT_COLUMNS = ["id", "time", "student", "name", "viewId", "status", "score"];
const GRADED_COLUMNS = ["exercise", "graded", "files", "sha256"];

const FORMATS: Record<"json" | "csv", Format> = {
  json: {
    type: "application/x-ndjson",
    name: "grades.jsonl",
    header: () => "",
    line: (stored, report) => `${JSON.stringify({ ...stored, report })}\n`,
  },
  csv: {
    type: "text/csv; charset=utf-8",
    name: "grades.csv",
    // Without the byte order mark, Excel reads Chinese names as Latin-1.
    header() {
      const points = pointIds().map((id) => `point${id}`);
      return `\ufeff${csvLine([...REPORT_COLUMNS, ...points, ...GRADED_COLUMNS])}`;
    },
    line({ id, createdAt, student, name, viewId }, { status, score, points, exercise, graded }) {
      const time = new Date(createdAt).toISOString();
      const scores = pointIds().map((id) => points?.find((it) => it.id === id)?.score);
      const what = [exercise, graded?.form, graded?.files.join(" "), graded?.sha256];
      const cells = [id, time, student, name, viewId, status, score, ...scores, ...what];
      return csvLine(cells.map((cell) => cell ?? ""));
    },
  },
};

export const exportGrades = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/admin/grades",
  summary: "Export all grade reports",
  description: "A report on our own solution is there without its score.",
  token: "admin",
  query: ExportQuery,
  answer: {
    description: "One report a line, oldest first.",
    content: { "application/x-ndjson": z.string(), "text/csv": z.string() },
  },
  handle(c) {
    const query = parseWith(ExportQuery, c.req.query());
    const format = FORMATS[query.format];
    const text = exportedText(new ReportStore(sessions.database), format, query.exercise);
    const bytes = ReadableStream.from(text).pipeThrough(new TextEncoderStream());
    return download(bytes, format.type, format.name);
  },
});

export const getGradedSource = (services: Services): Route => ({
  method: "get",
  path: "/api/admin/grades/{report}/source",
  summary: "Download what was graded for a report",
  token: "admin",
  params: OfReport,
  answer: {
    description: "The file, or a zip of several. Either can be graded again.",
    content: { "application/octet-stream": Binary, "application/zip": Binary },
  },
  errors: [404],
  handle(c) {
    const { id, files } = keptFiles(services, c);
    if (files.size > 1) {
      return download(zipSync(Object.fromEntries(files)), "application/zip", `report-${id}.zip`);
    }
    const [[path, bytes]] = files;
    const name = path.split("/").at(-1)!;
    return download(bytes, "application/octet-stream", `report-${id}-${name}`);
  },
});

export const deleteGradedSource = (services: Services): Route => ({
  method: "delete",
  path: "/api/admin/grades/{report}/source",
  summary: "Delete what was graded for a report, to make room",
  token: "admin",
  params: OfReport,
  answer: { status: 204, description: "It is gone. The report stays." },
  errors: [404],
  handle(c) {
    const { database } = services.sessions;
    const { id } = keptFiles(services, c);
    transaction(database, () => new ReportStore(database).deleteFiles(id));
    return noContent();
  },
});

function keptFiles(
  { sessions }: Services,
  c: Context,
): { id: number; files: Map<string, Uint8Array> } {
  const { report: id } = parseWith(OfReport, c.req.param());
  const reports = new ReportStore(sessions.database);
  if (!reports.byId(id)) {
    throw new LabError("not_found", "no_report", {
      en: `There is no report ${id}.`,
      zh: `没有报告 ${id}。`,
    });
  }
  const files = reports.files(id);
  if (files.size > 0) return { id, files };
  throw new LabError("not_found", "no_source", {
    en: `Report ${id} has no source: it is of our own solution, it was stored in ` +
      "format 1, or its source was deleted.",
    zh: `报告 ${id} 没有源代码：它评测的是参考实现，或以格式 1 保存，或其源代码已被删除。`,
  });
}

function pointIds(): number[] {
  const ids = allExercises().flatMap(({ points }) => points.map(({ id }) => id));
  return [...new Set(ids)].sort((a, b) => a - b);
}

function exported({ report: text }: StoredReport): Exported {
  try {
    const report: Report = { exercise: DEFAULT_EXERCISE.id, ...JSON.parse(text) };
    // Whatever label came with it, it is nobody's mark.
    return report.graded?.form === "built-in" ? { ...report, score: null, points: [] } : report;
  } catch {
    // One damaged report must not end the export of the rest.
    return { status: "damaged" };
  }
}

async function* exportedText(
  reports: ReportStore,
  format: Format,
  only?: string,
): AsyncGenerator<string> {
  yield format.header();
  for (let page = reports.page(0); page.length > 0; page = reports.page(page.at(-1)!.id)) {
    yield page.map((stored) => {
      const report = exported(stored);
      return only && (report.exercise ?? only) !== only ? "" : format.line(stored, report);
    }).join("");
    // Other requests get in between the pages.
    await new Promise((resolve) => setTimeout(resolve));
  }
}
