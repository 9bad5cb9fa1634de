import { Buffer } from "node:buffer";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { FunctionRecipe } from "../../src/judge/recipe.ts";
import { Machine, parseElf } from "../../src/machine/mod.ts";
import { Toolchain } from "../../src/toolchain/mod.ts";
import { assert, describe, it } from "../support/bdd.ts";
import { needs } from "../support/tools.ts";
import { kernelFile, source, zip } from "./samples.ts";

const toolchain = await Toolchain.detect();

const FILES = {
  "answer.h": "#include <pmap.h>\nint answer(void), bonus(void);\nextern char end[], limit[];",
  "hello.c": `#include <answer.h>
    void first(void) { printk("%x %x %d\\n", end, limit, sizeof(struct Page)); }
    void second(void) { printk("%d\\n", answer() + bonus()); }`,
  "bonus.c": "int bonus(void) { return 100; }",
  "solution.c": "int answer(void) { return 42; }",
};

function exercise(changes: Partial<FunctionRecipe> = {}, files = {}) {
  const folder = Deno.makeTempDirSync({ suffix: " an author's 练习" });
  for (const [name, text] of Object.entries({ ...FILES, ...files })) {
    Deno.writeTextFileSync(join(folder, name), text);
  }
  const recipe: FunctionRecipe = {
    kind: "functions",
    defines: ["answer"],
    fileName: "answer.c",
    base: pathToFileURL(join(folder, "mod.ts")).href,
    solution: "solution.c",
    headers: ["answer.h"],
    sources: ["hello.c"],
    fallbacks: ["bonus.c"],
    init: ["first", "second"],
    symbols: { end: 0x80800000, limit: 0x1234 },
    ...changes,
  };
  return {
    recipe,
    build: async (content: string | Uint8Array) =>
      await toolchain.build(await source(content, "answer.c"), recipe),
    [Symbol.dispose]: () => Deno.removeSync(folder, { recursive: true }),
  };
}

/** What the exercise's two init functions print, in a kernel that then waits. */
function printed(elf: Uint8Array | false) {
  assert.ok(elf);
  const machine = Machine.boot(parseElf(elf));
  assert.deepEqual(machine.run(10_000_000), { reason: "idle", waitingFor: "input" });
  const lines = Buffer.from(machine.takeOutput()).toString().split("\r\n");
  machine.dispose();
  assert.match(lines[3], /^MOS is ready/);
  return lines.slice(1, 3);
}

describe("a recipe in a folder of its own", needs("gcc"), () => {
  it("gives its solution's kernel, with its symbols and init calls and no other exercise", async () => {
    using own = exercise();
    const elf = await toolchain.builtIn(own.recipe);
    assert.deepEqual(printed(elf), ["80800000 1234 12", "142"]);
    assert.doesNotMatch(Buffer.from(elf).toString("latin1"), /buddy|monitor/);
  });

  it("supplies a fallback only to a hand-in that lacks it", async () => {
    using own = exercise();
    const build = await own.build("int answer(void) { return 1; } int bonus(void) { return 2; }");
    assert.equal(printed(build.ok && build.elf)[1], "3");
  });

  it("compiles its sources with a checkout's headers", async () => {
    using own = exercise();
    const build = await own.build(zip({
      "kern/pmap.c": kernelFile("kern/pmap.c") + FILES["solution.c"],
      "include/pmap.h": kernelFile("include/pmap.h").replace("struct Page {", "$&int more[2];"),
    }));
    assert.deepEqual(printed(build.ok && build.elf), ["80800000 1234 20", "142"]);
  });

  it("sets the optimisation level", async () => {
    using own = exercise({ optimisation: "2" });
    const build = await own.build("int answer(void) { return __OPTIMIZE__; }");
    assert.equal(printed(build.ok && build.elf)[1], "101");
  });

  it("asks for a function that nothing in the kernel calls", async () => {
    using own = exercise({ sources: [], init: [] });
    const { diagnostics } = await own.build("int other;");
    const messages = diagnostics.map(({ message }) => message);
    assert.deepEqual(messages, ["answer.c must define 'answer', and not as static"]);
  });

  const faults: [string, Partial<FunctionRecipe>, object, RegExp][] = [
    ["a missing file", { headers: ["gone.h"] }, {}, /its file gone.h does not exist/],
    ["an error in a given file", {}, { "hello.c": "\nint int x;" }, /hello.c:2: /],
    ["an init call that nothing defines", { init: ["third"] }, {}, /'third'/],
  ];
  for (const [name, changes, files, message] of faults) {
    it(`never blames the student for ${name}`, async () => {
      using own = exercise(changes, files);
      const right = own.build("int answer(void) { return 7; }");
      await assert.rejects(right, { kind: "unavailable", code: "bad_recipe", message });
    });
  }
});
