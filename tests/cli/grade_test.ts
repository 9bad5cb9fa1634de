import { Buffer } from "node:buffer";
import { XMLParser, XMLValidator } from "fast-xml-parser";
import { builtinKernel } from "../../src/toolchain/mod.ts";
import { sourceOf } from "../solutions/mod.ts";
import { onAlloc, onFree, scan } from "../solutions/places.ts";
import { WRONG } from "../solutions/wrong.ts";
import { after, assert, describe, it } from "../support/bdd.ts";
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { needs } from "../support/tools.ts";

const folder = Deno.makeTempDirSync();
const FILES = {
  "right.c": sourceOf(scan()),
  "wrong.c": sourceOf(WRONG["looking for the buddy only above"]),
  "late.c": sourceOf(WRONG["E_NO_MEM without its sign"]),
  "noisy.c": sourceOf(scan(onAlloc('if (size <= PAGE_SIZE) panic("\\033[2Jcleared");'))),
  "=broken.c": sourceOf(scan(onFree("missing++;"))),
};
for (const [name, text] of Object.entries(FILES)) Deno.writeTextFileSync(`${folder}/${name}`, text);
Deno.mkdirSync(`${folder}/class`);
for (const name of ["mos", "class/a", "class/b"]) {
  Deno.writeFileSync(`${folder}/${name}`, await builtinKernel());
}

async function grade(...args: string[]) {
  const options = { cwd: folder, env: { LC_ALL: "C" } };
  const { code, output, errors } = await runProcess([...MOSLAB, "grade", ...args], "", options);
  return { code, output: Buffer.from(output, "latin1").toString(), errors };
}

describe("moslab grade", () => {
  after(() => Deno.removeSync(folder, { recursive: true }));

  it("exits 0 when everything scores 100", async () => {
    const { code, output } = await grade("mos");
    assert.deepEqual([code, output.split("\n")[0]], [0, "mos: 100/100"]);
  });

  it("names what is wrong with its arguments", async () => {
    const cases: [string[], RegExp][] = [
      [[], /Name what to grade/],
      [["mos", "--json", "--csv"], /one of --json and --csv/],
      [["mos", "--exercise", "none"], /no exercise "none".*buddy/],
      [["mos", "--jobs", "0"], /--jobs needs a number/],
      [["mos", "--lang", "fr"], /"en" or "zh"/],
    ];
    for (const [args, cause] of cases) {
      const { code, output, errors } = await grade(...args);
      assert.deepEqual([code, output], [2, ""]);
      assert.match(errors, cause);
    }
  });

  it("prints a line of JSON for each path, in order, whatever fails", needs("gcc"), async () => {
    const paths = ["right.c", "absent.c", "=broken.c", "wrong.c", "mos"];
    const { code, output, errors } = await grade("--json", ...paths);
    const reports = output.trimEnd().split("\n").map((line) => JSON.parse(line));
    assert.deepEqual(reports.map(({ submission }) => submission), paths);
    assert.deepEqual(
      reports.map(({ status, score }) => `${status} ${score}`),
      ["graded 100", "error 0", "compile_error 0", "graded 40", "graded 100"],
    );
    assert.match(reports[1].error.message, /absent\.c does not exist/);
    assert.match(errors, /\[5\/5\]/);
    assert.equal(code, 1);
  });

  it("grades each submission in a class's folder", async () => {
    const { code, output } = await grade("--csv", "class");
    assert.deepEqual(
      [code, ...output.split("\n").slice(1, -1).map((row) => row.split(",", 3).join(" "))],
      [0, "class/a graded 100", "class/b graded 100"],
    );
  });

  it("writes CSV in which a file name is no formula", needs("gcc"), async () => {
    const lines = (await grade("--csv", "mos", "wrong.c", "=broken.c")).output.split("\n");
    assert.deepEqual(lines.slice(0, 2), [
      "submission,status,score,total,point1,point2,point3,point4,point5,rule,message",
      "mos,graded,100,100,20,10,10,20,40,,",
    ]);
    assert.match(lines[2], /^wrong\.c,graded,40,100,20,10,10,0,0,missed_merge,"buddy_free\(/);
    assert.match(lines[3], /^'=broken\.c,compile_error,0,100,0,0,0,0,0,compile_error,"?'=broken/);
  });

  it("explains failures to people, briefly and as plain text", needs("gcc"), async () => {
    const { output } = await grade("wrong.c", "late.c", "noisy.c", "=broken.c");
    for (
      const part of [
        /FAIL 4\. .*0\/20\n.*free buddies must merge.*\[missed_merge\]/,
        /4\. free the block of step 2\n +List 0 expected: empty\n +List 0 found: +0x03fff000 0x03ffe000\n/,
        /The same failure as in point 4/,
        /1-513\. alloc 8192/,
        /only because it needs point 1/,
        /\| panic at .*\\u\{1b\}\[2Jcleared/,
        /\(does not compile\)\n +=broken\.c:\d+:\d+: error: /,
        /4 submissions, 0 with full marks, mean score 15\.0\n$/,
      ]
    ) assert.match(output, part);
    assert.ok(output.split("\n").length < 100);
  });

  it("writes JUnit XML in which users' text stays text", needs("gcc"), async () => {
    const { code, output } = await grade("--junit", "wrong.c", "noisy.c", "=broken.c", '<&">.c');
    assert.equal(code, 1);
    assert.equal(XMLValidator.validate(output), true);
    assert.ok(!output.includes("\x1b"));
    const parser = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "" });
    const [wrong, noisy, broken, absent] = parser.parse(output).testsuites.testsuite;
    const counts = [wrong, broken, absent].map((it) =>
      `${it.name} ${it.tests} ${it.failures} ${it.errors}`
    );
    assert.deepEqual(counts, ["wrong.c 5 2 0", "=broken.c 5 5 0", '<&">.c 1 0 1']);
    assert.deepEqual(wrong.properties.property[1], { name: "score", value: "40" });
    assert.equal(wrong.testcase[3].failure.type, "missed_merge");
    assert.match(noisy.testcase[0].failure["#text"], /cleared/);
    assert.match(broken.testcase[0].failure.message, /^=broken\.c:\d+:\d+: error/);
    assert.equal(wrong.testcase[0].classname, "wrong_c");
    const cases = [wrong, noisy, broken, absent].flatMap((it) => it.testcase);
    for (const problem of cases.flatMap((it) => it.failure ?? it.error ?? [])) {
      assert.ok(problem["#text"]?.includes(problem.message), problem.message);
    }
  });

  it("gives no score, not 0, when the fault is ours", async () => {
    const options = { cwd: folder, env: { PATH: folder } };
    const { output } = await runProcess([...MOSLAB, "grade", "--csv", "right.c"], "", options);
    assert.match(output.split("\n")[1], /^right\.c,error,,100,,,,,,no_compiler,/);
  });

  it("speaks Chinese on request, with the mark that Excel needs", needs("gcc"), async () => {
    assert.match((await grade("wrong.c", "--lang", "zh")).output, /综合测试.*\n.*与测试点 4/);
    assert.match((await grade("wrong.c", "--lang=zh_CN", "--csv")).output, /^\ufeff[^]*必须合并/);
  });
});
