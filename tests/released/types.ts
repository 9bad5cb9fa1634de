// deno-fmt-ignore-file
// The types that each mod.ts, and the module "moslab", has exported in a release. `deno check` fails
// here if one is lost.
import type * as api from "../../src/api/mod.ts";
import type * as buddy from "../../src/buddy/mod.ts";
import type * as course from "../../src/course/mod.ts";
import type * as debug from "../../src/debug/mod.ts";
import type * as moslab from "moslab";
import type * as exercisesBuddy from "../../src/exercises/buddy/mod.ts";
import type * as exercisesCommon from "../../src/exercises/common/mod.ts";
import type * as exercisesLabs from "../../src/exercises/labs/mod.ts";
import type * as grader from "../../src/grader/mod.ts";
import type * as http from "../../src/http/mod.ts";
import type * as judge from "../../src/judge/mod.ts";
import type * as machineElf from "../../src/machine/elf/mod.ts";
import type * as machine from "../../src/machine/mod.ts";
import type * as mosCheck from "../../src/mos/check/mod.ts";
import type * as mos from "../../src/mos/mod.ts";
import type * as sessions from "../../src/sessions/mod.ts";
import type * as storage from "../../src/storage/mod.ts";
import type * as toolchain from "../../src/toolchain/mod.ts";

export type OfApi = [
  api.Allocation, api.Answer<never>, api.BenchStatus, api.BuddyView, api.Call, api.CheckResult,
  api.CodeLocation, api.CommitFiles, api.DebugStop, api.Diagnosis, api.Diagnostic, api.Draft,
  api.DraftSave, api.DraftVersion, api.Endpoint, api.Enrolled, api.EnvView, api.ErrorBody,
  api.Exercise, api.Failure, api.Feedback, api.Files, api.Frame, api.FreeLists, api.Grade,
  api.GradeTable, api.Graded, api.Info, api.Instruction, api.KernelLabel, api.ListedExercise,
  api.ListedReport, api.Me, api.Memory, api.Mistake, api.Mistakes, api.Operation, api.OsView,
  api.OwnAssignment, api.PageRun, api.PageTableView, api.Person, api.Point, api.Registers,
  api.Release, api.Report, api.ResolvedBreakpoint, api.RosterAnswer, api.Session, api.SessionState,
  api.ShownReport, api.StaffAssignment, api.Step, api.StepResult, api.SubmissionView, api.Terms,
  api.Text, api.Timeline, api.TimelineState, api.TlbEntry, api.TranslationView, api.Update,
  api.Variable, api.View, api.Violation,
];

export type OfBuddy = [
  buddy.Allocation, buddy.AllocatorCall, buddy.Block, buddy.BuddyStatus, buddy.BuddyView,
  buddy.Calling, buddy.Finding, buddy.Guest, buddy.PageLists, buddy.Release, buddy.Request,
  buddy.Rule, buddy.SavedBuddy, buddy.SourceLocation, buddy.Split, buddy.Text, buddy.Verdict,
  buddy.Violation,
];

export type OfCourse = [
  course.Assignment, course.Caller, course.CourseOptions, course.FilesHandIn, course.GitCommand,
];

export type OfDebug = [
  debug.CType, debug.Context, debug.DebugRequest, debug.End, debug.GdbStubOptions, debug.Global,
  debug.Member, debug.Motion<never>, debug.Outcome<never>, debug.PlaybackOptions,
  debug.Presentation, debug.Program, debug.Scene, debug.Search, debug.StackFrame, debug.StopReason,
  debug.Trap<never>,
];

export type OfMoslab = [
  moslab.Answer, moslab.Arguments, moslab.BenchStatus, moslab.Blank, moslab.BlankNote,
  moslab.Call, moslab.CheckFinding, moslab.CheckListener, moslab.CheckRule, moslab.ChecksOff,
  moslab.Circumstances, moslab.Culprit, moslab.Diagnosis, moslab.Env, moslab.Evidence,
  moslab.Exercise, moslab.Failure, moslab.Field, moslab.FieldOptions<never>, moslab.Finding,
  moslab.FunctionRecipe, moslab.JudgeOptions, moslab.Judgement, moslab.Lab, moslab.ListShape,
  moslab.Mapping, moslab.ObservedCall, moslab.Observer<never, never>, moslab.Operation,
  moslab.Outcome, moslab.PageLayout, moslab.PageWalk, moslab.PointPlan, moslab.Ram,
  moslab.Recipe, moslab.Referee, moslab.Returned, moslab.Sample, moslab.SampleList,
  moslab.SavedBench, moslab.Setting, moslab.SourceLocation, moslab.Step, moslab.Text,
  moslab.TlbPage, moslab.Translation, moslab.TreeRecipe, moslab.Trial, moslab.UserProgram,
  moslab.View, moslab.Violation, moslab.Walk, moslab.Workload, moslab.Wreck,
];

export type OfExercisesBuddy = [
  exercisesBuddy.Allocation, exercisesBuddy.AllocatorCall, exercisesBuddy.Block,
  exercisesBuddy.BuddyStatus, exercisesBuddy.BuddyView, exercisesBuddy.Calling,
  exercisesBuddy.Finding, exercisesBuddy.Guest, exercisesBuddy.PageLists, exercisesBuddy.Release,
  exercisesBuddy.Request, exercisesBuddy.Rule, exercisesBuddy.SavedBuddy,
  exercisesBuddy.SourceLocation, exercisesBuddy.Split, exercisesBuddy.Text, exercisesBuddy.Verdict,
  exercisesBuddy.Violation,
];

export type OfExercisesCommon = [
  exercisesCommon.Call, exercisesCommon.Entry, exercisesCommon.Layout, exercisesCommon.Space,
  exercisesCommon.State,
];

export type OfExercisesLabs = [
  exercisesLabs.CallOptions, exercisesLabs.Contract, exercisesLabs.Flaw, exercisesLabs.MemoryState,
];

export type OfGrader = [
  grader.Cell, grader.Failure, grader.GradeOptions, grader.Graded, grader.GraderOptions,
  grader.JudgeOptions, grader.KernelOptions, grader.Language, grader.Point, grader.Report,
  grader.Result, grader.Step,
];

export type OfHttp = [
  http.RunningServer, http.ServerOptions,
];

export type OfJudge = [
  judge.Answer, judge.Arguments, judge.BenchStatus, judge.Blank, judge.BlankNote,
  judge.Call, judge.Circumstances, judge.Evidence, judge.Exercise, judge.Failure, judge.Field,
  judge.FieldOptions<never>, judge.Finding, judge.FunctionRecipe, judge.JudgeOptions,
  judge.Judgement, judge.Lab, judge.ObservedCall, judge.Observer<never, never>, judge.Operation,
  judge.Outcome, judge.PointPlan, judge.Recipe, judge.Referee, judge.Returned, judge.Sample,
  judge.SavedBench, judge.Setting, judge.SourceLocation, judge.Step, judge.Text, judge.TreeRecipe,
  judge.Trial, judge.UserProgram, judge.View, judge.Violation, judge.Workload, judge.Wreck,
];

export type OfMachineElf = [
  machineElf.Elf, machineElf.ElfSymbol, machineElf.LineRow, machineElf.Location, machineElf.Range,
  machineElf.Segment,
];

export type OfMachine = [
  machine.BootImage, machine.BootOptions, machine.CallOptions, machine.CallResult, machine.Crash,
  machine.DiskSource, machine.DiskWriteListener, machine.Drive, machine.Elf, machine.ElfSymbol,
  machine.Engine, machine.ExceptionListener, machine.Explanation, machine.Fault,
  machine.Instruction, machine.LineRow, machine.Location, machine.MachineObserver,
  machine.MachineOptions, machine.PhysicalMemory, machine.RamMark, machine.Range, machine.Registers,
  machine.Segment, machine.Stop, machine.TakenException, machine.TlbEntry, machine.Watchpoint,
  machine.WrittenPage,
];

export type OfMosCheck = [
  mosCheck.CheckFinding, mosCheck.CheckListener, mosCheck.CheckRule, mosCheck.ChecksOff,
  mosCheck.Culprit,
];

export type OfMos = [
  mos.CheckFinding, mos.CheckListener, mos.CheckRule, mos.ChecksOff, mos.Culprit, mos.Diagnosis,
  mos.Env, mos.ListShape, mos.Mapping, mos.PageLayout, mos.PageWalk, mos.Ram, mos.SampleList,
  mos.TlbPage, mos.Translation, mos.Walk,
];

export type OfSessions = [
  sessions.Access, sessions.ArgumentsOf<never>, sessions.BatchStep, sessions.BootRequest,
  sessions.CommandName, sessions.ConsoleChunk, sessions.EndReason, sessions.ResultOf<never>,
  sessions.Retry, sessions.SessionHandle, sessions.SessionState, sessions.SessionsOptions,
  sessions.StopAt, sessions.StoredReport, sessions.Update, sessions.Viewer<never>,
];

export type OfStorage = [
  storage.BootMark, storage.ConsoleOutput, storage.CopyAround, storage.DataFolder,
  storage.JournalStep, storage.NewReport, storage.PackedBlob, storage.Retry, storage.SessionEntry,
  storage.Share, storage.Step, storage.StepCounters, storage.StepRange, storage.StoredDraft,
  storage.StoredReport,
];

export type OfToolchain = [
  toolchain.Account, toolchain.Build, toolchain.Diagnostic, toolchain.FileTree, toolchain.HandIn,
  toolchain.KernelSubmission, toolchain.SourceSubmission, toolchain.Submission,
  toolchain.ToolchainOptions, toolchain.ToolchainStatus,
];
