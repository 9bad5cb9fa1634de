import { Buffer } from "node:buffer";
import { readRosterFile, spreadsheet } from "../../src/course/mod.ts";
import { after, assert, before, describe, it } from "../support/bdd.ts";
import { startServer, type TestServer } from "../support/server.ts";
import { encode, zip } from "../toolchain/samples.ts";
import { ENV, Member } from "./support.ts";

const PEOPLE = ["00123 张三", "22371002 Lee, Ann"];
const CSV = '学号,姓名\n00123,张三\n22371002,"Lee, Ann"\n';
const GBK = { 学号: "d1a7bac5", 姓名: "d0d5c3fb", 张三: "d5c5c8fd" };

const inGbk = (text: string) =>
  Buffer.from(
    Object.entries(GBK).reduce(
      (all, [word, hex]) => all.replace(word, Buffer.from(hex, "hex").toString("latin1")),
      text,
    ),
    "latin1",
  );

/** A cell is a shared string, a number, or its own XML. Style 1 shows five digits. */
function workbook(sheets: Record<string, (string | number)[][]>, hidden = "") {
  const strings: string[] = [];
  const cell = (value: string | number, place: string) =>
    value === ""
      ? ""
      : typeof value === "number"
      ? `<c r="${place}" s="1"><v>${value}</v></c>`
      : value.startsWith("<")
      ? `<c r="${place}" t="inlineStr"><is>${value}</is></c>`
      : `<c r="${place}" t="s"><v>${strings.push(value) - 1}</v></c>`;
  const parts = Object.values(sheets).map((rows, index) => {
    const content = rows.map((cells, at) =>
      cells.length
        ? `<row r="${at + 1}">${
          cells.map((it, n) => cell(it, "ABCDE"[n] + (at + 1))).join("")
        }</row>`
        : ""
    );
    return [
      `xl/worksheets/${index}.xml`,
      `<worksheet><sheetData>${content.join("")}</sheetData></worksheet>`,
    ];
  });
  const each = (write: (name: string, index: number) => string) =>
    Object.keys(sheets).map(write).join("");
  return zip({
    ...Object.fromEntries(parts),
    "xl/workbook.xml": `<workbook xmlns:r="r"><sheets>${
      each((name, n) =>
        `<sheet name="${name}" r:id="r${n}"${name === hidden ? ' state="hidden"' : ""}/>`
      )
    }</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${
      each((_, n) => `<Relationship Id="r${n}" Target="worksheets/${n}.xml"/>`)
    }</Relationships>`,
    "xl/sharedStrings.xml": `<sst>${strings.map((it) => `<si><t>${it}</t></si>`).join("")}</sst>`,
    "xl/styles.xml": '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/></numFmts>' +
      '<cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>',
  });
}

const FORMS: Record<string, string | Uint8Array> = {
  "plain CSV": CSV,
  "GBK with CRLF": inGbk(CSV.replaceAll("\n", "\r\n")),
  "Excel's Unicode text": Buffer.from(
    "\uFEFF学号\t姓名\r\n00123\t张三\r\n22371002\tLee, Ann\r\n",
    "utf16le",
  ),
  "semicolons, after Excel's hint": "sep=;\nStudent ID;Full name\n00123;张三\n22371002;Lee, Ann",
  "semicolons, with commas in names": "id;name\n00123;张三\n22371002;Lee, Ann\n",
  "columns in another order, among others":
    '序号,姓名,ID,* 学号（必填）\n1,张三,7,00123\n2,"Lee, Ann",8,22371002',
  "a title, blank rows and a total": `2025 操作系统,\n教师：王,日期：今天\n\n${
    CSV.replaceAll("\n", "\n,\n")
  }共 2 人,\nTotal,2`,
  "headers again for the next section":
    `A 班\n学号,姓名\n00123,张三\nB 班\n姓名,学号\n"Lee, Ann",22371002`,
  "no headers": CSV.slice(CSV.indexOf("\n")),
  "no headers, a title, and names first": '名单\n张三,00123\n"Lee, Ann",22371002',
  "ids kept as text, and typed in full width":
    'id, name\n="00123" ,张三\u200b\n２２３７１００２.0, "Lee, Ann" ',
  "a name in two columns": 'Last name,First name,ID number\n张,三,00123\nAnn,"Lee,",22371002',
  "xlsx, with zeros from the number format": workbook({
    名单: [
      ["名单"],
      [],
      ["", "姓名", "学号"],
      ["", "<r><t>张</t></r><r><t>&#19977;</t></r>", 123],
      ["", "Lee, Ann", 22371002],
    ],
  }),
  "xlsx with a sheet for each section": workbook({
    Notes: [["Room", "A1"]],
    A: [["id", "name"], ["00123", "张三"]],
    Old: [["id", "name"], [99999, "Gone"]],
    B: [["id", "name"], [22371002, "Lee, Ann"]],
  }, "Old"),
};

const REFUSED: [string | Uint8Array, RegExp][] = [
  ["title\n\nid,name\n1,a\n\n1,b", /Row 6: the id "1" is in row 4 too/],
  ["id,name\n1,a\n2.2E+07,b", /Row 3: a spreadsheet has turned the id into 2.2E\+07/],
  ["1;a\n2,2E+07;b", /Row 2: a spreadsheet/],
  [workbook({ A: [["id", "name"], [1234567890123456e3, "a"]] }), /Row 2: a spreadsheet/],
  [
    workbook({ A: [["id", "name"], ["1", "a"]], B: [["id", "name"], ["1", "b"]] }),
    /Row 2 of the sheet "B".*row 2 of the sheet "A"/,
  ],
  ["id,name\n1,a\n,b", /Row 3: the id is missing/],
  ["id,name\n1,a\n2", /Row 3: "2" has no name/],
  ["id,name,role\n1,a,boss", /Row 2: the role "boss"/],
  ['id,name\n1,a\n2,"b\n3,c', /Row 3: a quotation mark/],
  ["id,name\n1,Lee, Ann", /Row 2: it has more cells than the headers/],
  ["22371001,a\nid,name\n22371002,b", /Row 1: .*above the headers/],
  ["Matrikel,Person\n1001,a\n1002,b", /Row 1: it is not clear which column/],
  ["1,22371001,a\n2,22371002,b", /Row 1: it is not clear which column/],
  ["id,name\n", /names nobody/],
  ["", /names nobody/],
  [Buffer.from("d0cf11e0a1b11ae1", "hex"), /old \.xls/],
  ["<html><table></table>", /no table/],
  [zip({ "roster.csv": CSV }), /no xlsx workbook/],
];

describe("a roster's file", () => {
  let server: TestServer;
  before(async () => void (server = await startServer({ env: ENV })));
  after(() => server.stop());

  for (const [form, content] of Object.entries(FORMS)) {
    it(`is read from ${form}`, async () => {
      const rows = await readRosterFile(encode(content));
      assert.deepEqual(rows.map(({ id, name }) => `${id} ${name}`), PEOPLE);
      assert.ok(rows.every(({ group, role }) => group === undefined && role === undefined));
    });
  }

  it("gives groups and roles, in either language", async () => {
    const rows = await readRosterFile(
      encode("角色,班级,姓名,学号\n助教,,a,1\n,2306,b,2\nTA,x,c,3"),
    );
    assert.deepEqual(rows.map(({ group, role }) => `${group} ${role}`), [
      " ta",
      "2306 student",
      "x ta",
    ]);
  });

  it("is read back from our export, whatever the names and assignments", async () => {
    const names = ["=SUM(A1)", "@a", "-1; =b", 'O\'Neil "Q"', "Total", "姓名"];
    const rows = names.map((name, index) => [`00${index}`, name, 100, 0]);
    const read = await readRosterFile(
      encode(spreadsheet([["id", "name", "lab2", "student"], ...rows])),
    );
    assert.deepEqual(read.map(({ id, name }) => [id, name]), rows.map((row) => row.slice(0, 2)));
  });

  it("is refused with its row, and nothing changes", async () => {
    const admin = Member.admin(server);
    for (const [content, cause] of REFUSED) {
      const { status, body } = await admin.send("PUT", "admin/roster", content);
      assert.equal(status, 400, String(cause));
      assert.match(body.error.message, cause);
    }
    assert.deepEqual((await admin.get("admin/roster")).students, []);
  });
});
