import { Buffer } from "node:buffer";
import { fileURLToPath } from "node:url";
import { parseElf } from "../../src/machine/elf/mod.ts";
import { Toolchain } from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs, toolPath } from "../support/tools.ts";
import {
  ALLOCATOR,
  BUDDY_INIT,
  BUDDY_LISTS,
  CHECKOUT,
  SKELETON,
  source,
  WHOLE_PMAP,
  zip,
} from "./samples.ts";

const toolchain = await Toolchain.detect();

async function image(content: string | Uint8Array, name?: string) {
  const build = await toolchain.build(await source(content, name));
  assert.ok(build.ok, JSON.stringify(build.diagnostics));
  assert.deepEqual(build.diagnostics, []);
  return parseElf(build.elf);
}

async function errors(content: string | Uint8Array, name?: string) {
  const build = await toolchain.build(await source(content, name));
  assert.equal(build.ok, false);
  return build.diagnostics.filter(({ severity }) => severity === "error");
}

async function firstError(content: string | Uint8Array, name?: string) {
  const [{ file, line, column, message }] = await errors(content, name);
  return `${file}:${line}:${column}: ${message}`;
}

describe("building a submission", needs("gcc"), () => {
  const THEIRS = "mine.c";
  const [INIT, PMAP] = ["src/exercises/buddy/kernel/buddy_init.c", "kernel/kern/pmap.c"];
  const forms: [string, string | Uint8Array, string[]][] = [
    ["the two functions without includes", SKELETON, [THEIRS, INIT, PMAP]],
    ["the two functions and the lists", BUDDY_LISTS + ALLOCATOR, [THEIRS, INIT, PMAP]],
    ["the two functions and buddy_init", BUDDY_INIT + ALLOCATOR, [THEIRS, THEIRS, PMAP]],
    ["a whole pmap.c", WHOLE_PMAP, [THEIRS, THEIRS, THEIRS]],
    ["a checkout", zip(CHECKOUT), Array(3).fill("kern/pmap.c")],
    [
      "a checkout without buddy_init",
      zip({ "kern/pmap.c": WHOLE_PMAP.replace(BUDDY_INIT, "") }),
      ["kern/pmap.c", "kernel/exercise/buddy_init.c", "kern/pmap.c"],
    ],
  ];
  for (const [form, content, origins] of forms) {
    it(`links ${form} in place of ours`, async () => {
      const elf = await image(content, THEIRS);
      const files = ["buddy_alloc", "buddy_init", "page_init"]
        .map((name) => elf.locate(elf.symbol(name)!.address).file);
      assert.deepEqual(files, origins);
    });
  }

  it("offers the freestanding C headers", async () => {
    const includes = ["limits", "stdbool", "stdint"].map((name) => `#include <${name}.h>\n`);
    const elf = await image(`${includes.join("")}bool bits[CHAR_BIT * INT8_MAX];${SKELETON}`);
    assert.equal(elf.symbol("bits")?.size, 8 * 127);
  });

  it("builds the same image again, and gives each caller a copy of its own", async () => {
    const first = await image(ALLOCATOR);
    const original = first.bytes.slice();
    first.bytes.fill(0);
    assert.deepEqual((await image(ALLOCATOR)).bytes, original);
    const fresh = await (await Toolchain.detect()).build(await source(ALLOCATOR));
    assert.deepEqual(fresh.ok && fresh.elf, original);
  });

  it("bounds its queue, in which known content takes no place", async () => {
    const narrow = await Toolchain.detect({ concurrency: 1, maxQueue: 1 });
    const [known, a, b, c] = await Promise.all(
      [0, 1, 2, 3].map((n) => source(`//${n}${SKELETON}`)),
    );
    await narrow.build(known);
    const outcomes = await Promise.all(
      [a, b, a, known, c].map((submission) =>
        narrow.build(submission).then(({ ok }) => ok, ({ code }) => code)
      ),
    );
    assert.deepEqual(outcomes, [true, true, true, true, "compiler_busy"]);
    assert.ok((await narrow.build(c)).ok);
  });
});

describe("diagnostics", needs("gcc"), () => {
  it("give the student's file, line and column, counted in characters", async () => {
    const text = "// 一\r\nint f(void) {\r\n\t/* 页面 */ return nope;\r\n}\r\n";
    for (const name of ["pmap.c", "-o 张三:1: $(x).txt", "buddy.h"]) {
      for (const content of [text, Buffer.from(`\uFEFF${text}`, "utf16le")]) {
        assert.ok((await firstError(content, name)).startsWith(`${name}:3:18: 'nope' undeclared`));
      }
    }
  });

  it("put a misused macro at its use", async () => {
    const text = "void f(struct Page *p) {\n  LIST_INSERT_HEAD(buddy_free_list[0], p, pp_link);\n}";
    const found = await errors(text);
    assert.deepEqual(found.map(({ file, line, column }) => [file, line, column]), [[
      "buddy.c",
      2,
      3,
    ]]);
  });

  it("name a checkout's header", async () => {
    const files = { ...CHECKOUT, "include/own.h": "#define OWN 3\nint int x;\n" };
    assert.match(await firstError(zip(files)), /^include\/own.h:2:5: /);
  });

  it("also point into a macro of the student's own", async () => {
    const text = '#include "own.h"\nint f(int *p) { return NEXT(p); }';
    const files = { "kern/pmap.c": text, "include/own.h": "\n#define NEXT(p) (p->(next))\n" };
    const { diagnostics } = await toolchain.build(await source(zip(files)));
    assert.deepEqual(
      diagnostics.slice(0, 2).map(({ severity, file, line }) => `${severity} ${file}:${line}`),
      ["error kern/pmap.c:2", "note include/own.h:2"],
    );
  });

  it("keep warnings of a build that succeeds", async () => {
    const build = await toolchain.build(await source(`void f(void) { int idle; }${SKELETON}`));
    assert.ok(build.ok);
    const message = "unused variable 'idle' [-Wunused-variable]";
    assert.deepEqual(build.diagnostics, [{
      severity: "warning",
      message,
      messages: { en: message, zh: "变量 idle 没有用到。" },
      file: "buddy.c",
      line: 1,
      column: 20,
    }]);
  });

  it("keep the error among thousands of warnings", async () => {
    const flood = Array.from({ length: 20_000 }, (_, n) => `#warning noise ${n}\n`).join("");
    const build = await toolchain.build(await source(`${flood}#error last\n`));
    assert.equal(build.diagnostics.length, 50);
    assert.equal(build.diagnostics.at(-1)?.line, 20_001);
  });

  const cases: [string, string | Uint8Array, RegExp][] = [
    [
      "an undefined function",
      `/* printf */\nvoid f(void) { printf("x"); }${SKELETON}`,
      /^buddy.c:2:16: undefined reference to 'printf'/,
    ],
    [
      "a name that the kernel has",
      `\nvoid halt(void) { for (;;); }${SKELETON}`,
      /^buddy.c:2:6: the kernel already defines 'halt'/,
    ],
    [
      "a missing buddy_free",
      SKELETON.replace("buddy_free", "buddy_release"),
      /must define 'buddy_free'/,
    ],
    [
      "a field that only the checkout has",
      "int f(void) { return pages->pp_order; }",
      /whole checkout/,
    ],
    ["a variable that is private to pmap.c", "int f(void) { return memsize; }", /that whole file/],
    ["a 64-bit division", `long long f(long long x) { return 9 / x; }${SKELETON}`, /need libgcc/],
    ["a full-width semicolon", "/* 页； */ int x；", /^buddy.c:1:15: .* ； \(U\+FF1B\) .* type ; /],
    [
      "a full-width comma in a macro",
      "\nvoid f(struct Page *p) { LIST_REMOVE(p，pp_link); }",
      /^buddy.c:2:39: the full-width character ，/,
    ],
    ["curly quotes", 'char *ok = "“", *s = “a”;', /^buddy.c:1:22: .*U\+201C.* type " /],
    ["variables that do not fit", `char table[1 << 23];${SKELETON}`, /more than the 3.8 MiB/],
  ];
  for (const [what, content, expected] of cases) {
    it(`explain ${what}`, async () => assert.match(await firstError(content), expected));
  }
});

describe("the sandbox", needs("gcc", "bwrap"), () => {
  const solution = fileURLToPath(new URL("../../src/exercises/buddy/solution.c", import.meta.url));
  const incbin = (path: string) => `asm(".data\\n.incbin \\"${path}\\"\\n.text");${SKELETON}`;

  const probe = toolPath("bwrap") &&
    new Deno.Command("bwrap", { args: ["--unshare-all", "--ro-bind", "/", "/", "true"] });
  if (probe && !probe.outputSync().success) {
    // As in many containers. What is left to test there is that a public server stays safe.
    it("cannot be had on this host, so source that needs it is refused", async () => {
      const strict = await Toolchain.detect({ requireSandbox: true });
      await assert.rejects(strict.build(await source(SKELETON)), { code: "no_sandbox" });
    });
    return;
  }

  it("is in use", () => assert.deepEqual(toolchain.status, { available: true, sandboxed: true }));

  for (
    const path of [solution, "../kernel/exercise/solution.c", "../kernel/mos.elf", "/dev/zero"]
  ) {
    it(`hides ${path === solution ? "the installed solution" : path}`, async () => {
      for (const text of [`#include "${path}"\n${SKELETON}`, incbin(path)]) {
        assert.match(await firstError(text), /sees only the kernel's headers/);
      }
    });
  }

  it("hides the homework that a lone file is given", async () => {
    for (const path of ["kernel.lds", "exam/kernel.lds", "prebuilt/provided.a", "kern/pmap.c"]) {
      assert.match(await firstError(incbin(`../kernel/${path}`)), /file not found/);
    }
    const quoted = await firstError(`#define QUOTE(code) #code
      #define STRING(code) QUOTE(code)
      _Static_assert(0, STRING(LIST_INSERT_AFTER(a, b, c)));`);
    assert.match(quoted, /mos_list_insert_after/);
    assert.doesNotMatch(quoted, /le_prev/);
    const header = Buffer.from((await image(incbin("../kernel/include/queue.h"))).bytes).toString();
    assert.match(header, /define LIST_INSERT_AFTER.* mos_list_insert_after/);
    assert.doesNotMatch(header, /define LIST_INSERT_AFTER.*SPLICE/);
  });

  it("hides the host's programs, apart from those of the build", async () => {
    assert.match(await firstError(incbin("/usr/bin/env")), /file not found/);
    assert.ok((await image(incbin("../kernel/include/mmu.h"))).bytes.length > 0);
  });
});

describe("the compiler's limits", needs("gcc"), () => {
  it("stop a macro that expands without end", async () => {
    const levels = Array.from(
      { length: 14 },
      (_, n) => `#define M${n + 1} ${`M${n} `.repeat(10)}\n`,
    );
    assert.match(await firstError(`#define M0\n${levels.join("")}M14`), /expands without end/);
  });

  it("stop a macro that nests without end", async () => {
    const levels = Array.from({ length: 30 }, (_, n) => `#define L${n + 1} L${n} L${n}\n`);
    assert.match(await firstError(`#define L0 (\n${levels.join("")}int x = L30`), /out of stack/);
  });

  it("cap its memory", async () => {
    assert.match(await firstError('asm(".rept 500000000\\nnop\\n.endr");'), /256 MiB of memory/);
  });

  it("cap its output", async () => {
    assert.match(await firstError("char table[1 << 30] = {1};"), /larger than 8 MiB/);
  });
});
