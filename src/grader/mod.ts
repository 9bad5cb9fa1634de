// Grades submissions off the calling thread, and writes their reports.
export type { Failure, Graded, Point, Report, Step } from "../api/mod.ts";
export { GRADER_LIMITS, type JudgeOptions } from "../judge/mod.ts";
export { type GradeOptions, Grader, type GraderOptions } from "./grader.ts";
export type { Cell, Language, Result, Scored } from "./plain_text.ts";
export { csvLine, REPORT_COLUMNS, reportCells, reportColumns } from "./plain_text.ts";
export { gradeKernel, type KernelOptions, POINTS, TOTAL_SCORE } from "./scoring.ts";
export { Turns } from "./turns.ts";
export { describeDiagnostic, printable } from "./printable.ts";
