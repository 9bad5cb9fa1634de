import { Buffer } from "node:buffer";
import { readRoster, readRosterFile, spreadsheet } from "../../src/course/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { assertError, type Json } from "../support/client.ts";
import { ownServer } from "../support/shared_server.ts";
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
  ["Kennung,Bezeichnung\nastone,Ada Stone", /Row 1: it is not clear which column/],
  [
    "Mira,Holt,22371002\nOmar,Reed,22371003",
    /row 1 as the id "22371002" with the name "Mira Holt"/,
  ],
  ["22371002,Mira,Holt\n22371003,Omar,Reed", /Row 1: it is not clear which column/],
  ["1,Mira,22371002\n2,Omar,22371003", /row 1 as the id "22371002"/],
  ["1001,a,G1,ta,x", /Row 1: it is not clear which column/],
  ["id;name\n22.371.001;a", /Row 2: a spreadsheet/],
  ["1001,a\n,b", /Row 2: the id is missing/],
  ["id,name,name\n1,a,b", /Row 1: two columns have the same header/],
  ["id,name\n1,#N/A", /Row 2: "1" has no name/],
  ["id,name\n", /names nobody/],
  ["", /names nobody/],
  [Buffer.from("d0cf11e0a1b11ae1", "hex"), /old \.xls/],
  ["<html><table></table>", /no table/],
  [zip({ "roster.csv": CSV }), /no xlsx workbook/],
];

/** One sheet, whose parts have names that only its relationships give. Style N has `formats[N]`. */
function styledSheet(formats: (string | number)[], rows: string[], after = "") {
  const links = (...targets: [type: string, path: string][]) =>
    `<Relationships>${
      targets.map(([type, path]) =>
        `<Relationship Id="${type}" Type="urn:a/${type}" Target="${path}"/>`
      ).join("")
    }</Relationships>`;
  const idOf = (format: string | number, at: number) =>
    typeof format === "number" ? format : 164 + at;
  const codes = formats.map((it, at) => `<numFmt numFmtId="${164 + at}" formatCode='${it}'/>`);
  const styles = formats.map((it, at) => `<xf numFmtId="${idOf(it, at)}"/>`);
  const header = [0, 1, 2].map((index) => `<c t="s"><v>${index}</v></c>`).join("");
  const strings = ["id", "name", "group"].map((it) => `<si><t>${it}</t></si>`).join("");
  return zip({
    "_rels/.rels": links(["officeDocument", "/book/main.xml"]),
    "book/main.xml":
      '<workbook xmlns:r="r"><sheets><sheet name="A" r:id="worksheet"/></sheets></workbook>',
    "book/_rels/main.xml.rels": links(
      ["worksheet", "../My%20Sheet.xml"],
      ["sharedStrings", "Words.xml"],
      ["styles", "/looks.xml"],
    ),
    "book/words.xml": `<sst>${strings}</sst>`,
    "looks.xml": `<styleSheet><numFmts>${codes.join("")}</numFmts>` +
      `<cellXfs>${styles.join("")}</cellXfs></styleSheet>`,
    "my sheet.xml": `<worksheet><sheetData><row>${header}</row>${
      rows.join("")
    }</sheetData>${after}</worksheet>`,
  });
}
const number = (value: number, style = 0) => `<c s="${style}"><v>${value}</v></c>`;
const text = (value: string) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
const row = (...cells: string[]) => `<row>${cells.join("")}</row>`;

/** Each with its people, as "id|name|group", and the number of rows that it skips. */
const READ: Record<string, [string | Uint8Array, string[], skipped?: number]> = {
  "a NetID": ["NetID,Name\nastone,Ada Stone\n", ["astone|Ada Stone"]],
  "German headers": ["Vorname,Nachname,Matrikelnummer\nAda,Stone,22371001\n", [
    "22371001|Ada Stone",
  ]],
  "Name as the last name": ["Name,Vorname,ID\nStone,Ada,1\n", ["1|Ada Stone"]],
  "Name as the whole name": ["Name,Surname,ID\nAda Stone,Stone,1\n", ["1|Ada Stone"]],
  "two lists side by side": [
    "学号,姓名,学号,姓名\n1001,甲,1003,丙\n1002,乙,,\n",
    ["1001|甲", "1003|丙", "1002|乙"],
  ],
  "a Chinese name in two columns": ["姓氏,名字,用户名\n李,雷,22371001\n", ["22371001|李雷"]],
  "a # before an id, and a comment": [
    "id,name\n22371001,Ada\n#22371002,Bo\n# to be checked\n",
    ["22371001|Ada", "22371002|Bo"],
    1,
  ],
  "tabs between quotes": ['"id"\t"name"\n"22371001"\t"Ada"\n', ["22371001|Ada"]],
  "groups without headers": ["1001,Ada,A1\n1002,Bo,B\n", ["1001|Ada|A1", "1002|Bo|B"]],
  "Canvas": [
    "Student,ID,SIS User ID,SIS Login ID,Section,Lab 1 (77)\n,,,,,Manual Posting\n" +
    '    Points Possible,,,,,100\n"Stone, Ada",511,22371001,astone,A,90\n"Student, Test",600,,9f3b,A,\n',
    ["22371001|Stone, Ada|A"],
    3,
  ],
  "Canvas in another language, with a total": [
    "Student,ID,SIS User ID,Role\n可能的分数,,,\nAda,511,1001,ｓｔｕｄｅｎｔ\nTotal,511,,\n",
    ["1001|Ada"],
    2,
  ],
  "Moodle, without ID numbers": [
    '"First name","Last name","ID number","Email address",Groups\nAda,Stone,,ada@example.edu,A1\n',
    ["ada@example.edu|Ada Stone|A1"],
  ],
  "Moodle's participants": [
    '"First name","Last name","Email address",Groups\nAda,Stone,ada@example.edu,A1\n',
    ["ada@example.edu|Ada Stone|A1"],
  ],
  "Blackboard": [
    Buffer.from(
      '\uFEFF"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Total [Total Pts: 0 Score] |12"\n' +
        '"Stone"\t"Ada"\t"astone"\t"22371001"\t""\n"Wu_PreviewUser"\t"Li"\t"wu_previewuser"\t""\t""\n',
      "utf16le",
    ),
    ["22371001|Ada Stone"],
    1,
  ],
  "Blackboard in Chinese": ["姓氏,名字,用户名,学生 ID\n李,雷,lilei,\n", ["lilei|李雷"]],
  "Brightspace": [
    "OrgDefinedId,Username,Last Name,First Name,Email,Sections,End-of-Line Indicator\n" +
    "#22371001,#astone,Stone,Ada,ada@example.edu,A,#\n",
    ["22371001|Ada Stone|A"],
  ],
  "xlsx with ids in number formats": [
    styledSheet(
      ["General", '"SY"0000000', "#0000000", "[$-804]00000000"],
      [1, 2, 3].map((style) => row(number(6101, style), text("Ada")))
        .concat(row(number(202437100123), text("Bo"))),
    ),
    ["SY0006101|Ada|", "0006101|Ada|", "00006101|Ada|", "202437100123|Bo|"],
  ],
  "xlsx with dates, merged cells, escapes and a hidden row": [
    styledSheet(["General", "m-d", 58], [
      row(number(1), text("Ada_x000D_"), number(45717, 1)),
      row(number(2), text("Bo")),
      row(number(3), text("a_x005F_x0041_"), number(45717, 2)),
      `<row hidden="1">${number(4)}${text("Di")}</row>`,
    ], '<mergeCells><mergeCell ref="C2:C3"/></mergeCells>'),
    ["1|Ada|3-1", "2|Bo|3-1", "3|a_x0041_|3月1日"],
    1,
  ],
};

describe("a roster's file", () => {
  const server = ownServer({ env: ENV });

  for (const [form, content] of Object.entries(FORMS)) {
    it(`is read from ${form}`, async () => {
      const rows = await readRosterFile(encode(content));
      assert.deepEqual(rows.map(({ id, name }) => `${id} ${name}`), PEOPLE);
      assert.ok(rows.every(({ group, role }) => group === undefined && role === undefined));
    });
  }

  for (const [form, [content, people, skipped = 0]] of Object.entries(READ)) {
    it(`is read as it is meant: ${form}`, async () => {
      const file = await readRoster(encode(content));
      const read = file.rows.map(({ id, name, group }) =>
        [id, name, ...[group].filter((it) => it !== undefined)].join("|")
      );
      assert.deepEqual([read, file.skipped.length], [people, skipped]);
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

  it("is read as staff say, after a refusal that shows our guess", async () => {
    const admin = Member.admin(server);
    const file = "Prénom,Nom,Note,Matricule\nMira,Holt,ok,22371002\nOmar,Reed,,22371003";
    const { preview } = (await admin.send("PUT", "admin/roster", file)).body.error;
    assert.deepEqual(preview.rows[0], { row: 1, cells: ["Prénom", "Nom", "Note", "Matricule"] });
    assert.deepEqual(preview.people[0], { row: 2, id: "22371002", name: "Mira Holt" });
    const path = `admin/roster?columns=${preview.columns}`;
    assertError(await admin.send("PUT", path, file), 400, "bad_roster", /headers or a person/);
    assertError(await admin.send("PUT", "admin/roster?columns=id,id", file), 400, "bad_roster");
    assertError(await admin.send("PUT", "admin/roster?columns=id,x", file), 400, "bad_parameter");
    const planned = await admin.put(`${path}&firstRow=${preview.firstRow}&dryRun=true`, file);
    assert.deepEqual((await admin.get("admin/roster")).students, []);
    const { students } = await admin.put(`${path}&firstRow=${preview.firstRow}`, file);
    assert.deepEqual(students.map(({ token: _, ...person }: Json) => person), planned.students);
    assert.deepEqual(students.map(({ name }: Json) => name), ["Mira Holt", "Omar Reed"]);
  });

  it("makes no second person of an id that has lost its zeros", async () => {
    const admin = Member.admin(server);
    const send = (...ids: string[]) =>
      admin.send("PUT", "admin/roster", `id,name\n${ids.map((id) => `${id},Ada\n`).join("")}`);
    await send("00123401", "77");
    assertError(await send("123401"), 400, "bad_roster", /"00123401".*leading zeros/);
    assertError(await send("0077"), 400, "bad_roster", /Withdraw "77"/);
    await admin.send("DELETE", "admin/roster/77");
    assert.equal((await send("0077", "123401", "00123401")).status, 200);
  });

  it("brings back somebody who was withdrawn only when asked, and in their group", async () => {
    const admin = Member.admin(server);
    await admin.enrol("w1,Wen,G7,");
    await admin.send("DELETE", "admin/roster/w1");
    const old = "id,name\nW1,Wen\nw2,Xi";
    const { students, withdrawn } = await admin.put("admin/roster", old);
    assert.deepEqual([students, withdrawn].map((all) => all.map(({ id }: Json) => id)), [["w2"], [
      "w1",
    ]]);
    assert.match(await admin.put("admin/roster?format=csv", old), /w1,Wen,G7,student,,"withdrawn/);
    const [back] = (await admin.put("admin/roster?restore=w1", old)).students;
    assert.equal((await new Member(server, "w1", back.token).get("me")).group, "G7");
  });
});
