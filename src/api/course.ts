import { z } from "zod";
import { Report } from "./reports.ts";
import { RosterReading } from "./roster.ts";
import { Count } from "./values.ts";

const Time = z.string().describe("ISO 8601.");

/** From the least that a student may see of a report to the most. */
export const Feedback = z.enum(["none", "score", "full"], {
  error: 'Give "full", "score" or "none"',
});
export type Feedback = z.infer<typeof Feedback>;

export const Counting = z.enum(["best", "last"], { error: 'Give "best" or "last"' });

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
    .describe("Those in the file who were taken off the roster, and stay off without `restore`."),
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
  why: z.object({ code: z.enum(["late", "cooldown", "unreadable"]), message: z.string() })
    .optional().describe("Why it does not count."),
  status: z.enum(["queued", "grading", "graded", "unreadable"]),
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
  exercise: z.string(),
  opensAt: Time.nullable(),
  dueAt: Time.nullable(),
  basedOn: z.string().nullable(),
  counts: Counting,
  feedback: Feedback,
  cooldownSeconds: z.number(),
});

export const OwnAssignment = Settings.extend({
  extended: z.boolean().describe("`dueAt` is the caller's own extension."),
  cooldownUntil: Time.nullable(),
  score: Count.nullable(),
  commit: z.string().nullable(),
});
export type OwnAssignment = z.infer<typeof OwnAssignment>;

export const Me = Person.extend({
  role: z.enum(["student", "ta", "admin"]),
  repository: z.string().describe("The address to clone."),
  now: Time,
  assignments: z.array(OwnAssignment).describe("Those that have opened."),
}).meta({ id: "Me" });
export type Me = z.infer<typeof Me>;

export const StaffAssignment = Settings.extend({
  state: z.enum(["scheduled", "open", "closed"]),
  starter: z.string().nullable().describe("The tip of its branch in the staff's repository."),
  branches: Count.describe("How many repositories had its branch as it opened."),
  extensions: z.array(z.object({ student: z.string(), dueAt: Time })),
  warnings: z.array(z.string()),
}).meta({ id: "Assignment" });
export type StaffAssignment = z.infer<typeof StaffAssignment>;

export const Grade = z.object({
  student: z.string(),
  assignment: z.string(),
  score: Count.nullable().describe("This and the next three are null where nothing counts."),
  commit: z.string().nullable(),
  receivedAt: Time.nullable(),
  submission: Count.nullable(),
  pending: z.boolean().describe("A submission that may count is yet to be graded."),
});
export type Grade = z.infer<typeof Grade>;

export const GradeTable = z.object({
  students: z.array(Person),
  assignments: z.array(z.string()),
  grades: z.array(Grade).describe("By student, then by assignment."),
}).meta({ id: "Gradebook" });
export type GradeTable = z.infer<typeof GradeTable>;

export const Mistake = z.object({
  rule: z.string(),
  function: z.string().nullable(),
  students: Count,
  submission: Count.describe("One that makes it."),
  message: z.string().describe("What that one's report says."),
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
  "GET /api/admin/roster": RosterAnswer,
  "POST /api/admin/roster/{student}/token": Enrolled,
  "GET /api/admin/assignments": z.object({ assignments: z.array(StaffAssignment) }),
  "PUT /api/admin/assignments/{name}": StaffAssignment,
  "PUT /api/admin/assignments/{name}/extensions": StaffAssignment,
  "PUT /api/admin/assignments/{name}/extensions/{student}": StaffAssignment,
  "DELETE /api/admin/assignments/{name}/extensions/{student}": StaffAssignment,
  "POST /api/admin/assignments/{name}/regrade": z.object({ queued: z.int() }),
  "GET /api/admin/assignments/{name}/mistakes": Mistakes,
  "GET /api/admin/queue": z.object({ queue: z.array(SubmissionView), total: z.int() }),
  "GET /api/admin/gradebook": GradeTable,
};
