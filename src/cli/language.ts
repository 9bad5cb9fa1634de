import type { Language } from "../grader/mod.ts";
import { usageError } from "./usage.ts";

/** That of `--lang`, or else the locale's. */
export function parseLanguage(text: string | undefined): Language {
  if (text !== undefined && !/^(en|zh)([-_].*)?$/i.test(text)) {
    throw usageError(`--lang is "en" or "zh", not "${text}".`);
  }
  const locale = text ??
    ["LC_ALL", "LC_MESSAGES", "LANG"].map((name) => Deno.env.get(name)).find(Boolean);
  return /^zh/i.test(locale ?? "") ? "zh" : "en";
}
