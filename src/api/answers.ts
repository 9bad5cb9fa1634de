import { z } from "zod";
import { COURSE_ANSWERS } from "./course.ts";
import { CheckResult, DebugStop, ResolvedBreakpoint, Variable } from "./debug.ts";
import { Draft, DraftVersion, Files } from "./drafts.ts";
import { Instruction, Memory, Registers, TlbEntry } from "./machine.ts";
import { DiskView, OsView, PageTableView, TranslationView } from "./os.ts";
import { Race, RaceSearch } from "./races.ts";
import { RELEASED_ANSWERS } from "./released.ts";
import { ListedReport, Report } from "./reports.ts";
import { Exercise, Info, ListedExercise, Skeleton } from "./server.ts";
import { KernelLabel, Session, StepResult, Timeline, TimelineState, View } from "./session.ts";
import { Count } from "./values.ts";

/** The JSON that each route answers with. */
export const ANSWERS = {
  "GET /api/info": Info,
  "GET /api/exercises": z.object({ exercises: z.array(ListedExercise) }),
  "GET /api/exercises/{exercise}": Exercise,
  "GET /api/exercises/{exercise}/headers": z.object({ headers: Files }),
  "GET /api/exercises/{exercise}/skeleton": Skeleton,
  "POST /api/grade": Report,
  "POST /api/sessions": Session,
  "GET /api/sessions/{id}": Session,
  "POST /api/sessions/{id}/reset": Session,
  "POST /api/sessions/{id}/copy": Session,
  "PUT /api/sessions/{id}/kernel": Session,
  "POST /api/sessions/{id}/{op}": StepResult,
  "POST /api/sessions/{id}/batch": z.object({ results: z.array(StepResult) }),
  "GET /api/sessions/{id}/view": View,
  "GET /api/sessions/{id}/timeline": Timeline,
  "POST /api/sessions/{id}/timeline": TimelineState,
  "GET /api/sessions/{id}/registers": Registers,
  "GET /api/sessions/{id}/tlb": z.object({ entries: z.array(TlbEntry) }),
  "GET /api/sessions/{id}/memory": Memory,
  "GET /api/sessions/{id}/disassembly": z.object({ instructions: z.array(Instruction) }),
  "GET /api/sessions/{id}/report": Report,
  "GET /api/sessions/{id}/reports": z.object({ reports: z.array(ListedReport) }),
  "GET /api/sessions/{id}/reports/{report}": ListedReport.extend({
    report: Report,
    files: Files.optional(),
  }),
  "GET /api/sessions/{id}/files": KernelLabel.extend({ files: Files.optional() }),
  "POST /api/unpack": z.object({ files: Files.optional() }),
  "POST /api/assignments/{name}/workspace": Session,
  "PUT /api/sessions/{id}/draft": z.object({ revision: Count }),
  "GET /api/sessions/{id}/draft": Draft,
  "GET /api/sessions/{id}/drafts": z.object({ versions: z.array(DraftVersion) }),
  "GET /api/sessions/{id}/drafts/{revision}": Draft,
  "PUT /api/sessions/{id}/breakpoints": z.object({ breakpoints: z.array(ResolvedBreakpoint) }),
  "POST /api/sessions/{id}/debug": DebugStop,
  "GET /api/sessions/{id}/debug": DebugStop,
  "GET /api/sessions/{id}/debug/value": Variable.extend({ children: z.array(Variable) }),
  "GET /api/sessions/{id}/debug/breakpoint": ResolvedBreakpoint,
  "POST /api/sessions/{id}/races": RaceSearch,
  "POST /api/sessions/{id}/races/replay": DebugStop,
  "GET /api/sessions/{id}/debug/race": z.object({ race: Race.optional() }),
  "GET /api/sessions/{id}/debug/globals": z.object({ variables: z.array(Variable) }),
  "GET /api/sessions/{id}/check": CheckResult,
  "GET /api/sessions/{id}/os": OsView,
  "GET /api/sessions/{id}/os/disk": DiskView,
  "GET /api/sessions/{id}/os/page-table": PageTableView,
  "GET /api/sessions/{id}/os/translate": TranslationView,
  ...COURSE_ANSWERS,
  ...RELEASED_ANSWERS,
};

export type Endpoint = keyof typeof ANSWERS;
export type Answer<Of extends Endpoint> = z.infer<typeof ANSWERS[Of]>;
