import type {
  Answer,
  CommitFiles,
  Enrolled,
  GradeTable,
  Mistakes,
  RosterAnswer,
  StaffAssignment,
  SubmissionView,
} from "../../api/mod.ts";
import { type Arguments, usageError } from "../arguments.ts";
import { note } from "../stdio.ts";
import type { Server } from "./server.ts";
import { pushStarter } from "./starter.ts";
import * as shown from "./text.ts";
import { parseDuration, parseTime } from "./times.ts";

const TEXT = { type: "string" } as const;
const FLAG = { type: "boolean" } as const;
const SETTINGS = {
  exercise: TEXT,
  starter: TEXT,
  "based-on": TEXT,
  opens: TEXT,
  due: TEXT,
  counts: TEXT,
  feedback: TEXT,
  cooldown: TEXT,
};

export const OPTIONS = {
  server: TEXT,
  json: FLAG,
  csv: FLAG,
  code: FLAG,
  tokens: TEXT,
  group: TEXT,
  student: TEXT,
  ...SETTINGS,
};

type Values = Arguments<typeof OPTIONS>["values"];

interface Result {
  /** For --json. */
  answer?: unknown;
  text: string;
}

interface Action {
  /** Its operands, as the usage writes them. */
  takes: string;
  options?: string[];
  run(server: Server, operands: string[], values: Values): Promise<Result>;
}

const part = encodeURIComponent;
const at = (name: string): string => `admin/assignments/${part(name)}`;

async function ask<Shape>(
  server: Server,
  request: string,
  show: (answer: Shape) => string,
  content?: object,
): Promise<Result> {
  const [method, path] = request.split(" ");
  const answer = await server.json<Shape>(method, path, content);
  return { answer, text: show(answer) };
}

const oneAssignment = (it: StaffAssignment): string => shown.assignmentsText([it]);

export const ACTIONS: Record<string, Action> = {
  roster: {
    takes: "[FILE]",
    options: ["tokens"],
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

async function enrol(server: Server, file: string, { tokens, json }: Values): Promise<Result> {
  const refuse = (action: string) => (error: Error): never => {
    throw usageError(`Cannot ${action}: ${error.message.replace(/ \(os error.*/s, "")}.`);
  };
  const count = async (): Promise<number> =>
    (await server.json<RosterAnswer>("GET", "admin/roster")).students.length;
  const bytes = await Deno.readFile(file).catch(refuse(`read ${file}`));
  const before = await count();
  // Tokens are given once, so their file is made first, and never replaces an earlier one.
  const save = (text: string, createNew = false): Promise<void> =>
    Deno.writeTextFile(tokens!, text, { createNew, mode: 0o600 });
  if (tokens) await save("", true).catch(refuse(`make ${tokens}`));
  const text = await server.text("PUT", `admin/roster?format=${json ? "json" : "csv"}`, bytes)
    .catch(async (error) => {
      if (tokens) await Deno.remove(tokens);
      throw error;
    });
  const isSaved = tokens !== undefined &&
    await save(text).then(() => true, (error) => note(`Cannot write ${tokens}: ${error.message}`));
  if (!isSaved) console.log(text.trimEnd());
  const after = await count();
  note(
    `${after - before} enrolled, ${after} on the roster.${
      isSaved ? ` Tokens are in ${tokens}.` : ""
    }`,
  );
  return { text: "" };
}

/** The server replaces every setting, so those that are not given are sent as they were. */
async function assign(server: Server, [name]: string[], values: Values): Promise<Result> {
  const { exercise, counts, feedback, opens, due, cooldown, starter, "based-on": basedOn } = values;
  const given = Object.entries({
    exercise,
    counts,
    feedback,
    basedOn: basedOn === "none" ? null : basedOn,
    opensAt: opens === undefined ? opens : parseTime(opens, "--opens"),
    dueAt: due === undefined ? due : parseTime(due, "--due"),
    cooldownSeconds: cooldown === undefined ? cooldown : parseDuration(cooldown, "--cooldown"),
  }).filter(([, value]) => value !== undefined);
  const { assignments } = await server.json<Answer<"GET /api/admin/assignments">>(
    "GET",
    "admin/assignments",
  );
  const earlier = assignments.find((it) => it.name === name);
  if (!earlier && !exercise) throw usageError(`${name} is new, so it needs --exercise ID.`);
  // First, since a branch that students have is never replaced.
  if (starter !== undefined) await pushStarter(server, name, starter);
  if (starter !== undefined && earlier?.branches) {
    note(`${earlier.branches} repositories have ${name} already, and keep theirs.`);
  }
  return ask(server, `PUT ${at(name)}`, oneAssignment, {
    ...earlier,
    ...Object.fromEntries(given),
  });
}

async function extend(
  server: Server,
  [name, ...students]: string[],
  values: Values,
): Promise<Result> {
  const { due, group } = values;
  if (due === undefined || students.length === 0 && group === undefined) {
    throw usageError("Give --due TIME, and students' ids or --group GROUP.");
  }
  const dueAt = parseTime(due, "--due");
  if (dueAt) {
    return ask(server, `PUT ${at(name)}/extensions`, oneAssignment, { dueAt, students, group });
  }

  const roster = (await server.json<RosterAnswer>("GET", "admin/roster")).students;
  const members = roster.filter((it) => it.group === group).map(({ id }) => id);
  if (group !== undefined && members.length === 0) {
    throw usageError(`Nobody is in the group "${group}".`);
  }
  let result!: Result;
  for (const id of [...students, ...members]) {
    result = await ask(server, `DELETE ${at(name)}/extensions/${part(id)}`, oneAssignment);
  }
  return result;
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
