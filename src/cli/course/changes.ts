// The actions that take more than one request.
import type { Answer, RosterAnswer } from "../../api/mod.ts";
import { usageError } from "../arguments.ts";
import { note } from "../stdio.ts";
import { ask, at, oneAssignment, part, type Result, type Values } from "./action.ts";
import type { Server } from "./server.ts";
import { pushStarter } from "./starter.ts";
import { parseDuration, parseTime } from "./times.ts";

/** The server replaces every setting, so those that are not given are sent as they were. */
export async function assign(server: Server, [name]: string[], values: Values): Promise<Result> {
  const { exercise, counts, feedback, opens, due, cooldown, starter, "based-on": basedOn } = values;
  const given = Object.entries({
    exercise,
    counts,
    feedback,
    basedOn: basedOn === "none" ? null : basedOn,
    opensAt: opens === undefined ? opens : parseTime(opens, "--opens"),
    dueAt: due === undefined ? due : parseTime(due, "--due"),
    cooldownSeconds: cooldown === undefined ? cooldown : parseDuration(cooldown, "--cooldown"),
  }).filter(([, value]) => value !== undefined);
  const { assignments } = await server.json<Answer<"GET /api/admin/assignments">>(
    "GET",
    "admin/assignments",
  );
  const earlier = assignments.find((it) => it.name === name);
  if (!earlier && !exercise) throw usageError(`${name} is new, so it needs --exercise ID.`);
  // First, since a branch that students have is never replaced.
  if (starter !== undefined) await pushStarter(server, name, starter);
  if (starter !== undefined && earlier?.branches) {
    note(`${earlier.branches} repositories have ${name} already, and keep theirs.`);
  }
  return ask(server, `PUT ${at(name)}`, oneAssignment, {
    ...earlier,
    ...Object.fromEntries(given),
  });
}

export async function extend(
  server: Server,
  [name, ...students]: string[],
  values: Values,
): Promise<Result> {
  const { due, group } = values;
  if (due === undefined || students.length === 0 && group === undefined) {
    throw usageError("Give --due TIME, and students' ids or --group GROUP.");
  }
  const dueAt = parseTime(due, "--due");
  if (dueAt) {
    return ask(server, `PUT ${at(name)}/extensions`, oneAssignment, { dueAt, students, group });
  }

  const roster = (await server.json<RosterAnswer>("GET", "admin/roster")).students;
  const members = roster.filter((it) => it.group === group).map(({ id }) => id);
  if (group !== undefined && members.length === 0) {
    throw usageError(`Nobody is in the group "${group}".`);
  }
  let result!: Result;
  for (const id of [...students, ...members]) {
    result = await ask(server, `DELETE ${at(name)}/extensions/${part(id)}`, oneAssignment);
  }
  return result;
}
