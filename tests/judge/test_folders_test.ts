import { gradeKernel } from "../../src/grader/mod.ts";
import { defineExercise, readTest, runTest } from "../../src/judge/mod.ts";
import { ConsoleMatch } from "../../src/judge/tests/console_match.ts";
import { type Edit, kernelWith } from "../exercises/trees.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";

const BASE = { lab: 4, base: import.meta.url } as const;

function program(body: string): Edit[] {
  return [
    ["tests/t/kernel.mk", "init-envs := t\n"],
    ["tests/t/Makefile", "targets := t.x\ninclude ../include.mk\n"],
    ["tests/t/t.c", `#include <lib.h>\nint main(void) {\n${body}\nreturn 0;\n}\n`],
  ];
}

async function run(body: string, files: Record<string, string> = {}, ...edits: Edit[]) {
  const image = await kernelWith({ ...BASE, test: "tests/t" }, ...program(body), ...edits);
  return runTest(image, readTest("t", { "t.c": body, ...files }));
}

async function failureOf(body: string, expected: string, ...edits: Edit[]) {
  const build = { ...BASE, tests: ["tests/t"] };
  const test = readTest("t", { expected });
  const exercise = defineExercise({
    id: "t",
    title: { en: "", zh: "" },
    folder: new URL("./", import.meta.url),
    build,
    symbols: [],
    referee: () => ({}),
    operations: {},
    points: [{ id: 1, names: { en: "t", zh: "t" }, max: 1, needs: [], workloads: [], test }],
  });
  const image = await kernelWith(build, ...program(body), ...edits);
  const [{ failure }] = gradeKernel(image, { exercise, fromSource: true }).points;
  assert.equal(failure?.test, "t");
  assert.match(failure.messages.zh, /^测试 t 未通过。/);
  return failure;
}

describe("a test's expected lines", () => {
  const matches = (expected: string, ...pieces: string[]) => {
    const match = new ConsoleMatch(readTest("t", { expected }));
    for (const piece of pieces) match.add(new TextEncoder().encode(piece));
    match.end();
    return match.awaited === undefined;
  };

  it("come whole and in order, among any others", () => {
    assert.ok(matches("a\nb\n", "x\r\na\r\ndebug\r\n", "b"));
    assert.ok(!matches("a\nb\n", "b\na\n"));
    assert.ok(!matches("a\na\n", "a\n"));
    assert.ok(!matches("ok\n", "not ok\n"));
    assert.ok(!matches("sum 1\n", "sum 1", "0\n"));
  });

  it("may be saved on Windows, and may leave out where a program halted", () => {
    assert.ok(matches("\ufeffa \r\n\r\ndone\r\n", "a\nhalt at t.c:9: done\n"));
  });

  it("are OSTEST_OK only if the source prints that", () => {
    assert.equal(readTest("t", { "t.h": 'user_halt("OSTEST_OK");' }).printsMark, true);
    assert.equal(readTest("t", { "t.c": '// prints "OSTEST_OK"\n' }).printsMark, false);
    assert.equal(readTest("t", { "notes.txt": '"OSTEST_OK"' }).printsMark, false);
  });
});

describe("a run of a test folder", needs("gcc"), () => {
  it("ends normally when no env is left, or a program halts", async () => {
    assert.deepEqual(await run('debugf("hi\\n");'), { passed: null, end: "no_envs" });
    assert.deepEqual(await run('user_halt("OSTEST_OK");'), { passed: true, end: "halt" });
    const silent = await run('if (!env) user_halt("OSTEST_OK");');
    assert.deepEqual(silent, { passed: false, end: "no_envs" });
  });

  it("takes the scheduler's panic for the end, whatever its words and its function", async () => {
    const helper: Edit[] = [
      ["kern/sched.c", 'panic("no env can run")', "give_up()"],
      [
        "kern/sched.c",
        "void schedule(",
        'static void give_up(void) { panic("?"); }\nvoid schedule(',
      ],
    ];
    assert.deepEqual(await run("", {}, ...helper), { passed: null, end: "no_envs" });
  });

  it("fails on any other panic of the kernel, unless the test expects it", async () => {
    const body = 'debugf("hi\\n"); syscall_panic("boom");';
    assert.deepEqual(await run(body, { expected: "hi" }), { passed: false, end: "panic" });
    assert.deepEqual(await run(body, { expected: "hi\nboom" }), { passed: true, end: "halt" });
  });

  it("gets its input, and ends when it waits for more", async () => {
    const body = 'for (;;) { int c = syscall_cgetc(); if (c) debugf("got %d\\n", c); }';
    const result = await run(body, { input: "x\r\n", expected: "got 120\ngot 13\ngot 10" });
    assert.deepEqual(result, { passed: true, end: "input" });
  });

  it("is cut short once it has shown its lines and only counts on", async () => {
    const body = 'debugf("hi\\n"); for (volatile int i = 0;; i++) {}';
    assert.deepEqual(await run(body, { expected: "hi" }), { passed: true, end: "limit" });
  });
});

describe("a failed test", needs("gcc"), () => {
  it("says what was expected and what came", async () => {
    const { rule, message } = await failureOf('debugf("start\\nsum 41\\n");', "start\nsum 42");
    assert.equal(rule, "console");
    assert.match(message, /must show "sum 42" after "start", but it showed "sum 41"/);
  });

  it("gives a panic of the kernel with its place in the student's source", async () => {
    const { rule, location, stack } = await failureOf("", "never", [
      "kern/syscall_all.c",
      "return curenv->env_id;",
      "return *(u_int *)0;",
    ]);
    assert.equal(rule, "panic");
    assert.ok(location?.file?.startsWith("kern/"));
    assert.ok(stack!.some((it) => it.function === "sys_getenvid" && it.line));
  });

  it("gives the stack of a program that panicked, though it is gone", async () => {
    const { message, stack } = await failureOf("user_assert(1 + 1 == 3);", "never");
    assert.match(message, /A program panicked: "panic at t\.c:3: .*1 \+ 1 == 3/);
    assert.deepEqual([stack![0].function, stack![0].file, stack![0].line], [
      "main",
      "tests/t/t.c",
      3,
    ]);
  });

  it("says who waits, and who spins", async () => {
    const waiting = await failureOf("ipc_recv(0, 0, 0);", "never");
    assert.equal(waiting.rule, "hang");
    assert.match(waiting.message, /ipc_recv.*t\.c:3/);
    const spinning = await failureOf("for (;;) syscall_yield();", "never");
    assert.equal(spinning.rule, "hang");
    assert.match(spinning.message, /t\.c:3/);
  });

  it("adds what the kernel check finds", async () => {
    const body = "syscall_mem_alloc(0, (void *)0x500000, PTE_D); syscall_yield();";
    const leak = [
      "kern/syscall_all.c",
      "u_int sys_getenvid(void) {",
      "u_int sys_getenvid(void) {\nstruct Page *p; page_alloc(&p); page_free(p); page_free(p);",
    ];
    const { message } = await failureOf(body, "never", leak);
    assert.match(message, /The kernel check finds: .*page_free_list/);
  });
});
