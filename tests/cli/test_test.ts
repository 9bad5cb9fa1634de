import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { assert, describe, it } from "../support/bdd.ts";
import { ConsoleProcess, MOSLAB, runProcess } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";
import { needs } from "../support/tools.ts";

const KERNEL = fileURLToPath(new URL("../../kernel", import.meta.url));

function treeWith(files: Record<string, string | [string, string]> = {}) {
  const tree = join(scratchFolder(), "my tree");
  cpSync(KERNEL, tree, { recursive: true, filter: (path) => !/\.(elf|o|a)$/.test(path) });
  for (const [path, change] of Object.entries(files)) {
    const file = join(tree, path);
    const text = typeof change === "string"
      ? change
      : Deno.readTextFileSync(file).replace(...change);
    Deno.writeTextFileSync(file, text);
  }
  return tree;
}

const moslab = (cwd: string, args: string[], input = "") =>
  runProcess([...MOSLAB, ...args], input, { cwd, env: { LC_ALL: "C" } });

const linesOf = (output: string) => output.trim().split("\n").map((line) => JSON.parse(line));

describe("moslab test", needs("gcc"), () => {
  it("passes every test of our tree, labs 1 to 6, and writes nothing into it", async () => {
    const tree = treeWith();
    const listing = () => [...Deno.readDirSync(tree)].map(({ name }) => name).sort();
    const before = listing();
    const names = [...Deno.readDirSync(join(tree, "tests"))].filter((it) => it.isDirectory)
      .map(({ name }) => name);
    const { code, output, errors } = await moslab("/", [
      "test",
      "--json",
      "--tree",
      tree,
      ...names,
    ]);
    assert.equal(code, 0, errors);
    const results = linesOf(output);
    assert.deepEqual(
      results.map(({ test, passed }) => [test, passed]),
      names.map((it) => [it, true]),
    );
    assert.deepEqual(Object.keys(results[0]), ["test", "passed", "end", "console"]);
    assert.deepEqual(listing(), before);
  });

  it("runs those of the lab in .mos-this-lab, and goes on after one that fails", async () => {
    const tree = treeWith({ ".mos-this-lab": "3\n", "tests/lab3_envs/expected": "other words\n" });
    const { code, errors } = await moslab(tree, ["test"]);
    assert.equal(code, 1);
    assert.match(errors, /must show "other words"[^]*lab3_envs FAILED[^]*lab3_turns passed/);
    assert.match(errors, /1 of 2 tests failed\.\n$/);
  });

  it("does not sum up as a success the tests that nothing can judge", async () => {
    const tree = treeWith({ ".mos-this-lab": "3\n", "tests/lab3_envs/expected": "" });
    const { code, errors } = await moslab(tree, ["test"]);
    assert.equal(code, 0);
    assert.match(errors, /0 of 2 tests failed\. Nothing says what is right for lab3_envs\b/);
  });

  it("gives one test the keyboard, until the input ends", async () => {
    const tree = treeWith();
    for (const name of ["input", "expected"]) Deno.removeSync(join(tree, "tests/lab6_shell", name));
    const shell = new ConsoleProcess([...MOSLAB, "test", "tests/lab6_shell/"], { cwd: tree });
    assert.ok(await shell.reaches(() => shell.output.includes("$ ")), shell.errors);
    await shell.type("echo one two | num\n");
    assert.ok(await shell.reaches(() => /1 one two/.test(shell.output)), shell.output);
    await shell.endInput();
    assert.ok(await shell.reaches(() => shell.code !== undefined));
    assert.equal(shell.code, 0);
    assert.match(shell.errors, /waits for a key.*Nothing says what is right/);
  });

  it("exits 1 for what --check finds, though the test passes", async () => {
    const tree = treeWith({
      "kern/syscall_all.c": [
        "u_int sys_getenvid(void) {",
        "u_int sys_getenvid(void) {\npa2page(PADDR(curenv->env_pgdir))->pp_ref++;",
      ],
    });
    for (const flags of [[], ["--json"]]) {
      assert.equal((await moslab(tree, ["test", "4_fork", ...flags])).code, 0);
      const { code, errors } = await moslab(tree, ["test", "4_fork", "--check", ...flags]);
      assert.equal(code, 1, errors);
      assert.match(errors, /moslab: check: .*syscall_all\.c:\d+/);
    }
  });

  it("names a compile error, a line of make that it cannot read, and an unknown test", async () => {
    const broken = treeWith({ "kern/sched.c": "not C\n" });
    const compiled = await moslab(broken, ["test", "lab4_fork", "--json"]);
    assert.equal(compiled.code, 1);
    assert.deepEqual(linesOf(compiled.output), [
      { test: "lab4_fork", passed: false, end: "compile_error", console: "" },
    ]);
    assert.match(compiled.errors, /kern\/sched\.c:1:\d+: error/);

    const odd = treeWith({
      "tests/lab4_fork/kernel.mk": "# envs\ninit-envs := $(shell touch ran)\n",
    });
    assert.match((await moslab(odd, ["test", "lab4_fork"])).errors, /lab4_fork\/kernel\.mk:2: /);
    assert.throws(() => Deno.statSync(join(odd, "ran")));

    const unknown = await moslab(odd, ["test", "lab9_9"]);
    assert.equal(unknown.code, 2);
    assert.match(unknown.errors, /no test "lab9_9"\. Its tests are: lab1_print, /);
  });
});

describe("moslab grade without --exercise", needs("gcc"), () => {
  it("stays a buddy grade, and suggests the exercise that was probably meant", async () => {
    const homework = await moslab(treeWith({ ".mos-this-lab": "3\n" }), ["grade", ".", "--json"]);
    assert.equal(JSON.parse(homework.output).exercise, "buddy");
    assert.match(homework.errors, /Did you mean --exercise lab3\?/);

    const exam = await moslab(KERNEL, ["grade", "../src/exercises/malloc/solution.c"]);
    assert.match(exam.errors, /Did you mean --exercise malloc\?/);
    const buddy = await moslab(KERNEL, ["grade", "../src/exercises/buddy/skeleton.c"]);
    assert.doesNotMatch(buddy.errors, /Did you mean/);
  });
});
