// The actions that set assignments: one from its flags, or a term's from a file.
import type { Answer, AssignmentSettings, StaffAssignment, TermFile } from "../../api/mod.ts";
import { printable } from "../../grader/mod.ts";
import { usageError } from "../arguments.ts";
import { note } from "../stdio.ts";
import { at, cannot, type Result, type Values } from "./action.ts";
import type { Server } from "./server.ts";
import { checkStarter, pushStarter } from "./starter.ts";
import { assignmentsText, warningText } from "./text.ts";
import { parseDuration, parseTime } from "./times.ts";

type Listed = Answer<"GET /api/admin/assignments">;

/** The server replaces every setting, so those that are not given are sent as they were. */
export async function assign(server: Server, [name]: string[], values: Values): Promise<Result> {
  const { starter, "dry-run": isDryRun } = values;
  const given = givenSettings(values);
  const before = (await server.json<Listed>("GET", "admin/assignments")).assignments;
  const earlier = before.find((it) => it.name === name);
  if (!earlier && given.exercise === undefined) {
    throw usageError(
      `${name} is new, so it needs --exercise ID, or --exercise none to collect work.`,
    );
  }
  if (starter !== undefined) checkStarter(starter);
  const put = async (
    query = "",
  ): Promise<StaffAssignment[]> => [
    await server.json("PUT", at(name) + query, { ...earlier, ...given }),
  ];

  let planned = await put("?dryRun=true");
  if (starter !== undefined) {
    planned[0].remarks = planned[0].remarks.filter(({ code }) => code !== "no_files");
  }
  if (isDryRun) return { answer: planned[0], text: assignmentsText(planned) };
  const told = warnFirst(planned, warningsOf(before));
  if (starter !== undefined) {
    // First, since the assignment may open at once.
    await pushStarter(server, name, starter);
    planned = await put("?dryRun=true");
    const isNews = ({ code }: { code: string }): boolean => code === "no_base";
    planned[0].remarks = planned[0].remarks.filter(isNews);
    told.push(...warnFirst(planned, told));
  }
  const saved = await put();
  return { answer: saved[0], text: assignmentsText(saved, told) };
}

export async function saveTerm(server: Server, [file]: string[]): Promise<Result> {
  const term = await server.json<TermFile>("GET", "admin/term");
  const text = `${JSON.stringify(term, null, 2)}\n`;
  if (file === undefined) return { text };
  await Deno.writeTextFile(file, text).catch(cannot(`write ${file}`));
  return {
    answer: term,
    text: `The settings of ${term.assignments.length} assignments are in ${file}.`,
  };
}

export async function applyTerm(server: Server, [file]: string[], values: Values): Promise<Result> {
  const [, count, unit] = /^([+-]?\d+)([dw])$/.exec(values.shift ?? "0d") ?? [];
  if (!unit) {
    throw usageError(`--shift needs days or weeks, as in 364d or 52w, not "${values.shift}".`);
  }
  const text = await Deno.readTextFile(file).catch(cannot(`read ${file}`));
  const put = async (dryRun: boolean): Promise<Listed> => {
    const query = new URLSearchParams({
      shiftDays: `${Number(count) * (unit === "w" ? 7 : 1)}`,
      timeZone: Temporal.Now.timeZoneId(),
      dryRun: `${dryRun}`,
    });
    return JSON.parse(await server.text("PUT", `admin/term?${query}`, text));
  };
  const planned = await put(true);
  if (values["dry-run"]) return { answer: planned, text: assignmentsText(planned.assignments) };
  const told = warnFirst(planned.assignments, []);
  const saved = await put(false);
  return { answer: saved, text: assignmentsText(saved.assignments, told) };
}

function warningsOf(assignments: StaffAssignment[]): string[] {
  return assignments.flatMap(({ name, remarks }) => remarks.map((it) => warningText(name, it)));
}

/** Prints the warnings that are new, and gives them. A person at a terminal is asked to go on. */
function warnFirst(planned: StaffAssignment[], known: string[]): string[] {
  const warnings = warningsOf(planned).filter((it) => !known.includes(it));
  for (const warning of warnings) note(printable(warning));
  if (warnings.length > 0 && Deno.stdin.isTerminal() && Deno.stdout.isTerminal()) {
    if (!confirm("Go on?")) throw usageError("The settings are unchanged.");
  }
  return warnings;
}

function givenSettings(values: Values): Partial<Record<keyof AssignmentSettings, unknown>> {
  const parsed = <T>(text: string | undefined, parse: (text: string) => T): T | undefined =>
    text === undefined ? undefined : parse(text);
  const name = (text: string): string | null => text === "none" ? null : text;
  const list = (all: string) => (text: string): string[] | null =>
    text === all ? null : text.split(",").map((it) => it.trim());
  const settings = {
    exercise: parsed(values.exercise, name),
    basedOn: parsed(values["based-on"], name),
    counts: values.counts,
    feedback: values.feedback,
    opensAt: parsed(values.opens, (it) => parseTime(it, "--opens")),
    dueAt: parsed(values.due, (it) => parseTime(it, "--due")),
    cooldownSeconds: parsed(values.cooldown, (it) => parseDuration(it, "--cooldown")),
    weight: parsed(values.weight, (it) => parseNumber(it, "--weight")),
    latePenalty: parsed(values["late-penalty"], parseLatePenalty),
    groups: parsed(values.groups, list("all")),
    networks: parsed(values.networks, list("any")),
    sittings: values.sitting?.filter((it) => it !== "none").map(parseSitting),
  };
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
}

export function parseNumber(text: string, what: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  throw usageError(`${what} needs a number such as 2 or 87.5, not "${text}".`);
}

function parseLatePenalty(text: string): AssignmentSettings["latePenalty"] {
  if (text === "none") return null;
  const [, percent, days] = /^(\d+(?:\.\d+)?)%?, ?(\d+)d?$/.exec(text) ?? [];
  if (days) return { percentPerDay: Number(percent), maxDays: Number(days) };
  throw usageError(
    `--late-penalty needs the share for a day and the most days, as in 10%,3d, not "${text}".`,
  );
}

function parseSitting(text: string): AssignmentSettings["sittings"][number] {
  const [, group, opens, due] = /^(.+)=([^,]+),([^,]+)$/.exec(text) ?? [];
  if (!due) {
    throw usageError(`--sitting needs GROUP=OPENS,DUE, as in B=19:00,21:00, not "${text}".`);
  }
  const time = (it: string): string | null => parseTime(it.trim(), "--sitting");
  return { group, opensAt: time(opens), dueAt: time(due) };
}
