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
import { assign, extend } from "./changes.ts";
import { enrol } from "./enrol.ts";
import type { Server } from "./server.ts";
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
    options: ["csv"],
    run: (server, _, values) =>
      values.csv
        ? exported(server, "admin/gradebook", values)
        : ask<GradeTable>(server, "GET admin/gradebook", shown.gradebookText),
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

async function exported(server: Server, path: string, { json }: Values): Promise<Result> {
  return { text: await server.text("GET", `${path}?format=${json ? "json" : "csv"}`) };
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
