import type { Context } from "hono";
import { z } from "zod";
import {
  Enrolled,
  type Person,
  RosterAnswer,
  RosterColumns,
  RosterField,
} from "../../../api/mod.ts";
import { readRoster, spreadsheet } from "../../../course/mod.ts";
import { LabError } from "../../../errors.ts";
import { joined, piecesOf } from "../../body.ts";
import { parseWith, wholeNumber } from "../../fields.ts";
import { isMultipart, parseMultipart, SentFile } from "../../multipart.ts";
import { badInput, json, noContent } from "../../respond.ts";
import { retryOf } from "../../retry.ts";
import { asJson, type Route } from "../../route.ts";
import type { Services } from "../../services.ts";
import { bearerOf } from "../../tokens.ts";
import { callerOf, labUrl } from "./callers.ts";
import { csvAnswer, Flag, Format } from "./forms.ts";

const ROSTER_BYTES = 8 << 20;
const OfStudent = z.object({ student: z.string() });
const CONTENT = { ...asJson(RosterAnswer), "text/csv": z.string() };

const List = z.string().transform((text) => text.split(",").map((it) => it.trim()));
const Import = Format.extend({
  columns: List.refine((names) => RosterColumns.safeParse(names).success, {
    error: `Give one of ${
      RosterField.options.join(", ")
    } or - for each column, with commas between`,
  }).transform((names) => names as RosterColumns).optional()
    .describe('What each column holds, as in firstName,lastName,-,id. "-" is not read.'),
  firstRow: wholeNumber(1).optional().describe("The first row with a person."),
  restore: List.optional().describe(
    "The ids of withdrawn people to bring back, with commas between.",
  ),
  dryRun: Flag
    .describe("Answers without tokens, and changes nothing."),
});

export const putRoster = (services: Services): Route => ({
  method: "put",
  path: "/api/admin/roster",
  summary: "Enrol the people in a file",
  description: "An id and a name a row, and perhaps a group and a role. Nobody is removed. " +
    "Sent again with the same Idempotency-Key, it gives the same tokens again.",
  token: "admin",
  query: Import,
  body: { "text/csv": z.string().describe("CSV or xlsx.") },
  answer: { description: "The file's people, with tokens for the new ones.", content: CONTENT },
  async handle(c) {
    const { roster } = services.course;
    const { format, restore, dryRun, ...named } = parseWith(Import, c.req.query());
    const { rows, ...reading } = await readRoster(await sentFile(c), named);
    const { people, withdrawn } = roster.plan(rows, restore);
    const retry = retryOf(c, () => []);
    const secret = retry && `${bearerOf(c.req.raw)} ${retry.key}`;
    const students = dryRun ? people : await roster.enrol(rows, restore, secret);
    if (format === "csv") return asCsv(students, `${labUrl(services, c)}course#token=`, withdrawn);
    const inFile = new Set(students.map(({ id }) => id));
    const notInFile = roster.all().map(({ id }) => id).filter((id) => !inFile.has(id));
    return json({
      students,
      notInFile: notInFile.length > 0 ? notInFile : undefined,
      withdrawn: withdrawn.length > 0 ? withdrawn : undefined,
      ...reading,
    });
  },
});

export const getRoster = ({ course }: Services): Route => ({
  method: "get",
  path: "/api/admin/roster",
  summary: "Read the roster",
  token: "staff",
  query: Format,
  answer: { description: "Everybody, without tokens.", content: CONTENT },
  handle(c) {
    const students = course.roster.all();
    if (parseWith(Format, c.req.query()).format === "csv") return asCsv(students);
    const withdrawn = course.roster.withdrawn();
    return json({ students, withdrawn: withdrawn.length > 0 ? withdrawn : undefined });
  },
});

export const renewToken = (services: Services): Route => ({
  method: "post",
  path: "/api/admin/roster/{student}/token",
  summary: "Give somebody a new token",
  description: "A TA can replace only a student's.",
  token: "staff",
  params: OfStudent,
  answer: { description: "The new token. The old one stops working." },
  errors: [404],
  async handle(c) {
    const { roster } = services.course;
    const [caller, person] = [callerOf(services, c), roster.get(c.req.param("student")!)];
    if (caller.role !== "admin" && person.role !== "student") {
      throw new LabError("forbidden", "admin_only", {
        en: "Only the admin can replace a TA's token.",
        zh: "只有管理员可以更换助教的令牌。",
      });
    }
    return json(await roster.renewToken(person.id, caller.id));
  },
});

export const withdraw = ({ course }: Services): Route => ({
  method: "delete",
  path: "/api/admin/roster/{student}",
  summary: "Take somebody off the roster",
  token: "admin",
  params: OfStudent,
  answer: { status: 204, description: "Their work stays, and is back if they are restored." },
  errors: [404],
  async handle(c) {
    await course.roster.withdraw(c.req.param("student")!);
    return noContent();
  },
});

async function sentFile({ req: { raw } }: Context): Promise<Uint8Array> {
  const pieces = piecesOf(raw, ROSTER_BYTES);
  if (!isMultipart(raw)) return await joined(pieces);
  const files = (await parseMultipart(raw, pieces)).map(([, value]) => value)
    .filter((value) => value instanceof SentFile);
  if (files.length === 1) return files[0].bytes;
  throw badInput("bad_upload", {
    en: "Send one file, as in curl -T roster.csv.",
    zh: "请只发送一个文件，例如 curl -T roster.csv。",
  });
}

/** With `link`, it is the list for handing out. */
function asCsv(people: Enrolled[], link?: string, withdrawn: Person[] = []): Response {
  const header = ["id", "name", "group", "role", ...link ? ["token", "link"] : []];
  const rows = people.map(({ id, name, group, role, token = "" }) => [
    id,
    name,
    group ?? "",
    role,
    ...link ? [token, token && link + token] : [],
  ]);
  for (const { id, name, group, role } of withdrawn) {
    rows.push([id, name, group ?? "", role, "", "withdrawn, and not restored"]);
  }
  return csvAnswer(spreadsheet([header, ...rows]), link ? "tokens.csv" : "roster.csv");
}
