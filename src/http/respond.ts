import type { Text } from "../api/mod.ts";
import { type ErrorKind, LabError } from "../errors.ts";
import { isFull, isStorageError, storageError } from "../storage/mod.ts";

export const STATUS: Record<ErrorKind, number> = {
  bad_input: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  guest_fault: 422,
  rate_limited: 429,
  unavailable: 503,
};

/** Answers hold session keys and guests' text, so none is cached or taken for another type. */
export function headersFor(type: string): Record<string, string> {
  return { "content-type": type, "cache-control": "no-store", "x-content-type-options": "nosniff" };
}

const INTERNAL: Text = {
  en: "The server met an internal error. Try again, and tell its operator.",
  zh: "服务器出现内部错误。请重试，并告知管理员。",
};

const JSON_HEADERS = headersFor("application/json");

export function json(value: unknown, status = 200): Response {
  return jsonText(JSON.stringify(value), status);
}

/** Nothing caches or embeds the answer to a POST, and without headers Deno sends it faster. */
export function postedJson(value: unknown): Response {
  return Response.json(value);
}

export function jsonText(text: string, status = 200): Response {
  return new Response(text, { status, headers: JSON_HEADERS });
}

export function plainText(body: string | Uint8Array, headers?: Record<string, string>): Response {
  const all = { ...headersFor("text/plain; charset=utf-8"), ...headers };
  return new Response(body as BodyInit, { headers: all });
}

export function download(body: Uint8Array | ReadableStream, type: string, name: string): Response {
  const disposition = `attachment; filename="${name.replace(/[^\w.-]/g, "_")}"`;
  const headers = { ...headersFor(type), "content-disposition": disposition };
  return new Response(body as BodyInit, { headers });
}

export function noContent(): Response {
  return new Response(null, { status: 204 });
}

export function errorResponse(error: unknown, status?: number): Response {
  if (!(error instanceof LabError)) {
    if (isStorageError(error) || isFull(error)) return errorResponse(storageError(error as Error));
    // The request's URL stays out of the log: it holds the session's key.
    console.error("A request failed:", error);
    return json({ error: { code: "internal", message: INTERNAL.en, messages: INTERNAL } }, 500);
  }
  const { kind, code, message, messages, details } = error;
  const response = json({ error: { code, message, messages, ...details } }, status ?? STATUS[kind]);
  if (kind === "unauthorized") response.headers.set("www-authenticate", "Bearer");
  if (kind === "rate_limited" || kind === "unavailable") {
    response.headers.set("retry-after", String(details.retryAfter ?? 1));
  }
  return response;
}

/** A user's text as it may stand in a message: in quotes, and short. */
export function quoted(value: unknown): string {
  const text = JSON.stringify(value) ?? "nothing";
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}

export function badInput(code: string, message: string | Text): LabError {
  return new LabError("bad_input", code, message);
}
