import type {
  Answer,
  CommitFiles,
  Enrolled,
  GradeTable,
  Mistakes,
  SubmissionView,
} from "../../api/mod.ts";
import { usageError } from "../arguments.ts";
import { type Action, ask, at, part, type Result, SETTINGS, type Values } from "./action.ts";
import { announce, exportCode, extend, mark, readLog } from "./changes.ts";
import { enrol } from "./enrol.ts";
import { importRepositories } from "./import.ts";
import type { Server } from "./server.ts";
import { applyTerm, assign, saveTerm } from "./settings.ts";
import * as shown from "./text.ts";

export const ACTIONS: Record<string, Action> = {
  roster: {
    takes: "[FILE]",
    options: ["tokens", "columns", "first-row", "restore"],
    run(server, [file], values): Promise<Result> {
      if (file) return enrol(server, file, values);
      if (values.tokens) {
        throw usageError("Tokens are given once, on enrolling. See `course token`.");
      }
      return exported(server, "admin/roster", values);
    },
  },
  token: {
    takes: "ID",
    run: (server, [id]) =>
      ask(server, `POST admin/roster/${part(id)}/token`, ({ token }: Enrolled) => token!),
  },
  withdraw: {
    takes: "ID",
    run: (server, [id]) =>
      ask(
        server,
        `DELETE admin/roster/${part(id)}`,
        () => `${id} is off the roster. Their work is kept.`,
      ),
  },
  assign: { takes: "NAME", options: Object.keys(SETTINGS), run: assign },
  assignments: {
    takes: "",
    run: (server) =>
      ask<Answer<"GET /api/admin/assignments">>(
        server,
        "GET admin/assignments",
        (it) => shown.assignmentsText(it.assignments),
      ),
  },
  delete: {
    takes: "NAME",
    run: (server, [name]) => ask(server, `DELETE ${at(name)}`, () => `${name} is deleted.`),
  },
  extend: { takes: "NAME [ID]...", options: ["due", "group"], run: extend },
  preview: {
    takes: "NAME ID",
    options: ["code"],
    run: (server, [name, id], { code }) =>
      ask(
        server,
        `GET ${at(name)}/preview?student=${part(id)}`,
        code ? shown.filesText : shown.previewText,
      ),
  },
  update: {
    takes: "NAME",
    run: (server, [name]) => ask(server, `POST ${at(name)}/update`, shown.updateText),
  },
  mark: { takes: "NAME ID SCORE", options: ["reason"], run: mark },
  announce: { takes: "TEXT", options: ["assignment"], run: announce },
  announcements: {
    takes: "",
    run: (server) => ask(server, "GET admin/announcements", shown.announcementsText),
  },
  retract: {
    takes: "NUMBER",
    run: (server, [id]) =>
      ask(server, `DELETE admin/announcements/${part(id)}`, () => `Announcement ${id} is gone.`),
  },
  export: { takes: "NAME [FILE]", options: ["only"], run: exportCode },
  log: { takes: "[NAME]", options: ["student"], run: readLog },
  save: { takes: "[FILE]", run: saveTerm },
  apply: { takes: "FILE", options: ["shift", "dry-run"], run: applyTerm },
  import: { takes: "[ID] PATH", run: importRepositories },
  started: { takes: "NAME", options: ["group"], run: listStarted },
  queue: {
    takes: "",
    run: (server) =>
      ask<Answer<"GET /api/admin/queue">>(
        server,
        "GET admin/queue",
        ({ queue, total }) =>
          `${total > 0 ? `${shown.submissionsText(queue)}\n` : ""}${total} yet to be graded.`,
      ),
  },
  gradebook: {
    takes: "",
    options: ["csv", "details"],
    run: (server, _, values) =>
      values.csv
        ? exported(server, "admin/gradebook", values)
        : ask<GradeTable>(server, "GET admin/gradebook", (it) =>
          shown.gradebookText(it, values.details)),
  },
  submissions: { takes: "[NAME]", options: ["student"], run: listSubmissions },
  show: {
    takes: "NUMBER",
    options: ["code"],
    run: (server, [id], { code }) =>
      code
        ? ask<CommitFiles>(server, `GET submissions/${part(id)}/files`, shown.filesText)
        : ask<SubmissionView>(server, `GET submissions/${part(id)}`, shown.submissionText),
  },
  regrade: {
    takes: "NAME",
    run: (server, [name]) =>
      ask<{ queued: number }>(
        server,
        `POST ${at(name)}/regrade`,
        (it) => `${it.queued} queued to be graded again.`,
      ),
  },
  mistakes: {
    takes: "NAME",
    run: (server, [name]) => ask<Mistakes>(server, `GET ${at(name)}/mistakes`, shown.mistakesText),
  },
};

async function exported(server: Server, path: string, { json, details }: Values): Promise<Result> {
  const query = `format=${json ? "json" : "csv"}${details ? "&details=true" : ""}`;
  return { text: await server.text("GET", `${path}?${query}`) };
}

async function listStarted(server: Server, [name]: string[], { group }: Values): Promise<Result> {
  const table = await server.json<GradeTable>("GET", "admin/gradebook");
  if (!table.assignments.includes(name)) {
    throw usageError(`There is no assignment called "${name}".`);
  }
  const students = table.students.filter((it) => group === undefined || it.group === group);
  const ids = new Set(students.map(({ id }) => id));
  const grades = table.grades.filter((it) => it.assignment === name && ids.has(it.student));
  return { answer: { grades }, text: shown.startedText(students, grades) };
}

async function listSubmissions(
  server: Server,
  [assignment = ""]: string[],
  { student = "" }: Values,
): Promise<Result> {
  const query = new URLSearchParams({ assignment, student });
  const submissions: SubmissionView[] = [];
  for (;;) {
    const page = await server.json<Answer<"GET /api/submissions">>(
      "GET",
      `submissions?${query}`,
    );
    submissions.push(...page.submissions);
    if (!page.next) return { answer: { submissions }, text: shown.submissionsText(submissions) };
    query.set("before", `${page.next}`);
  }
}
