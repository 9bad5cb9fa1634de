import { z } from "zod";
import { Terms } from "../../../api/mod.ts";
import { LabError } from "../../../errors.ts";
import { json } from "../../respond.ts";
import { asJson, type Route } from "../../route.ts";
import type { Services } from "../../services.ts";
import * as assignments from "./assignments.ts";
import * as bundles from "./bundles.ts";
import { readSettings } from "./forms.ts";
import * as git from "./git.ts";
import * as roster from "./roster.ts";
import * as staff from "./staff.ts";
import * as students from "./students.ts";
import * as workspaces from "./workspaces.ts";

type Routes = Record<string, (services: Services) => Route>;

const Question = z.object({
  token: z.string().optional().describe("What the caller sent to the other node."),
  address: z.string().optional().describe("Where the caller is."),
  begin: z.string().optional().describe("An exercise whose cool-down this starts."),
  cancel: z.string().optional().describe("An exercise whose grade came to nothing."),
});

const askTerms = ({ courseAccess }: Services): Route => ({
  method: "post",
  path: "/api/admin/terms",
  summary: "Ask what the course lets somebody do",
  description: "For the nodes that were started with --course-at.",
  token: "admin",
  body: asJson(Question),
  answer: { description: "The terms at this moment.", content: asJson(Terms) },
  errors: [403, 429],
  handle: async (c) => json(await courseAccess.ask(await readSettings(c, Question))),
});

export const studentRoutes = onOwner({ ...students, ...workspaces, ...git });
export const staffRoutes = onOwner({ ...roster, ...bundles, ...assignments, ...staff, askTerms });

/** A second course must not grow on another node through a request that went astray. */
function onOwner(routes: Routes): (services: Services) => Route[] {
  const refuse = (): never => {
    throw new LabError("conflict", "wrong_node", {
      en: "Another node owns the course. Send this request there, or through the proxy.",
      zh: "课程在另一个节点上。请把请求发往该节点，或通过代理发送。",
    });
  };
  return (services) =>
    Object.values(routes).map((make) => make(services))
      .map((route) => services.courseAccess.ownsCourse ? route : { ...route, handle: refuse });
}
