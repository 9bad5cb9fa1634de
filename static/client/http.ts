import { recall } from "../ui/storage.ts";
import type { Answer, Endpoint, ErrorBody, Text } from "./types.ts";

/** At three bytes a character, this stays under the 64 KiB that browsers allow such requests. */
const KEEPALIVE_CHARACTERS = 20_000;

/** Status 0 means that no answer came. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    message: string,
    readonly details: Partial<ErrorBody["error"]> = {},
  ) {
    super(message);
  }

  get messages(): Text | undefined {
    return this.details.messages;
  }
}

/** A student's own token serves as the class's too. */
export const classToken = { value: recall("student-token") || recall("token") };

/** Relative to the page, so that the lab works under any path prefix. */
export function apiUrl(path: string): URL {
  return new URL(`api/${path}`, location.href);
}

export async function request(
  method: string,
  path: string,
  content?: object,
  moreHeaders?: HeadersInit,
): Promise<Response> {
  const headers = new Headers(moreHeaders);
  if (classToken.value) headers.set("Authorization", `Bearer ${classToken.value}`);
  const isJson = content !== undefined && !(content instanceof FormData);
  if (isJson) headers.set("Content-Type", "application/json");
  const body = isJson ? JSON.stringify(content) : content as FormData | undefined;

  // A draft is saved as its tab closes, and that request must outlive the tab.
  const keepalive = method === "PUT" && typeof body === "string" &&
    body.length < KEEPALIVE_CHARACTERS;
  const response = await fetch(apiUrl(path), { method, headers, body, keepalive }).catch(
    unreachable,
  );
  if (response.ok) return response;
  // A proxy in front of the server answers with pages of its own.
  const { error } = await response.json().catch(() => ({}));
  throw error
    ? new ApiError(response.status, error.code, error.message, error)
    : new ApiError(response.status, "unreachable", `HTTP ${response.status}`);
}

export type Values = Record<string, string | number | undefined>;

/** `values` fill the endpoint's braces, and the rest of them make the query. */
export async function api<Of extends Endpoint>(
  endpoint: Of,
  values: Values = {},
  content?: object,
  headers?: HeadersInit,
): Promise<Answer<Of>> {
  const [method, pattern] = endpoint.split(" /api/");
  const query = new URLSearchParams();
  let path = pattern;
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined) continue;
    if (pattern.includes(`{${name}}`)) path = path.replace(`{${name}}`, encodeURIComponent(value));
    else query.set(name, String(value));
  }
  const response = await request(method, query.size ? `${path}?${query}` : path, content, headers);
  return await response.json().catch(unreachable);
}

function unreachable(error: Error): never {
  throw new ApiError(0, "unreachable", error.message);
}

/** A page on plain HTTP has no crypto.randomUUID. */
export function newIdempotencyKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
