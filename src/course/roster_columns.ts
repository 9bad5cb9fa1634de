// Which column of a roster holds what: by its header, or by what stands in it.
import type { RosterField } from "../api/mod.ts";
import type { Row } from "./table_file.ts";

/** By field, a column. The first is 0. */
export type Columns = Partial<Record<RosterField, number>>;

/** In lower case and without spaces. Where a table has several, the earliest here wins. */
const HEADERS: Record<RosterField, string> = {
  id:
    "学号 學號 学生学号 学工号 学生编号 学生id studentsisid sisid studentid studentnumber studentno " +
    "sid idnumber orgdefinedid sisuserid matriculationnumber matrikelnummer sisloginid id userid " +
    "netid username login loginid 用户名 账号 工号 emailaddress email 邮箱 电子邮件地址 电子邮件",
  name: "姓名 学生姓名 name fullname studentname 名字 student 学生",
  firstName: "firstname givenname forename vorname 名",
  lastName: "lastname surname familyname nachname 姓 姓氏",
  group:
    "group groups groupname 分组 小组 组别 组 section sections sectionname class 班级 班级名称 " +
    "班号 教学班 行政班 班",
  role: "role 角色 身份",
};
const MEANINGS = new Map(
  Object.entries(HEADERS).flatMap(([field, headers]) =>
    headers.split(" ").map((header, rank) => [header, { field: field as RosterField, rank }])
  ),
);

const ROLES = {
  student: /^(|student|learner|学生|學生)$/i,
  ta: /^(ta|teaching ?assistant|(non-editing )?teacher|instructor|staff|助教|教师|老师)$/i,
};
const LOOKS_LIKE_ID = /^[a-z]{0,4}\d[\w.,+@-]*$/i;
/** A word alone could as well be a last name, or a gender. */
const LOOKS_LIKE_GROUP = /^(?![^]*@|\d{7,}$)(|[a-eg-ln-z]|.*(\d|[班组]|group|section|class).*)$/i;
const SAMPLE_ROWS = 1000;

/** Brightspace puts # before its ids, and a spreadsheet may add ' or ".0". */
export function idIn(cell = ""): string {
  return cell.normalize("NFKC").replace(/^['#]/, "").replace(/^(\d+)[.,]0{1,2}$/, "$1");
}

export function looksLikeId(cell?: string): boolean {
  return LOOKS_LIKE_ID.test(idIn(cell));
}

export function roleIn(cell: string): "student" | "ta" | undefined {
  const written = cell.normalize("NFKC").replace(/\.$/, "");
  return (["student", "ta"] as const).find((role) => ROLES[role].test(written));
}

export function namesPeople({ id, name, firstName, lastName }: Columns): boolean {
  return id !== undefined && (name ?? firstName ?? lastName) !== undefined;
}

/** A header as `HEADERS` spells it. */
export function plainHeader(cell: string): string {
  return cell.normalize("NFKC").toLowerCase().replace(/[ ._*:#-]/g, "");
}

/** "学号 (Student ID)" and "* Name" are headers too. "Lab 2 group" is an assignment. */
function meaningOf(cell: string): { field: RosterField; rank: number } | undefined {
  const plain = plainHeader(cell);
  if (/\d|@/.test(plain)) return undefined;
  const words = [plain, ...plain.match(/\p{sc=Han}+|[a-z]+/gu) ?? []];
  return words.map((word) => MEANINGS.get(word)).find(Boolean);
}

/** The columns that a row's cells name. Of several for the id, one that is empty `below` loses. */
export function headedColumns(cells: string[], below: Row[] = []): Columns {
  const isEmpty = (column: number): boolean => !below.some((row) => idIn(row.cells[column]));
  const headers = cells.flatMap((cell, column) => {
    const meaning = meaningOf(cell);
    if (!meaning) return [];
    const isUnused = meaning.field === "id" && isEmpty(column);
    return [{ ...meaning, column, rank: meaning.rank + (isUnused ? MEANINGS.size : 0) }];
  });
  const columns: Columns = {};
  for (const { field, column } of headers.sort((a, b) => a.rank - b.rank)) {
    columns[field] ??= column;
  }
  return columns;
}

/**
 * A printed list may stand twice on a page, side by side. Gives the columns of each list, or
 * undefined if a header is repeated in any other way.
 */
export function sideBySide(cells: string[], columns: Columns): Columns[] | undefined {
  const headers = cells.map(plainHeader);
  const placesOf = (column: number): number[] =>
    [...headers.keys()].filter((at) => headers[at] === headers[column]);
  const shifts = placesOf(columns.id!).map((at) => at - columns.id!);
  const lists: Columns[] = shifts.map(() => ({}));
  for (const [field, column] of Object.entries(columns)) {
    if (placesOf(column).join() !== shifts.map((shift) => column + shift).join()) return undefined;
    shifts.forEach((shift, list) => lists[list][field as RosterField] = column + shift);
  }
  return lists;
}

/**
 * Without headers, the order is id, name, group, role, and the first two may change places. That is
 * certain only if every cell looks the part.
 */
export function columnsByOrder(rows: Row[]): Columns | undefined {
  const first = Math.min(
    ...rows.slice(0, SAMPLE_ROWS).map(({ cells }) => cells.findIndex(Boolean)),
  );
  const width = widthOf(rows) - first;
  const all = (column: number, fits: (cell: string) => boolean): boolean =>
    rows.every(({ cells }) => fits(cells[first + column] ?? ""));
  // A missing id is refused later, with its row.
  const isId = (cell: string): boolean => cell === "" || looksLikeId(cell);
  const id = all(0, isId) ? 0 : 1;
  const isName = (cell: string): boolean => !looksLikeId(cell) && !cell.includes("@");
  if (width > 4 || !all(id, isId) || !all(1 - id, isName)) return undefined;
  if (!all(3, (cell) => roleIn(cell) !== undefined)) return undefined;
  if (width < 4 && !all(2, (cell) => LOOKS_LIKE_GROUP.test(cell))) return undefined;
  return {
    id: first + id,
    name: first + 1 - id,
    ...width > 2 && { group: first + 2 },
    ...width > 3 && { role: first + 3 },
  };
}

/** A guess for staff to check: the longest ids, and the words beside them as the name. */
export function likelyColumns(rows: Row[]): Columns {
  const sample = rows.slice(0, SAMPLE_ROWS);
  const places = Array.from({ length: widthOf(sample) }, (_, column) => column);
  const cellsOf = (column: number): string[] => sample.map(({ cells }) => cells[column] ?? "");
  const idLengths = places.map((column) => cellsOf(column).filter(looksLikeId).join("").length);
  const longest = Math.max(...idLengths);
  const id = longest > 0 ? idLengths.indexOf(longest) : sample[0].cells.findIndex(Boolean);
  const [name, next] = places.filter((column) =>
    column !== id && idLengths[column] === 0 && cellsOf(column).some(Boolean)
  );
  const isWord = (cell: string): boolean => /^[\p{sc=Latin}'-]*$/u.test(cell);
  const isSplit = next === name + 1 && [...cellsOf(name), ...cellsOf(next)].every(isWord);
  return isSplit ? { id, firstName: name, lastName: next } : { id, name };
}

export function widthOf(rows: Row[]): number {
  return rows.reduce((most, { cells }) => Math.max(most, cells.findLastIndex(Boolean) + 1), 0);
}
