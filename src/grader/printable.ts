// Lines for a terminal.
import type { Diagnostic } from "../api/mod.ts";

export function describeDiagnostic({ file, line, column, severity, message }: Diagnostic): string {
  const place = [file, line, column].filter((part) => part !== undefined).join(":");
  return `${place && `${place}: `}${severity}: ${message}`;
}

/** Spells out control characters, with which a file name or a guest could drive a terminal. */
export function printable(line: string): string {
  return line.replace(
    /(?!\t)[\p{Cc}\p{Bidi_Control}]/gu,
    (character) => `\\u{${character.charCodeAt(0).toString(16)}}`,
  );
}
