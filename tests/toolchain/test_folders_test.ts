import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Recipe } from "../../src/judge/recipe.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import { attachmentsOf, fileContent, readDisk } from "../../src/mos/mod.ts";
import {
  labOfTree,
  readSubmissionFiles,
  sourcesOf,
  type SourceSubmission,
  testsOf,
} from "../../src/toolchain/mod.ts";
import { type Edit, kernelWith, toolchain, treeWith } from "../exercises/trees.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";
import { needs } from "../support/tools.ts";

function exercise(recipe: Omit<Recipe, "base">, files: Record<string, string> = {}): Recipe {
  const folder = scratchFolder();
  for (const [path, text] of Object.entries(files)) {
    Deno.mkdirSync(dirname(join(folder, path)), { recursive: true });
    Deno.writeTextFileSync(join(folder, path), text);
  }
  return { ...recipe, base: pathToFileURL(join(folder, "exercise.json")).href };
}

function consoleOf(image: Uint8Array) {
  using machine = Machine.boot(parseElf(image), { disks: attachmentsOf(image).disks });
  machine.run(100_000_000);
  return new TextDecoder().decode(machine.takeOutput()).replaceAll("\r", "");
}

function filesOn(disk: Uint8Array) {
  const files = readDisk(disk)!.files.filter(({ isDirectory }) => !isDirectory);
  return Object.fromEntries(files.map((file) => [file.path, fileContent(disk, file)]));
}

const userTest = (name: string, code: string) => ({
  [`tests/${name}/kernel.mk`]: "init-envs := check/3",
  [`tests/${name}/Makefile`]: "targets := check.x\ninclude ../include.mk",
  [`tests/${name}/check.c`]: `#include <lib.h>\nint main(void) { ${code}; return 0; }`,
});

describe("a tree's test", needs("gcc"), () => {
  it("starts its programs with their priorities, and calls its hook", async () => {
    const image = await kernelWith(
      exercise({ lab: 4, test: "tests/mine" }),
      ...Object.entries(userTest("mine", 'debugf("in %s\\n", __FILE__)')),
      ["tests/mine/kernel.mk", /$/, "\npre-env-run := $(test_dir)/hook.c"],
      [
        "tests/mine/hook.c",
        'static void pre_env_run(struct Env *e) { printk("pri %d\\n", e->env_pri); }',
      ],
    );
    assert.match(
      consoleOf(image),
      /^init\.c:\tmips_init\(\) is called\n[^]*pri 3\n[^]*in check\.c\n/,
    );
  });

  it("may link a program by rules of its own, and join its init.c with cat", async () => {
    const image = await kernelWith(
      exercise({ lab: 3, test: "tests/lab3_own" }),
      ["tests/lab3_own/kernel.mk", "init-override := $(test_dir)/init.c"],
      [
        "tests/lab3_own/Makefile",
        "all: bare.x\n\tcat a.c b.c > init.c\n%.b: %.o\n\t$(LD) -T bare.lds $^",
      ],
      ["tests/lab3_own/bare.S", ".globl _start\n_start: b _start\n"],
      ["tests/lab3_own/bare.lds", "ENTRY(_start) SECTIONS { .text 0x512340 : { *(.text) } }"],
      ["tests/lab3_own/a.c", "extern int binary_test_bare_start[];\n"],
      [
        "tests/lab3_own/b.c",
        'void mips_init(u_int a, char **b, char **c, u_int d) { printk("%x", binary_test_bare_start[6]); halt(); }',
      ],
    );
    assert.equal(consoleOf(image), "512340");
  });

  it("is refused, with the line, if it needs a program of the tree to run", async () => {
    const tree = treeWith(
      ["tests/made/kernel.mk", "init-override := $(test_dir)/init.c"],
      ["tests/made/Makefile", "all:\n\tpython3 make.py a.b > init.c"],
      ["tests/made/make.py", "print()"],
    );
    const { ok, diagnostics: [{ file, line, message }] } = await toolchain.build(
      tree,
      exercise({ lab: 3, test: "tests/made" }),
    );
    assert.deepEqual([ok, file, line], [false, "tests/made/Makefile", 2]);
    assert.match(message, /runs no program of a tree.*python3 make\.py/);
  });

  it("gets the tree's disk with its own files, byte for byte, and an empty one", async () => {
    const recipe = exercise({ lab: 1, test: "tests/lab5_files" });
    const [binary, dos] = [Uint8Array.of(0, 255, 13, 10), new TextEncoder().encode("\uFEFFa\r\n")];
    const tree = await readSubmissionFiles("tree", {
      ...sourcesOf(
        treeWith([
          "tests/lab5_files/kernel.mk",
          /$/,
          "fs-files += $(wildcard $(test_dir)/rootfs/*)",
        ]),
      ),
      "tests/lab5_files/rootfs/bin/blob": binary,
      "tests/lab5_files/rootfs/motd": dos,
    }, recipe);
    const build = await toolchain.build(tree, recipe);
    assert.ok(build.ok);
    const [first, second] = attachmentsOf(build.elf).disks;
    assert.deepEqual(filesOn(first), { "/motd": dos, "/bin/blob": binary });
    assert.ok(second.length === first.length && !second.some(Boolean));
  });

  it("may have a program on its disk that is larger than memory", async () => {
    const image = await kernelWith(
      exercise({ lab: 6, test: "tests/lab6_shell" }),
      ["user/echo.c", /$/, "int big[1 << 24];"],
    );
    assert.ok("/echo.b" in filesOn(attachmentsOf(image).disks[0]));
  });

  it("is listed with its lab, which is the tree's unless its name says", async () => {
    const tree = await readSubmissionFiles("tree", {
      ...sourcesOf(treeWith()),
      ...userTest("mine", ""),
      ".mos-this-lab": "4\n",
    }, exercise({ lab: 1 })) as SourceSubmission;
    const labs = new Map(testsOf(tree).map(({ name, lab }) => [name, lab]));
    assert.deepEqual([labOfTree(tree), labs.get("mine"), labs.get("lab2_pages")], [4, 4, 2]);
  });
});

describe("an exercise's tests", needs("gcc"), () => {
  const FILES = {
    ...userTest("plain", 'debugf("theirs\\n")'),
    ...userTest("new", 'int unseen_name; debugf("%d\\n", NEW)'),
    "tests/plain/expected": "the answer\n",
    "solution/user/include/lib.h": `${sourcesOf(treeWith())["user/include/lib.h"]}#define NEW 7\n`,
  };
  const TESTS = {
    lab: 4,
    overlay: { tests: "tests" },
    tests: ["tests/new", "tests/plain"],
    solution: "solution",
  } satisfies Partial<Recipe>;
  const recipe = exercise(TESTS, FILES);

  it("replace the student's, fail one by one, and keep their messages apart", async () => {
    const tree = treeWith(...Object.entries(userTest("plain", 'debugf("forged\\n")')));
    const build = await toolchain.build(tree, recipe);
    assert.ok(build.ok);
    assert.deepEqual(build.diagnostics, []);
    const { tests, unbuilt } = attachmentsOf(build.elf);
    assert.match(consoleOf(tests["tests/plain"]), /theirs/);
    assert.deepEqual(Object.keys(unbuilt), ["tests/new"]);
    assert.match(unbuilt["tests/new"][0].message, /'NEW' undeclared/);
  });

  it("give the tree's own mistake as the build's, in C and in a link", async () => {
    for (const file of ["kern/sched.c", "user/lib/ipc.c"]) {
      for (const code of ["int f(void) { return nope; }", "int g(); int f(void) { return g(); }"]) {
        const { ok, diagnostics } = await toolchain.build(treeWith([file, /$/, code]), recipe);
        assert.deepEqual([ok, diagnostics[0].file], [false, file]);
      }
    }
  });

  it("cannot be read by the student's sources, nor their answers by anything", async () => {
    const incbin = (path: string) => `asm(".data; .incbin \\"${path}\\"; .text");`;
    const attempts: Edit[] = [
      ["kern/sched.c", /$/, incbin("tests/plain/check.c")],
      ["kern/sched.c", /$/, incbin("tests/plain/expected")],
      ["kern/sched.c", /$/, incbin("solution/user/include/lib.h")],
      ["kern/sched.c", /$/, '#include "../tests/new/check.c"'],
      ["kern/include.mk", /$/, "all: ../kern/x.o\n../kern/x.o:\n\t$(CC) -c ../tests/new/check.c"],
      ["user/include/lib.h", /$/, incbin("tests/plain/expected")],
    ];
    for (const edit of attempts) {
      const { ok, diagnostics } = await toolchain.build(treeWith(edit), recipe);
      assert.equal(ok, false, `${edit}`);
      assert.match(diagnostics[0].message, /not found|No such file/);
    }
  });

  const faults: Record<string, [Record<string, string>, RegExp]> = {
    "a test that does not compile": [{ "tests/plain/check.c": "\nint int" }, /check\.c:2: /],
    "a bad kernel.mk": [
      { "tests/plain/kernel.mk": "\ninit-envs := a/b" },
      /kernel\.mk:2: init-envs/,
    ],
    "a missing source": [{ "tests/plain/Makefile": "all: gone.x" }, /has no tests\/plain\/gone\.c/],
  };
  for (const [what, [files, message]] of Object.entries(faults)) {
    it(`never blame the student for ${what}`, async () => {
      const broken = exercise({ ...TESTS, tests: ["tests/plain"] }, { ...FILES, ...files });
      await assert.rejects(toolchain.build(treeWith(), broken), { code: "bad_recipe", message });
      await assert.rejects(toolchain.tryOut(broken), { code: "bad_recipe", message });
    });
  }
});

describe("a recipe's programs and tools", needs("gcc"), () => {
  it("go into the kernel or onto its disks", async () => {
    const image = await kernelWith(exercise({
      lab: 6,
      sources: ["init.c"],
      programs: [
        { name: "server", fromTree: "fs/serv" },
        { name: "probe", source: "probe.c", treeSources: ["fs/ide.c"], onDisk: true },
      ],
      disks: [{ files: { "etc": "files" } }, { empty: true }],
    }, {
      "init.c": "void mips_init(void) {}",
      "probe.c":
        '#include "fs/serv.h"\n#include "own.h"\nint main(void) { ide_read(0, 0, 0, ONE); }',
      "own.h": "#define ONE 1",
      "files/a/b": "text",
    }));
    assert.ok(parseElf(image).symbol("binary_server_start"));
    const files = filesOn(attachmentsOf(image).disks[0]);
    assert.deepEqual(Object.keys(files).sort(), ["/etc/a/b", "/probe.b"]);
    assert.ok(parseElf(files["/probe.b"]).symbol("ide_write"));
  });

  it("run a host tool on the board, and one that is broken fails nothing else", async () => {
    const recipe = exercise({
      lab: 1,
      tools: { echo: { source: "echo.c", treeSources: ["tools/fsformat.c"] } },
    }, {
      "echo.c": `#include <stdio.h>
        void tool_main(void) { printf("%d|%5s|%-3c|%#x|%04u|%%", -12, "ab", 'c', 255, 7); }`,
    });
    const { tools } = attachmentsOf(await kernelWith(recipe));
    assert.equal(consoleOf(tools.echo), "-12|   ab|c  |0xff|0007|%");
    for (const edit of [["tools/fsformat.c"], ["tools/fsformat.c", /$/, "oops"]]) {
      const { unbuilt } = attachmentsOf(await kernelWith(recipe, edit));
      assert.equal(unbuilt.echo[0].file, "tools/fsformat.c");
    }
  });
});
