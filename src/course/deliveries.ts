import type { Conflict } from "../api/mod.ts";
import type { Assignment } from "./settings.ts";
import type { Tables } from "./tables.ts";

/** What a commit for a student is made from. The starters are commits of the staff's. */
export interface Origin {
  /** The branch of theirs that `parent` was the tip of. */
  basedOn: string | null;
  parent: string | null;
  starter: string | null;
  /** The starters that `parent` has: the base of the merge. */
  base: string[];
  /** What was given out before `starter`, with any update that the student has not merged. */
  inherited: string[];
  /** The student's branch is not one that we made, so it may lack files of the base. */
  isAssumed: boolean;
}

/** A commit that the course made for a student: at the opening, or as an update. */
export interface Delivery extends Origin {
  id: number;
  student: string;
  /** The assignment's own, or the one that offers an update. */
  branch: string;
  commit: string;
  conflicts: Conflict[];
  /** The student's files that the starter took the place of. */
  replaced: string[];
  /** It is on the assignment's branch. */
  isMerged: boolean;
}

type Row = Pick<Delivery, "id" | "student" | "branch" | "commit" | "basedOn" | "starter"> & {
  details: string;
  merged: number;
};

const SELECT = `
  SELECT id, student, branch, commit_id AS "commit", based_on AS basedOn, starter, merged, details
  FROM deliveries`;
const IS_LATEST = "id IN (SELECT max(id) FROM deliveries WHERE assignment = ?1 GROUP BY student)";

export class Deliveries {
  constructor(private readonly tables: Tables) {}

  /** The oldest first. */
  of(assignment: string, student: string): Delivery[] {
    const sql = `${SELECT} WHERE assignment = ? AND student = ? ORDER BY id`;
    return this.tables.all<Row>(sql, assignment, student).map(fromRow);
  }

  /** The update that the student is yet to merge. */
  waiting(assignment: string, student: string): Delivery | undefined {
    const latest = this.of(assignment, student).at(-1);
    return latest?.isMerged ? undefined : latest;
  }

  /** Each student's latest, if it has conflicts or replaced files. */
  troubled(assignment: string): Delivery[] {
    const sql = `${SELECT} WHERE assignment = ?1 AND troubled AND ${IS_LATEST} ORDER BY student`;
    return this.tables.all<Row>(sql, assignment).map(fromRow);
  }

  /** Those made after the one with this id. */
  after(id: number, assignment: string): Delivery[] {
    const sql = `${SELECT} WHERE assignment = ? AND id > ? ORDER BY student`;
    return this.tables.all<Row>(sql, assignment, id).map(fromRow);
  }

  get lastId(): number {
    return this.tables.get<{ id: number }>("SELECT ifnull(max(id), 0) AS id FROM deliveries")!.id;
  }

  /** How many students' latest was made from another starter or branch. */
  outdated({ name, basedOn }: Assignment, starter: string | null): number {
    return this.tables.get<{ count: number }>(
      `SELECT count(*) AS count FROM deliveries WHERE assignment = ?1
       AND (starter IS NOT ?2 OR based_on IS NOT ?3 AND based_on IS NOT ?1) AND ${IS_LATEST}`,
      name,
      starter,
      basedOn,
    )!.count;
  }

  /** With the id of one that is there, it replaces that. */
  save(assignment: string, delivery: Omit<Delivery, "id"> & { id?: number }): void {
    const { id, student, branch, commit, basedOn, starter, isMerged, ...details } = delivery;
    this.tables.run(
      "REPLACE INTO deliveries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      id ?? null,
      assignment,
      student,
      branch,
      commit,
      basedOn,
      starter,
      Number(isMerged),
      Number(details.conflicts.length + details.replaced.length > 0),
      JSON.stringify(details),
    );
  }

  forget(assignment: string, student: string): void {
    const sql = "DELETE FROM deliveries WHERE assignment = ? AND student = ?";
    this.tables.run(sql, assignment, student);
  }
}

function fromRow({ details, merged, ...row }: Row): Delivery {
  return { ...row, ...JSON.parse(details), isMerged: merged === 1 };
}
