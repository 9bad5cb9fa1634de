// An assignment's settings, and what follows from them alone.
import type { AssignmentSettings, Feedback, LatePenalty, Penalty, Person } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { isRange } from "./networks.ts";
import { isoTime, shown } from "./remarks.ts";
import { branchRef, isRef } from "./repository.ts";

const DAY_MS = 86_400_000;
/** The gradebook's other columns, by which it is read as a roster again. */
const RESERVED_NAMES = ["id", "name", "group", "role", "token"];

export interface Times {
  /** Null for at once. */
  opensAt: number | null;
  /** Null for never. */
  dueAt: number | null;
}

export interface Sitting extends Times {
  group: string;
}

export interface Assignment extends Times {
  /** Also the name of its branch. */
  name: string;
  /** Null if work is only collected. */
  exercise: string | null;
  basedOn: string | null;
  counts: "best" | "last";
  feedback: Feedback;
  cooldownSeconds: number;
  weight?: number;
  latePenalty?: LatePenalty | null;
  /** Null for everybody. */
  groups?: string[] | null;
  sittings?: Sitting[];
  /** Null for any. */
  networks?: string[] | null;
  /** When it opened, if that was not at `opensAt`. The course sets it. */
  openedAt?: number | null;
}

/** Undefined if their group does not have the assignment. A TA has every one. */
export function timesFor(
  assignment: Assignment,
  { group, role }: Pick<Person, "group" | "role">,
): Times | undefined {
  const { groups, sittings = [] } = assignment;
  if (groups && role === "student" && !groups.some((it) => it === group)) return undefined;
  return sittings.find((it) => it.group === group) ?? assignment;
}

/** The times of each sitting, and its own unless they apply to no student. */
export function allTimes(assignment: Assignment): Times[] {
  const { groups, sittings = [] } = assignment;
  const allSit = groups?.every((group) => sittings.some((it) => it.group === group));
  return allSit ? sittings : [assignment, ...sittings];
}

/** After this, not even late work counts. */
export function closingAfter({ latePenalty }: Assignment, deadline: number): number {
  return deadline + (latePenalty?.maxDays ?? 0) * DAY_MS;
}

/** For work that is late, and counts. */
export function penaltyOn(
  assignment: Assignment,
  receivedAt: number,
  deadline: number,
): Penalty | undefined {
  if (receivedAt <= deadline || receivedAt > closingAfter(assignment, deadline)) return undefined;
  const days = Math.ceil((receivedAt - deadline) / DAY_MS);
  return { days, percent: Math.min(100, rounded(days * assignment.latePenalty!.percentPerDay)) };
}

export function lessPenalty(score: number, penalty?: Penalty): number {
  return penalty ? rounded(score * (1 - penalty.percent / 100)) : score;
}

export function rounded(value: number): number {
  return Math.round(value * 100) / 100;
}

export function settingsOf(assignment: Assignment): AssignmentSettings {
  const { name, exercise, basedOn, counts, feedback, cooldownSeconds } = assignment;
  const { weight = 1, latePenalty = null, groups = null, networks = null } = assignment;
  const isoTimes = (it: Times): Record<keyof Times, string | null> => ({
    opensAt: isoTime(it.opensAt),
    dueAt: isoTime(it.dueAt),
  });
  return {
    name,
    exercise,
    ...isoTimes(assignment),
    basedOn,
    counts,
    feedback,
    cooldownSeconds,
    weight,
    latePenalty,
    groups,
    sittings: (assignment.sittings ?? []).map((it) => ({ group: it.group, ...isoTimes(it) })),
    networks,
  };
}

export function checkName(name: string): void {
  if (!/^[a-z0-9][\w.-]{0,63}$/i.test(name) || !isRef(branchRef(name)) || name === "HEAD") {
    throw badAssignment(
      `${shown(name)} cannot name a branch. Use up to 64 letters, digits and . _ -`,
      `${shown(name)} 不能用作分支名。请用至多 64 个字母、数字和 . _ -`,
    );
  }
  if (RESERVED_NAMES.includes(name.toLowerCase())) {
    throw badAssignment(
      `${shown(name)} is a column of the roster. Choose another name.`,
      `${shown(name)} 是名单中的列名，请换一个名称。`,
    );
  }
}

/** Refuses settings that cannot be meant. */
export function checkSettings(assignment: Assignment): void {
  const { name, basedOn, exercise, cooldownSeconds, groups, sittings = [], networks } = assignment;
  checkName(name);
  if (basedOn !== null && (basedOn === name || !isRef(branchRef(basedOn)))) {
    throw badAssignment(
      `${name} must be based on another branch, such as lab2.`,
      `${name} 必须基于另一个分支，例如 lab2。`,
    );
  }
  for (const { opensAt, dueAt } of [assignment, ...sittings]) {
    if (opensAt === null || dueAt === null || dueAt > opensAt) continue;
    throw badAssignment(
      `The deadline of ${name} must be after its opening.`,
      `${name} 的截止时间必须晚于开放时间。`,
    );
  }
  if (exercise === null && cooldownSeconds > 0) {
    throw badAssignment(
      `${name} has no exercise, so it gives no reports and can have no cool-down.`,
      `${name} 没有题目，不产生评测报告，因此不能设置冷却时间。`,
    );
  }
  for (const [index, { group }] of sittings.entries()) {
    if (sittings.findIndex((it) => it.group === group) < index) {
      throw badAssignment(
        `The group ${shown(group)} has two sittings of ${name}.`,
        `分组 ${shown(group)} 在 ${name} 中有两个场次。`,
      );
    }
    if (groups && !groups.includes(group)) {
      throw badAssignment(
        `The group ${shown(group)} has a sitting of ${name}, and is not among its groups.`,
        `分组 ${shown(group)} 有 ${name} 的场次，却不在其适用分组之中。`,
      );
    }
  }
  const range = networks?.find((it) => !isRange(it));
  if (range !== undefined) {
    throw badAssignment(
      `${shown(range)} is not a network. Write it as in 10.1.0.0/16.`,
      `${shown(range)} 不是有效的网段。请写成 10.1.0.0/16 的形式。`,
    );
  }
}

function badAssignment(en: string, zh: string): LabError {
  return new LabError("bad_input", "bad_assignment", { en, zh });
}
