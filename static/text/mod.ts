import { signal } from "@preact/signals";
import { recall, remember } from "../ui/storage.ts";
import { en } from "./en.ts";
import { zh } from "./zh.ts";

export type Language = "en" | "zh";

const TEXTS = { en, zh };

function initialLanguage(): Language {
  const tags = [recall("language") ?? "", ...navigator.languages];
  return tags.map((tag) => tag.slice(0, 2)).find((code) => code === "en" || code === "zh") ?? "en";
}

export const language = signal<Language>(initialLanguage());

export function chooseLanguage(choice: Language): void {
  remember("language", language.value = choice);
}

/** The page's words in the current language. */
export function t(): typeof en {
  return TEXTS[language.value];
}

/** The same, for words that only one part of the page needs. */
export function translated<Words>(english: Words, chinese: NoInfer<Words>): () => Words {
  return () => language.value === "zh" ? chinese : english;
}

/** The server's own explanation of something, in the current language if it has one. */
export function explanation(
  source: { message: string; messages?: Record<Language, string> },
): string {
  return source.messages?.[language.value] ?? source.message;
}
