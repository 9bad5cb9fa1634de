// What the course tells people: in both languages, and with its times left to the reader's zone.
import type { Remark, Text } from "../api/mod.ts";

const SHOWN_NAMES = 20;

/** Null for no time, and for never. */
export function isoTime(time: number | null): string | null {
  return time === null || !Number.isFinite(time) ? null : new Date(time).toISOString();
}

/** Each {NAME} in the messages stands for that entry of `times`. */
export function remark<Code extends string>(
  code: Code,
  messages: Text,
  times: Record<string, number> = {},
): Remark & { code: Code } {
  const iso = Object.fromEntries(Object.entries(times).map(([name, at]) => [name, isoTime(at)!]));
  return { code, message: worded({ messages, times: iso }), messages, times: iso };
}

export function worded(
  { messages, times }: Pick<Remark, "messages" | "times">,
  language: keyof Text = "en",
  showTime = (iso: string): string => iso,
): string {
  return messages[language].replace(
    /\{(\w+)\}/g,
    (whole, name) => Object.hasOwn(times, name) ? showTime(times[name]) : whole,
  );
}

/** The first of many ids or paths. */
export function some(names: string[]): Text {
  const shown = names.slice(0, SHOWN_NAMES);
  const [en, zh] = [shown.join(", "), shown.join("、")];
  if (shown.length === names.length) return { en, zh };
  return { en: `${en} and ${names.length - shown.length} more`, zh: `${zh} 等 ${names.length} 个` };
}

/** A user's text as it may stand in a message. */
export function shown(text: string): string {
  return JSON.stringify(text.slice(0, 80));
}
