// Turns what gcc, as and ld print into messages at places in the student's own files.
import { normalize } from "node:path/posix";
import { explainLimit, explainLinkError, explainMessage } from "./explanations.ts";
import { withForeignMarks } from "./foreign_marks.ts";
import { TOOLCHAIN_LIMITS } from "./limits.ts";
import type { SourceSubmission } from "./submission.ts";

export interface Diagnostic {
  severity: "error" | "warning" | "note";
  message: string;
  file?: string;
  line?: number;
  /** From 1, in characters; a tab is one. */
  column?: number;
}

const MAX_MESSAGE_LENGTH = 500;
const MAX_OUTPUT_LINE_LENGTH = 2000;

const COMPILER_LINE = /^(.+?):(?:(\d+):)?(?:(\d+):)? (?:fatal )?(error|warning|note): (.*)$/i;
const COMMENT_STRING_OR_NAME = /\/\*[^]*?(?:\*\/|$)|\/\/.*|"[^"\n]*"?|\w+/g;
const ADVICE_FOR_HOSTED_C = /is defined in header '<std(io|lib)\.h>'/;
const MACRO_EXPANSION = /^in (expansion|definition) of macro/;
const ASSEMBLER_INPUT = "{standard input}";

/**
 * `compiledAs` is the path under which the compiler saw the submission's main file, and
 * `required` the names that the exercise asks it to define.
 */
export function readDiagnostics(
  output: string,
  submission: SourceSubmission,
  compiledAs: string,
  failed: boolean,
  required: string[] = [],
): Diagnostic[] {
  const lines = output.split("\n").map((line) => line.slice(0, MAX_OUTPUT_LINE_LENGTH));
  const limit = failed ? explainLimit(lines) : undefined;
  if (limit) return [{ severity: "error", message: limit, file: submission.path }];

  const parsed = lines.flatMap((line) => parseLine(line, submission, compiledAs) ?? []);
  const found = [
    ...distinct(atMacroUses(parsed, submission)),
    ...linkErrors(lines, submission, compiledAs, required),
  ];
  if (failed && !found.some(isError)) {
    const message = lines.filter(Boolean).slice(-3).join(" ") || "the build failed";
    found.push({ severity: "error", message, file: submission.path });
  }
  const texts = new Map(Object.entries({ ...submission.headers, [compiledAs]: submission.text }));
  return withinLimit(failed ? withForeignMarks(found, texts) : found).map((diagnostic) => {
    const { file, message } = diagnostic;
    return {
      ...inCharacters(diagnostic, texts.get(file ?? "")),
      ...file === compiledAs && { file: submission.path },
      message: message.slice(0, MAX_MESSAGE_LENGTH),
    };
  });
}

function isError({ severity }: Diagnostic): boolean {
  return severity === "error";
}

function tidyPath(path: string): string {
  return normalize(path).replace(/^\.\.\/kernel\//, "kernel/");
}

/** ld seldom knows the line, so the place is the name's first mention outside a comment. */
function firstMention(symbol: string, source: string): Pick<Diagnostic, "line" | "column"> {
  for (const { 0: token, index } of source.matchAll(COMMENT_STRING_OR_NAME)) {
    if (token !== symbol) continue;
    const lines = source.slice(0, index).split("\n");
    return { line: lines.length, column: new TextEncoder().encode(lines.at(-1)).length + 1 };
  }
  return {};
}

function linkErrors(
  lines: string[],
  submission: SourceSubmission,
  main: string,
  required: string[],
): Diagnostic[] {
  const errors = new Map(
    lines.flatMap((line) => explainLinkError(line, submission, required) ?? []).map((
      { message, symbol },
    ) => [message, symbol]),
  );
  return [...errors].slice(0, TOOLCHAIN_LIMITS.diagnostics).map(([message, symbol]) => ({
    severity: "error",
    message,
    file: main,
    ...symbol && firstMention(symbol, submission.text),
  }));
}

function parseLine(
  text: string,
  submission: SourceSubmission,
  main: string,
): Diagnostic | undefined {
  const [, path, line, column, severity, message] = COMPILER_LINE.exec(text) ?? [];
  if (!path || ADVICE_FOR_HOSTED_C.test(message)) return undefined;
  const place = !line || path === ASSEMBLER_INPUT
    ? { file: main }
    : { file: tidyPath(path), line: Number(line), ...column && { column: Number(column) } };
  return {
    severity: severity.toLowerCase() as Diagnostic["severity"],
    message: explainMessage(message, submission),
    ...place,
  };
}

/**
 * gcc reports a misused macro inside its header, and names the use in the notes that follow.
 * In a header of the student's the macro itself may be at fault, so a note keeps that place.
 */
function atMacroUses(diagnostics: Diagnostic[], { headers }: SourceSubmission): Diagnostic[] {
  const result: Diagnostic[] = [];
  let subject: Diagnostic | undefined;
  for (const diagnostic of diagnostics) {
    const { message, file, line, column } = diagnostic;
    const kind = MACRO_EXPANSION.exec(message)?.[1];
    if (!kind) result.push(subject = diagnostic);
    else if (kind === "expansion" && subject && subject.file !== file) {
      if (result.at(-1) === subject && Object.hasOwn(headers, subject.file ?? "")) {
        result.push({ ...subject, severity: "note", message: "the compiler met it in this macro" });
      }
      Object.assign(subject, { file, line, column });
    }
  }
  return result;
}

function distinct(diagnostics: Diagnostic[]): Diagnostic[] {
  const key = ({ file, line, message }: Diagnostic): string => `${file}:${line}:${message}`;
  return [...Map.groupBy(diagnostics, key).values()].map(([first]) => first);
}

/** Errors are kept before warnings, and all stay in their order. */
function withinLimit(diagnostics: Diagnostic[]): Diagnostic[] {
  const ranked = diagnostics.toSorted((a, b) => Number(isError(b)) - Number(isError(a)));
  const kept = new Set(ranked.slice(0, TOOLCHAIN_LIMITS.diagnostics));
  return diagnostics.filter((diagnostic) => kept.has(diagnostic));
}

/** gcc counts bytes of UTF-8, which matches no editor on a line with Chinese in it. */
function inCharacters(diagnostic: Diagnostic, text?: string): Diagnostic {
  const { line, column } = diagnostic;
  const source = line && text?.split("\n", line)[line - 1];
  if (!source || !column) return diagnostic;
  const before = new TextEncoder().encode(source).subarray(0, column - 1);
  return { ...diagnostic, column: [...new TextDecoder().decode(before)].length + 1 };
}
