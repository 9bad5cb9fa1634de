// What a kernel is found guilty of, and the sentence that says so.
import type { CodeLocation as SourceLocation, Text, Violation } from "../api/mod.ts";
import { hex } from "../hex.ts";
import { PAGE_BYTES } from "../machine/mod.ts";
import type { Finding } from "../mos/mod.ts";

export type { Finding, SourceLocation, Text, Violation };
export { finding, FindingError } from "../mos/mod.ts";

/** The subject of a finding that no one call is to blame for. */
export const THE_KERNEL: Text = { en: "The kernel", zh: "内核" };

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
