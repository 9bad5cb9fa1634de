import { type Blank, BLANKS_SECTION, type TreeRecipe } from "../../src/judge/mod.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import { digestOf } from "../../src/toolchain/tree/blanks.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { type Edit, kernelWith, toolchain, treeWith } from "../exercises/trees.ts";

const FAMILY: TreeRecipe = {
  kind: "tree",
  lab: 4,
  base: import.meta.resolve("./programs/"),
  driver: ["init.c"],
  programs: [{ name: "family", source: "family.c" }],
};

async function errorsOf(...edits: Edit[]) {
  const build = await toolchain.build(treeWith(...edits), FAMILY);
  assert.equal(build.ok, false);
  return build.diagnostics.filter(({ severity }) => severity === "error");
}

async function notesOf(blanks: Blank[], ...edits: Edit[]) {
  const elf = parseElf(await kernelWith({ ...FAMILY, blanks }, ...edits));
  return JSON.parse(new TextDecoder().decode(elf.section(BLANKS_SECTION)));
}

describe("the build of a whole tree", needs("gcc"), () => {
  it("gives our tree a kernel that forks and passes messages, with no warning", async () => {
    const { diagnostics } = await toolchain.build(treeWith(), FAMILY);
    assert.deepEqual(diagnostics, []);
    using machine = Machine.boot(parseElf(await kernelWith(FAMILY)));
    assert.equal(machine.run(50_000_000).reason, "halted");
    const lines = new TextDecoder().decode(machine.takeOutput()).trim().split("\r\n");
    assert.match(lines.pop()!, /no env can run/);
    assert.deepEqual(lines.slice(1), [
      "child got 1 in turn 1",
      "parent got 2 in turn 1",
      "child got 3 in turn 2",
      "parent got 4 in turn 2",
    ]);
  });

  it("builds neither stray sources nor the tree's own mips_init", async () => {
    const broken = "#error not for the judge\n";
    const elf = await kernelWith(FAMILY, ["lib/myprint.c", broken], ["init/init.c", broken]);
    assert.ok(parseElf(elf).symbol("binary_family_start"));
  });

  it("names the place of a mistake in C, in assembly, in a link and in a script", async () => {
    const places = async (edit: Edit) =>
      (await errorsOf(edit)).map(({ file, line }) => [file, line]);
    const planted: [string, string, string, number][] = [
      ["kern/sched.c", "slices_used++", "slices++", 15],
      ["kern/env_asm.S", "move\tsp", "mover\tsp", 7],
      ["kern/sched.c", "slices_used++", "count_slice()", 15],
      ["kernel.lds", "end = 0x80400000;", "end = ;", 28],
    ];
    for (const [file, old, text, line] of planted) {
      assert.deepEqual(await places([file, old, text]), [[file, line]]);
    }
  });

  const oversized: [string, Edit, RegExp][] = [
    ["data", ["kern/env.c", /$/, "char big[20 << 20] = {1};"], /^kern\/env\.c:.*larger than 8 MiB/],
    [
      "a program's zeros",
      ["user/lib/fork.c", /^/, "char big[200 << 20];"],
      /^user\/lib\/fork\.c:1: 'big' takes 200 MiB/,
    ],
    [
      "the kernel's zeros",
      ["kern/env.c", /^/, "char big[200 << 20];"],
      /^kern\/env\.c:1: 'big' takes 200 MiB/,
    ],
    [
      "a gap",
      ["kernel.lds", ".text 0x80020000 : {", ".text 0 : { . = 0x80020000;"],
      /^kernel\.lds:14: .* leaves a gap/,
    ],
  ];
  for (const [what, edit, expected] of oversized) {
    it(`names the file and the cause when it is too large by ${what}`, async () => {
      const [{ file, line, message, messages }] = await errorsOf(edit);
      assert.match(`${file}:${line}: ${message}`, expected);
      assert.match(messages!.zh, /MiB/);
    });
  }

  it("has the C library's headers that the course's compiler has", async () => {
    const includes = ["sys/types", "stdio", "stdlib", "unistd"].map((it) => `#include <${it}.h>\n`);
    const tree = treeWith(["kern/env.c", /^/, includes.join("")], [
      "user/lib/ipc.c",
      /^/,
      includes[0],
    ]);
    const { ok, diagnostics } = await toolchain.build(tree, FAMILY);
    assert.deepEqual([ok, diagnostics], [true, []]);
  });

  it("keeps our linker script from a tree that gets it in place of its own", async () => {
    const image = await kernelWith(
      FAMILY,
      [
        "kernel.lds",
        "ENTRY(_start) SECTIONS { bss_start = .; bss_end = .; . = 0x90000000; end = .; /* mine */ }",
      ],
      ["kern/sched.c", /$/, 'asm(".data; .incbin \\"kernel.lds\\"; .text");'],
    );
    const text = new TextDecoder().decode(image);
    assert.match(text, /"replaced":true/);
    assert.match(text, /\/\* mine \*\//);
    assert.doesNotMatch(text, /\.text 0x80020000/);
  });

  it("adds the sources that the tree's own lists add", async () => {
    const elf = await kernelWith(
      FAMILY,
      ["kern/include.mk", /$/, "targets += extra.o\n"],
      ["kern/extra.c", "int extra;"],
    );
    assert.ok(parseElf(elf).symbol("extra"));
  });

  it("gives homework the same kernel whatever is wrong with its Makefiles", async () => {
    const usual = await kernelWith(FAMILY);
    const oddities: Edit[][] = [
      [["Makefile"], ["kern/Makefile"], ["kern/include.mk"], ["user/include.mk"], ["lib/Makefile"]],
      [["kern/include.mk", "<<<<<<< HEAD\n"]],
      [["kern/include.mk", /$/, "targets += never_committed.o\n"]],
      [["kern/include.mk", "targets := machine.o\n"]],
      [["kern/Makefile", /$/, "CFLAGS += -O2\n"], ["Makefile", /$/, "CFLAGS += -DNDEBUG\n"]],
      [["user/include.mk", "USERLIB := $(shell ls)\n"]],
    ];
    for (const edits of oddities) {
      assert.deepEqual(await kernelWith(FAMILY, ...edits), usual, JSON.stringify(edits));
    }
  });

  it("never blames the student for a driver that does not compile", async () => {
    const recipe = { ...FAMILY, driver: ["init.c", "family.c"] };
    const message = /family\.c:\d+: /;
    await assert.rejects(toolchain.build(treeWith(), recipe), { code: "bad_recipe", message });
  });

  it("says which file the lab lacks", async () => {
    const [{ message }] = await errorsOf(["kern/syscall_all.c"]);
    assert.equal(message, "the tree has no kern/syscall_all.c, which lab 4 needs");
  });

  it("knows a skeleton by its code, whatever its comments and spacing", async () => {
    const blanks: Blank[] = [{ name: "sys_getenvid", file: "kern/syscall_all.c", skeletons: [] }];
    const reworded = [
      "kern/syscall_all.c",
      "return curenv->env_id;",
      "/* } */ return\ncurenv->env_id ;",
    ];
    assert.equal((await notesOf(blanks, reworded)).sys_getenvid.written, true);
    blanks[0].skeletons = [digestOf("return curenv->env_id;")];
    assert.equal((await notesOf(blanks, reworded)).sys_getenvid.written, false);
  });
});
