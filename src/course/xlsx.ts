// The cells of an Excel workbook as it shows them. The readers on npm that are still kept drop the
// number format, and with it an id's leading zeros. The parts are those of ECMA-376, part 1, 18.
import { join } from "node:path/posix";
import { XMLParser } from "fast-xml-parser";
import { type FileTree, openArchive } from "../toolchain/mod.ts";
import { badRoster } from "./roster.ts";
import type { Table } from "./table_file.ts";

/** An element: its attributes as "@name", its text, and its children by name. */
type Xml = { [attribute: `@${string}`]: string | undefined } & { "#text"?: string };

const MAX_PART_BYTES = 16 << 20;
const MAX_COLUMNS = 256;
/** Excel keeps no more of a number. */
const EXACT_DIGITS = 15;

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
  if (!zip.sizes.has("xl/workbook.xml")) {
    throw badRoster("The file is an archive, but no xlsx workbook. Save it as CSV or xlsx");
  }
  const links = at(await part(zip, "xl/_rels/workbook.xml.rels"), "Relationships/Relationship");
  const strings = at(await part(zip, "xl/sharedStrings.xml"), "sst/si").map(textOf);
  const styles = await part(zip, "xl/styles.xml");
  const codes = at(styles, "styleSheet/numFmts/numFmt");
  const formats = at(styles, "styleSheet/cellXfs/xf").map((style) =>
    codes.find((code) => code["@numFmtId"] === style["@numFmtId"])?.["@formatCode"] ?? ""
  );

  const shown = (cell: Xml): string => {
    const value = at(cell, "v")[0]?.["#text"] ?? "";
    if (cell["@t"] === "s") return strings[Number(value)] ?? "";
    if (cell["@t"] === "inlineStr") return at(cell, "is").map(textOf).join("");
    const isNumber = (cell["@t"] ?? "n") === "n" && value !== "";
    return isNumber ? formatted(Number(value), formats[Number(cell["@s"] ?? 0)] ?? "") : value;
  };

  const tables: Table[] = [];
  for (const sheet of at(await part(zip, "xl/workbook.xml"), "workbook/sheets/sheet")) {
    const target = links.find((link) => link["@Id"] === sheet["@id"])?.["@Target"];
    if (!target || (sheet["@state"] ?? "visible") !== "visible") continue;
    const content = await part(zip, target.startsWith("/") ? target.slice(1) : join("xl", target));
    let number = 0;
    const rows = at(content, "worksheet/sheetData/row").map((row) => {
      const cells: string[] = [];
      for (const cell of at(row, "c")) {
        const column = cell["@r"] ? columnOf(cell["@r"]) : cells.length;
        if (column < MAX_COLUMNS) cells[column] = shown(cell);
      }
      number = Number(row["@r"] ?? number + 1);
      return { number, cells: Array.from(cells, (cell) => cell ?? "") };
    });
    tables.push({ sheet: sheet["@name"], rows });
  }
  return tables;
}

async function part(zip: FileTree, path: string): Promise<Xml> {
  if (!zip.sizes.has(path)) return {};
  if (zip.sizes.get(path)! > MAX_PART_BYTES) {
    throw badRoster(`A sheet has more than ${MAX_PART_BYTES >> 20} MiB. Save it as CSV`);
  }
  const text = new TextDecoder().decode((await zip.read([path])).get(path));
  try {
    return parser.parse(text);
  } catch (error) {
    throw badRoster(`The workbook is damaged (${(error as Error).message.slice(0, 100)})`);
  }
}

function at(element: Xml, path: string): Xml[] {
  return path.split("/").reduce(
    (found, name) => found.flatMap((it) => (Reflect.get(it, name) ?? []) as Xml[]),
    [element],
  );
}

/** A string is one text, or runs in several fonts. */
function textOf(string: Xml): string {
  return [...at(string, "t"), ...at(string, "r/t")].map((it) => it["#text"] ?? "").join("");
}

function columnOf(reference: string): number {
  const letters = [...reference.replace(/\d+/, "")];
  return letters.reduce((column, letter) => column * 26 + parseInt(letter, 36) - 9, 0) - 1;
}

function formatted(number: number, format: string): string {
  if (number >= 10 ** EXACT_DIGITS) return number.toExponential().toUpperCase();
  return String(number).padStart(/^0+(?=$|[_;])/.exec(format)?.[0].length ?? 0, "0");
}
