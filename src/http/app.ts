import { OpenAPIHono } from "@hono/zod-openapi";
import type { Context } from "hono";
import { LRUCache } from "lru-cache";
import { LabError } from "../errors.ts";
import { allExercises } from "../exercises/mod.ts";
import type { Exercise } from "../judge/mod.ts";
import { OVERLOADED } from "../sessions/mod.ts";
import { VERSION } from "../version.ts";
import type { Connection } from "./client_address.ts";
import type { OriginGuard } from "./origin_guard.ts";
import { assetResponse } from "./pages.ts";
import { errorResponse, jsonText, quoted } from "./respond.ts";
import { addRoutes, describeRoute, type Route } from "./route.ts";
import * as admin from "./routes/admin.ts";
import * as adminGrades from "./routes/admin_grades.ts";
import * as terminal from "./routes/console.ts";
import { staffRoutes, studentRoutes } from "./routes/course/mod.ts";
import * as debug from "./routes/debug.ts";
import * as drafts from "./routes/drafts.ts";
import * as exercises from "./routes/exercises.ts";
import * as grade from "./routes/grade.ts";
import * as machine from "./routes/machine.ts";
import * as operations from "./routes/operations.ts";
import * as os from "./routes/os.ts";
import * as races from "./routes/races.ts";
import * as released from "./routes/released.ts";
import * as reports from "./routes/reports.ts";
import * as server from "./routes/server.ts";
import * as sessions from "./routes/sessions.ts";
import * as timeline from "./routes/timeline.ts";
import type { Services } from "./services.ts";
import type { Shedding } from "./shedding.ts";
import { loadWebAssets } from "./web_assets.ts";

type MakeRoutes = (services: Services, exercises: readonly Exercise[]) => Route | Route[];

/** Each export of a module in routes/ gives a route, or several. */
const ROUTES: Record<string, Record<string, MakeRoutes>> = {
  Sessions: sessions,
  Exercises: exercises,
  Operations: { ...operations, ...released },
  Console: terminal,
  Timeline: timeline,
  Machine: machine,
  Debugger: debug,
  Kernel: { ...os, ...races },
  Drafts: drafts,
  Grading: { ...grade, ...reports },
  Course: { studentRoutes },
  Staff: { staffRoutes },
  Admin: { ...admin, ...adminGrades },
  Server: server,
};

export function createHandler(
  services: Services,
  guard: OriginGuard,
  shedding: Shedding,
): (request: Request, connection?: Connection) => Promise<Response> {
  const app = createApp(services);
  // Not middleware: Hono calls a route directly when it is the only handler that matches.
  return async (request, connection) => {
    const started = performance.now();
    let response: Response;
    try {
      if (shedding.refuses(request)) throw OVERLOADED;
      guard.check(request);
      if (connection) services.courseAccess.addresses.note(request, connection);
      response = await app.fetch(request);
    } catch (error) {
      response = errorResponse(error);
    }
    services.metrics.countRequest(response.status, performance.now() - started);
    return response;
  };
}

function createApp(services: Services): OpenAPIHono {
  const app = new OpenAPIHono({ strict: false });
  for (const tag of Object.keys(ROUTES)) {
    addRoutes(app, services, routesOf(tag, services, allExercises()));
  }
  // It describes the exercises' operations, so there is one for each set of open exercises.
  const documents = new LRUCache<string, string>({ max: 8 });
  app.get("/api/openapi.json", async (c) => {
    const open = await services.courseAccess.openExercises(c.req.raw);
    const key = open.map(({ id }) => id).join();
    if (!documents.has(key)) documents.set(key, JSON.stringify(openApiDocument(services, open)));
    return jsonText(documents.get(key)!);
  });
  app.onError((error) => errorResponse(error));
  let assets: ReturnType<typeof loadWebAssets> | undefined;
  app.notFound(async (c) => {
    if (c.req.path.startsWith("/api/")) return noRoute(app, c);
    const asset = (await (assets ??= loadWebAssets()))(c.req.path);
    const isRead = c.req.method === "GET" || c.req.method === "HEAD";
    return asset && isRead ? assetResponse(c.req.raw, asset) : noRoute(app, c);
  });
  return app;
}

function routesOf(tag: string, services: Services, exercises: readonly Exercise[]): Route[] {
  return Object.values(ROUTES[tag]).flatMap((make) => make(services, exercises));
}

function openApiDocument(services: Services, exercises: Exercise[]): object {
  const app = new OpenAPIHono();
  for (const tag of Object.keys(ROUTES)) {
    for (const route of routesOf(tag, services, exercises)) {
      app.openAPIRegistry.registerPath(describeRoute(route, tag));
    }
  }
  app.openAPIRegistry.registerComponent("securitySchemes", "token", {
    type: "http",
    scheme: "bearer",
    description: "The class token, the admin token, or one from a course's roster.",
  });
  const description = "Emulated MIPS machines running MOS, and a grader for its exercises.";
  return app.getOpenAPI31Document({
    openapi: "3.1.0",
    info: { title: "moslab", version: VERSION, description },
    // Relative to the document itself, so that it holds under a proxy's path prefix.
    servers: [{ url: ".." }],
    tags: Object.keys(ROUTES).map((name) => ({ name })),
  });
}

function noRoute(app: OpenAPIHono, { req: { method, path } }: Context): Response {
  const allowed = ["GET", "POST", "PUT", "DELETE"]
    .filter((other) => app.router.match(other, path)[0].length > 0).join(", ");
  if (allowed === "") {
    const message = {
      en: `There is no route ${quoted(path)}. /api/openapi.json lists them all.`,
      zh: `没有接口 ${quoted(path)}。/api/openapi.json 列出了所有接口。`,
    };
    return errorResponse(new LabError("not_found", "no_route", message));
  }
  const message = {
    en: `This route does not take ${method}. Use ${allowed}.`,
    zh: `这个接口不接受 ${method}。请使用 ${allowed}。`,
  };
  const response = errorResponse(new LabError("bad_input", "wrong_method", message), 405);
  response.headers.set("allow", allowed);
  return response;
}
