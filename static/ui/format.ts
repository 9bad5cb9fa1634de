import type { CodeLocation } from "../client/types.ts";
import { language, t } from "../text/mod.ts";

export function hex(value: number): string {
  return `0x${(value >>> 0).toString(16).padStart(8, "0")}`;
}

/** 40 B, 4 KiB or 3.99 MiB. It rounds down, so that nearly 4 MiB never reads as 4 MiB. */
export function byteSize(bytes: number): string {
  const power = bytes >= 2 ** 20 ? 2 : bytes >= 2 ** 10 ? 1 : 0;
  return `${Math.floor(100 * bytes / 1024 ** power) / 100} ${["B", "KiB", "MiB"][power]}`;
}

export function placeName(
  { symbol, file, line, column }: CodeLocation & { column?: number },
): string {
  const place = file && [file, line, column].filter(Boolean).join(":");
  return [symbol, place].filter(Boolean).join(" · ");
}

/** With the date, unless that is today. */
export function timeOfDay(milliseconds: number, more?: Intl.DateTimeFormatOptions): string {
  return clockTime(milliseconds, { second: "2-digit", ...more });
}

export function minuteOfDay(milliseconds: number): string {
  return clockTime(milliseconds, {});
}

function clockTime(milliseconds: number, more: Intl.DateTimeFormatOptions): string {
  const time = new Date(milliseconds);
  const isToday = time.toDateString() === new Date().toDateString();
  return time.toLocaleString(language.value, {
    ...!isToday && { month: "short", day: "numeric" },
    hour: "2-digit",
    minute: "2-digit",
    hourCycle: "h23",
    ...more,
  });
}

/** In its two largest units: 3 d 4 h, or 9 min 5 s. */
export function duration(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  const counts = [seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60, seconds % 60].map(
    Math.floor,
  );
  const largest = counts.findIndex((count) => count > 0);
  const parts = counts.map((count, unit) => count > 0 ? `${count} ${t().timeUnits[unit]}` : "");
  return parts.slice(largest, largest + 2).filter(Boolean).join(" ");
}
