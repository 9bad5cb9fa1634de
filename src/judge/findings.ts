// What a kernel is found guilty of, and the sentence that says so.
import type { CodeLocation as SourceLocation, Text, Violation } from "../api/mod.ts";
import { hex } from "../hex.ts";
import { PAGE_BYTES } from "../machine/mod.ts";

export type { SourceLocation, Text, Violation };

/** What a call did wrong. `text` continues a sentence whose subject is the call. */
export interface Finding {
  rule: string;
  /** The physical page numbers concerned, and any other addresses. */
  pages: number[];
  addresses?: number[];
  text: Text;
  /** A whole sentence more, such as that the mistake is in earlier homework. */
  remark?: Text;
  /** The student's function or macro at fault, if not the one that was called. */
  function?: string;
  location?: SourceLocation;
  /** For a call that never returned: the calls under way, innermost first. */
  frames?: SourceLocation[];
}

/** The subject of a finding that no one call is to blame for. */
export const THE_KERNEL: Text = { en: "The kernel", zh: "内核" };

/** Thrown to end an operation at once with a finding. */
export class Breach {
  constructor(readonly finding: Finding) {}
}

export function finding(rule: string, pages: number[], en: string, zh: string): Finding {
  return { rule, pages, text: { en, zh } };
}

/** Completes the sentence: `subject` is the call, such as "page_alloc(&pp)". */
export function toViolation(subject: string | Text, finding: Finding): Violation {
  const { rule, pages, addresses = [], text, remark, location } = finding;
  const { en, zh } = typeof subject === "string" ? { en: subject, zh: `${subject} ` } : subject;
  const messages = {
    en: `${en} ${text.en}.${remark ? ` ${remark.en}` : ""}`,
    zh: `${zh}${text.zh}。${remark?.zh ?? ""}`,
  };
  return {
    rule,
    message: messages.en,
    messages,
    pages: [...pages.map((page) => page * PAGE_BYTES), ...addresses].map((at) => hex(at)),
    ...finding.function && { function: finding.function },
    ...location && { location },
  };
}
