// One description of a route gives both its handler and its page in the OpenAPI document.
import { type OpenAPIHono, type RouteConfig, z } from "@hono/zod-openapi";
import type { Context } from "hono";
import { ANSWERS, type Endpoint, ErrorBody } from "../api/mod.ts";
import type { Services } from "./services.ts";
import { readable } from "./session_access.ts";
import { refuseSocket, wantsSocket } from "./socket.ts";
import type { Role } from "./tokens.ts";

/** Schemas by media type. */
type Content = Record<string, z.ZodType>;

export interface Route {
  method: "get" | "post" | "put" | "delete";
  /** As OpenAPI writes it: /api/sessions/{id}. */
  path: string;
  summary: string;
  /** The guest's functions that it calls, from which the reference words a Chinese summary. */
  calls?: string[];
  description?: string;
  token?: Role;
  /** Its answer can hold the code of the session's kernel, which a course may hide. */
  showsCode?: boolean;
  /** Those in the path, other than a session's `id`. */
  params?: z.ZodObject;
  query?: z.ZodObject;
  body?: Content;
  /** Its JSON is what `ANSWERS` gives for the route, unless `content` says otherwise. */
  answer: { status?: number; description: string; content?: Content };
  /** Beside those that follow from the path, the token and the body. */
  errors?: number[];
  handle(c: Context): Response | Promise<Response>;
}

const ERROR_MEANINGS: Record<number, string> = {
  400: "Bad input.",
  401: "The token is missing or wrong.",
  403: "The key is read-only, a course forbids it, or the Host or Origin is foreign.",
  404: "There is no such session, or it lacks what was asked for.",
  409: "The session's state does not allow it: E_NO_MEM, not_allocated, debugger_attached.",
  413: "The body is too large.",
  422: "The kernel or the source is at fault.",
  429: "Past a limit. Wait for as long as Retry-After says.",
  503: "The server cannot do it now. Wait for as long as Retry-After says.",
};

const KEY = z.object({
  id: z.string().describe("The session's id. For reading, its viewId works too."),
});
const RETRY_HEADER = z.object({
  "Idempotency-Key": z.string().optional()
    .describe("A random text. A request that repeats it acts once, and gets the first answer."),
});

export function asJson(schema: z.ZodType): Content {
  return { "application/json": schema };
}

export function addRoutes(app: OpenAPIHono, services: Services, routes: Route[]): void {
  const { tokens, courseAccess, sessions, workspaces } = services;
  for (const route of routes) {
    const { method, path, token, showsCode } = route;
    const answer: Route["handle"] = showsCode
      ? (c) =>
        courseAccess.unlessHidden(c.req.raw, readable(sessions, c).session, () => route.handle(c))
      : route.handle;
    const ofSession = path.includes("{id}");
    const handle = ofSession ? inRoom(services, answer) : answer;
    // Handlers parse their own input, because Hono's validators refuse what curl -d sends.
    app.on(method, path.replace(/\{(\w+)\}/g, ":$1"), (c): Response | Promise<Response> => {
      try {
        if (ofSession) workspaces.requireOwner(c.req.raw, c.req.param("id")!);
      } catch (error) {
        return refuse(c, error);
      }
      return token ? tokens.require(token, c.req.raw).then(() => handle(c)) : handle(c);
    });
  }
}

function inRoom({ courseAccess, sessions }: Services, handle: Route["handle"]): Route["handle"] {
  const checked = async (c: Context): Promise<Response> => {
    try {
      await courseAccess.requireRoom(c.req.raw, readable(sessions, c).session);
    } catch (error) {
      return refuse(c, error);
    }
    return await handle(c);
  };
  // A draft can be read after its session has expired.
  return (c) =>
    courseAccess.mayHaveRooms && sessions.has(c.req.param("id")!) ? checked(c) : handle(c);
}

/** A browser tells a page nothing of a WebSocket that fails to open. */
function refuse(c: Context, error: unknown): Response {
  if (wantsSocket(c.req.raw)) return refuseSocket(c.req.raw, error);
  throw error;
}

export function describeRoute(route: Route, tag: string): RouteConfig {
  const { method, path, summary, description, token, query, body, answer } = route;
  const ofSession = path.includes("{id}");
  const errors = [
    ...route.errors ?? [],
    ...query || body ? [400] : [],
    ...token ? [401] : [],
    ...ofSession ? [404, 429, 503] : [],
    ...ofSession && method !== "get" || route.showsCode || token === "staff" ? [403] : [],
    ...body ? [413] : [],
  ];
  const json = ANSWERS[`${method.toUpperCase()} ${path}` as Endpoint];
  const content = answer.content ?? (json && asJson(json));
  const failure = { content: mediaTypes(asJson(ErrorBody)) };
  return {
    method,
    path,
    summary,
    description,
    "x-calls": route.calls,
    tags: [tag],
    security: token && [{ token: [] }],
    request: {
      params: ofSession ? KEY.extend(route.params?.shape ?? {}) : route.params,
      query,
      headers: method === "post" || method === "put" ? RETRY_HEADER : undefined,
      body: body && { content: mediaTypes(body) },
    },
    responses: {
      [answer.status ?? 200]: {
        description: answer.description,
        content: content && mediaTypes(content),
      },
      ...Object.fromEntries(
        errors.map((status) => [status, { description: ERROR_MEANINGS[status], ...failure }]),
      ),
    },
  };
}

function mediaTypes(content: Content): Record<string, { schema: z.ZodType }> {
  return Object.fromEntries(Object.entries(content).map(([type, schema]) => [type, { schema }]));
}
