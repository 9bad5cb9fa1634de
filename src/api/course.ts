import { z } from "zod";
import { Report } from "./reports.ts";
import { RosterReading } from "./roster.ts";
import { Count, Text } from "./values.ts";

const Time = z.string().describe("ISO 8601.");

/** From the least that a student may see of a report to the most. */
export const Feedback = z.enum(["none", "score", "full"], {
  error: 'Give "full", "score" or "none"',
});
export type Feedback = z.infer<typeof Feedback>;

export const Counting = z.enum(["best", "last"], { error: 'Give "best" or "last"' });

/** A warning, or anything else that the course tells somebody. */
export const Remark = z.object({
  code: z.string(),
  message: z.string().describe("In English, with its times in UTC."),
  messages: Text.describe("Each {NAME} in them stands for that entry of `times`."),
  times: z.record(z.string(), Time),
}).meta({ id: "Remark" });
export type Remark = z.infer<typeof Remark>;

export const LatePenalty = z.object({ percentPerDay: z.number(), maxDays: Count });
export type LatePenalty = z.infer<typeof LatePenalty>;

export const Penalty = z.object({ days: Count, percent: z.number() })
  .describe("The days begun since the deadline, and the share of the score that they cost.");
export type Penalty = z.infer<typeof Penalty>;

export const Person = z.object({
  id: z.string(),
  name: z.string(),
  group: z.string().nullable(),
  role: z.enum(["student", "ta"]),
}).meta({ id: "Person" });
export type Person = z.infer<typeof Person>;

export const Enrolled = Person.extend({
  token: z.string().optional().describe("Given this once. The server keeps only its hash."),
});
export type Enrolled = z.infer<typeof Enrolled>;

export const RosterAnswer = z.object({
  students: z.array(Enrolled),
  notInFile: z.array(z.string()).optional().describe("Those who stay, though the file lacks them."),
  withdrawn: z.array(Person).optional()
    .describe("Who was taken off the roster. For a file: those in it, who need `restore`."),
  ...RosterReading.partial().shape,
});
export type RosterAnswer = z.infer<typeof RosterAnswer>;

export const ShownReport = Report.partial().extend({
  feedback: Feedback.optional().describe("Set where an assignment holds back part of the report."),
}).meta({ id: "ShownReport" });
export type ShownReport = z.infer<typeof ShownReport>;

export const SubmissionView = z.object({
  id: Count,
  student: z.string(),
  assignment: z.string(),
  commit: z.string(),
  receivedAt: Time,
  counts: z.boolean(),
  why: Remark.extend({ code: z.enum(["late", "cooldown", "unreadable"]) })
    .optional().describe("Why it does not count."),
  penalty: Penalty.optional().describe("Set if it is late, and counts. `score` is before it."),
  status: z.enum(["queued", "grading", "graded", "unreadable", "collected"]),
  place: Count.optional().describe("In the queue, from 1."),
  feedback: Feedback,
  score: Count.nullable(),
  report: ShownReport.optional().describe("Not in lists."),
  fault: z.string().optional().describe("For staff: why the last try to grade it failed."),
  earlierReports: z.array(z.object({ createdAt: Time, report: Report })).optional()
    .describe("For staff: those from before regrades, newest first."),
}).meta({ id: "Submission" });
export type SubmissionView = z.infer<typeof SubmissionView>;

export const CommitFiles = z.object({
  commit: z.string().nullable(),
  files: z.record(z.string(), z.string()).describe("Text by path."),
  omitted: z.array(z.string()).describe("Files that are binary, or too large to give."),
}).meta({ id: "CommitFiles" });
export type CommitFiles = z.infer<typeof CommitFiles>;

const Settings = z.object({
  name: z.string(),
  exercise: z.string().nullable().describe("Null if work is collected, and staff give the marks."),
  opensAt: Time.nullable(),
  dueAt: Time.nullable(),
  basedOn: z.string().nullable(),
  counts: Counting,
  feedback: Feedback,
  cooldownSeconds: z.number(),
  weight: z.number(),
  latePenalty: LatePenalty.nullable(),
});

export const AssignmentSettings = Settings.extend({
  groups: z.array(z.string()).nullable().describe("Null for everybody."),
  sittings: z.array(
    z.object({ group: z.string(), opensAt: Time.nullable(), dueAt: Time.nullable() }),
  ),
  networks: z.array(z.string()).nullable().describe("CIDR ranges. Null for any."),
});
export type AssignmentSettings = z.infer<typeof AssignmentSettings>;

export const Mark = z.object({ score: z.number(), reason: z.string(), by: z.string(), at: Time });
export type Mark = z.infer<typeof Mark>;

export const GradeStatus = z.enum([
  "counted",
  "penalised",
  "overridden",
  "not_counted",
  "unmarked",
  "started",
  "missing",
]);
export type GradeStatus = z.infer<typeof GradeStatus>;

export const Grade = z.object({
  student: z.string(),
  assignment: z.string(),
  status: GradeStatus,
  score: z.number().nullable().describe("The mark, or the judge's score less its penalty."),
  judgeScore: z.number().nullable().describe("Null, like the next three, where nothing counts."),
  commit: z.string().nullable(),
  receivedAt: Time.nullable(),
  submission: Count.nullable(),
  pending: z.boolean().describe("A submission that may count is yet to be graded."),
  penalty: Penalty.optional(),
  mark: Mark.optional(),
  why: SubmissionView.shape.why.describe("For not_counted: why the last submission does not."),
});
export type Grade = z.infer<typeof Grade>;

export const GradeTable = z.object({
  students: z.array(Person),
  assignments: z.array(z.string()),
  grades: z.array(Grade).describe("By student, then by each assignment that their group has."),
  totals: z.array(z.object({ student: z.string(), total: z.number().nullable() }))
    .describe("The weighted mean, out of 100, of what has opened for them."),
}).meta({ id: "Gradebook" });
export type GradeTable = z.infer<typeof GradeTable>;

export const Announcement = z.object({
  id: Count,
  text: z.string(),
  assignment: z.string().nullable(),
  at: Time,
}).meta({ id: "Announcement" });
export type Announcement = z.infer<typeof Announcement>;

export const OwnAssignment = Settings.extend({
  extended: z.boolean().describe("`dueAt` is the caller's own extension."),
  cooldownUntil: Time.nullable(),
  reachable: z.boolean().describe("False outside the exam room's networks."),
  update: z.string().nullable().describe("The branch of an update that is yet to be merged."),
  remarks: z.array(Remark),
  outOf: z.number(),
  status: GradeStatus.nullable().describe("Null, like the score, while results are held back."),
  ...Grade.pick({ score: true, judgeScore: true, commit: true }).shape,
  ...Grade.pick({ penalty: true, mark: true, why: true }).shape,
});
export type OwnAssignment = z.infer<typeof OwnAssignment>;

export const Me = Person.extend({
  role: z.enum(["student", "ta", "admin"]),
  repository: z.string().describe("The address to clone."),
  now: Time,
  assignments: z.array(OwnAssignment).describe("Those that have opened."),
  announcements: z.array(Announcement).describe("The newest first."),
  total: z.number().nullable().describe("Null while a result is held back."),
}).meta({ id: "Me" });
export type Me = z.infer<typeof Me>;

export const Conflict = z.object({
  path: z.string().describe("The student's file, which stays."),
  beside: z.string().describe("Where the staff's version lies."),
});
export type Conflict = z.infer<typeof Conflict>;

export const MergedFiles = CommitFiles.extend({ conflicts: z.array(Conflict) });
export type MergedFiles = z.infer<typeof MergedFiles>;

export const Preview = MergedFiles.extend({
  commit: z.string().nullable().describe("The student's commit that it starts from."),
  changed: z.array(z.string()).describe("The files that the starter adds or changes."),
  replaced: z.array(z.string()).describe("The student's files that are lost for want of a base."),
});
export type Preview = z.infer<typeof Preview>;

export const Starter = z.object({
  commit: z.string().nullable().describe("Null in a dry run."),
  files: z.array(z.string()),
  added: z.array(z.string()).describe("Like the next two, against the starter before it."),
  changed: z.array(z.string()),
  removed: z.array(z.string()),
  remarks: z.array(Remark).describe("Warnings."),
});
export type Starter = z.infer<typeof Starter>;

export const StaffAssignment = AssignmentSettings.extend({
  state: z.enum(["scheduled", "open", "closed"]),
  outOf: z.number(),
  starter: z.string().nullable().describe("The tip of its branch in the staff's repository."),
  branches: Count.describe("How many repositories had its branch as it opened."),
  outdated: Count.describe("How many of those an update would change."),
  conflicts: z.array(Conflict.extend({ student: z.string() })),
  extensions: z.array(z.object({ student: z.string(), dueAt: Time })),
  warnings: z.array(z.string()),
  remarks: z.array(Remark).describe("The warnings, in both languages."),
}).meta({ id: "Assignment" });
export type StaffAssignment = z.infer<typeof StaffAssignment>;

export const Updated = StaffAssignment.extend({
  replaced: z.array(z.string()).describe("The students whose branch was replaced."),
  offered: z.array(z.string()).describe("Those who got NAME-update."),
});
export type Updated = z.infer<typeof Updated>;

export const TermFile = z.object({
  assignments: z.array(AssignmentSettings.extend({
    openedAt: Time.optional().describe("When it was opened by hand. A shift opens it from this."),
  })),
});
export type TermFile = z.infer<typeof TermFile>;

export const LogEntry = z.object({
  id: Count,
  at: Time,
  by: z.string(),
  action: z.enum([
    "mark",
    "extension",
    "assignment",
    "person",
    "token",
    "starter",
    "update",
    "regrade",
    "import",
    "announcement",
  ]),
  assignment: z.string().nullable(),
  student: z.string().nullable(),
  from: z.unknown().describe("Null for what is new."),
  to: z.unknown().describe("Null for what was removed."),
});
export type LogEntry = z.infer<typeof LogEntry>;

export const Mistake = z.object({
  rule: z.string(),
  function: z.string().nullable(),
  students: Count,
  submission: Count.describe("One that makes it."),
  message: z.string().describe("What that one's report says."),
  messages: Text.optional(),
});
export type Mistake = z.infer<typeof Mistake>;

export const Mistakes = z.object({
  students: Count.describe("How many have handed in."),
  mistakes: z.array(Mistake).describe("The commonest first."),
});
export type Mistakes = z.infer<typeof Mistakes>;

/** What the course lets one caller do outside its assignments, now. The lists hold exercises. */
export const Terms = z.object({
  caller: Me.pick({ id: true, role: true }).optional(),
  sealed: z.array(z.string()).describe("Only an assignment that is yet to open uses these."),
  opened: z.array(z.string()).optional()
    .describe("With a roster, a course's own exercise is sealed too unless it is among these."),
  elsewhere: z.array(z.string()).optional().describe("These are open only in an exam's room."),
  unsolved: z.array(z.string()).describe("Somebody can still hand these in."),
  rationed: z.array(z.string()).describe("These have a cool-down."),
  feedback: z.record(z.string(), Feedback).describe("By exercise, where it is less than full."),
});
export type Terms = z.infer<typeof Terms>;

export const COURSE_ANSWERS = {
  "GET /api/me": Me,
  "GET /api/submissions": z.object({
    submissions: z.array(SubmissionView),
    next: z.int().optional(),
  }),
  "GET /api/submissions/{submission}": SubmissionView,
  "GET /api/submissions/{submission}/files": CommitFiles,
  "GET /api/assignments/{name}/files": CommitFiles,
  "POST /api/assignments/{name}/submissions": SubmissionView,
  "POST /api/assignments/{name}/update": MergedFiles,
  "GET /api/admin/roster": RosterAnswer,
  "PUT /api/admin/roster": RosterAnswer,
  "POST /api/admin/roster/{student}/token": Enrolled,
  "POST /api/admin/roster/{student}/bundle": z.object({
    student: z.string(),
    branches: z.array(z.string()),
  }),
  "GET /api/admin/assignments": z.object({ assignments: z.array(StaffAssignment) }),
  "PUT /api/admin/assignments/{name}": StaffAssignment,
  "PUT /api/admin/assignments/{name}/extensions": StaffAssignment,
  "PUT /api/admin/assignments/{name}/extensions/{student}": StaffAssignment,
  "DELETE /api/admin/assignments/{name}/extensions/{student}": StaffAssignment,
  "POST /api/admin/assignments/{name}/regrade": z.object({ queued: z.int() }),
  "GET /api/admin/assignments/{name}/mistakes": Mistakes,
  "GET /api/admin/queue": z.object({ queue: z.array(SubmissionView), total: z.int() }),
  "GET /api/admin/gradebook": GradeTable,
  "PUT /api/admin/assignments/{name}/marks/{student}": Grade,
  "DELETE /api/admin/assignments/{name}/marks/{student}": Grade,
  "PUT /api/admin/assignments/{name}/starter": Starter,
  "GET /api/admin/assignments/{name}/preview": Preview,
  "POST /api/admin/assignments/{name}/update": Updated,
  "GET /api/admin/announcements": z.object({ announcements: z.array(Announcement) }),
  "POST /api/admin/announcements": Announcement,
  "GET /api/admin/log": z.object({ log: z.array(LogEntry), next: z.int().optional() }),
  "GET /api/admin/term": TermFile,
  "PUT /api/admin/term": z.object({ assignments: z.array(StaffAssignment) }),
};
