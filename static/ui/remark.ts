import type { Remark } from "../client/types.ts";
import { explanation } from "../text/mod.ts";
import { minuteOfDay } from "./format.ts";

/** What the course says of something, with its times in the reader's zone. */
export function remarkText(remark: Remark): string {
  return Object.entries(remark.times).reduce(
    (text, [name, time]) => text.replaceAll(`{${name}}`, minuteOfDay(Date.parse(time))),
    explanation(remark),
  );
}
