// The actions that take more than one request.
import type { Announcement, Answer, Grade, LogEntry, RosterAnswer } from "../../api/mod.ts";
import { usageError } from "../arguments.ts";
import { ask, at, cannot, oneAssignment, part, type Result, type Values } from "./action.ts";
import type { Server } from "./server.ts";
import { parseNumber } from "./settings.ts";
import { announcementsText, gradeText, logText } from "./text.ts";
import { parseTime } from "./times.ts";

export function mark(server: Server, [name, id, score]: string[], values: Values): Promise<Result> {
  const path = `${at(name)}/marks/${part(id)}`;
  if (score === "none") return ask<Grade>(server, `DELETE ${path}`, gradeText);
  const { reason } = values;
  if (!reason) throw usageError("Give --reason TEXT. The student sees it beside the mark.");
  return ask<Grade>(server, `PUT ${path}`, gradeText, {
    score: parseNumber(score, "SCORE"),
    reason,
  });
}

export function announce(
  server: Server,
  [text]: string[],
  { assignment }: Values,
): Promise<Result> {
  const show = (it: Announcement): string => announcementsText({ announcements: [it] });
  return ask(server, "POST admin/announcements", show, { text, assignment });
}

export async function exportCode(
  server: Server,
  [name, file = `${name}.zip`]: string[],
  { only = [] }: Values,
): Promise<Result> {
  const query = new URLSearchParams(only.map((path) => ["only", path]));
  const { body } = await server.send("GET", `${at(name)}/export?${query}`);
  await Deno.writeFile(file, body!).catch(cannot(`write ${file}`));
  return { answer: { file }, text: `The code that counts is in ${file}.` };
}

export async function readLog(
  server: Server,
  [assignment = ""]: string[],
  { student = "" }: Values,
): Promise<Result> {
  const query = new URLSearchParams({ assignment, student });
  const log: LogEntry[] = [];
  for (;;) {
    const page = await server.json<Answer<"GET /api/admin/log">>("GET", `admin/log?${query}`);
    log.push(...page.log);
    if (!page.next) return { answer: { log }, text: logText(log) };
    query.set("before", `${page.next}`);
  }
}

export async function extend(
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
