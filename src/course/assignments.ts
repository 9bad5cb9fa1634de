import type { Feedback } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { branchRef, isRef } from "./repository.ts";
import type { Tables } from "./tables.ts";

export interface Assignment {
  /** Also the name of its branch. */
  name: string;
  exercise: string;
  /** Null for at once. */
  opensAt: number | null;
  /** Null for never. */
  dueAt: number | null;
  basedOn: string | null;
  counts: "best" | "last";
  feedback: Feedback;
  cooldownSeconds: number;
}

export interface Extension {
  student: string;
  dueAt: number;
}

const SELECT = `
  SELECT name, exercise, opens_at AS opensAt, due_at AS dueAt, based_on AS basedOn, counts,
    feedback, cooldown_seconds AS cooldownSeconds
  FROM assignments`;
/** The gradebook's other columns, by which it is read as a roster again. */
const RESERVED_NAMES = ["id", "name", "group", "role", "token"];

export function hasOpened({ opensAt }: Assignment, at = Date.now()): boolean {
  return (opensAt ?? -Infinity) <= at;
}

export function noSuchAssignment(name: string): LabError {
  const message = `No assignment called ${JSON.stringify(name.slice(0, 80))} has opened.`;
  return new LabError("not_found", "no_assignment", message);
}

export class Assignments {
  constructor(private readonly tables: Tables) {}

  all(): Assignment[] {
    return this.tables.all(`${SELECT} ORDER BY rowid`);
  }

  find(name: string): Assignment | undefined {
    return this.tables.get(`${SELECT} WHERE name = ?`, name);
  }

  get(name: string): Assignment {
    const assignment = this.find(name);
    if (assignment) return assignment;
    const message = `There is no assignment called ${JSON.stringify(name.slice(0, 80))}.`;
    throw new LabError("not_found", "no_assignment", message);
  }

  /** To a student, one that has not opened does not exist. */
  opened(name: string): Assignment {
    const assignment = this.find(name);
    if (assignment && hasOpened(assignment)) return assignment;
    throw noSuchAssignment(name);
  }

  save(assignment: Assignment): void {
    check(assignment);
    const { name, exercise, opensAt, dueAt, basedOn, counts, feedback, cooldownSeconds } =
      assignment;
    this.tables.run(
      `INSERT INTO assignments VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8) ON CONFLICT DO UPDATE
       SET (exercise, opens_at, due_at, based_on, counts, feedback, cooldown_seconds)
         = (?2, ?3, ?4, ?5, ?6, ?7, ?8)`,
      name,
      exercise,
      opensAt,
      dueAt,
      basedOn,
      counts,
      feedback,
      cooldownSeconds,
    );
  }

  async delete({ name }: Assignment): Promise<void> {
    const isUsed =
      this.tables.get("SELECT 1 FROM submissions WHERE assignment = ? LIMIT 1", name) ??
        this.tables.get("SELECT 1 FROM moves WHERE NOT done AND assignment = ?", name);
    if (isUsed) {
      const message = `${name} has submissions, so it stays. To close it, give it a past dueAt.`;
      throw new LabError("conflict", "assignment_in_use", message);
    }
    await this.tables.durably(() => {
      this.tables.run("DELETE FROM assignments WHERE name = ?", name);
      this.tables.run("DELETE FROM extensions WHERE assignment = ?", name);
      this.tables.run("DELETE FROM openings WHERE assignment = ?", name);
    });
  }

  extensions({ name }: Assignment): Extension[] {
    const sql = "SELECT student, due_at AS dueAt FROM extensions WHERE assignment = ?";
    return this.tables.all(sql, name);
  }

  /** Null takes the extensions back. */
  async extend({ name }: Assignment, students: string[], dueAt: number | null): Promise<void> {
    await this.tables.durably(() => {
      for (const student of students) {
        this.tables.run(
          "DELETE FROM extensions WHERE assignment = ? AND student = ?",
          name,
          student,
        );
        if (dueAt === null) continue;
        this.tables.run("INSERT INTO extensions VALUES (?, ?, ?)", name, student, dueAt);
      }
    });
  }

  /** The student's own, or without one the last that anybody has. Infinity stands for never. */
  deadline({ name, dueAt }: Assignment, student?: string): number {
    const { extended } = this.tables.get<{ extended: number | null }>(
      `SELECT max(due_at) AS extended FROM extensions
       WHERE assignment = ?1 AND student = ifnull(?2, student)`,
      name,
      student ?? null,
    )!;
    return Math.max(dueAt ?? Infinity, extended ?? -Infinity);
  }
}

function check({ name, basedOn, opensAt, dueAt }: Assignment): void {
  const shown = JSON.stringify(name.slice(0, 80));
  if (!/^[a-z0-9][\w.-]{0,63}$/i.test(name) || !isRef(branchRef(name)) || name === "HEAD") {
    throw badAssignment(`${shown} cannot name a branch. Use up to 64 letters, digits and . _ -`);
  }
  if (RESERVED_NAMES.includes(name.toLowerCase())) {
    throw badAssignment(`${shown} is a column of the roster. Choose another name.`);
  }
  if (basedOn !== null && (basedOn === name || !isRef(branchRef(basedOn)))) {
    throw badAssignment("basedOn must name another branch, such as lab2.");
  }
  if (opensAt !== null && dueAt !== null && dueAt <= opensAt) {
    throw badAssignment("dueAt must be after opensAt.");
  }
}

function badAssignment(message: string): LabError {
  return new LabError("bad_input", "bad_assignment", message);
}
