// The staff's routes for what the class hands in: extensions, marks, the gradebook and the log.
import type { Context } from "hono";
import { z } from "zod";
import { Binary, GradeTable } from "../../../api/mod.ts";
import { exportCode, gradeTableAsCsv, remark, some } from "../../../course/mod.ts";
import { parseWith, wholeNumber } from "../../fields.ts";
import { badInput, download, json, noContent, quoted } from "../../respond.ts";
import { asJson, type Route } from "../../route.ts";
import type { Services } from "../../services.ts";
import { callerOf } from "./callers.ts";
import { csvAnswer, Flag, Format, named, OfAssignment, ONE, readSettings, Time } from "./forms.ts";

const PAGE = 1000;

const OfStudent = OfAssignment.extend({ student: z.string() });
const ASSIGNMENT_ANSWER = { description: "The assignment." };

const Extension = z.object({ dueAt: Time });
const Extensions = Extension.extend({
  students: z.array(z.string(), { error: "Give a list of ids" }).optional(),
  group: z.string().optional(),
});
const Mark = z.object({
  score: z.number({ error: "Give a number from 0 up" }).min(0),
  reason: z.string({ error: "Give a reason of up to 2,000 characters" }).trim().min(1).max(2000)
    .describe("The student sees it."),
});
const Announcement = z.object({
  text: z.string({ error: "Give a text of up to 4,000 characters" }).trim().min(1).max(4000),
  assignment: z.string().nullish().describe("Only those who can reach it are told."),
});
const OfAnnouncement = z.object({ announcement: wholeNumber(0) });
const GradebookQuery = Format.extend({
  details: Flag.describe(
    "Whether the CSV has the total and notes. By default, if the course has marks, weights, " +
      "groups, sittings, a late penalty or collected work.",
  ),
});
const LogQuery = z.object({
  assignment: z.string().optional(),
  student: z.string().optional(),
  before: wholeNumber(0).optional().describe("The `next` of the page before."),
});

export const putExtension = (services: Services): Route => ({
  method: "put",
  path: `${ONE}/extensions/{student}`,
  summary: "Give a student a later deadline",
  description: "What they handed in late, and before this time, then counts.",
  token: "staff",
  params: OfStudent,
  body: asJson(Extension),
  answer: ASSIGNMENT_ANSWER,
  errors: [404],
  handle: async (c) =>
    extend(services, c, [c.req.param("student")!], (await readSettings(c, Extension)).dueAt),
});

export const putExtensions = (services: Services): Route => ({
  method: "put",
  path: `${ONE}/extensions`,
  summary: "Give several students, or a group, a later deadline",
  token: "staff",
  params: OfAssignment,
  body: asJson(Extensions),
  answer: ASSIGNMENT_ANSWER,
  errors: [404],
  async handle(c) {
    const { dueAt, students = [], group } = await readSettings(c, Extensions);
    const members = services.course.roster.all().filter((it) => it.group === group);
    if (group !== undefined && members.length === 0) {
      throw badInput("no_group", {
        en: `Nobody on the roster is in the group ${quoted(group)}.`,
        zh: `名单中没有人属于分组 ${quoted(group)}。`,
      });
    }
    if (students.length + members.length === 0) {
      throw badInput("bad_parameter", {
        en: "Give students or a group.",
        zh: "请指定学生或分组。",
      });
    }
    return await extend(services, c, [...students, ...members.map(({ id }) => id)], dueAt);
  },
});

export const deleteExtension = (services: Services): Route => ({
  method: "delete",
  path: `${ONE}/extensions/{student}`,
  summary: "Take an extension back",
  token: "staff",
  params: OfStudent,
  answer: ASSIGNMENT_ANSWER,
  errors: [404],
  handle: (c) => extend(services, c, [c.req.param("student")!], null),
});

export const putMark = (services: Services): Route => ({
  method: "put",
  path: `${ONE}/marks/{student}`,
  summary: "Give a mark in place of the judge's score",
  description: "It is final: no penalty is taken from it, and no regrade or push changes it.",
  token: "staff",
  params: OfStudent,
  body: asJson(Mark),
  answer: { description: "The student's grade." },
  errors: [404],
  handle: async (c) => mark(services, c, await readSettings(c, Mark)),
});

export const deleteMark = (services: Services): Route => ({
  method: "delete",
  path: `${ONE}/marks/{student}`,
  summary: "Take a mark back",
  token: "staff",
  params: OfStudent,
  answer: { description: "The student's grade." },
  errors: [404],
  handle: (c) => mark(services, c, null),
});

export const regrade = ({ course }: Services): Route => ({
  method: "post",
  path: `${ONE}/regrade`,
  summary: "Grade every submission again",
  description: "Earlier reports are kept, and each counts until its new one is there.",
  token: "admin",
  params: OfAssignment,
  answer: { description: "How many are queued." },
  errors: [404],
  handle: async (c) => json({ queued: await course.regrade(named(course, c)) }),
});

export const getMistakes = ({ course }: Services): Route => ({
  method: "get",
  path: `${ONE}/mistakes`,
  summary: "Read the class's commonest mistakes",
  token: "staff",
  params: OfAssignment,
  answer: { description: "The rules that students broke." },
  errors: [404],
  handle: async (c) => json(await course.gradebook.mistakes(named(course, c))),
});

export const getExport = ({ course }: Services): Route => ({
  method: "get",
  path: `${ONE}/export`,
  summary: "Download the code that counts",
  token: "staff",
  params: OfAssignment,
  query: z.object({ only: z.string().optional().describe("A file or a folder; repeatable.") }),
  answer: { description: "A folder for each student.", content: { "application/zip": Binary } },
  errors: [404],
  handle(c) {
    const assignment = named(course, c);
    const zip = exportCode(course, assignment, c.req.queries("only")?.filter(Boolean) ?? []);
    return download(zip, "application/zip", `${assignment.name}.zip`);
  },
});

export const getQueue = (services: Services): Route => ({
  method: "get",
  path: "/api/admin/queue",
  summary: "List the submissions that are yet to be graded",
  token: "staff",
  answer: {
    description: "Those that met a fault of ours, then the oldest, up to 1,000 of `total`.",
  },
  handle(c) {
    const { submissions, views } = services.course;
    const { first, total } = submissions.firstWaiting(PAGE);
    const queue = views.list(first, callerOf(services, c))
      .sort((a, b) => (a.place ?? 0) - (b.place ?? 0));
    return json({ queue, total });
  },
});

export const getGradebook = ({ course }: Services): Route => ({
  method: "get",
  path: "/api/admin/gradebook",
  summary: "Read the gradebook",
  token: "staff",
  query: GradebookQuery,
  answer: {
    description: "Each student's score for each assignment, and their total.",
    content: { ...asJson(GradeTable), "text/csv": z.string() },
  },
  async handle(c) {
    const { format, details } = parseWith(GradebookQuery, c.req.query());
    const table = await course.gradebook.table();
    if (format === "json") return json(table);
    // A script that reads the CSV of a plain course finds the columns that it has always had.
    const isPlain = !table.grades.some(({ mark }) => mark) &&
      course.assignments.all().every((it) =>
        it.exercise !== null && it.weight === 1 && !it.latePenalty && !it.groups &&
        !it.sittings?.length
      );
    return csvAnswer(gradeTableAsCsv(table, details ?? !isPlain), "gradebook.csv");
  },
});

export const listAnnouncements = ({ course }: Services): Route => ({
  method: "get",
  path: "/api/admin/announcements",
  summary: "List the announcements",
  token: "staff",
  answer: { description: "The newest first." },
  handle: () => json({ announcements: course.announcements.all() }),
});

export const announce = (services: Services): Route => ({
  method: "post",
  path: "/api/admin/announcements",
  summary: "Tell the class something",
  description: "Students get it in /api/me, on the page, and in their next push.",
  token: "staff",
  body: asJson(Announcement),
  answer: { status: 201, description: "The announcement." },
  errors: [404],
  async handle(c) {
    const { text, assignment } = await readSettings(c, Announcement);
    const { id } = callerOf(services, c);
    return json(await services.course.announcements.post(text, assignment || null, id), 201);
  },
});

export const deleteAnnouncement = (services: Services): Route => ({
  method: "delete",
  path: "/api/admin/announcements/{announcement}",
  summary: "Take an announcement back",
  token: "staff",
  params: OfAnnouncement,
  answer: { status: 204, description: "It is gone." },
  errors: [404],
  async handle(c) {
    const { announcement } = parseWith(OfAnnouncement, c.req.param());
    await services.course.announcements.delete(announcement, callerOf(services, c).id);
    return noContent();
  },
});

export const getLog = ({ course }: Services): Route => ({
  method: "get",
  path: "/api/admin/log",
  summary: "Read who changed what",
  token: "staff",
  query: LogQuery,
  answer: { description: "The newest 1,000 changes, and `next` if there may be more." },
  handle(c) {
    const log = course.log.list(parseWith(LogQuery, c.req.query()), PAGE);
    return json({ log, next: log.at(PAGE - 1)?.id });
  },
});

async function extend(
  services: Services,
  c: Context,
  ids: string[],
  dueAt: string | null,
): Promise<Response> {
  const { course } = services;
  const assignment = named(course, c);
  const students = ids.map((id) => course.roster.get(id).id);
  const time = dueAt === null ? null : Date.parse(dueAt);
  const kept = await course.assignments.extend(
    assignment,
    students,
    time,
    callerOf(services, c).id,
  );
  const { en, zh } = some(kept);
  const longer = remark("longer_extension", {
    en: `These have a longer extension, and keep it: ${en}. To shorten one, take it back first.`,
    zh: `以下学生已有更长的延期，保持不变：${zh}。如需缩短，请先撤销原有延期。`,
  });
  return json(course.forStaff(assignment, kept.length > 0 ? [longer] : []));
}

async function mark(
  services: Services,
  c: Context,
  given: z.output<typeof Mark> | null,
): Promise<Response> {
  const { course } = services;
  const assignment = named(course, c);
  const { name } = assignment;
  const { id } = course.roster.get(c.req.param("student")!);
  const outOf = course.gradebook.outOf(assignment);
  if (given && given.score > outOf) {
    throw badInput("bad_mark", {
      en: `${name} is marked out of ${outOf}, so the score cannot be ${given.score}.`,
      zh: `${name} 的满分是 ${outOf}，分数不能是 ${given.score}。`,
    });
  }
  if (given && course.assignments.timesOf(assignment, id).length === 0) {
    throw badInput("bad_mark", {
      en: `${id} is in none of the groups that have ${name}, so a mark would not count.`,
      zh: `${id} 不在 ${name} 的适用分组中，评分不会计入成绩。`,
    });
  }
  await course.marks.set(name, id, given, callerOf(services, c).id);
  return json(course.gradebook.gradeOf(id, assignment));
}
