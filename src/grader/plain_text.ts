// Reports as text, for terminals and spreadsheets. Users wrote much of it, so it must stay text.
import { stringify } from "csv-stringify/sync";
import type { Feedback, Report, Text } from "../api/mod.ts";
import { DEFAULT_EXERCISE } from "../exercises/mod.ts";
import { describeDiagnostic, printable } from "./printable.ts";

export type Language = keyof Text;
export type Cell = string | number;

/** A report, or the error that came in its place, with the status "error". */
export interface Result extends Omit<Report, "status"> {
  status: Report["status"] | "error" | "held_back";
  /** Set where an assignment holds back part of the report. */
  feedback?: Feedback;
  error?: { code: string; message: string };
}

/** An exercise, or what a server says of one. */
export interface Scored {
  points: readonly { id: number }[];
}

export function reportColumns({ points }: Scored): string[] {
  return ["status", "score", "total", ...points.map(({ id }) => `point${id}`), "rule", "message"];
}

export const REPORT_COLUMNS: string[] = reportColumns(DEFAULT_EXERCISE);

/** The cells under `reportColumns`. The last two give the first thing that went wrong. */
export function reportCells(
  result: Result,
  language: Language = "en",
  exercise: Scored = DEFAULT_EXERCISE,
): Cell[] {
  const { status, score, total, points } = result;
  const unknown = result.feedback ? "" : 0;
  const scores = exercise.points.map((_, index) => points[index]?.score ?? unknown);
  return [status, score, total, ...scores, ...firstProblem(result, language)];
}

/** One line of CSV, with its line feed, in which no spreadsheet finds a formula. */
export function csvLine(cells: Cell[]): string {
  // A spreadsheet that splits at semicolons or tabs, or trims spaces, would start a cell there.
  const guarded = cells.map((cell) =>
    typeof cell === "string" ? printable(cell).replace(/(^ |[;\t])[ "]*(?=[-=+@])/g, "$&'") : cell
  );
  return stringify([guarded], { escape_formulas: true });
}

function firstProblem(result: Result, language: Language): [string, string] {
  if (result.error) return [result.error.code, result.error.message];
  const failure = result.failure ?? result.points.find((point) => point.failure)?.failure;
  if (failure) return [failure.rule, failure.messages[language]];
  const error = result.diagnostics.find(({ severity }) => severity === "error");
  return error ? [result.status, describeDiagnostic(error)] : ["", ""];
}
