import { z } from "zod";
import { exerciseOf, notLoaded } from "../../../course/mod.ts";
import { LabError } from "../../../errors.ts";
import { DEFAULT_EXERCISE } from "../../../exercises/mod.ts";
import { workspaceBoot } from "../../boot_request.ts";
import { json } from "../../respond.ts";
import type { Route } from "../../route.ts";
import type { Services } from "../../services.ts";
import { describeNow } from "../../session_access.ts";
import { callerOf } from "./callers.ts";

export const openWorkspace = (services: Services): Route => ({
  method: "post",
  path: "/api/assignments/{name}/workspace",
  summary: "Open your session for an assignment",
  description: "It is the same session every time, with its draft and its reports. " +
    "Every request about it needs your token, or the staff's.",
  token: "person",
  params: z.object({ name: z.string() }),
  answer: { description: "The session." },
  errors: [403, 404, 503],
  async handle(c) {
    const { course, workspaces, toolchain } = services;
    const caller = callerOf(services, c);
    if (caller.role === "admin") {
      throw new LabError("forbidden", "not_on_roster", {
        en: "Open an assignment with a student's or a TA's token.",
        zh: "请用学生或助教的口令打开作业。",
      });
    }
    const assignment = course.assignments.reached(c.req.param("name")!, caller);
    const exercise = assignment.exercise === null ? DEFAULT_EXERCISE : exerciseOf(assignment);
    if (!exercise) throw new LabError("unavailable", "no_exercise", notLoaded(assignment));
    const session = await workspaces.open(
      caller,
      assignment.name,
      exercise.id,
      () => workspaceBoot(exercise, toolchain),
    );
    return json(describeNow({ session, readOnly: false }, await session.run("state", [])));
  },
});
