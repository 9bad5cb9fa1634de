import { cpSync, readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { assert, describe, it } from "../support/bdd.ts";
import { runProcess } from "../support/console_process.ts";
import { scratchFolder } from "../support/guest.ts";
import { needs } from "../support/tools.ts";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));

describe("bin/moslab test", needs("gcc"), () => {
  const [copy, tree, cache] = [scratchFolder(), scratchFolder(), scratchFolder()];
  const PATH = `${Deno.execPath().replace(/\/[^/]*$/, "")}:${Deno.env.get("PATH")}`;
  const test = (...args: string[]) =>
    runProcess([`${copy}/bin/moslab`, "test", ...args], "", {
      cwd: tree,
      env: { XDG_CACHE_HOME: cache, PATH },
    });

  it("starts from its bundle alone, in runs that fill one empty cache at once", async () => {
    // Without main.ts, nothing but the bundle can answer.
    for (
      const name of [
        "bin",
        "src",
        "kernel",
        "static/deno.json",
        "deno.json",
        "deno.lock",
        "package.json",
      ]
    ) {
      cpSync(ROOT + name, `${copy}/${name}`, { recursive: true });
    }
    cpSync(`${ROOT}kernel`, tree, { recursive: true });
    assert.match((await test("--help")).output, /^Usage: moslab test/);
    const [first, ...others] = await Promise.all([1, 2, 3].map(() => test("lab2_pages")));
    assert.equal(first.code, 0, first.errors);
    assert.deepEqual(others, [first, first]);
    assert.ok(readdirSync(`${cache}/moslab/objects`).length > 5);
  });

  it("shows an edit at once, and still runs the earlier lab beside a broken later one", async () => {
    Deno.writeTextFileSync(`${tree}/kern/pmap.c`, "oops;\nint int;\n", { append: true });
    const { code, output, errors } = await test("--json", "lab1_print", "lab2_pages");
    const ends = output.trim().split("\n").map((line) => JSON.parse(line).end);
    assert.deepEqual([code, ends], [1, ["halt", "compile_error"]]);
    assert.match(errors, /kern\/pmap\.c:\d+:5: error/);
  });
});
