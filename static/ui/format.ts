import type { CodeLocation } from "../client/types.ts";

export function hex(value: number): string {
  return `0x${(value >>> 0).toString(16).padStart(8, "0")}`;
}

/** 40 B, 4 KiB or 3.99 MiB. It rounds down, so that nearly 4 MiB never reads as 4 MiB. */
export function byteSize(bytes: number): string {
  const [unit, name] = bytes >= 2 ** 20
    ? [2 ** 20, "MiB"]
    : bytes >= 1024
    ? [1024, "KiB"]
    : [1, "B"];
  return `${Math.floor(100 * bytes / unit) / 100} ${name}`;
}

export function placeName(
  { symbol, file, line, column }: CodeLocation & { column?: number },
): string {
  const place = file && [file, line, column].filter(Boolean).join(":");
  return [symbol, place].filter(Boolean).join(" · ");
}
