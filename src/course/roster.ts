import { createHash, randomBytes } from "node:crypto";
import type { Enrolled, Person } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { COURSE_LIMITS } from "./limits.ts";
import { STAFF } from "./repository.ts";
import type { Tables } from "./tables.ts";

/** A row of a roster's file. Where the file has no column for a field, the person keeps theirs. */
export interface RosterRow
  extends Pick<Person, "id" | "name">, Partial<Pick<Person, "group" | "role">> {
  /** As a spreadsheet numbers it. */
  row: number;
  /** Set if the file has several with people. */
  sheet?: string;
}

/** Whoever holds the admin token. */
export const ADMIN = { id: "admin", name: "admin", group: null, role: "admin" } as const;

export type Caller = Person | typeof ADMIN;

const COLUMNS = 'id, name, group_name AS "group", role';
const ENROLLED = `SELECT ${COLUMNS} FROM people WHERE token_hash NOT NULL`;
const MAX_NAME_LENGTH = 200;

export function isStaff(caller?: Pick<Caller, "role">): boolean {
  return caller !== undefined && caller.role !== "student";
}

/** The people of the course. Ids are compared without regard to case. */
export class Roster {
  constructor(private readonly tables: Tables) {}

  get isEmpty(): boolean {
    return !this.tables.get(`${ENROLLED} LIMIT 1`);
  }

  all(): Person[] {
    return this.tables.all(`${ENROLLED} ORDER BY rowid`);
  }

  find(id: string): Person | undefined {
    return this.tables.get(`${ENROLLED} AND id = ?`, id);
  }

  get(id: string): Person {
    const person = this.find(id);
    if (person) return person;
    const message = `${JSON.stringify(id.slice(0, 80))} is not on the roster.`;
    throw new LabError("not_found", "no_student", message);
  }

  withToken(token: string): Person | undefined {
    return this.tables.get(`${ENROLLED} AND token_hash = ?`, hashOf(token));
  }

  /** Adds and updates all of the rows or none, and removes nobody. Those who are new get a token. */
  enrol(rows: RosterRow[]): Promise<Enrolled[]> {
    checkRows(rows);
    return this.tables.durably(() => {
      const people = rows.map(({ id, name, group, role }) => {
        const known = this.find(id);
        const token = known ? undefined : newToken();
        const person = this.tables.get<Person>(
          `INSERT INTO people VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (id) DO UPDATE
           SET name = ?2, group_name = ?3, role = ?4, token_hash = ifnull(token_hash, ?5)
           RETURNING ${COLUMNS}`,
          id,
          name,
          (group === undefined ? known?.group : group) || null,
          role ?? known?.role ?? "student",
          token ? hashOf(token) : null,
        )!;
        return { ...person, token };
      });
      if (this.all().length <= COURSE_LIMITS.people) return people;
      throw badRoster(`A course has at most ${COURSE_LIMITS.people} people`);
    });
  }

  async renewToken(id: string): Promise<Person & { token: string }> {
    const person = this.get(id);
    const token = newToken();
    await this.#setHash(person, hashOf(token));
    return { ...person, token };
  }

  /** Their work stays, and is theirs again if they are enrolled again. */
  async withdraw(id: string): Promise<void> {
    await this.#setHash(this.get(id), null);
  }

  #setHash({ id }: Person, hash: string | null): Promise<unknown> {
    const sql = "UPDATE people SET token_hash = ? WHERE id = ?";
    return this.tables.durably(() => this.tables.run(sql, hash, id));
  }
}

export function badRoster(problem: string, row?: number, sheet?: string): LabError {
  const message = `${
    row ? `Row ${placeOf(row, sheet)}: ` : ""
  }${problem}. The roster is unchanged.`;
  return new LabError("bad_input", "bad_roster", message, row ? { row, sheet } : {});
}

function placeOf(row: number, sheet?: string): string {
  return sheet ? `${row} of the sheet ${JSON.stringify(sheet)}` : `${row}`;
}

function checkRows(rows: RosterRow[]): void {
  if (rows.length === 0) throw badRoster("The file names nobody. Give an id and a name a row");
  const seen = new Map<string, string>();
  for (const { row, sheet, id, name } of rows) {
    const key = id.toLowerCase();
    const shown = JSON.stringify(id.slice(0, 80));
    if (/^\d+([.,]\d+)?e\+\d+$|^\d+[.,]\d+e\d+$/.test(key)) {
      throw badRoster(
        `a spreadsheet has turned the id into ${id}. Save that column as text`,
        row,
        sheet,
      );
    }
    // It names a folder, and stands in a URL.
    if (!/^[a-z0-9][\w.@-]{0,63}$/.test(key)) {
      throw badRoster(`the id ${shown} is not 1 to 64 letters, digits and . _ - @`, row, sheet);
    }
    if (key === STAFF || key === ADMIN.id) {
      throw badRoster(`the id ${shown} is the staff's`, row, sheet);
    }
    if (seen.has(key)) {
      throw badRoster(`the id ${shown} is in row ${seen.get(key)} too`, row, sheet);
    }
    if (name.length > MAX_NAME_LENGTH) {
      throw badRoster(`the name has more than ${MAX_NAME_LENGTH} characters`, row, sheet);
    }
    seen.set(key, placeOf(row, sheet));
  }
}

function newToken(): string {
  // It starts with a letter that is no digit in hex, so that no spreadsheet takes it for a number.
  return `m${randomBytes(16).toString("hex")}`;
}

/** A token is 128 random bits, so a quick hash is enough. */
function hashOf(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}
