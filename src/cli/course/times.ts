import { usageError } from "../usage.ts";

const SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };
const DURATION = /^(\d+(?:\.\d+)?)([smhd])$/;
const CLOCK = /^(\d{4}-\d\d-\d\d[ T])?\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:?\d\d)?$/;

export function parseDuration(text: string, option: string): number {
  const [, count, unit] = DURATION.exec(/^\d+$/.test(text) ? `${text}s` : text) ?? [];
  if (unit) return Number(count) * SECONDS[unit];
  throw usageError(`${option} needs a duration such as 90s, 5m, 2h or 7d, not "${text}".`);
}

/** In ISO 8601, or null for none. A date alone is refused: it may mean the day's start or its end. */
export function parseTime(text: string, option: string): string | null {
  if (text === "none" || text === "never") return null;
  if (text === "now") return new Date().toISOString();
  if (text.startsWith("+") && DURATION.test(text.slice(1))) {
    return new Date(Date.now() + 1000 * parseDuration(text.slice(1), option)).toISOString();
  }
  const [match, date, , , offset] = CLOCK.exec(text) ?? [];
  const whole = date ? text : `${Temporal.Now.plainDateISO()}T${text}`;
  const [earlier, later] = match ? momentsOf(whole, offset !== undefined) : [];
  if (earlier && earlier.equals(later!)) return new Date(earlier.epochMilliseconds).toISOString();
  if (earlier) {
    const [first, second] = [earlier, later!].map((it) => it.toString({ timeZoneName: "never" }));
    const isRepeated = earlier.toPlainDateTime().equals(later!.toPlainDateTime());
    const cause = isRepeated
      ? "comes twice, as the clocks go back"
      : "is skipped, as the clocks go forward";
    throw usageError(`${option}: "${text}" ${cause}. Write ${first} or ${second}.`);
  }
  const forms = '19:00, "2025-04-02 19:00", 2025-04-02T19:00+08:00, +2h or none';
  throw usageError(`${option} needs a time such as ${forms}, not "${text}".`);
}

/** The two differ in an hour that a change of the clocks repeats or skips. */
function momentsOf(text: string, hasOffset: boolean): Temporal.ZonedDateTime[] {
  const zone = Temporal.Now.timeZoneId();
  try {
    return (["earlier", "later"] as const).map((disambiguation) =>
      hasOffset
        ? Temporal.Instant.from(text).toZonedDateTimeISO(zone)
        : Temporal.PlainDateTime.from(text).toZonedDateTime(zone, { disambiguation })
    );
  } catch {
    // Such as 30 February.
    return [];
  }
}

/** In this computer's zone, with its offset. */
export function showTime(iso: string | null): string {
  if (iso === null) return "-";
  return Temporal.Instant.from(iso).toZonedDateTimeISO(Temporal.Now.timeZoneId())
    .toString({ smallestUnit: "second", timeZoneName: "never" }).replace("T", " ");
}
