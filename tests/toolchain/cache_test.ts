import { join } from "node:path";
import type { Recipe } from "../../src/judge/recipe.ts";
import { build } from "../../src/toolchain/build.ts";
import { Cache } from "../../src/toolchain/cache.ts";
import { type Compiler, findCompilers } from "../../src/toolchain/compilers.ts";
import { unpack } from "../../src/toolchain/pipe_tar.ts";
import { sha256Sync } from "../../src/toolchain/sha256.ts";
import { type Edit, treeWith } from "../exercises/trees.ts";
import { assert, before, describe, it } from "../support/bdd.ts";
import { scratchFolder } from "../support/guest.ts";
import { needs } from "../support/tools.ts";

const LAB1: Recipe = { lab: 1, base: import.meta.url };

const filesIn = (folder: string) =>
  [...Deno.readDirSync(folder)].flatMap(({ name: shard }) =>
    [...Deno.readDirSync(join(folder, shard))].map(({ name }) => join(folder, shard, name))
  );

describe("the cache of objects", needs("gcc"), () => {
  const folder = scratchFolder();
  let compiler: Compiler;
  before(async () => void (compiler = (await findCompilers().next()).value));

  /** As a new process would build it. */
  async function built(edits: Edit[], recipe = LAB1, cache: Cache | null = new Cache(folder)) {
    const compiled: string[] = [];
    const run: Compiler["run"] = (script, archive) => {
      const steps = new TextDecoder().decode(unpack(archive as Uint8Array).get("steps"));
      compiled.push(...[...steps.matchAll(/ -c '(\S+)'/g)].map(([, source]) => source));
      return compiler.run(script, archive);
    };
    const result = await build(
      treeWith(...edits),
      recipe,
      { ...compiler, run },
      cache ?? undefined,
    );
    assert.ok(result.ok, JSON.stringify(result.diagnostics));
    return { ...result, compiled: compiled.sort(), text: new TextDecoder().decode(result.elf) };
  }

  it("compiles again exactly what a change reaches, and keeps the warnings", async () => {
    const warned: Edit = ["lib/string.c", /$/, "static int idle;\n"];
    const after = async (...edits: Edit[]) => {
      const { compiled, diagnostics } = await built([warned, ...edits]);
      assert.deepEqual(diagnostics.map(({ file }) => file), ["lib/string.c"]);
      return compiled;
    };
    assert.equal((await after()).length, 8);
    assert.deepEqual(await after(), []);
    assert.deepEqual(await after(["kern/machine.c", /$/, "\n"]), ["kern/machine.c"]);
    assert.deepEqual(await after(["include/print.h", /$/, "\n"]), [
      "kern/panic.c",
      "kern/printk.c",
      "lib/print.c",
    ]);
  });

  it("lets tests share all of a kernel but its mips_init", async () => {
    const tests = ["tests/one", "tests/two"];
    const folders = tests.flatMap((test): Edit[] => [
      [`${test}/kernel.mk`, "init-override := $(test_dir)/init.c"],
      [`${test}/init.c`, "void mips_init(u_int a, char **b, char **c, u_int d) {}"],
    ]);
    await built(folders);
    const { compiled } = await built(folders, { ...LAB1, tests });
    assert.deepEqual(compiled, ["init/init.c", "init/init.c"]);
  });

  const word = (name: string) => `const char word[] = "${name}";`;
  /** What lib/print.c ends in, and the files with which it gives a word. */
  const ways: Record<string, [string, (name: string) => Edit[]]> = {
    "a name that a macro makes": [
      "#define Q(name) #name\n#define H(name) Q(name.h)\n#include H(mine)",
      (name) => [["lib/mine.h", word(name)]],
    ],
    "a directive in disguise": [
      '/**/ %:inc\\\nlude "mine.h"',
      (name) => [["lib/mine.h", word(name)]],
    ],
    "a header that hides another": [
      '/**/ #include "mine.h"',
      (
        name,
      ) => [
        ["include/mine.h", word("alpha")],
        ...name === "omega" ? [["lib/mine.h", word(name)]] : [],
      ],
    ],
    "a header that may be absent": [
      `#if __has_include("mine.h")\n${word("omega")}\n#else\n${word("alpha")}\n#endif`,
      (name) => name === "omega" ? [["lib/mine.h", ""]] : [],
    ],
    ".incbin": [
      'asm(".data; .incbin \\"lib/mine.inc\\"; .text");',
      (name) => [["lib/mine.inc", name]],
    ],
    ".include": [
      'asm(".include \\"lib/mine.inc\\"");',
      (name) => [["lib/mine.inc", `.data; .ascii "${name}"; .text\n`]],
    ],
    "a name with a space": [
      'asm(".data; .incbin \\"lib/my own.inc\\"; .text");',
      (name) => [["lib/my own.inc", name]],
    ],
  };
  for (const [way, [code, filesOf]] of Object.entries(ways)) {
    it(`gives two students their own objects, with ${way}`, async () => {
      for (const name of ["alpha", "omega"]) {
        const { text } = await built([["lib/print.c", /$/, `\n${code}\n`], ...filesOf(name)]);
        assert.deepEqual(text.match(/alpha|omega/g), [name]);
      }
    });
  }

  it("gives the same kernel when every entry is damaged, cut short or another's", async () => {
    const own = scratchFolder();
    const { elf } = await built([], LAB1, null);
    await built([], LAB1, new Cache(own));
    const files = filesIn(own);
    const contents = files.map((file) => Deno.readFileSync(file));
    files.forEach((file, index) => {
      const bytes = contents[index];
      const damages = [
        bytes.with(-200, bytes.at(-200)! ^ 1),
        bytes.subarray(0, -9),
        contents.at(index - 1)!,
      ];
      Deno.writeFileSync(file, damages[index % 3]);
    });
    const again = await built([], LAB1, new Cache(own));
    assert.deepEqual([again.elf, again.compiled.length], [elf, 8]);
  });

  it("is done without where it cannot be written", async () => {
    const file = join(scratchFolder(), "file");
    Deno.writeTextFileSync(file, "");
    assert.deepEqual((await built([], LAB1, new Cache(file))).elf, (await built([])).elf);
  });
});

describe("a cache on disk", () => {
  const keyOf = (number: number) => `00${sha256Sync(`${number}`).slice(2)}`;

  it("stays within its size, and keeps what was used last", async () => {
    const folder = scratchFolder();
    const cache = new Cache(folder, 256 * 50_000);
    const notesOf = async (number: number) => (await cache.get(keyOf(number)))?.notes;
    for (let number = 0; number < 40; number++) {
      await cache.set(keyOf(number), new Uint8Array(5000), number);
      for (const file of filesIn(folder)) {
        const older = new Date(Deno.statSync(file).mtime!.getTime() - 1000);
        Deno.utimeSync(file, older, older);
      }
      assert.equal(await notesOf(0), 0);
      assert.ok(filesIn(folder).length <= 9);
    }
    assert.deepEqual([await notesOf(1), await notesOf(39)], [undefined, 39]);
  });
});
