import { Buffer } from "node:buffer";
import { dirname, join, relative } from "node:path";
import { findHandIns, listSubmissions, readSubmissionPath } from "../../src/toolchain/mod.ts";
import { after, assert, describe, it } from "../support/bdd.ts";
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { seededRandom } from "../support/random.ts";
import { encode, type Files, SKELETON, tarGz, under, zip } from "./samples.ts";

const scratch = Deno.makeTempDirSync();
const WORK = SKELETON;
const HELPER = "int my_test(void) { return 0; }";

function folder(files: Files) {
  const root = join(Deno.makeTempDirSync({ dir: scratch }), "class");
  Deno.mkdirSync(root);
  for (const [path, body] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(root, path)), { recursive: true });
    if (path.endsWith("/")) Deno.mkdirSync(join(root, path));
    else Deno.writeFileSync(join(root, path), encode(body));
  }
  return root;
}

function listed(files: string[], prepare?: (root: string) => void) {
  const root = folder(
    Object.fromEntries(files.map((it) => [it, it.endsWith("mos") ? "\x7fELF" : "text"])),
  );
  prepare?.(root);
  return listSubmissions(root).map((path) => relative(root, path) || ".");
}

/** A line for each hand-in, with the file that is graded, and for each file that is nobody's. */
async function rows(path: string) {
  const { handIns, passedOver } = await findHandIns(path);
  const lines = handIns.map(async ({ name, read }) => {
    const outcome = await read().then(
      ({ files, passedOver }) => passedOver ? `: ${files![0]}` : "",
      () => " fails",
    );
    return (relative(path, name) || ".") + outcome;
  });
  return [...await Promise.all(lines), ...passedOver.map((it) => `(${relative(path, it)})`)];
}

const CLASSES: Record<string, [Files, string[]]> = {
  "sections, one of them with one student": [
    {
      "A/1001/pmap.c": WORK,
      "A/1002/buddy.c": WORK,
      "B/2001/pmap.c": WORK,
      "C/al/x.c": WORK,
      "C/bo/x.c": HELPER,
    },
    ["A/1001: pmap.c", "A/1002: buddy.c", "B/2001: pmap.c", "C/al: x.c", "C/bo: x.c"],
  ],
  "sections with numbers, and students without": [
    { "2306/al.c": WORK, "2306/bo.c": WORK, "2307/张三/pmap.c": WORK, "2307/李四/pmap.c": WORK },
    ["2306/al.c", "2306/bo.c", "2307/张三: pmap.c", "2307/李四: pmap.c"],
  ],
  "sections with a student called Bin, and one who lacks the functions": [
    { "A/bin/a.c": WORK, "A/li/a.c": WORK, "2306/al/pmap.c": WORK, "2306/bo/pmap.c": HELPER },
    ["2306/al: pmap.c", "2306/bo: pmap.c", "A/bin: a.c", "A/li: a.c"],
  ],
  "one file each, under any name": [
    { "1001.c": WORK, "1002.c.txt": WORK, "1003.cpp": WORK, "1004": WORK, "1005.c": HELPER },
    ["1001.c", "1002.c.txt", "1003.cpp", "1004", "1005.c"],
  ],
  "an export with index files": [
    {
      "x/1001/pmap.c": WORK,
      "x/1002/a.c": WORK,
      "x/submission_metadata.yml": "a",
      "成绩单.xlsx": zip({ a: "" }),
    },
    ["x/1001: pmap.c", "x/1002: a.c", "(x/submission_metadata.yml)", "(成绩单.xlsx)"],
  ],
  "students who handed in the wrong thing, or nothing": [
    {
      "1001/pmap.c": WORK,
      "1002/report.pdf": "%PDF-",
      "1003.docx": zip({ a: "" }),
      "1004.rar": "Rar!\x1a",
      "1005/": "",
    },
    ["1001: pmap.c", "1002 fails", "1003.docx fails", "1004.rar fails", "1005 fails"],
  ],
  "a report and a test beside the student's file": [
    {
      "1001.c": WORK,
      "1001_张三.pdf": "%PDF-",
      "1001_test.c": HELPER,
      "al.c": WORK,
      "al.pdf": "%PDF-",
      "bo.pdf": "%PDF-",
    },
    ["1001.c", "al.c", "bo.pdf fails", "(1001_test.c)", "(1001_张三.pdf)", "(al.pdf)"],
  ],
  "several files from each student": [
    {
      ...under("1001", {
        "pmap.c": WORK,
        "pmap (1).c": WORK,
        "IMG_1234.png": "",
        "IMG_1235.png": "",
      }),
      ...under("1002", { "src/a.c": WORK, "experiments/b.c": HELPER }),
      ...under("bo", { "buddy.c": WORK, "stress.c": HELPER, "old/buddy.c.bak": WORK }),
    },
    ["1001: pmap.c", "1002: src/a.c", "bo: buddy.c"],
  ],
  "archives of archives": [
    {
      "A.zip": zip({
        "1001.zip": zip({ "a.c": WORK }),
        "1002/up.zip": zip({ "in.zip": zip({ "b.c": WORK }) }),
      }),
      "B/all/export.zip": zip({ "al/pmap.c": WORK, "bo/pmap.c": WORK }),
      "cy.zip": zip({ "a.c": WORK }).subarray(0, 50),
    },
    [
      "A.zip/1001.zip: a.c",
      "A.zip/1002/up.zip: in.zip/b.c",
      "B/all/export.zip/al: pmap.c",
      "B/all/export.zip/bo: pmap.c",
      "cy.zip fails",
    ],
  ],
  "many downloads under one name": [
    Object.fromEntries([1, 2, 3, 4].map((n) => [`all/pmap (${n}).c`, WORK])),
    [1, 2, 3, 4].map((n) => `all/pmap (${n}).c`),
  ],
  "one student's file and its test": [{ "buddy.c": WORK, "test.c": HELPER }, [".: buddy.c"]],
};

describe("a class's hand-ins", () => {
  after(() => Deno.removeSync(scratch, { recursive: true }));

  it("takes a folder with one piece of work for one submission", () => {
    const folders = [
      ["kern/pmap.c", "lib/string.c", "target/mos", "backup.zip"],
      ["lab2/kern/pmap.c", "report/notes.pdf"],
      ["pmap.c", "own.h"],
      [],
    ];
    for (const files of folders) assert.deepEqual(listed(files), ["."]);
  });

  it("takes every entry of a class's folder, even one of the wrong kind", () => {
    const files = ["a.c", "b/kern/pmap.c", "c.zip", "d.docx", "e-mos", ".DS_Store", "Thumbs.db"];
    assert.deepEqual(listed(files), ["a.c", "b", "c.zip", "d.docx", "e-mos"]);
  });

  it("finds the one archive or kernel in a student's folder", () => {
    assert.deepEqual(listed(["a/lab.zip", "a/notes.txt", "b/mos"]), ["a/lab.zip", "b/mos"]);
  });

  it("is not led in circles by links", () => {
    const link = (root: string) => Deno.symlinkSync(join(root, "a"), join(root, "a/again"));
    assert.deepEqual(listed(["a/notes.txt", "b.c"], link), ["."]);
  });

  it("follows the links of a class's folder, but none from one student to another", async () => {
    const root = folder({ "1001/pmap.c": WORK, "1002/": "" });
    Deno.symlinkSync("../1001/pmap.c", join(root, "1002/pmap.c"));
    Deno.symlinkSync(folder({ "a.c": WORK }), join(root, "1003"));
    Deno.symlinkSync("nowhere", join(root, "1004"));
    assert.deepEqual(await rows(root), ["1001: pmap.c", "1002 fails", "1003: a.c", "1004 fails"]);
  });

  for (const [kind, [files, expected]] of Object.entries(CLASSES)) {
    it(`has a row for each student in ${kind}, as a folder and packed`, async () => {
      const archives = folder({ "all.zip": zip(files), "all.tgz": await tarGz(files) });
      for (const path of [folder(files), join(archives, "all.zip"), join(archives, "all.tgz")]) {
        assert.deepEqual(await rows(path), expected, path);
      }
    });
  }

  it("gives each student exactly one row, however a class is laid out", async () => {
    const random = seededRandom(7);
    const pick = <T>(items: T[]) => items[random.below(items.length)];
    for (let round = 0; round < 60; round++) {
      const label = pick([
        (id: string) => id,
        (id: string) => `${id}_张三`,
        (id: string) => `Ann Lee_${id}_assignsubmission_file_`,
      ]);
      const works: string[] = [];
      const section = () => {
        const files: Files = random.below(2) ? { "index.csv": "a,b" } : {};
        for (let count = 1 + random.below(3); count > 0; count--) {
          const name = label(`${22371000 + works.length}`);
          const work = `${WORK}// ${name}\n`;
          works.push(work);
          const own = pick<Files>([
            { "pmap.c": work, "实验报告.pdf": "%PDF-" },
            { "src/answer.txt": work, "src/test.c": HELPER },
            { "os/kern/pmap.c": work, "os/lib/string.c": HELPER },
          ]);
          Object.assign(
            files,
            pick<Files>([
              { [`${name}.c`]: work },
              under(name, own),
              { [`${name}.zip`]: zip(own) },
              { [`${name}/lab2.zip`]: zip(under(name, own)) },
            ]),
          );
        }
        return files;
      };
      const files = {};
      for (const name of pick([["."], ["A", "B"], ["230611", "230612", "重修"]])) {
        Object.assign(
          files,
          random.below(2) || name === "."
            ? under(name, section())
            : { [`${name}.zip`]: zip(section()) },
        );
      }
      const path = random.below(2)
        ? folder(files)
        : join(folder({ "all.zip": zip(files) }), "all.zip");
      const read = await Promise.all((await findHandIns(path)).handIns.map((it) => it.read()));
      const texts = read.map((it) => it.kind === "source" && it.text);
      assert.deepEqual(texts.sort(), works.sort(), Object.keys(files).join("\n"));
    }
  });

  // 张 and 李, which are the same when read as UTF-8.
  const [ZHANG, LI] = [String.raw`\325\305`, String.raw`\300\356`];
  const inGbk = async (script: string, ...args: string[]) => {
    const cwd = folder({ "a.c": WORK });
    const names = `z=$(printf '${ZHANG}') l=$(printf '${LI}')`;
    const make = `mkdir -p c/$z c/$l && cp a.c c/$z/pmap.c && cp a.c c/$l/$l.c`;
    const run = await runProcess(
      ["sh", "-c", `${names}; ${make} && ${script}`, "sh", ...args],
      "",
      { cwd },
    );
    return { cwd, output: Buffer.from(run.output, "latin1").toString() };
  };

  it("reads names in GBK on disk, in a tar and in a zip", async () => {
    const { cwd } = await inGbk("tar -cf c.tar -C c .");
    const archive = Buffer.from(zip({ "@@/pmap.c": WORK, "##/##.c": WORK })).toString("latin1");
    const renamed = archive.replaceAll("@@/", "\xd5\xc5/").replaceAll("##/##", "\xc0\xee/\xc0\xee");
    Deno.writeFileSync(join(cwd, "c.zip"), Buffer.from(renamed, "latin1"));
    for (const name of ["c", "c.tar", "c.zip"]) {
      assert.deepEqual(await rows(join(cwd, name)), ["张: pmap.c", "李: 李.c"], name);
    }
    const read = await Promise.all(
      listSubmissions(join(cwd, "c")).map((it) => readSubmissionPath(it)),
    );
    assert.deepEqual(read.map(({ files }) => files), [["pmap.c"], ["李.c"]]);
  });

  it("reads names in GBK that the shell gives as arguments", async () => {
    const { output } = await inGbk(': > c/$z/pmap.c; : > c/$l/$l.c; "$@" grade c/*', ...MOSLAB);
    assert.match(output, /pmap\.c in c\/张 is empty/);
    assert.match(output, /李\.c in c\/李 is empty/);
  });
});
