import type { Buffer } from "node:buffer";
import { createHash, createHmac, randomBytes } from "node:crypto";
import type { Enrolled, Person, RosterPreview, Text } from "../api/mod.ts";
import { LabError } from "../errors.ts";
import { COURSE_LIMITS } from "./limits.ts";
import type { Change, Log } from "./log.ts";
import { shown } from "./remarks.ts";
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

/** With the address that their request came from, if that is known. */
export type Caller = (Person | typeof ADMIN) & { address?: string };

const COLUMNS = 'id, name, group_name AS "group", role';
const ENROLLED = `SELECT ${COLUMNS} FROM people WHERE token_hash NOT NULL`;
const MAX_NAME_LENGTH = 200;

export function isStaff(caller?: Pick<Caller, "role">): boolean {
  return caller !== undefined && caller.role !== "student";
}

/** The people of the course. Ids are compared without regard to case. */
export class Roster {
  constructor(
    private readonly tables: Tables,
    private readonly log: Log,
    /** Called in the transaction that moves somebody to another group. */
    private readonly onRegrouped: (from: Person, to: Person) => void,
  ) {}

  get isEmpty(): boolean {
    return !this.tables.get(`${ENROLLED} LIMIT 1`);
  }

  all(): Person[] {
    return this.tables.all(`${ENROLLED} ORDER BY rowid`);
  }

  /** Those who were taken off, and can be restored. */
  withdrawn(): Person[] {
    return this.tables.all(`SELECT ${COLUMNS} FROM people WHERE token_hash IS NULL ORDER BY rowid`);
  }

  find(id: string): Person | undefined {
    return this.tables.get(`${ENROLLED} AND id = ?`, id);
  }

  get(id: string): Person {
    const person = this.find(id);
    if (person) return person;
    throw new LabError("not_found", "no_student", {
      en: `${shown(id)} is not on the roster.`,
      zh: `${shown(id)} 不在名单中。`,
    });
  }

  withToken(token: string): Person | undefined {
    return this.tables.get(`${ENROLLED} AND token_hash = ?`, hashOf(token));
  }

  /** What `enrol` would do, but for the tokens. `restore` has the ids that may come back. */
  plan(rows: RosterRow[], restore: string[] = []): { people: Person[]; withdrawn: Person[] } {
    checkRows(rows);
    const keyOf = (id: string): string => id.toLowerCase();
    const everybody = this.tables.all<Person>(`SELECT ${COLUMNS} FROM people`);
    const known = new Map(everybody.map((person) => [keyOf(person.id), person]));
    const enrolled = new Set(this.all().map(({ id }) => keyOf(id)));
    checkZeros(rows, everybody, (id) => enrolled.has(keyOf(id)));
    const restored = new Set(restore.map(keyOf));
    const people: Person[] = [];
    const withdrawn: Person[] = [];
    for (const { id, name, group, role } of rows) {
      const before = known.get(keyOf(id));
      const isReturning = before !== undefined && !enrolled.has(keyOf(id));
      if (isReturning && !restored.has(keyOf(id))) {
        withdrawn.push(before);
        continue;
      }
      const keepsGroup = group === undefined || isReturning && !group;
      people.push({
        id: before?.id ?? id,
        name,
        group: (keepsGroup ? before?.group : group) || null,
        role: role ?? before?.role ?? "student",
      });
    }
    const { people: most } = COURSE_LIMITS;
    if (enrolled.union(new Set(people.map(({ id }) => keyOf(id)))).size <= most) {
      return { people, withdrawn };
    }
    throw badRoster({ en: `A course has at most ${most} people`, zh: `一门课最多有 ${most} 人` });
  }

  /**
   * Adds and updates all of the rows or none, and removes nobody. Those who are new get a token.
   * The tokens follow from `secret`, so a call with the same one gives them again, though none is
   * stored.
   */
  enrol(rows: RosterRow[], restore: string[] = [], secret = newToken()): Promise<Enrolled[]> {
    return this.tables.durably(() => {
      const withdrawals = this.log.lastWithdrawals();
      return this.plan(rows, restore).people.map((person) => {
        const from = this.find(person.id);
        // Whoever is restored must not get back the token that was taken from them.
        const seed = `${person.id} ${withdrawals.get(person.id) ?? 0}`;
        const derived = newToken(createHmac("sha256", secret).update(seed).digest());
        const token = !from || this.withToken(derived) ? derived : undefined;
        this.log.record({ by: ADMIN.id, action: "person", student: person.id, from, to: person });
        const known = from ??
          this.tables.get<Person>(`SELECT ${COLUMNS} FROM people WHERE id = ?`, person.id);
        if (known && known.group !== person.group) this.onRegrouped(known, person);
        this.tables.run(
          `INSERT INTO people VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT (id) DO UPDATE
           SET name = ?2, group_name = ?3, role = ?4, token_hash = ifnull(token_hash, ?5)`,
          person.id,
          person.name,
          person.group,
          person.role,
          token ? hashOf(token) : null,
        );
        return { ...person, token };
      });
    });
  }

  async renewToken(id: string, by: string = ADMIN.id): Promise<Person & { token: string }> {
    const person = this.get(id);
    const token = newToken();
    await this.#setHash(person, hashOf(token), { by, action: "token", to: { replaced: true } });
    return { ...person, token };
  }

  /** Their work stays, and is theirs again if they are restored. */
  async withdraw(id: string): Promise<void> {
    const person = this.get(id);
    await this.#setHash(person, null, { by: ADMIN.id, action: "person", from: person });
  }

  #setHash({ id }: Person, hash: string | null, change: Change): Promise<void> {
    const sql = "UPDATE people SET token_hash = ? WHERE id = ?";
    return this.tables.durably(() => {
      this.tables.run(sql, hash, id);
      this.log.record({ ...change, student: id });
    });
  }
}

/** Where in its file a roster is refused. */
interface Place {
  row?: number;
  sheet?: string;
  preview?: RosterPreview;
}

export function badRoster(problem: Text, { row, sheet, preview }: Place = {}): LabError {
  const place = row ? placeOf({ row, sheet }) : undefined;
  return new LabError("bad_input", "bad_roster", {
    en: `${place ? `Row ${place.en}: ` : ""}${problem.en}. The roster is unchanged.`,
    zh: `${place ? `${place.zh}：` : ""}${problem.zh}。名单没有改动。`,
  }, { row, sheet, preview });
}

function placeOf({ row, sheet }: Place): Text {
  if (!sheet) return { en: `${row}`, zh: `第 ${row} 行` };
  const name = shown(sheet);
  return { en: `${row} of the sheet ${name}`, zh: `工作表 ${name} 的第 ${row} 行` };
}

function checkRows(rows: RosterRow[]): void {
  if (rows.length === 0) {
    throw badRoster({
      en: "The file names nobody. Give an id and a name a row",
      zh: "文件中没有任何人。请每行写一个学号和一个姓名",
    });
  }
  const seen = new Map<string, RosterRow>();
  for (const row of rows) {
    const problem = problemWith(row, seen.get(row.id.toLowerCase()));
    if (problem) throw badRoster(problem, row);
    seen.set(row.id.toLowerCase(), row);
  }
}

function problemWith({ id, name }: RosterRow, earlier?: RosterRow): Text | undefined {
  const key = id.toLowerCase();
  const quoted = shown(id);
  if (/^\d+([.,]\d+)?e\+\d+$|^\d+[.,]\d+e\d+$|^\d{1,3}([.,]\d{3})+$/.test(key)) {
    return {
      en: `a spreadsheet has turned the id into ${id}. Save that column as text`,
      zh: `电子表格把学号变成了 ${id}。请把这一列存为文本`,
    };
  }
  // It names a folder, and stands in a URL.
  if (!/^[a-z0-9][\w.@-]{0,63}$/.test(key)) {
    return {
      en: `the id ${quoted} is not 1 to 64 letters, digits and . _ - @`,
      zh: `学号 ${quoted} 不是由 1 到 64 个字母、数字或 . _ - @ 组成的`,
    };
  }
  if (key === STAFF || key === ADMIN.id) {
    return { en: `the id ${quoted} is the staff's`, zh: `学号 ${quoted} 留给了教学团队` };
  }
  if (earlier) {
    const { en, zh } = placeOf(earlier);
    return { en: `the id ${quoted} is in row ${en} too`, zh: `学号 ${quoted} 在${zh}也出现过` };
  }
  if (name.length <= MAX_NAME_LENGTH) return undefined;
  return {
    en: `the name has more than ${MAX_NAME_LENGTH} characters`,
    zh: `姓名超过 ${MAX_NAME_LENGTH} 个字符`,
  };
}

/** A file that names both 01 and 1 means two people. */
function checkZeros(rows: RosterRow[], known: Person[], isEnrolled: (id: string) => boolean): void {
  const bare = (id: string): string => id.replace(/^0+(?=\d+$)/, "");
  const inFile = new Set(rows.map(({ id }) => id));
  const absent = Map.groupBy(known.filter(({ id }) => !inFile.has(id)), ({ id }) => bare(id));
  for (const row of rows) {
    // Taking the short id off the roster is how staff mend an import that had lost the zeros.
    const twin = absent.get(bare(row.id))
      ?.find(({ id }) => id.length > row.id.length || isEnrolled(id));
    if (!twin || isEnrolled(row.id)) continue;
    const [id, theirs, name] = [row.id, twin.id, twin.name].map(shown);
    throw badRoster(
      twin.id.length > row.id.length
        ? {
          en:
            `the id ${id} is ${theirs} (${name}) without its leading zeros, which a spreadsheet ` +
            "may have lost. Save that column as text, or list both if they are two people",
          zh:
            `学号 ${id} 是 ${theirs}（${name}）去掉开头的 0 的结果，可能是电子表格丢掉了这些 0。` +
            "请把这一列存为文本；若确是两个人，请把两人都列入文件",
        }
        : {
          en: `the id ${id} is on the roster as ${theirs} (${name}), without its leading zeros. ` +
            `Withdraw ${theirs} first, or list both if they are two people`,
          zh: `学号 ${id} 在名单中已有 ${theirs}（${name}），只是少了开头的 0。` +
            `请先把 ${theirs} 移出名单；若确是两个人，请把两人都列入文件`,
        },
      row,
    );
  }
}

function newToken(bytes: Buffer = randomBytes(16)): string {
  // It starts with a letter that is no digit in hex, so that no spreadsheet takes it for a number.
  return `m${bytes.toString("hex", 0, 16)}`;
}

/** A token is 128 random bits, so a quick hash is enough. */
function hashOf(token: string): string {
  return createHash("sha256").update(token).digest("hex");
}
