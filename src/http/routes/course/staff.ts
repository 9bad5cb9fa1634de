import type { Context } from "hono";
import { z } from "zod";
import { Counting, Feedback, GradeTable, StaffAssignment } from "../../../api/mod.ts";
import { type Assignment, type Course, gradeTableAsCsv } from "../../../course/mod.ts";
import { allExercises } from "../../../exercises/mod.ts";
import { parseWith } from "../../fields.ts";
import { badInput, json, noContent, quoted } from "../../respond.ts";
import { asJson, type Route } from "../../route.ts";
import type { Services } from "../../services.ts";
import { callerOf } from "./callers.ts";
import { csvAnswer, Format, readSettings, Time } from "./forms.ts";

const ONE = "/api/admin/assignments/{name}";
const OfAssignment = z.object({ name: z.string().describe("Also the name of its branch.") });
const OfExtension = OfAssignment.extend({ student: z.string() });
const ASSIGNMENT_ANSWER = { description: "The assignment." };

const Seconds = z.number({ error: "Give seconds, from 0 up" }).min(0).max(1e9);
const Settings = z.object({
  exercise: z.string({ error: "Give an id that /api/exercises lists" }),
  opensAt: Time.nullish().describe("At once unless given."),
  dueAt: Time.nullish().describe("Never unless given."),
  basedOn: z.string().max(200).nullish().describe("The student's branch that it starts from."),
  counts: Counting.default("best"),
  feedback: Feedback.default("full"),
  cooldownSeconds: Seconds.default(0),
});
const Extension = z.object({ dueAt: Time });
const Extensions = Extension.extend({
  students: z.array(z.string(), { error: "Give a list of ids" }).optional(),
  group: z.string().optional(),
});

export const listAssignments = ({ course }: Services): Route => ({
  method: "get",
  path: "/api/admin/assignments",
  summary: "List the assignments",
  token: "staff",
  answer: {
    description: "In the order in which they were made.",
  },
  handle: () => json({ assignments: course.assignments.all().map((it) => course.forStaff(it)) }),
});

export const putAssignment = ({ course }: Services): Route => ({
  method: "put",
  path: ONE,
  summary: "Make an assignment, or replace its settings",
  description: "If it is open, the answer comes when every repository has its branch.",
  token: "admin",
  params: OfAssignment,
  body: asJson(Settings),
  answer: ASSIGNMENT_ANSWER,
  async handle(c) {
    const { opensAt, dueAt, basedOn, ...rest } = await readSettings(c, Settings, StaffAssignment);
    const known = allExercises().map(({ id }) => id);
    if (!known.includes(rest.exercise)) {
      const message = `There is no exercise ${quoted(rest.exercise)}. Give one of: ${
        known.join(", ")
      }.`;
      throw badInput("no_exercise", message);
    }
    const assignment: Assignment = {
      name: c.req.param("name")!,
      ...rest,
      opensAt: opensAt ? Date.parse(opensAt) : null,
      dueAt: dueAt ? Date.parse(dueAt) : null,
      basedOn: basedOn || null,
    };
    await course.setAssignment(assignment);
    return json(course.forStaff(assignment));
  },
});

export const deleteAssignment = ({ course }: Services): Route => ({
  method: "delete",
  path: ONE,
  summary: "Delete an assignment that has no submissions",
  token: "admin",
  params: OfAssignment,
  answer: { status: 204, description: "It is gone. Its branches stay." },
  errors: [404, 409],
  async handle(c) {
    await course.assignments.delete(named(course, c));
    return noContent();
  },
});

export const putExtension = ({ course }: Services): Route => ({
  method: "put",
  path: `${ONE}/extensions/{student}`,
  summary: "Give a student a later deadline",
  description: "What they handed in late, and before this time, then counts.",
  token: "staff",
  params: OfExtension,
  body: asJson(Extension),
  answer: ASSIGNMENT_ANSWER,
  errors: [404],
  handle: async (c) =>
    extend(course, c, [c.req.param("student")!], (await readSettings(c, Extension)).dueAt),
});

export const putExtensions = ({ course }: Services): Route => ({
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
    const members = course.roster.all().filter((it) => it.group === group).map(({ id }) => id);
    if (group !== undefined && members.length === 0) {
      throw badInput("no_group", `Nobody on the roster is in the group ${quoted(group)}.`);
    }
    if (students.length + members.length === 0) {
      throw badInput("bad_parameter", "Give students or a group.");
    }
    return await extend(course, c, [...students, ...members], dueAt);
  },
});

export const deleteExtension = ({ course }: Services): Route => ({
  method: "delete",
  path: `${ONE}/extensions/{student}`,
  summary: "Take an extension back",
  token: "staff",
  params: OfExtension,
  answer: ASSIGNMENT_ANSWER,
  errors: [404],
  handle: (c) => extend(course, c, [c.req.param("student")!], null),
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
    const waiting = submissions.waiting()
      .sort((a, b) => Number(!a.fault) - Number(!b.fault) || Number(!b.graded) - Number(!a.graded));
    const queue = views.list(waiting.slice(0, 1000), callerOf(services, c))
      .sort((a, b) => (a.place ?? 0) - (b.place ?? 0));
    return json({ queue, total: waiting.length });
  },
});

export const getGradebook = ({ course }: Services): Route => ({
  method: "get",
  path: "/api/admin/gradebook",
  summary: "Read the gradebook",
  token: "staff",
  query: Format,
  answer: {
    description: "Each student's score for each assignment.",
    content: { ...asJson(GradeTable), "text/csv": z.string() },
  },
  async handle(c) {
    const { format } = parseWith(Format, c.req.query());
    const table = await course.gradebook.table();
    return format === "csv" ? csvAnswer(gradeTableAsCsv(table), "gradebook.csv") : json(table);
  },
});

function named({ assignments }: Course, c: Context): Assignment {
  return assignments.get(c.req.param("name")!);
}

async function extend(
  course: Course,
  c: Context,
  ids: string[],
  dueAt: string | null,
): Promise<Response> {
  const assignment = named(course, c);
  const students = ids.map((id) => course.roster.get(id).id);
  await course.assignments.extend(assignment, students, dueAt === null ? null : Date.parse(dueAt));
  return json(course.forStaff(assignment));
}
