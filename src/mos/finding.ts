// A broken rule, as the judge and the kernel check both report it.
import type { CodeLocation, Text } from "../api/mod.ts";

export interface Finding {
  rule: string;
  /** The physical page numbers concerned, and any other addresses. */
  pages: number[];
  addresses?: number[];
  /** In the judge, it continues a sentence whose subject is the call; in the kernel check, it is whole. */
  text: Text;
  /** A whole sentence more, such as that the mistake is in earlier homework. */
  remark?: Text;
  /** The student's function or macro at fault, if not the one that was called. */
  function?: string;
  location?: CodeLocation;
  /** For a call that never returned: the calls under way, innermost first. */
  frames?: CodeLocation[];
}

type Sentence = [en: string, zh: string];

export function finding(rule: string, ...rest: Sentence | [pages: number[], ...Sentence]): Finding {
  const [pages, en, zh] = rest.length === 2 ? [[], ...rest] : rest;
  return { rule, pages, text: { en, zh } };
}

/** Thrown to end an operation at once with a finding. */
export class FindingError {
  constructor(readonly finding: Finding) {}
}
