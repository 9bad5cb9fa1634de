// Turns what gcc, as and ld print into messages at places in the student's own files.
import { posix } from "node:path";
import type { Diagnostic, Text } from "../api/mod.ts";
import { COMMENT_OR_LITERAL } from "../c_syntax.ts";
import { explainLimit, explainLinkError, explainMessage } from "./explanations.ts";
import { withForeignMarks } from "./foreign_marks.ts";
import { TOOLCHAIN_LIMITS } from "./limits.ts";

/** Its `column` counts characters from 1; a tab is one. */
export type { Diagnostic };

/** What the tools were working on. */
export interface Subject {
  /** The file that a message without a place is about, as the tools saw it. */
  main: string;
  /** The name that the student gave it, if that is another. */
  shownAs?: string;
  /** The text of a file that was handed in. */
  text(path: string): string | undefined;
  isLoneFile?: boolean;
  /** The names that the exercise asks it to define. */
  required?: string[];
  /** For a link, each object's source. */
  sources?: Map<string, string>;
}

const MAX_MESSAGE_LENGTH = 500;
const MAX_OUTPUT_LINE_LENGTH = 2000;

const COMPILER_LINE = /^(.+?):(?:(\d+):)?(?:(\d+):)? (?:fatal )?(error|warning|note): (.*)$/i;
const SCRIPT_LINE = /ld(?:\.bfd)?:(\S+\.lds):(\d+):? (?!warning)(.*)/;
const OBJECT = /(?:^| )([^\s:]+\.o):/;
const COMMENT_STRING_OR_NAME = new RegExp(`${COMMENT_OR_LITERAL.source}|\\w+`, "g");
const ADVICE_FOR_HOSTED_C = /is defined in header '<std(io|lib)\.h>'/;
const MACRO_EXPANSION = /^in (expansion|definition) of macro/;
const IN_MACRO = { en: "the compiler met it in this macro", zh: "问题出在这个宏里。" };
const ASSEMBLER_INPUT = "{standard input}";

export function readDiagnostics(output: string, subject: Subject, failed: boolean): Diagnostic[] {
  const { main, shownAs = main, text } = subject;
  const lines = output.split("\n").map((line) => line.slice(0, MAX_OUTPUT_LINE_LENGTH));
  const limit = failed ? explainLimit(lines) : undefined;
  if (limit) return [{ severity: "error", ...worded(limit), file: shownAs }];

  const parsed = lines.flatMap((line) => parseLine(line, subject) ?? []);
  const found = [...atMacroUses(parsed, subject), ...linkErrors(lines, subject)];
  if (failed && !found.some(isError)) {
    const message = lines.filter(Boolean).slice(-3).join(" ");
    found.push({ severity: "error", ...worded(message), file: main });
  }
  const kept = distinct(found);
  return withinLimit(failed ? withForeignMarks(kept, text) : kept).map((diagnostic) => ({
    ...inCharacters(diagnostic, text(diagnostic.file ?? "")),
    ...diagnostic.file === main && { file: shownAs },
  }));
}

/** Those of several sources as one list. A header's warning comes once. */
export function together(lists: Diagnostic[][]): Diagnostic[] {
  return withinLimit(distinct(lists.flat()));
}

export function firstError(diagnostics: Diagnostic[]): string {
  const { file, line, message } = diagnostics.find(isError)!;
  return line ? `${file}:${line}: ${message}` : message;
}

function worded(words: Text | string): Pick<Diagnostic, "message" | "messages"> {
  const cut = (text: string): string => text.slice(0, MAX_MESSAGE_LENGTH);
  if (typeof words === "string") return { message: cut(words) };
  return { message: cut(words.en), messages: { en: cut(words.en), zh: cut(words.zh) } };
}

function isError({ severity }: Diagnostic): boolean {
  return severity === "error";
}

function tidyPath(path: string): string {
  return posix.normalize(path).replace(/^\.\.\/kernel\//, "kernel/");
}

/** ld seldom knows the line, so the place is the name's first mention outside a comment. */
export function firstMention(symbol: string, source: string): Pick<Diagnostic, "line" | "column"> {
  for (const { 0: token, index } of source.matchAll(COMMENT_STRING_OR_NAME)) {
    if (token !== symbol) continue;
    const lines = source.slice(0, index).split("\n");
    return { line: lines.length, column: new TextEncoder().encode(lines.at(-1)).length + 1 };
  }
  return {};
}

/** Each is about the source whose object the linker named last. */
function linkErrors(lines: string[], subject: Subject): Diagnostic[] {
  const { main, shownAs, required = [], sources } = subject;
  const errors = new Map<string, Diagnostic>();
  let file = main;
  for (const line of lines) {
    file = sources?.get(OBJECT.exec(line)?.[1] ?? "") ?? file;
    const error = explainLinkError(line, shownAs ?? file, required);
    if (!error || errors.has(error.en) || errors.size === TOOLCHAIN_LIMITS.diagnostics) continue;
    const place = error.symbol && firstMention(error.symbol, subject.text(file) ?? "");
    errors.set(error.en, { severity: "error", ...worded(error), file, ...place });
  }
  return [...errors.values()];
}

function parseLine(text: string, { main, isLoneFile = false }: Subject): Diagnostic | undefined {
  const [, script, row, complaint] = SCRIPT_LINE.exec(text) ?? [];
  if (script && !isLoneFile) {
    return { severity: "error", ...worded(complaint), file: script, line: Number(row) };
  }
  const [, path, line, column, severity, message] = COMPILER_LINE.exec(text) ?? [];
  if (!path || ADVICE_FOR_HOSTED_C.test(message)) return undefined;
  const place = !line || path === ASSEMBLER_INPUT
    ? { file: main }
    : { file: tidyPath(path), line: Number(line), ...column && { column: Number(column) } };
  return {
    severity: severity.toLowerCase() as Diagnostic["severity"],
    ...worded(explainMessage(message, isLoneFile)),
    ...place,
  };
}

/**
 * gcc reports a misused macro inside its header, and names the use in the notes that follow.
 * In a header of the student's the macro itself may be at fault, so a note keeps that place.
 */
function atMacroUses(diagnostics: Diagnostic[], { text }: Subject): Diagnostic[] {
  const result: Diagnostic[] = [];
  let subject: Diagnostic | undefined;
  for (const diagnostic of diagnostics) {
    const { message, file, line, column } = diagnostic;
    const kind = MACRO_EXPANSION.exec(message)?.[1];
    if (!kind) result.push(subject = diagnostic);
    else if (kind === "expansion" && subject && subject.file !== file) {
      if (result.at(-1) === subject && text(subject.file ?? "") !== undefined) {
        result.push({ ...subject, severity: "note", ...worded(IN_MACRO) });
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
