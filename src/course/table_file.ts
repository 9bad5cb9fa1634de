// A spreadsheet's file as rows of text, however it was saved.
import { stripVTControlCharacters } from "node:util";
import { parse } from "csv-parse/sync";
import { decodeText } from "../toolchain/mod.ts";
import { badRoster } from "./roster.ts";
import type { Row, Table } from "./table.ts";

export type { Row, Table };

const SEPARATORS = [",", "\t", ";", "，", "；", "|"];
const SAMPLE_LINES = 50;

export async function readTables(bytes: Uint8Array): Promise<Table[]> {
  const start = String.fromCharCode(...bytes.subarray(0, 4));
  if (start === "PK\x03\x04") return await (await import("./xlsx.ts")).readWorkbook(bytes);
  if (start === "\xd0\xcf\x11\xe0") {
    throw badRoster({
      en: "The file is an old .xls, or has a password. Save it as CSV or xlsx",
      zh: "这个文件是旧版 .xls，或者设有密码。请另存为 CSV 或 xlsx",
    });
  }
  const text = stripVTControlCharacters(decodeText(bytes)).replace(/\r\r\n|\r\n?/g, "\n").replace(
    /^\uFEFF|^```\w*$/gm,
    "",
  );
  if (text.includes("\0") || /^\s*(<[!?a-z]|%PDF|[[{]\s*["{])/i.test(text)) {
    throw badRoster({
      en: "The file is no table. Open it in a spreadsheet, and save it as CSV or xlsx",
      zh: "这个文件不是表格。请用电子表格软件打开，另存为 CSV 或 xlsx",
    });
  }
  return [{ rows: splitRows(text.endsWith("\x1a") ? text.slice(0, -1) : text) }];
}

function splitRows(whole: string): Row[] {
  // Excel takes a first line such as "sep=;" as an order, and does not count it.
  const [order = "", ordered] = /^"?sep=(.)"?\n/i.exec(whole) ?? [];
  const text = whole.slice(order.length);
  const delimiter = ordered ?? separatorOf(text);
  try {
    const records: string[][] = delimiter
      ? parse(spacesOffQuotes(text, delimiter), {
        delimiter,
        relax_column_count: true,
        relax_quotes: true,
      })
      : text.split("\n").map((line) => /^\s*(\S*)(.*)$/.exec(line)?.slice(1) ?? [line]);
    return records.map((cells, index) => ({ number: index + 1, cells }));
  } catch (error) {
    const row = (error as { records: number }).records + 1;
    throw badRoster({ en: "a quotation mark is never closed", zh: "有引号没有闭合" }, { row });
  }
}

/** The one that most lines have. Without any, lines are an id, a space and a name. */
function separatorOf(text: string): string | undefined {
  const lines = text.replace(/"[^"]*"/g, "x").split("\n").filter((line) => line.trim() !== "")
    .slice(0, SAMPLE_LINES);
  const counts = SEPARATORS.map((it) => lines.filter((line) => line.includes(it)).length);
  const most = Math.max(...counts);
  return most === 0 ? undefined : SEPARATORS[counts.indexOf(most)];
}

/** People type a space after the separator, and a quoted cell would then keep its quotes. */
function spacesOffQuotes(text: string, separator: string): string {
  return text.replace(/ *"[^"]*" */g, (quoted, index) => {
    const isEdge = (it?: string): boolean => it === undefined || it === separator || it === "\n";
    return isEdge(text[index - 1]) && isEdge(text[index + quoted.length]) ? quoted.trim() : quoted;
  });
}
