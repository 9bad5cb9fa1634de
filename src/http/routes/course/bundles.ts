import { z } from "zod";
import { Binary } from "../../../api/mod.ts";
import { bundleTooLarge, COURSE_LIMITS, importBundle } from "../../../course/mod.ts";
import { LIMITS } from "../../../sessions/mod.ts";
import { joined, piecesOf } from "../../body.ts";
import { isMultipart, parseMultipart, SentFile } from "../../multipart.ts";
import { json } from "../../respond.ts";
import type { Route } from "../../route.ts";
import type { Services } from "../../services.ts";
import { callerOf } from "./callers.ts";

export const postBundle = (services: Services): Route => ({
  method: "post",
  path: "/api/admin/roster/{student}/bundle",
  summary: "Import a student's repository from a git bundle",
  description: "Make it with `git bundle create ID.bundle --all`. It is stored as the admin's " +
    "push is: it hands in nothing, and never replaces the student's work.",
  token: "admin",
  params: z.object({ student: z.string() }),
  body: { "application/octet-stream": Binary, "multipart/form-data": z.object({ bundle: Binary }) },
  answer: { description: "The bundle's branches, which the repository now has." },
  errors: [404, 409, 503],
  async handle(c) {
    const { course } = services;
    const bundle = await readBundle(c.req.raw);
    const { id } = course.roster.get(c.req.param("student")!);
    const branches = await importBundle(course, callerOf(services, c), id, bundle);
    return json({ student: id, branches });
  },
});

async function readBundle(request: Request): Promise<Uint8Array> {
  const limit = COURSE_LIMITS.pushBytes + LIMITS.commandBytes;
  if (Number(request.headers.get("content-length")) > limit) throw bundleTooLarge();
  const pieces = piecesOf(request, limit);
  if (!isMultipart(request)) return await joined(pieces);
  const file = new Map(await parseMultipart(request, pieces)).get("bundle");
  return file instanceof SentFile ? file.bytes : new Uint8Array();
}
