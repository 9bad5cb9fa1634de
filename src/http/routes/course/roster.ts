import type { Context } from "hono";
import { z } from "zod";
import { Enrolled, RosterAnswer } from "../../../api/mod.ts";
import { readRosterFile, spreadsheet } from "../../../course/mod.ts";
import { joined, piecesOf } from "../../body.ts";
import { parseWith } from "../../fields.ts";
import { isMultipart, parseMultipart, SentFile } from "../../multipart.ts";
import { badInput, json, noContent } from "../../respond.ts";
import { asJson, type Route } from "../../route.ts";
import type { Services } from "../../services.ts";
import { labUrl } from "./callers.ts";
import { csvAnswer, Format } from "./forms.ts";

const ROSTER_BYTES = 8 << 20;
const OfStudent = z.object({ student: z.string() });
const CONTENT = { ...asJson(RosterAnswer), "text/csv": z.string() };

export const putRoster = (services: Services): Route => ({
  method: "put",
  path: "/api/admin/roster",
  summary: "Enrol the people in a file",
  description: "An id and a name a row, and perhaps a group and a role. Nobody is removed.",
  token: "admin",
  query: Format,
  body: { "text/csv": z.string().describe("CSV or xlsx.") },
  answer: { description: "The file's people, with tokens for the new ones.", content: CONTENT },
  async handle(c) {
    const { roster } = services.course;
    const { format } = parseWith(Format, c.req.query());
    const students = await roster.enrol(await readRosterFile(await sentFile(c)));
    if (format === "csv") return asCsv(students, `${labUrl(services, c)}course#token=`);
    const inFile = new Set(students.map(({ id }) => id));
    const notInFile = roster.all().map(({ id }) => id).filter((id) => !inFile.has(id));
    return json({ students, notInFile: notInFile.length > 0 ? notInFile : undefined });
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
    return parseWith(Format, c.req.query()).format === "csv" ? asCsv(students) : json({ students });
  },
});

export const renewToken = ({ course }: Services): Route => ({
  method: "post",
  path: "/api/admin/roster/{student}/token",
  summary: "Give somebody a new token",
  token: "admin",
  params: OfStudent,
  answer: { description: "The new token. The old one stops working." },
  errors: [404],
  handle: async (c) => json(await course.roster.renewToken(c.req.param("student")!)),
});

export const withdraw = ({ course }: Services): Route => ({
  method: "delete",
  path: "/api/admin/roster/{student}",
  summary: "Take somebody off the roster",
  token: "admin",
  params: OfStudent,
  answer: { status: 204, description: "Their work stays, and is back if they are enrolled again." },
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
  throw badInput("bad_upload", "Send one file, as in curl -T roster.csv.");
}

/** With `link`, it is the list for handing out. */
function asCsv(people: Enrolled[], link?: string): Response {
  const header = ["id", "name", "group", "role", ...link ? ["token", "link"] : []];
  const rows = people.map(({ id, name, group, role, token = "" }) => [
    id,
    name,
    group ?? "",
    role,
    ...link ? [token, token && link + token] : [],
  ]);
  return csvAnswer(spreadsheet([header, ...rows]), link ? "tokens.csv" : "roster.csv");
}
