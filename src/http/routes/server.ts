import { z } from "@hono/zod-openapi";
import type { Info } from "../../api/mod.ts";
import { COURSE_LIMITS } from "../../course/mod.ts";
import { LIMITS } from "../../sessions/mod.ts";
import { VERSION } from "../../version.ts";
import { json } from "../respond.ts";
import { asJson, type Route } from "../route.ts";
import type { Services } from "../services.ts";

export const getInfo = ({ toolchain, tokens, limits, course, courseAccess }: Services): Route => ({
  method: "get",
  path: "/api/info",
  summary: "Read what this server offers",
  answer: { description: "Its version, compiler and limits." },
  handle() {
    const { available, reason } = toolchain.status;
    return json(
      {
        version: VERSION,
        compiler: available ? { available, name: toolchain.compiler } : { available, reason },
        tokenRequired: tokens.classTokenRequired,
        course: !courseAccess.ownsCourse || !course.roster.isEmpty,
        limits: { ...limits, ...COURSE_LIMITS, ...LIMITS },
      } satisfies Info,
    );
  },
});

export const getHealth = (): Route => ({
  method: "get",
  path: "/healthz",
  summary: "Check that the server is alive",
  answer: { description: "It is.", content: asJson(z.object({ status: z.literal("ok") })) },
  handle: () => json({ status: "ok" }),
});
