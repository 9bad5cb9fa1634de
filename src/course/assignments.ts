import { LabError } from "../errors.ts";
import type { Log } from "./log.ts";
import { isWithin } from "./networks.ts";
import { isoTime, shown } from "./remarks.ts";
import { ADMIN, type Caller, isStaff } from "./roster.ts";
import {
  allTimes,
  type Assignment,
  closingAfter,
  settingsOf,
  type Times,
  timesFor,
} from "./settings.ts";
import type { Tables } from "./tables.ts";

export interface Extension {
  student: string;
  dueAt: number;
}

type Row = Omit<Assignment, "latePenalty" | "groups" | "sittings" | "networks"> & { more: string };

const SELECT = `
  SELECT name, exercise, opens_at AS opensAt, due_at AS dueAt, based_on AS basedOn, counts,
    feedback, cooldown_seconds AS cooldownSeconds, weight, opened_at AS openedAt, more
  FROM assignments`;

export function outsideRoom(name: string): LabError {
  return new LabError("forbidden", "outside_room", {
    en: `Until your deadline, ${name} can be reached only from the exam room's network.`,
    zh: `在你的截止时间之前，只能从考场网络访问 ${name}。`,
  });
}

export function notOpen(name: string): LabError {
  return new LabError("not_found", "no_assignment", {
    en: `No assignment called ${shown(name)} has opened.`,
    zh: `没有名为 ${shown(name)} 的已开放作业。`,
  });
}

/** The assignments, and when each is open to whom. */
export class Assignments {
  #haveNetworks?: boolean;

  constructor(
    private readonly tables: Tables,
    private readonly log: Log,
    readonly now: () => number,
  ) {}

  all(): Assignment[] {
    return this.tables.all<Row>(`${SELECT} ORDER BY rowid`).map(fromRow);
  }

  /** Whether any is held in a room. Every request about a session asks. */
  get haveNetworks(): boolean {
    return this.#haveNetworks ??= this.all().some(({ networks }) => networks);
  }

  find(name: string): Assignment | undefined {
    return this.tables.all<Row>(`${SELECT} WHERE name = ?`, name).map(fromRow)[0];
  }

  get(name: string): Assignment {
    const assignment = this.find(name);
    if (assignment) return assignment;
    throw new LabError("not_found", "no_assignment", {
      en: `There is no assignment called ${shown(name)}.`,
      zh: `没有名为 ${shown(name)} 的作业。`,
    });
  }

  /** To a student, one that has not opened for them does not exist. */
  opened(name: string, student?: string): Assignment {
    const assignment = this.find(name);
    if (assignment && this.hasOpened(assignment, student)) return assignment;
    throw notOpen(name);
  }

  /** As `opened`, and only from where the caller may reach it. */
  reached(name: string, caller: Caller): Assignment {
    const assignment = this.opened(name, idOf(caller));
    if (this.isInRoom(assignment, caller)) return assignment;
    throw outsideRoom(name);
  }

  isReached(assignment: Assignment, caller: Caller): boolean {
    return this.hasOpened(assignment, idOf(caller)) && this.isInRoom(assignment, caller);
  }

  /** Somebody unknown may be the student with the latest deadline. */
  isInRoom(
    assignment: Assignment,
    caller?: Caller,
    address: string | undefined = caller?.address,
  ): boolean {
    const { networks } = assignment;
    return !networks || isStaff(caller) || this.now() > this.deadline(assignment, caller?.id) ||
      isWithin(address, networks);
  }

  /** For the student, or without one for anybody. */
  hasOpened(assignment: Assignment, student?: string, at = this.now()): boolean {
    return this.timesOf(assignment, student).some(({ opensAt }) => (opensAt ?? -Infinity) <= at);
  }

  /** The student's, which are none if their group does not have it. Without a student, all. */
  timesOf(assignment: Assignment, student?: string): Times[] {
    if (student === undefined) return allTimes(assignment);
    if (!assignment.groups && !assignment.sittings?.length) return [assignment];
    const sql = 'SELECT group_name AS "group", role FROM people WHERE id = ?';
    const times = timesFor(assignment, this.tables.get(sql, student)!);
    return times ? [times] : [];
  }

  /** The student's own, or without one the last that anybody has. Infinity stands for never. */
  deadline(assignment: Assignment, student?: string): number {
    const sql = "SELECT max(due_at) AS at FROM extensions WHERE assignment = ?";
    const { at } = student === undefined
      ? this.tables.get<{ at: number | null }>(sql, assignment.name)!
      : this.tables.get<{ at: number | null }>(`${sql} AND student = ?`, assignment.name, student)!;
    const own = this.timesOf(assignment, student);
    const times = own.length > 0 ? own : allTimes(assignment);
    return Math.max(at ?? -Infinity, ...times.map(({ dueAt }) => dueAt ?? Infinity));
  }

  /** Whether work that arrives now counts, with a penalty or without. */
  takesWork(assignment: Assignment): boolean {
    return this.now() <= closingAfter(assignment, this.deadline(assignment));
  }

  save(assignment: Assignment): void {
    const { name, exercise, opensAt, dueAt, basedOn, counts, feedback, cooldownSeconds } =
      assignment;
    const { weight = 1, latePenalty, groups, sittings, networks } = assignment;
    this.#haveNetworks = undefined;
    const earlier = this.find(name);
    const openedAt = Math.min(earlier?.opensAt ?? earlier?.openedAt ?? Infinity, this.now());
    this.tables.together(() => {
      this.tables.run(
        `INSERT INTO assignments VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11)
         ON CONFLICT DO UPDATE SET
           (exercise, opens_at, due_at, based_on, counts, feedback, cooldown_seconds, weight,
             opened_at, more) = (?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11)`,
        name,
        exercise,
        opensAt,
        dueAt,
        basedOn,
        counts,
        feedback,
        cooldownSeconds,
        weight,
        opensAt === null ? openedAt : null,
        JSON.stringify({ latePenalty, groups, sittings, networks }),
      );
      const [from, to] = [earlier && settingsOf(earlier), settingsOf(assignment)];
      this.log.record({ by: ADMIN.id, action: "assignment", assignment: name, from, to });
    });
  }

  /** Its branches are removed as each repository is next used. */
  async delete(assignment: Assignment): Promise<void> {
    const { name } = assignment;
    const has = (rows: string): boolean =>
      this.tables.get(`SELECT 1 FROM ${rows} assignment = ? LIMIT 1`, name) !== undefined;
    if (has("submissions WHERE") || has("moves WHERE NOT done AND") || has("marks WHERE")) {
      throw new LabError("conflict", "assignment_in_use", {
        en: `${name} has submissions or marks, so it stays. To close it, give it a past deadline.`,
        zh: `${name} 已有提交或评分，不能删除。如需关闭，请把截止时间设在过去。`,
      });
    }
    this.#haveNetworks = undefined;
    await this.tables.durably(() => {
      this.tables.run("DELETE FROM assignments WHERE name = ?", name);
      this.tables.run("DELETE FROM extensions WHERE assignment = ?", name);
      this.tables.run("DELETE FROM announcements WHERE assignment = ?", name);
      this.tables.run("UPDATE openings SET task = 'remove' WHERE assignment = ?", name);
      const from = settingsOf(assignment);
      this.log.record({ by: ADMIN.id, action: "assignment", assignment: name, from });
    });
  }

  extensions({ name }: Assignment): Extension[] {
    const sql =
      "SELECT student, due_at AS dueAt FROM extensions WHERE assignment = ? ORDER BY student";
    return this.tables.all(sql, name);
  }

  /** Null takes the extensions back. Gives those who have a longer one, and keep it. */
  extend(
    assignment: Assignment,
    students: string[],
    dueAt: number | null,
    by: string = ADMIN.id,
  ): Promise<string[]> {
    return this.tables.durably(() => this.setExtensions(assignment, students, dueAt, by));
  }

  /** The same, as part of a larger change. */
  setExtensions(
    { name }: Assignment,
    students: string[],
    dueAt: number | null,
    by: string = ADMIN.id,
  ): string[] {
    const one = "FROM extensions WHERE assignment = ? AND student = ?";
    const longer: string[] = [];
    for (const student of new Set(students)) {
      const earlier = this.tables.get<{ at: number }>(
        `SELECT due_at AS at ${one}`,
        name,
        student,
      );
      if (earlier && dueAt !== null && earlier.at > dueAt) {
        longer.push(student);
        continue;
      }
      if (dueAt === null) this.tables.run(`DELETE ${one}`, name, student);
      else this.tables.run("REPLACE INTO extensions VALUES (?, ?, ?)", name, student, dueAt);
      const from = earlier && { dueAt: isoTime(earlier.at) };
      const to = dueAt === null ? undefined : { dueAt: isoTime(dueAt) };
      this.log.record({ by, action: "extension", assignment: name, student, from, to });
    }
    return longer;
  }
}

/** The admin is on no roster, and has whatever anybody has. */
export function idOf(caller: Caller): string | undefined {
  return caller.role === "admin" ? undefined : caller.id;
}

function fromRow({ more, ...row }: Row): Assignment {
  return { ...row, ...JSON.parse(more) };
}
