// The cells of an Excel workbook as it shows them. The readers on npm that are still kept drop the
// number format, and with it an id's leading zeros. The parts are those of ECMA-376, part 1, 18.
import { basename, dirname, resolve } from "node:path/posix";
import { unescape as decodePercents } from "node:querystring";
import { XMLParser } from "fast-xml-parser";
import { format, isDateFormat, isValidFormat } from "numfmt";
import { decodeText, type FileTree, openArchive } from "../toolchain/mod.ts";
import { badRoster } from "./roster.ts";
import type { Row, Table } from "./table.ts";

/** An element: its attributes as "@name", its text, and its children by name. */
type Xml = { [attribute: `@${string}`]: string | undefined } & { "#text"?: string };

interface Relationship {
  id?: string;
  /** The last word of its URL, which the transitional and the strict format share. */
  type: string;
  path: string;
}

const MAX_PART_BYTES = 16 << 20;
const MAX_COLUMNS = 256;
/** Excel keeps no more of a number. */
const EXACT_DIGITS = 15;
const DAYS_FROM_1900_TO_1904 = 1462;

/** The formats that a workbook uses without listing them. From 27 on, as in mainland China. */
const BUILT_IN_FORMATS: Record<string, string> = {
  1: "0",
  2: "0.00",
  3: "#,##0",
  4: "#,##0.00",
  9: "0%",
  10: "0.00%",
  11: "0.00E+00",
  12: "# ?/?",
  13: "# ??/??",
  14: "yyyy/m/d",
  15: "d-mmm-yy",
  16: "d-mmm",
  17: "mmm-yy",
  18: "h:mm AM/PM",
  19: "h:mm:ss AM/PM",
  20: "h:mm",
  21: "h:mm:ss",
  22: "yyyy/m/d h:mm",
  30: "m-d-yy",
  31: 'yyyy"年"m"月"d"日"',
  45: "mm:ss",
  46: "[h]:mm:ss",
  ...Object.fromEntries([27, 36, 50, 52, 57].map((id) => [id, 'yyyy"年"m"月"'])),
  ...Object.fromEntries([28, 29, 51, 53, 54, 58].map((id) => [id, 'm"月"d"日"'])),
};

const parser = new XMLParser({
  ignoreAttributes: false,
  attributeNamePrefix: "@",
  removeNSPrefix: true,
  parseTagValue: false,
  trimValues: false,
  htmlEntities: true,
  alwaysCreateTextNode: true,
  isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
});

export async function readWorkbook(bytes: Uint8Array): Promise<Table[]> {
  const zip = await openArchive("zip", "The roster", bytes);
  const path = pathOf(await relationships(zip, "/"), "officeDocument") ?? "/xl/workbook.xml";
  const [workbook] = at(await part(zip, path), "workbook");
  if (!workbook) {
    throw badRoster({
      en: "The file is an archive, but no xlsx workbook. Save it as CSV or xlsx",
      zh: "这个文件是压缩包，但不是 xlsx 工作簿。请另存为 CSV 或 xlsx",
    });
  }
  const links = await relationships(zip, path);
  const linked = (type: string): Promise<Xml> =>
    part(zip, pathOf(links, type) ?? `/xl/${type}.xml`);
  const show = cellReader(workbook, await linked("sharedStrings"), await linked("styles"));

  const tables: Table[] = [];
  for (const sheet of at(workbook, "sheets/sheet")) {
    const name = sheet["@name"] ?? "";
    const link = links.find(({ id }) => id === sheet["@id"]);
    if (!link || !entryOf(zip, link.path)) throw damaged(name);
    const isHidden = (sheet["@state"] ?? "visible") !== "visible";
    tables.push({ sheet: name, isHidden, rows: rowsOf(await part(zip, link.path), show) });
  }
  return tables;
}

function rowsOf(sheet: Xml, show: (cell: Xml) => string): Row[] {
  let number = 0;
  const rows = at(sheet, "worksheet/sheetData/row").map((row): Row => {
    const cells: string[] = [];
    for (const cell of at(row, "c")) {
      const column = cell["@r"] ? columnOf(cell["@r"]) : cells.length;
      if (column < MAX_COLUMNS) cells[column] = show(cell);
    }
    number = Number(row["@r"] ?? number + 1);
    return { number, cells, isHidden: isTrue(row["@hidden"]) };
  });
  fillMerged(rows, at(sheet, "worksheet/mergeCells/mergeCell"));
  return rows.map((row) => ({ ...row, cells: Array.from(row.cells, (cell) => cell ?? "") }));
}

/** A merged cell stands beside each of its rows. It stays in one column, as a title does. */
function fillMerged(rows: Row[], merges: Xml[]): void {
  const indexOf = new Map(rows.map(({ number }, index) => [number, index]));
  const filled = new Set<string>();
  for (const merge of merges) {
    const [, letters, top, bottom] = /^([A-Z]+)(\d+):[A-Z]+(\d+)$/.exec(merge["@ref"] ?? "") ?? [];
    const first = indexOf.get(Number(top));
    if (first === undefined) continue;
    const column = columnOf(letters);
    const text = rows[first].cells[column];
    for (let index = first + 1; text && rows[index]?.number <= Number(bottom); index++) {
      // Merged cells never overlap, and a file in which they do must not take long.
      if (filled.has(letters + index)) break;
      filled.add(letters + index);
      rows[index].cells[column] = text;
    }
  }
}

function cellReader(workbook: Xml, shared: Xml, styles: Xml): (cell: Xml) => string {
  const strings = at(shared, "sst/si").map(textOf);
  const codes = new Map(
    at(styles, "styleSheet/numFmts/numFmt").map((it) => [it["@numFmtId"], it["@formatCode"]]),
  );
  const formats = at(styles, "styleSheet/cellXfs/xf")
    .map(({ "@numFmtId": id = "" }) => codes.get(id) ?? BUILT_IN_FORMATS[id]);
  const startsIn1904 = isTrue(at(workbook, "workbookPr")[0]?.["@date1904"]);

  return (cell) => {
    const value = at(cell, "v")[0]?.["#text"] ?? "";
    const code = formats[Number(cell["@s"] ?? 0)] ?? "General";
    switch (cell["@t"] ?? "n") {
      case "s":
        return formatted(strings[Number(value)] ?? "", code);
      case "inlineStr":
        return formatted(at(cell, "is").map(textOf).join(""), code);
      case "str":
        return formatted(unescaped(value), code);
      case "b":
        return isTrue(value) ? "TRUE" : "FALSE";
      case "n":
        return value && formattedNumber(Number(value), code, startsIn1904);
      default:
        return value;
    }
  };
}

function formattedNumber(number: number, code: string, startsIn1904: boolean): string {
  if (number >= 10 ** EXACT_DIGITS) return number.toExponential().toUpperCase();
  // These show 12 digits or more as 2.2E+11, though the cell has them all.
  if (/^(General|@)$/i.test(code)) return String(number);
  const isOffset = startsIn1904 && isValidFormat(code) && isDateFormat(code);
  return formatted(isOffset ? number + DAYS_FROM_1900_TO_1904 : number, code);
}

function formatted(value: string | number, code: string): string {
  return value !== "" && isValidFormat(code) ? format(code, value) : String(value);
}

async function relationships(zip: FileTree, path: string): Promise<Relationship[]> {
  const folder = dirname(path);
  const list = await part(zip, resolve(folder, `_rels/${path === "/" ? "" : basename(path)}.rels`));
  return at(list, "Relationships/Relationship").map((it) => ({
    id: it["@Id"],
    type: basename(it["@Type"] ?? ""),
    path: resolve(folder, (it["@Target"] ?? "").replaceAll("\\", "/")),
  }));
}

function pathOf(links: Relationship[], type: string): string | undefined {
  return links.find((link) => link.type === type)?.path;
}

/** A part's name is a URL's path, whose case does not matter. */
function entryOf(zip: FileTree, path: string): string | undefined {
  const plain = (name: string): string => decodePercents(name).toLowerCase();
  return zip.sizes.keys().find((name) => plain(`/${name}`) === plain(path));
}

async function part(zip: FileTree, path: string): Promise<Xml> {
  const entry = entryOf(zip, path);
  if (entry === undefined) return {};
  if (zip.sizes.get(entry)! > MAX_PART_BYTES) {
    throw badRoster({
      en: `A sheet has more than ${MAX_PART_BYTES >> 20} MiB. Save it as CSV`,
      zh: `有工作表超过 ${MAX_PART_BYTES >> 20} MiB。请另存为 CSV`,
    });
  }
  const text = decodeText((await zip.read([entry])).get(entry)!);
  try {
    return parser.parse(text);
  } catch (error) {
    throw damaged((error as Error).message);
  }
}

function damaged(where: string): Error {
  const short = where.slice(0, 100);
  return badRoster({ en: `The workbook is damaged (${short})`, zh: `工作簿已损坏（${short}）` });
}

function at(element: Xml, path: string): Xml[] {
  return path.split("/").reduce(
    (found, name) => found.flatMap((it) => (Reflect.get(it, name) ?? []) as Xml[]),
    [element],
  );
}

function isTrue(value?: string): boolean {
  return value === "1" || value === "true";
}

/** A string is one text, or runs in several fonts. */
function textOf(string: Xml): string {
  const runs = [...at(string, "t"), ...at(string, "r/t")];
  return runs.map((it) => unescaped(it["#text"] ?? "")).join("");
}

/** A character that XML cannot hold is written as _x000D_. */
function unescaped(text: string): string {
  return text.replace(/_x([0-9a-f]{4})_/gi, (_, code) => String.fromCharCode(parseInt(code, 16)));
}

function columnOf(reference: string): number {
  const letters = [...reference.replace(/\d+/, "")];
  return letters.reduce((column, letter) => column * 26 + parseInt(letter, 36) - 9, 0) - 1;
}
