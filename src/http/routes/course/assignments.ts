// The staff's routes for an assignment's settings and branches, and for a whole term's.
import type { Context } from "hono";
import { z } from "zod";
import { Counting, Feedback, type TermFile, Updated } from "../../../api/mod.ts";
import { type Assignment, isoTime, settingsOf } from "../../../course/mod.ts";
import type { LabError } from "../../../errors.ts";
import { parseWith } from "../../fields.ts";
import { badInput, json, noContent, quoted } from "../../respond.ts";
import { asJson, type Route } from "../../route.ts";
import type { Services } from "../../services.ts";
import { SubmissionFiles } from "../../upload.ts";
import { Flag, named, OfAssignment, ONE, parseSettings, readSettings, Time } from "./forms.ts";
import { Changes, readFiles } from "./hand_in_body.ts";

const Seconds = z.number({ error: "Give seconds, from 0 up" }).min(0).max(1e9);
const Name = z.string({ error: "Give a group's name" }).min(1).max(200);
const Settings = z.object({
  exercise: z.string({ error: "Give an id that /api/exercises lists, or null to collect work" })
    .nullable(),
  opensAt: Time.nullish().describe("At once unless given."),
  dueAt: Time.nullish().describe("Never unless given."),
  basedOn: z.string().max(200).nullish().describe("The student's branch that it starts from."),
  counts: Counting.default("best"),
  feedback: Feedback.default("full"),
  cooldownSeconds: Seconds.default(0),
  weight: z.number({ error: "Give a number from 0 to 1,000,000" }).min(0).max(1e6).default(1),
  latePenalty: z.strictObject({
    percentPerDay: z.number({ error: "Give percentPerDay, from 0 to 100" }).min(0).max(100),
    maxDays: z.int({ error: "Give maxDays, from 1 to 366" }).min(1).max(366),
  }, { error: "Give {percentPerDay, maxDays}" }).nullish(),
  groups: z.array(Name, { error: "Give 1 to 1,000 groups, or null for all" }).min(1).max(1000)
    .nullish(),
  sittings: z.array(
    z.strictObject({ group: Name, opensAt: Time.nullable(), dueAt: Time.nullable() }),
    { error: "Give up to 100 of {group, opensAt, dueAt}" },
  ).max(100).nullish(),
  networks: z.array(z.string(), { error: "Give 1 to 100 CIDR ranges, or null for any" }).min(1)
    .max(100).nullish(),
});
const Saved = z.object({ name: z.string(), ...Settings.shape, openedAt: Time.optional() });
const termOf = <Item extends z.ZodType>(
  item: Item,
): z.ZodObject<{ assignments: z.ZodArray<Item> }> =>
  z.object({
    assignments: z.array(item, { error: "Give a list of up to 200 assignments" }).max(200),
  });
const DryRun = z.object({ dryRun: Flag.describe("Gives the warnings, and changes nothing.") });
const StarterQuery = DryRun.extend({
  basedOn: z.string().optional().describe("For the warnings, if the assignment is yet to be made."),
});
const Shift = DryRun.extend({
  shiftDays: z.coerce.number({ error: "Give whole days" }).int().min(-36500).max(36500).optional(),
  timeZone: z.string().refine(isZone, {
    error: "Give a zone such as Asia/Shanghai",
    params: { zh: "请给出时区，例如 Asia/Shanghai" },
  }).default("UTC")
    .describe("In which the shifted times keep their hour."),
});

export const listAssignments = ({ course }: Services): Route => ({
  method: "get",
  path: "/api/admin/assignments",
  summary: "List the assignments",
  token: "staff",
  answer: { description: "In the order in which they were made." },
  handle: () => json({ assignments: course.assignments.all().map((it) => course.forStaff(it)) }),
});

export const putAssignment = ({ course }: Services): Route => ({
  method: "put",
  path: ONE,
  summary: "Make an assignment, or replace its settings",
  description: "If it is open, the answer comes when every repository has its branch.",
  token: "admin",
  params: OfAssignment,
  query: DryRun,
  body: asJson(Settings),
  answer: { description: "The assignment." },
  async handle(c) {
    const assignment = assignmentFrom(
      c.req.param("name")!,
      await readSettings(c, Settings, Updated),
    );
    const { dryRun } = parseSettings(DryRun, c.req.query());
    return json((await course.setAssignments([assignment], dryRun))[0]);
  },
});

export const deleteAssignment = ({ course }: Services): Route => ({
  method: "delete",
  path: ONE,
  summary: "Delete an assignment that has no submissions",
  token: "admin",
  params: OfAssignment,
  answer: { status: 204, description: "It is gone, with the branches that nobody pushed to." },
  errors: [404, 409],
  async handle(c) {
    await course.deleteAssignment(named(course, c));
    return noContent();
  },
});

export const putStarter = ({ course }: Services): Route => ({
  method: "put",
  path: `${ONE}/starter`,
  summary: "Set a starter without git",
  description: "The files become the whole of that branch in the staff's repository.",
  token: "admin",
  params: OfAssignment,
  query: StarterQuery,
  body: {
    ...asJson(Changes.pick({ files: true })),
    "multipart/form-data": SubmissionFiles.pick({ source: true }),
  },
  answer: { description: "Its commit and paths. Branches that exist need an update." },
  async handle(c) {
    const options = parseWith(StarterQuery.strict(), c.req.query());
    return json(await course.setStarter(c.req.param("name")!, await readFiles(c), options));
  },
});

const OfStudent = z.object({ student: z.string({ error: "Give a student's id" }) });

export const getPreview = ({ course }: Services): Route => ({
  method: "get",
  path: `${ONE}/preview`,
  summary: "See what the opening would give a student",
  token: "staff",
  params: OfAssignment,
  query: OfStudent,
  answer: { description: "The files, and those on which the student and the starter disagree." },
  errors: [404],
  async handle(c) {
    const { id } = course.roster.get(parseWith(OfStudent, c.req.query()).student);
    return json(await course.preview(named(course, c), id));
  },
});

export const update = ({ course }: Services): Route => ({
  method: "post",
  path: `${ONE}/update`,
  summary: "Carry a changed starter or basedOn to the branches that exist",
  description: "A branch that was never fetched or opened is replaced. Others get NAME-update.",
  token: "admin",
  params: OfAssignment,
  answer: { description: "The assignment, once every repository has been tried." },
  errors: [404],
  handle: async (c) => json(await course.update(named(course, c))),
});

export const getTerm = ({ course }: Services): Route => ({
  method: "get",
  path: "/api/admin/term",
  summary: "Save the settings of every assignment",
  token: "staff",
  answer: { description: "A file that PUT takes. It names no student." },
  handle() {
    const assignments = course.assignments.all()
      .map((it) => ({ ...settingsOf(it), openedAt: isoTime(it.openedAt ?? null) ?? undefined }));
    return json({ assignments } satisfies TermFile);
  },
});

export const putTerm = ({ course }: Services): Route => ({
  method: "put",
  path: "/api/admin/term",
  summary: "Apply a term's file, perhaps with its dates shifted",
  description: "All of it, or none. Assignments that it does not name stay.",
  token: "admin",
  query: Shift,
  body: asJson(termOf(Saved)),
  answer: { description: "The file's assignments." },
  async handle(c) {
    const assignments = (await readSettings(c, termOf(z.looseObject({})))).assignments.map(
      parseSaved,
    );
    const { dryRun } = parseSettings(Shift, c.req.query());
    const twice = assignments.find((it, at) =>
      assignments.findIndex((b) => b.name === it.name) < at
    );
    if (twice) {
      throw badInput("bad_assignment", {
        en: `The file has ${quoted(twice.name)} twice.`,
        zh: `文件中有两个 ${quoted(twice.name)}。`,
      });
    }
    const shift = shiftOf(c);
    const changed = assignments.map(({ name, openedAt, ...settings }) => {
      // An exam that was opened by hand must not be open from the next term's first day.
      const opensAt = settings.opensAt ?? (shift && openedAt);
      const isAfterDeadline = Date.parse(opensAt!) >= Date.parse(settings.dueAt!);
      return assignmentFrom(name, isAfterDeadline ? settings : { ...settings, opensAt }, shift);
    });
    return json({ assignments: await course.setAssignments(changed, dryRun) });
  },
});

/** An error names the assignment, since the file has many. */
function parseSaved(values: Record<string, unknown>, index: number): z.output<typeof Saved> {
  try {
    return parseSettings(Saved, values);
  } catch (error) {
    const { code, text } = error as LabError;
    const place = quoted(values.name ?? index + 1);
    throw badInput(code, {
      en: `Assignment ${place}: ${text.en}`,
      zh: `作业 ${place}：${text.zh}`,
    });
  }
}

function assignmentFrom(
  name: string,
  { opensAt, dueAt, basedOn, sittings, ...rest }: z.output<typeof Settings>,
  timeOf: (iso: string) => number = Date.parse,
): Assignment {
  const time = (iso?: string | null): number | null => iso ? timeOf(iso) : null;
  return {
    name,
    ...rest,
    opensAt: time(opensAt),
    dueAt: time(dueAt),
    basedOn: basedOn || null,
    sittings: sittings?.map((it) => ({ ...it, opensAt: time(it.opensAt), dueAt: time(it.dueAt) })),
  };
}

function shiftOf(c: Context): ((iso: string) => number) | undefined {
  const { shiftDays: days, timeZone } = parseWith(Shift, c.req.query());
  if (!days) return undefined;
  return (iso) =>
    Temporal.Instant.from(iso).toZonedDateTimeISO(timeZone).add({ days }).epochMilliseconds;
}

function isZone(name: string): boolean {
  try {
    Temporal.Now.zonedDateTimeISO(name);
    return true;
  } catch {
    return false;
  }
}
