import { z } from "@hono/zod-openapi";
import { Count } from "../../api/mod.ts";
import { json, noContent, plainText } from "../respond.ts";
import { asJson, type Route } from "../route.ts";
import type { Services } from "../services.ts";

const ListedSession = z.object({
  id: z.string(),
  viewId: z.string(),
  createdAt: Count,
  usedAt: Count,
  reportAt: Count.optional(),
  sockets: Count,
});

export const listSessions = ({ sessions }: Services): Route => ({
  method: "get",
  path: "/api/admin/sessions",
  summary: "List all sessions",
  token: "admin",
  answer: {
    description: "The sessions, oldest first. Times are in milliseconds since 1970.",
    content: asJson(z.object({ sessions: z.array(ListedSession) })),
  },
  handle: () =>
    json({
      sessions: sessions.all.map((
        { entry: { id, viewId, createdAt, usedAt, reportAt }, viewers },
      ) => (
        { id, viewId, createdAt, usedAt, reportAt, sockets: viewers.length }
      )),
    }),
});

export const endSession = ({ sessions }: Services): Route => ({
  method: "delete",
  path: "/api/admin/sessions/{id}",
  summary: "End anyone's session, by either of its keys",
  token: "admin",
  answer: { status: 204, description: "It is gone. Its grade reports stay." },
  async handle(c) {
    await sessions.delete(sessions.find(c.req.param("id")!).session);
    return noContent();
  },
});

export const getMetrics = ({ sessions, grader, metrics }: Services): Route => ({
  method: "get",
  path: "/metrics",
  summary: "Read the server's figures",
  description: "A server on loopback that has no admin token asks for none.",
  token: "monitor",
  answer: { description: "Prometheus text.", content: { "text/plain": z.string() } },
  handle: async () =>
    plainText(await metrics.text(sessions, grader), {
      "content-type": "text/plain; version=0.0.4; charset=utf-8",
    }),
});
