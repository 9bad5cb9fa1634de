// Finds the people in a table as a registrar, a course site or a TA wrote it. Nothing is guessed or
// dropped silently: a row is read, or listed as skipped, or the file is refused with a preview.
import type { RosterColumns, RosterField, RosterPreview, RosterReading, Text } from "../api/mod.ts";
import type { LabError } from "../errors.ts";
import { shown } from "./remarks.ts";
import { badRoster, type RosterRow } from "./roster.ts";
import {
  type Columns,
  columnsByOrder,
  headedColumns,
  idIn,
  likelyColumns,
  looksLikeId,
  namesPeople,
  plainHeader,
  roleIn,
  sideBySide,
  widthOf,
} from "./roster_columns.ts";
import { readTables, type Row, type Table } from "./table_file.ts";

/** What staff say of a file, in place of what we would find. */
export interface NamedColumns {
  columns?: RosterColumns;
  /** The first row with a person, as a spreadsheet numbers it. */
  firstRow?: number;
}

export interface RosterFile extends RosterReading {
  rows: RosterRow[];
}

const TOTAL_OR_NOTE =
  /^((sub)?totals?\b|sum\b|count\b|合计|总计|总人数|人数|共|制表|打印|导出|备注|注[:：])/i;
const LONG_ID = /^[a-z]{0,4}\d{4,}$/i;
/** Joiners between letters stay, since some scripts spell names with them. */
const UNSEEN = /(?<=\p{ASCII}|^)\p{DI}+|\p{DI}+$|[\u00ad\u200b\u2060\ufeff]/gu;
const PREVIEW = { rows: 8, columns: 64, characters: 80, peopleInMessage: 2 };

export async function readRoster(bytes: Uint8Array, named: NamedColumns = {}): Promise<RosterFile> {
  const tables = (await readTables(bytes)).map(tidied).filter(({ rows }) => rows.length > 0);
  // A workbook may have a sheet for each section, and others with notes.
  const visible = tables.filter(({ isHidden }) => !isHidden);
  const listing = visible.filter(({ rows }) =>
    rows.some((row) => isHeader(row) || row.cells.some((cell) => LONG_ID.test(cell)))
  );
  const chosen = listing.length > 0 ? listing : visible.slice(0, 1);
  const file: RosterFile = { rows: [], columns: [], skipped: [] };
  for (const table of tables) {
    if (chosen.includes(table)) new SheetReader(table, chosen.length > 1, named, file).read();
    else file.skipped.push({ sheet: table.sheet, text: textOf(table.rows[0]) });
  }
  return file;
}

/** Adds one table's people to `file`. */
class SheetReader {
  /** Set if the file has several with people. */
  readonly #sheet?: string;
  readonly #rows: Row[];
  #header?: Row;
  /** Usually one. */
  #lists: Columns[] = [];
  #firstRow = 1;

  constructor(
    private readonly table: Table,
    isOneOfSeveral: boolean,
    private readonly named: NamedColumns,
    private readonly file: RosterFile,
  ) {
    this.#sheet = isOneOfSeveral ? table.sheet : undefined;
    this.#rows = table.rows;
  }

  read(): void {
    this.#findStart();
    for (const [index, row] of this.#rows.entries()) {
      const next = this.#rows.at(index + 1);
      if (row === this.#header) continue;
      if (row.number < this.#firstRow || row.isHidden || this.#isNobody(row)) this.#skip(row);
      // Headers come again after a page break, or for the next section, perhaps under a title.
      else if (isHeader(row)) this.#takeHeader(index);
      else if (isTitle(row) && next && isHeader(next)) this.#skip(row);
      else this.#readPeople(row);
    }
  }

  #findStart(): void {
    const { columns, firstRow } = this.named;
    const header = this.#rows.find(isHeader);
    if (!header) return this.#startWithoutHeader();
    this.#firstRow = firstRow ?? header.number + 1;
    this.#takeHeader(this.#rows.indexOf(header));
    if (firstRow !== undefined) return;
    const { id } = this.#lists[0];
    const above = this.#rows.find(({ number, cells }) =>
      number < header.number && cells.filter(Boolean).length > 1 &&
      (/^\d{4,}$/.test(cells[0]) || !columns && /^[a-z]{0,4}\d{5,}$/i.test(idIn(cells[id!])))
    );
    if (!above) return;
    throw this.#refusal({
      en: "this looks like a student, but stands above the headers. Move it, or give the first row",
      zh: "这一行像是学生，却在表头之上。请移动它，或指定起始行",
    }, above);
  }

  #startWithoutHeader(): void {
    const { columns, firstRow } = this.named;
    const listed = this.#rows.filter((row) => !row.isHidden && !isTotalOrNote(row));
    const first = listed.find((row) => firstRow ? row.number >= firstRow : !isTitle(row)) ??
      this.#rows[0];
    const body = [first, ...listed.filter(({ number }) => number > first.number)];
    const certain = columns ? columnsOf(columns) : columnsByOrder(body);
    this.#use([certain ?? { ...likelyColumns(body), ...headedColumns(first.cells) }]);
    // Without a digit, an id cannot be told from a header of a name that we do not know.
    const startsWithId = looksLikeId(first.cells[this.#lists[0].id!]);
    this.#firstRow = firstRow ?? (startsWithId ? first : body[1] ?? first).number;
    if (!certain) {
      throw this.#unclear({
        en: "it is not clear which column holds the ids, and which the names",
        zh: "无法确定哪一列是学号、哪一列是姓名",
      }, first);
    }
    if (firstRow !== undefined || startsWithId) return;
    throw this.#unclear({
      en: "it is not clear whether this row holds headers or a person",
      zh: "无法确定这一行是表头还是人员",
    }, first);
  }

  #takeHeader(index: number): void {
    const header = this.#header = this.#rows[index];
    if (this.named.columns) return this.#use([columnsOf(this.named.columns)]);
    const below: Row[] = [];
    for (let at = index + 1; this.#rows[at] && !isHeader(this.#rows[at]); at++) {
      below.push(this.#rows[at]);
    }
    const columns = headedColumns(header.cells, below);
    const lists = sideBySide(header.cells, columns);
    this.#use(lists ?? [columns]);
    if (lists) return;
    throw this.#unclear({ en: "two columns have the same header", zh: "有两列的表头相同" }, header);
  }

  #use(lists: Columns[]): void {
    this.#lists = lists;
    for (const [field, place] of lists.flatMap((columns) => Object.entries(columns))) {
      const header = this.#header?.cells[place];
      const isKnown = this.file.columns.some((it) =>
        it.field === field && it.column === place + 1 && it.header === header
      );
      if (!isKnown) {
        this.file.columns.push({ field: field as RosterField, column: place + 1, header });
      }
    }
  }

  /** A total, a note, or one of the rows that Canvas and Blackboard add. */
  #isNobody(row: Row): boolean {
    const { id, name } = personIn(row, this.#lists[0]);
    if (isTotalOrNote(row) && !LONG_ID.test(id) && !/\p{L}{2}/u.test(name)) return true;
    if (!id && /^((sub)?totals?|合计|总计)[:：]?$/i.test(name)) return true;
    if (/_previewuser$/i.test(name)) return true;
    const headers = this.#header?.cells.map(plainHeader) ?? [];
    if (!headers.includes("id") || !headers.includes("student")) return false;
    if (/^(Student, Test|Test Student)$/.test(name)) return true;
    // "Points Possible" and its like, in any language, stand above the first person.
    return !id && !row.cells[headers.indexOf("id")] && this.file.rows.length === 0;
  }

  #readPeople(row: Row): void {
    const isText = this.table.sheet === undefined;
    if (isText && row.cells.findLastIndex(Boolean) >= (this.#header?.cells.length ?? Infinity)) {
      throw this.#refusal({
        en: "it has more cells than the headers. Put a name with a comma in quotes",
        zh: "这一行的单元格比表头多。含逗号的姓名请加上引号",
      }, row);
    }
    const filled = this.#lists.filter((it) => Object.values(it).some((at) => row.cells[at]));
    for (const columns of filled.length > 0 ? filled : this.#lists.slice(0, 1)) {
      this.file.rows.push(this.#person(row, columns));
    }
  }

  #person(row: Row, columns: Columns): RosterRow {
    const person = personIn(row, columns);
    if (person.id === "") throw this.#refusal({ en: "the id is missing", zh: "缺少学号" }, row);
    const id = shown(person.id);
    // A formula that failed shows #N/A, #REF! or the like.
    if (/^(#[A-Z/0]+[!?]?)?$/.test(person.name)) {
      throw this.#refusal({ en: `${id} has no name`, zh: `${id} 没有姓名` }, row);
    }
    const place = { ...person, ...this.#sheet && { sheet: this.#sheet } };
    if (columns.role === undefined) return place;
    const written = row.cells[columns.role] ?? "";
    const role = roleIn(written);
    if (role) return { ...place, role };
    throw this.#refusal({
      en: `the role ${shown(written)} is neither "student" nor "ta"`,
      zh: `角色 ${shown(written)} 既不是“学生”也不是“助教”`,
    }, row);
  }

  #skip(row: Row): void {
    this.file.skipped.push({ row: row.number, sheet: this.#sheet, text: textOf(row) });
  }

  #unclear(problem: Text, row: Row): LabError {
    const { people, columns, firstRow } = this.#preview();
    const first = people.slice(0, PREVIEW.peopleInMessage)
      .map(({ row, id, name }) => ({ row, id: shown(id), name: shown(name) }));
    const en = first.map(({ row, id, name }) => `row ${row} as the id ${id} with the name ${name}`);
    const zh = first.map(({ row, id, name }) => `第 ${row} 行读作学号 ${id}、姓名 ${name}`);
    const guess = `columns=${columns.join()}&firstRow=${firstRow}`;
    return this.#refusal({
      en: `${problem.en}. Our guess (${guess}) would read ${en.join(", and ") || "nobody"}. ` +
        "Name the columns and the first row, or put the headers id and name above the people",
      zh: `${problem.zh}。按我们的猜测（${guess}），${zh.join("；") || "读不到任何人"}。` +
        "请指定各列和起始行，或在名单上方加上表头“学号”和“姓名”",
    }, row);
  }

  #refusal(problem: Text, { number }: Row): LabError {
    return badRoster(problem, { row: number, sheet: this.#sheet, preview: this.#preview() });
  }

  #preview(): RosterPreview {
    const start = this.#rows.findLastIndex(({ number }) => number < this.#firstRow);
    const rows = this.#rows.slice(Math.max(0, start)).slice(0, PREVIEW.rows).map((row) => ({
      number: row.number,
      cells: row.cells.slice(0, PREVIEW.columns).map((it) => it.slice(0, PREVIEW.characters)),
    }));
    const [used] = this.#lists;
    const fields = Object.keys(used) as RosterField[];
    const fieldAt = (at: number): RosterColumns[number] =>
      fields.find((field) => used[field] === at) ?? "-";
    return {
      sheet: this.table.sheet,
      rows: rows.map(({ number, cells }) => ({ row: number, cells })),
      columns: Array.from({ length: widthOf(rows) }, (_, at) => fieldAt(at)),
      firstRow: this.#firstRow,
      people: rows.filter((row) => row.number >= this.#firstRow).map((row) => personIn(row, used)),
    };
  }
}

function tidied(table: Table): Table {
  const tidy = (cell: string): string =>
    cell.replace(UNSEEN, "").replace(/[\s\p{Cc}]+/gu, " ").trim()
      .replace(/^="(.*)"$/, "$1") // How exports keep Excel from dropping zeros.
      .replace(/(^|; ?)'(?=[-=+@])/g, "$1"); // How ours keep it from finding a formula.
  const rows = table.rows.map((row) => ({ ...row, cells: row.cells.map(tidy) }));
  return { ...table, rows: rows.filter(({ cells }) => cells.some(Boolean)) };
}

function isHeader({ cells }: Row): boolean {
  return namesPeople(headedColumns(cells));
}

function isTitle({ cells }: Row): boolean {
  return cells.filter(Boolean).length === 1 && !looksLikeId(cells.find(Boolean));
}

function isTotalOrNote(row: Row): boolean {
  const first = row.cells.find(Boolean)!;
  return TOTAL_OR_NOTE.test(first) || first.startsWith("#") && isTitle(row);
}

function textOf({ cells }: Row): string {
  return cells.filter(Boolean).join(", ").slice(0, PREVIEW.characters);
}

function columnsOf(named: RosterColumns): Columns {
  const used = [...named.entries()].filter(([, field]) => field !== "-");
  const columns: Columns = Object.fromEntries(used.map(([at, field]) => [field, at]));
  if (namesPeople(columns) && Object.keys(columns).length === used.length) return columns;
  throw badRoster({
    en: "The columns must have an id and a name, and no field twice, as in firstName,lastName,-,id",
    zh: "指定的列必须包含 id 和姓名，且不能重复，例如 firstName,lastName,-,id",
  });
}

function personIn({ number, cells }: Row, columns: Columns): RosterPreview["people"][number] {
  const cell = (field: RosterField): string | undefined =>
    columns[field] === undefined ? undefined : cells[columns[field]] ?? "";
  const group = cell("group");
  return {
    row: number,
    id: idIn(cell("id")),
    name: fullName(cell("name"), cell("firstName"), cell("lastName")),
    ...group !== undefined && { group },
  };
}

/** Beside a column with one half of the name, "Name" or 名字 may hold the other half. */
function fullName(name?: string, first?: string, last?: string): string {
  const halves = [first, last].filter((half) => half !== undefined);
  const isOtherHalf = halves.length === 1 && (name === halves[0] || !name?.includes(halves[0]));
  if (name && !isOtherHalf) return name;
  const [given, family] = [first ?? name ?? "", last ?? name ?? ""];
  return /^\p{sc=Han}+$/u.test(family + given) ? family + given : `${given} ${family}`.trim();
}
