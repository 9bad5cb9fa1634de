import type { Remark } from "../client/types.ts";
import { explanation } from "../text/mod.ts";
import { minuteOfDay, timeOfDay } from "./format.ts";

/** What the course says of something, with its times in the reader's zone. */
export function remarkText(remark: Remark): string {
  const times = new Set(Object.values(remark.times).map(Date.parse));
  // Work that is a moment late must not seem to have come at its deadline.
  const show = [minuteOfDay, timeOfDay]
    .find((format) => new Set([...times].map((it) => format(it))).size === times.size) ??
    ((time: number): string => timeOfDay(time, { fractionalSecondDigits: 3 }));
  return Object.entries(remark.times).reduce(
    (text, [name, time]) => text.replaceAll(`{${name}}`, show(Date.parse(time))),
    explanation(remark),
  );
}
