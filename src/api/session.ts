import { z } from "zod";
import { Frame } from "./debug.ts";
import { Hang } from "./os.ts";
import { BenchStatus, RELEASED_FIELDS } from "./released.ts";
import {
  CodeLocation,
  Count,
  Diagnostic,
  ErrorDetail,
  Hex,
  Text,
  Violation,
  Violations,
} from "./values.ts";

export const TimelineState = z.object({
  start: Count.describe("The earliest position that is still kept."),
  position: Count.describe("How many calls the machine has behind it."),
  length: Count,
  revision: Count.describe("Changes when calls on the timeline are dropped or replaced."),
}).meta({ id: "TimelineState" });
export type TimelineState = z.infer<typeof TimelineState>;

export const Call = z.looseObject({
  ...RELEASED_FIELDS.call,
  index: Count,
  op: z.string().describe("The operation. Its fields and its result stand beside it."),
  origin: z.enum(["guest", "host"]).describe("The kernel itself, or a request."),
  call: z.string().optional().describe("The call as C spells it."),
  error: ErrorDetail.optional(),
  violations: Violations,
}).meta({ id: "Call" });
export type Call = z.infer<typeof Call>;

export const Timeline = TimelineState.extend({ calls: z.array(Call) });
export type Timeline = z.infer<typeof Timeline>;

export const StepResult = z.looseObject({
  error: ErrorDetail.optional().describe("In a batch, why the step failed."),
  violations: Violations,
  heldBack: z.literal(true).optional()
    .describe("The step was taken. Its result would be a verdict, which an assignment holds back."),
}).meta({ id: "StepResult", description: "What the operation gave: its own fields, and these." });
export type StepResult = z.infer<typeof StepResult>;

export const View = z.looseObject({
  violations: z.array(Violation).describe("The rules broken since the boot, oldest first."),
}).meta({ id: "View", description: "The exercise's picture of the guest's memory." });
export type View = z.infer<typeof View>;

export const Diagnosis = CodeLocation.extend({
  message: z.string(),
  messages: Text.optional(),
  cause: z.string(),
  pc: Hex,
  address: Hex.optional(),
});
export type Diagnosis = z.infer<typeof Diagnosis>;

export const KernelLabel = z.object({
  kind: z.enum(["builtin", "source", "elf"]),
  name: z.string(),
  version: z.string().optional().describe("The sender's name for this state of the code."),
  test: z.string().optional().describe("The folder of the tree's tests/ that it was built for."),
});
export type KernelLabel = z.infer<typeof KernelLabel>;

/** What a session's worker knows of it. */
export const SessionState = z.object({
  state: z.enum(["running", "idle", "halted", "crashed"]),
  kernel: KernelLabel,
  bench: BenchStatus.describe("Whether the kernel can take the exercise's operations."),
  ...RELEASED_FIELDS.session,
  disks: z.array(Count),
  disksWritten: z.boolean().describe("Whether the guest has written to a disk since its upload."),
  instructions: Count,
  consoleStart: Count.describe("The offset of the oldest console byte that is kept."),
  consoleEnd: Count,
  epoch: Count.describe("Changes on every boot."),
  timeline: TimelineState,
  held: z.boolean().describe("Stopped by stopAt, until something is typed."),
  rewound: z.boolean().describe("Stopped at an earlier position of the timeline."),
  debugging: z.boolean(),
  stop: Count.optional().describe(
    "While .../debug has the machine at rest: differs for each stop.",
  ),
  paused: z.literal("cpu_limit").optional(),
  diagnosis: Diagnosis.optional().describe("Why the machine has crashed or is getting nowhere."),
  panic: z.object({
    text: z.string(),
    frames: z.array(Frame),
    noEnvs: z.boolean().optional().describe("It is the scheduler's, for an empty run queue."),
  }).optional(),
  spinning: z.object({
    env: Hex.optional(),
    program: z.string().optional(),
    frames: z.array(Frame),
  })
    .optional().describe("Who goes round without waiting for a key, and where."),
  hang: Hang.optional(),
  diagnostics: z.array(Diagnostic).optional().describe("The compiler's warnings."),
});
export type SessionState = z.infer<typeof SessionState>;

export const Session = z.object({
  id: z.string().describe("The session's key. Whoever has it can do anything to the session."),
  viewId: z.string().describe("A key that can only read."),
  readOnly: z.boolean(),
  exercise: z.string(),
  ...SessionState.shape,
  createdAt: Count.describe("In milliseconds since 1970."),
  reportAt: Count.optional().describe("When its latest report was stored."),
  draftRevision: Count.optional().describe("Its current draft's."),
}).meta({ id: "Session" });
export type Session = z.infer<typeof Session>;

/** A frame of the /events socket. */
export const Update = z.object({
  type: z.literal("update"),
  session: Session,
  view: View.optional(),
  ...RELEASED_FIELDS.update,
  timeline: TimelineState,
  calls: z.array(Call).describe("The last few before the timeline's position."),
}).meta({ id: "Update" });
export type Update = z.infer<typeof Update>;
