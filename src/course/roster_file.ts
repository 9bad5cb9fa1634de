// Finds the people in a table as a registrar, a course site or a TA wrote it. A row that may be a
// person is never skipped: it is read, or the file is refused with that row.
import { badRoster, type RosterRow } from "./roster.ts";
import { readTables, type Row, type Table } from "./table_file.ts";

type Field = "id" | "name" | "firstName" | "lastName" | "group" | "role";
type Columns = Partial<Record<Field, number>>;

/** In lower case and without spaces. Where a table has several, the earliest here wins. */
const HEADERS: Record<Field, string> = {
  id:
    "学号 學號 学生学号 学工号 学生编号 studentid studentnumber studentno sid idnumber sisuserid " +
    "matriculationnumber id userid username login 用户名 账号 工号",
  name: "姓名 学生姓名 name fullname studentname 名字 student 学生",
  firstName: "firstname givenname 名",
  lastName: "lastname surname familyname 姓",
  group: "group groups 分组 小组 组别 组 section class 班级 班级名称 班号 教学班 行政班 班",
  role: "role 角色 身份",
};
const ROLES = {
  student: /^(|student|学生|學生)$/i,
  ta: /^(ta|teaching ?assistant|teacher|instructor|staff|助教|教师|老师)$/i,
};
const FOOTER =
  /^(#|(sub)?totals?\b|sum\b|count\b|合计|总计|总人数|人数|共|制表|打印|导出|备注|注[:：])/i;
const LOOKS_LIKE_ID = /^[a-z]{0,4}\d[\w.,+@-]*$/i;
/** Joiners between letters stay, since some scripts spell names with them. */
const UNSEEN = /(?<=\p{ASCII}|^)\p{DI}+|\p{DI}+$|[\u00ad\u200b\u2060\ufeff]/gu;
const ADD_HEADER = "Put a row with the headers id and name (or 学号 and 姓名) above the students";

export async function readRosterFile(bytes: Uint8Array): Promise<RosterRow[]> {
  const tables = (await readTables(bytes)).map(tidied).filter(({ rows }) => rows.length > 0);
  // A workbook may have a sheet for each section, and others with notes.
  const listing = tables.filter(({ rows }) =>
    rows.some(({ cells }) =>
      columnsOf(cells) || cells.some((cell) => /^[a-z]{0,4}\d{4,}$/i.test(cell))
    )
  );
  const chosen = listing.length > 0 ? listing : tables.slice(0, 1);
  return chosen.flatMap(({ sheet, rows }) =>
    peopleIn(rows, sheet === undefined, chosen.length > 1 ? sheet : undefined)
  );
}

function tidied({ sheet, rows }: Table): Table {
  const tidy = (cell: string): string =>
    cell.replace(UNSEEN, "").replace(/[\s\p{Cc}]+/gu, " ").trim()
      .replace(/^="(.*)"$/, "$1") // How exports keep Excel from dropping zeros.
      .replace(/(^|; ?)'(?=[-=+@])/g, "$1"); // How ours keep it from finding a formula.
  const all = rows.map(({ number, cells }) => ({ number, cells: cells.map(tidy) }));
  return { sheet, rows: all.filter(({ cells }) => cells.some(Boolean)) };
}

/** The columns that a header row names. "学号 (Student ID)" and "* Name" are headers too. */
function columnsOf(cells: string[]): Columns | undefined {
  const readings = cells.map((cell) => {
    const plain = cell.normalize("NFKC").toLowerCase().replace(/[ ._*:#-]/g, "");
    return /\d/.test(plain) ? [] : plain.match(/\p{sc=Han}+|[a-z]+/gu) ?? [] as string[];
  });
  const columns: Columns = {};
  for (const [field, headers] of Object.entries(HEADERS)) {
    const places = headers.split(" ").map((header) =>
      readings.findIndex((words, at) =>
        words.includes(header) && !Object.values(columns).includes(at)
      )
    );
    columns[field as Field] = places.find((place) => place >= 0);
  }
  const hasName = (columns.name ?? columns.firstName ?? columns.lastName) !== undefined;
  return columns.id !== undefined && hasName ? columns : undefined;
}

function peopleIn(rows: Row[], isText: boolean, sheet?: string): RosterRow[] {
  const refuse = (problem: string, { number }: Row): Error => badRoster(problem, number, sheet);
  const isTitle = ({ cells }: Row): boolean =>
    cells.filter(Boolean).length === 1 && !LOOKS_LIKE_ID.test(cells.find(Boolean)!);
  const header = rows.findIndex(({ cells }) => columnsOf(cells));
  const body = rows.slice(header >= 0 ? header : Math.max(0, rows.findIndex((it) => !isTitle(it))));
  const above = rows.slice(0, Math.max(0, header)).find(({ cells }) =>
    /^\d{4,}$/.test(cells[0]) && cells[1]
  );
  if (above) throw refuse("this looks like a student, but stands above the headers", above);
  let columns = header >= 0 ? {} : guessColumns(body, refuse);

  let width = Infinity;

  return body.flatMap((row, index): RosterRow[] => {
    // Headers come again after a page break, or for the next section, perhaps under a title.
    const again = columnsOf(row.cells);
    if (again) {
      columns = again;
      width = row.cells.length;
    }
    if (again || isTitle(row) && columnsOf(body[index + 1]?.cells ?? [])) return [];
    const cell = (field: Field): string | undefined =>
      columns[field] === undefined ? undefined : row.cells[columns[field]] ?? "";
    const id = cell("id")!.normalize("NFKC").replace(/^'/, "").replace(/^(\d+)[.,]0{1,2}$/, "$1");
    if (
      FOOTER.test(row.cells.find(Boolean)!) && !/^[a-z]{0,4}\d{4,}$/i.test(id) &&
      !/\p{L}{2}/u.test(cell("name") ?? "")
    ) {
      return [];
    }
    const name = cell("name") ?? fullName(cell("firstName") ?? "", cell("lastName") ?? "");
    if (isText && row.cells.findLastIndex(Boolean) >= width) {
      throw refuse("it has more cells than the headers. Put a name with a comma in quotes", row);
    }
    if (id === "") throw refuse("the id is missing", row);
    if (name === "") throw refuse(`${JSON.stringify(id.slice(0, 80))} has no name`, row);
    const group = cell("group");
    const written = cell("role");
    const role = (["student", "ta"] as const).find((it) => ROLES[it].test(written ?? "?"));
    if (written !== undefined && !role) {
      throw refuse(
        `the role ${JSON.stringify(written.slice(0, 80))} is neither "student" nor "ta"`,
        row,
      );
    }
    return [{
      row: row.number,
      ...sheet && { sheet },
      id,
      name,
      ...group !== undefined && { group },
      ...role && { role },
    }];
  });
}

/** Without headers the order is id, name, group, role. The first two may change places. */
function guessColumns(rows: Row[], refuse: (problem: string, row: Row) => Error): Columns {
  const first = Math.min(...rows.slice(0, 1000).map(({ cells }) => cells.findIndex(Boolean)));
  const isId = (row: Row, column: number): boolean =>
    LOOKS_LIKE_ID.test((row.cells[first + column] ?? "").normalize("NFKC").replace(/^'/, ""));
  const mostly = (column: number): boolean =>
    rows.filter((row) => isId(row, column)).length >= rows.length / 2;
  const id = !mostly(0) && mostly(1) ? 1 : 0;
  // Two columns of numbers, as with a running number, or headers of other names.
  const hasNumbers = rows.every(({ cells }) => /^\d+$/.test(cells[first + 1] ?? "")) && mostly(0);
  if (hasNumbers || mostly(id) && !isId(rows[0], id)) {
    throw refuse(`it is not clear which column holds the ids. ${ADD_HEADER}`, rows[0]);
  }
  const width = rows.reduce((most, { cells }) => Math.max(most, cells.findLastIndex(Boolean)), 0);
  const optional = (column: number): number | undefined => column <= width ? column : undefined;
  return {
    id: first + id,
    name: first + 1 - id,
    group: optional(first + 2),
    role: optional(first + 3),
  };
}

function fullName(first: string, last: string): string {
  return /^\p{sc=Han}+$/u.test(last + first) ? last + first : `${first} ${last}`.trim();
}
