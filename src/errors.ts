import type { Text } from "./api/mod.ts";

/** Who has to act on an error. The HTTP layer turns each kind into one status code. */
export type ErrorKind =
  | "bad_input"
  | "unauthorized"
  | "forbidden"
  | "not_found"
  | "conflict"
  | "too_large"
  | "guest_fault"
  | "rate_limited"
  | "unavailable";

/** A LabError as plain data, which can be stored or sent to another thread. */
export interface ErrorData {
  kind: ErrorKind;
  code: string;
  message: string;
  messages?: Text;
  details?: Record<string, unknown>;
}

/** An error meant for the user: `message` names the value and the remedy. */
export class LabError extends Error {
  override readonly name = "LabError";
  /** The message in both languages, for errors that can reach the page. */
  readonly messages?: Text;

  constructor(
    readonly kind: ErrorKind,
    readonly code: string,
    message: string | Text,
    /** Plain JSON data, sent beside `code` and `message`. */
    readonly details: Record<string, unknown> = {},
  ) {
    super(typeof message === "string" ? message : message.en);
    if (typeof message !== "string") this.messages = message;
  }

  static from({ kind, code, message, messages, details }: ErrorData): LabError {
    return new LabError(kind, code, messages ?? message, details);
  }

  /** For a message that quotes this one. English stands in where there is no Chinese. */
  get text(): Text {
    return this.messages ?? { en: this.message, zh: this.message };
  }

  toData(): ErrorData {
    const { kind, code, message, messages, details } = this;
    return { kind, code, message, messages, details };
  }
}
