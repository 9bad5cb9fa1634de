import { cpSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { zipSync } from "fflate";
import { loadExercise } from "../../src/exercises/mod.ts";
import { ownTreeWith, sourcesOf } from "../../src/toolchain/mod.ts";
import { ENV, Member } from "../course/support.ts";
import { assert, before, describe, it } from "../support/bdd.ts";
import { assertError, bodyOf, form, until } from "../support/client.ts";
import { MOSLAB, runProcess } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";
import { ownServer } from "../support/shared_server.ts";
import { needs } from "../support/tools.ts";
import { toolchain } from "./trees.ts";

const EXAMPLE = new URL("../../examples/children/", import.meta.url);
const JSON_TEXT = Deno.readTextFileSync(new URL("exercise.json", EXAMPLE));
const { build } = await loadExercise(EXAMPLE);
const RIGHT = sourcesOf(await ownTreeWith(build, ["solution"]));
const WRONG = sourcesOf(await ownTreeWith(build, ["solution", "wrong/counts_the_dead.patch"]));
const SECRET = /after an exit|start_child/;

function write(folder: string, files: Record<string, string>) {
  for (const [path, text] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(folder, path)), { recursive: true });
    Deno.writeTextFileSync(join(folder, path), text);
  }
  return folder;
}

function copyWith(files: Record<string, string>, removed: string[] = []) {
  const folder = Deno.realPathSync(scratchFolder());
  cpSync(fileURLToPath(EXAMPLE), folder, { recursive: true });
  for (const path of removed) Deno.removeSync(join(folder, path), { recursive: true });
  return write(folder, files);
}

const zipOf = (files: Record<string, string>) =>
  form({
    source: zipSync(Object.fromEntries(
      Object.entries(files).map(([path, text]) => [path, new TextEncoder().encode(text)]),
    )),
  }, "tree.zip");

const moslab = (args: string[], env = {}) =>
  runProcess([...MOSLAB, ...args], "", { env: { LC_ALL: "C", ...env } });

describe("a bad exercise.json", () => {
  const cases: [string, string, RegExp][] = [
    ['"lab": 4,', '"lab": 4', /:5: this is not JSON in UTF-8: comma expected/],
    ['"lab": 4', '"lab": 7', /:4: lab: expected a number from 1 to 6/],
    ['"children"', '"Children!"', /:2: id: expected up to 40/],
    ['"needs": [1]', '"need": [1]', /:7: points\.1\.need: Unrecognized key/],
    ['"needs": [1]', '"needs": [2]', /:7: points\.1\.needs: 2 is no earlier point/],
    ['"max": 60', '"max": "60"', /:7: points\.1\.max: .*expected number/],
    ['"nested"', '"nest"', /:7: points\.1\.test: the exercise has no tests\/nest\/kernel\.mk/],
    ['"nested"', '"../nested"', /:7: points\.1\.test: expected the name of a folder/],
    [JSON_TEXT, "", /:1: this is not JSON/],
  ];
  const load = (folder: string) => loadExercise(pathToFileURL(`${folder}/`));

  it("gets an error with its file and line", async () => {
    for (const [old, text, says] of cases) {
      const folder = copyWith({ "exercise.json": JSON_TEXT.replace(old, text) });
      const message = new RegExp(`^${RegExp.escape(join(folder, "exercise.json"))}${says.source}`);
      await assert.rejects(load(folder), { message });
    }
  });

  it("includes one with a test that cannot fail", async () => {
    await assert.rejects(
      load(copyWith({}, ["tests/nested/expected"])),
      /nothing says what is right/,
    );
  });

  it("does not include one from Windows, or with comments", async () => {
    const text = `\ufeff// For week 12.\n${JSON_TEXT}`.replaceAll("\n", "\r\n");
    assert.equal((await load(copyWith({ "exercise.json": text }))).points.length, 2);
  });
});

describe("an exercise as data, on the command line", needs("gcc"), () => {
  const grade = async (exercise: string, files: Record<string, string>) => {
    const tree = write(scratchFolder(), files);
    const args = ["grade", tree, "--json", "--exercises", exercise, "--exercise", "children"];
    return JSON.parse((await moslab(args)).output);
  };

  it("is checked against its solution, its starter and its wrong answers", async () => {
    const { code, output } = await moslab(["exercises", "check", fileURLToPath(EXAMPLE)]);
    assert.equal(code, 0, output);
    assert.match(output, /ok {3}the solution: 100\/100\n {2}ok {3}the starter: 0\/100/);
    assert.match(output, /ok {3}wrong\/counts_the_dead\.patch: 40\/100, console in test nested/);
  });

  it("needs nothing but its tests, which replace the student's copies", async () => {
    const bare = copyWith({}, ["solution", "wrong", "statement.en.md", "statement.zh.md"]);
    const forged = {
      ...WRONG,
      "tests/nested/expected": "anything\n",
      "tests/nested/nested.c": 'int main(void) { debugf("after an exit it has 1\\n"); }\n',
    };
    assert.equal((await grade(bare, RIGHT)).score, 100);
    assert.equal((await grade(bare, forged)).score, 40);
    const broken = await grade(bare, { ...RIGHT, "kern/sched.c": "not C" });
    assert.deepEqual([broken.status, broken.score], ["compile_error", 0]);
  });

  it("builds a test again once it is mended, so that a regrade uses the new one", async () => {
    const folder = copyWith({});
    const { build } = await loadExercise(pathToFileURL(`${folder}/`));
    const tree = await ownTreeWith(build, ["solution"]);
    const kernel = async () => {
      const built = await toolchain.build(tree, build);
      return built.ok ? new TextDecoder().decode(built.elf) : assert.fail("It does not build.");
    };
    assert.ok(!(await kernel()).includes("mended words"));
    write(folder, {
      "tests/nested/nested.c": '#include <lib.h>\nint main() { debugf("mended words"); }',
    });
    assert.ok((await kernel()).includes("mended words"));
  });

  it("gives no score where its own test does not compile with its own solution", async () => {
    const typo = copyWith({ "tests/nested/nested.c": "not C\n" });
    const { score, error } = await grade(typo, RIGHT);
    assert.deepEqual([score, error.code], [null, "bad_recipe"]);
    assert.match(error.message, /tests\/nested\/nested\.c:1/);
  });
});

describe("an exercise as data, in a course", needs("gcc", "git"), () => {
  const server = ownServer({ env: ENV, args: ["--exercises", fileURLToPath(EXAMPLE)] });
  const admin = Member.admin(server);
  let student: Member;
  const gradeOnServer = (files: Record<string, string>, ...flags: string[]) =>
    moslab(
      [
        "grade",
        write(scratchFolder(), files),
        "--server",
        server.url,
        "--exercise",
        "children",
        ...flags,
      ],
      { MOSLAB_TOKEN: student.token },
    );
  const boot = (query: string, files: Record<string, string>) =>
    student.send("POST", `sessions?${query}`, zipOf(files));
  const consoleOf = async (id: string) =>
    String((await student.send("GET", `sessions/${id}/console`)).body);

  before(async () => void ([student] = await admin.enrol("22370001")));

  it("is closed to moslab grade --server until it is assigned", async () => {
    const { code, errors } = await gradeOnServer(RIGHT);
    assert.equal(code, 2);
    assert.match(errors, /closed until an assignment of it opens/);
  });

  it("shows nothing of its tests while feedback is held back", async () => {
    await admin.assign("exam", { exercise: "children", feedback: "score" });
    const clone = await student.clone();
    await clone.commit(WRONG);
    const said = await clone.push("exam");
    await admin.untilGraded();
    assert.equal((await admin.gradeOf(student, "exam")).score, 40);
    const graded = await gradeOnServer(WRONG, "--json");
    assert.deepEqual([JSON.parse(graded.output).score, graded.code], [40, 1]);

    assertError(await boot("exercise=children&test=nested", WRONG), 404, "no_test");
    const { id } = bodyOf(await boot("exercise=children", WRONG));
    const kernel = await fetch(`${server.url}/api/sessions/${id}/kernel`);
    assert.equal(kernel.status, 200);
    const ours = bodyOf(await student.send("POST", "sessions?exercise=children"));
    const seen = [
      said,
      graded.output,
      await kernel.text(),
      await consoleOf(ours.id),
      JSON.stringify(await student.get("me")),
      JSON.stringify(await student.get("exercises/children")),
      JSON.stringify((await student.send("GET", "exercises/children/skeleton")).body),
    ];
    for (const text of seen) assert.doesNotMatch(text, SECRET);
  });

  it("gives no score through --server with feedback none, and never a 0", async () => {
    await admin.assign("exam", { exercise: "children", feedback: "none" });
    assert.match((await gradeOnServer(RIGHT)).output, /: -\/100 \(an assignment holds back/);
    assert.match((await gradeOnServer(RIGHT, "--csv")).output, /,held_back,,100,,,/);
  });

  it("explains the failure, and boots the failing test, once feedback is full", async () => {
    await admin.assign("exam", { exercise: "children", feedback: "full" });
    const { output } = await gradeOnServer(WRONG);
    assert.match(output, /must show "after an exit it has 1".*showed "after an exit it has 2"/);
    const { id, kernel } = bodyOf(await boot("exercise=children&test=nested", WRONG));
    assert.equal(kernel.test, "nested");
    await until(async () => (await consoleOf(id)).includes("after an exit it has 2"));
  });

  it("refuses a built kernel, which cannot have its tests", async () => {
    const kernel = Deno.readFileSync(new URL("../../kernel/mos.elf", import.meta.url));
    const answer = await student.send("POST", "grade?exercise=children", form({ kernel }));
    assertError(answer, 400, "bad_submission", /whole MOS checkout/);
  });

  it("boots a tree's own test with its disk and input, again after a reset", async () => {
    const { id } = bodyOf(await boot("test=lab6_shell", RIGHT));
    const halts = async () => (await consoleOf(id)).split("goodbye").length - 1;
    await until(async () => await halts() === 1);
    bodyOf(await student.send("POST", `sessions/${id}/reset`));
    await until(async () => await halts() === 2);
    assertError(await student.send("POST", "sessions?test=lab6_shell"), 400, "no_submission");
  });
});
